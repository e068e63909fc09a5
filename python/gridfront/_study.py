"""Many runs, on this machine or on a Dask cluster."""

import json
import os
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Unpack

import pandas as pd

from . import _engine, _inputs, _planning
from ._inputs import AnyCase, Posing, Settings
from ._tables import PathLike, Table, read_table, table_path, write_atomically

if TYPE_CHECKING:
    from distributed import Client


def read_study(
    dir: PathLike, table: Literal["summary", "statistics", "tests", "ranks"] = "summary"
) -> pd.DataFrame:
    """Reads a study's table: a row for each run, their statistics, the rank-sum tests, or the mean ranks.

    The summary's `attrs["gridfront"]["references"]` states each case's reference front and point.
    """
    return read_table(Path(dir, f"{table}.arrow"), table)


def study(
    cases: AnyCase | Sequence[AnyCase],
    dir: PathLike,
    *,
    algorithms: str | Sequence[str] | None = None,
    seeds: int = 30,
    reference_run: bool = True,
    certify: bool = False,
    client: "Client | None" = None,
    progress: bool = True,
    **settings: Unpack[Settings],
) -> pd.DataFrame:
    """Runs cases × algorithms × seeds into a folder, and returns a row for each run in it.

    Only the runs that the folder lacks are done. With a Dask `client` they are done by its workers,
    which need gridfront installed, but no shared disk. Other keywords are those of `solve`.
    """
    with _engine.scratch() as folder:
        paths = [
            _inputs.case_path(case, folder / f"case{i}.arrow", settings)
            for i, case in enumerate(_inputs.listed(cases))
        ]
        posing = _planning.without_net_switches(settings, paths)
        flags = {
            **_inputs.flags(posing, Settings, folder, paths[0] if len(paths) == 1 else None),
            "algorithms": _inputs.joined(algorithms),
            "seeds": seeds,
            "no_reference_run": not reference_run,
            "certify": certify,
            "dir": os.fspath(dir),
        }
        if client is not None:
            with _missing_runs(paths, {**flags, "jobs": folder}) as jobs:
                _spread(client, jobs, progress)
        _engine.run("study", paths, flags, progress)
    return read_study(dir)


@contextmanager
def _missing_runs(paths: Sequence[str], flags: Mapping[str, object]) -> Iterator[list[dict[str, str]]]:
    """Lists the jobs, and keeps other studies out of the folder while they are done."""
    if flags[_engine.FUNCTIONS]:
        raise _engine.InputError(
            "a Dask client cannot run objectives or limits written in Python: leave it out"
        )
    engine = _engine.Engine("study", paths, flags, stdout=subprocess.PIPE)
    assert engine.process.stdout is not None
    try:
        line = engine.process.stdout.readline()
        if not line:
            raise engine.failure()
        yield json.loads(line)
    finally:
        engine.end()


def _work(job: bytes) -> bytes:
    """Does one run on a worker. The engine ends with the task, the worker or the worker's process."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with _engine.scratch() as folder:
        (folder / "job.arrow").write_bytes(job)
        engine = _engine.Engine("work", [folder / "job.arrow", folder / "run.arrow"], {})
        try:
            while engine.process.poll() is None:
                if task.state == "cancelled" or worker.status.name in ("closing", "closed"):
                    raise _engine.GridfrontError("the run was cancelled")
                with suppress(subprocess.TimeoutExpired):
                    engine.process.wait(0.1)
            if engine.process.returncode:
                raise engine.failure()
        finally:
            engine.end()
        return (folder / "run.arrow").read_bytes()


def _spread(client: "Client", jobs: Sequence[Mapping[str, str]], progress: bool) -> None:
    """Stores each run as it arrives. Dask gives the tasks of a lost worker to the others."""
    from distributed import as_completed

    places = {
        client.submit(_work, Path(job["file"]).read_bytes(), pure=False, retries=2): job["result"]
        for job in jobs
    }
    try:
        with _engine.progress_bar("study", progress, len(places)) as bar:
            for future in as_completed(list(places), loop=client.loop):
                write_atomically(places.pop(future), future.result())
                future.release()
                bar.update()
    finally:
        client.cancel(list(places))


def add_run(
    dir: PathLike,
    case: AnyCase,
    controls: Table,
    *,
    algorithm: str,
    seed: int,
    evaluations: int,
    seconds: float = 0,
    **posing: Unpack[Posing],
) -> pd.DataFrame:
    """Adds the final points of your own algorithm to a study, and returns the new summary.

    The engine evaluates the controls itself, and scores those that are feasible.
    """
    with _engine.scratch() as folder:
        operand = _inputs.case_path(case, folder / "case.arrow", posing)
        flags = {
            **_inputs.flags(posing, Posing, folder, operand),
            "controls": table_path(controls, folder / "controls.arrow"),
            "algorithm": algorithm,
            "seed": seed,
            "evaluations": evaluations,
            "seconds": seconds,
            "dir": os.fspath(dir),
        }
        _engine.run("score", [operand], flags)
    return read_study(dir)
