"""Many runs, on this machine or on a Dask cluster."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Unpack

import pandas as pd

from . import _engine, _inputs
from ._inputs import Case, PathLike, Posing, Settings, Table
from ._result import read_table, write_atomically

if TYPE_CHECKING:
    from distributed import Client


def read_study(dir: PathLike, table: Literal["summary", "statistics", "tests"] = "summary") -> pd.DataFrame:
    """Reads a study's table: a row for each run, the means and deviations, or the rank-sum tests.

    The summary's `attrs["gridfront"]["references"]` states each case's reference front and point.
    """
    return read_table(Path(dir, f"{table}.arrow"), table)


def study(
    cases: Case | Sequence[Case],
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
    listed = [cases] if isinstance(cases, str | os.PathLike | Mapping) else cases
    with _engine.scratch() as folder:
        paths = [_inputs.case_path(case, folder / f"case{i}.arrow") for i, case in enumerate(listed)]
        flags = {
            **_inputs.flags(settings, Settings, folder),
            "algorithms": _inputs.joined(algorithms),
            "seeds": seeds,
            "no_reference_run": not reference_run,
            "certify": certify,
            "dir": os.fspath(dir),
        }
        if client is not None:
            jobs = json.loads(_engine.run("study", paths, {**flags, "jobs": folder}))
            _spread(client, jobs, progress)
        _engine.run("study", paths, flags, progress)
    return read_study(dir)


def _work(job: bytes) -> bytes:
    with _engine.scratch() as folder:
        (folder / "job.arrow").write_bytes(job)
        _engine.run("work", [folder / "job.arrow", folder / "run.arrow"], {})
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
            for future in as_completed(list(places)):
                write_atomically(places.pop(future), future.result())
                future.release()
                bar.update()
    finally:
        client.cancel(list(places))


def add_run(
    dir: PathLike,
    case: Case,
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
        flags = {
            **_inputs.flags(posing, Posing, folder),
            "controls": _inputs.table_path(controls, folder / "controls.arrow"),
            "algorithm": algorithm,
            "seed": seed,
            "evaluations": evaluations,
            "seconds": seconds,
            "dir": os.fspath(dir),
        }
        _engine.run("score", [_inputs.case_path(case, folder / "case.arrow")], flags)
    return read_study(dir)
