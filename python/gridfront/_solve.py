"""What can be done with one case: a run, power flows, given points, and a case to edit or convert."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack, overload

import pandas as pd

from . import _case, _engine, _inputs
from ._engine import FUNCTIONS, GridfrontError, InputError, Operand, UnsolvedError
from ._flows import Files, Flows, Folder
from ._inputs import AnyCase, Posing, Settings
from ._nets import is_net, opened
from ._outages import outage_table
from ._profile import Profile
from ._result import Choice, Point, Result, read
from ._state import State, solved_state
from ._tables import PathLike, Table, table_path
from ._view import Source


class InfeasibleError(UnsolvedError):
    """No point is feasible. The message says why, and `result` has the least violating point."""

    def __init__(self, cause: str, result: Result | None = None) -> None:
        super().__init__(cause)
        self.result: Result | None = result


class _Usual(str):
    """The default algorithm, which the engine chooses. It differs from the same name typed out."""


_USUAL = _Usual("monba")


def _found(command: str, case: Operand, flags: dict[str, Any], folder: Path, progress: bool) -> Result:
    out, cause = folder / "front.arrow", None
    try:
        _engine.run(command, [case], {**flags, "out": out}, progress)
    except UnsolvedError as error:
        cause = str(error)
    except GridfrontError as error:
        error.result = read(out) if out.exists() else None
        raise
    result = read(out)
    result._functions = flags[FUNCTIONS]
    if cause is not None:
        raise InfeasibleError(cause, result)
    return result


def solve(
    case: AnyCase = "paper1",
    *,
    algorithm: str = _USUAL,
    seed: int = 1,
    progress: bool = True,
    log: PathLike | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """Finds the front of a case: a built-in name, a file, a Case, a pandapower net or a PYPOWER dict.

    `algorithm="auto"` picks the method that gives the best front, and is the default with periods,
    commitment, candidates or switches. Keywords: `objectives` (such as
    ["cost", "loss"], or functions of your own), `sum` (one optimum of such as {"cost": 1, "loss": 40}),
    `caps` (such as {"loss": 5}), `hold` (such as "pg"), `outages`, `dc_lines`, `data` (frames or files of
    emission, valve-point, tap, shunt, ramp or storage data), `profile` (a frame or a file with a row for each
    period, or a dict such as {"pmax": frame}), `population`, `iterations`, `evaluations`, `workers`,
    `repair`, `history` and `options`. `log` names a file for the interior-point method's steps.
    """
    with _engine.scratch() as folder:
        path = _inputs.case_path(case, folder / "case.arrow", settings)
        chosen = None if algorithm is _USUAL else algorithm
        flags = {**_inputs.flags(settings, Settings, folder, path), "algorithm": chosen, "seed": seed}
        flags["log"] = log
        return _found("solve", path, flags, folder, progress)


def evaluate(case: AnyCase, controls: Table, **posing: Unpack[Posing]) -> Result:
    """Evaluates the rows of a frame or a file as they are, and returns them as a result, feasible or not."""
    with _engine.scratch() as folder:
        path = _inputs.case_path(case, folder / "case.arrow", posing)
        flags = _inputs.flags(posing, Posing, folder, path)
        flags["controls"] = table_path(controls, folder / "controls.arrow")
        try:
            return _found("evaluate", path, flags, folder, False)
        except InfeasibleError as error:
            _engine.warn(str(error))
            assert error.result is not None
            return error.result


class _Flow(TypedDict, total=False):
    q_limits: bool
    dc_lines: bool
    distributed_slack: bool
    data: Table | Sequence[Table] | None


class _Periods(_Flow, Files, total=False):
    workers: int | None
    progress: bool


@overload
def flow(case: AnyCase, *, profile: None = None, **options: Unpack[_Flow]) -> State: ...
@overload
def flow(case: AnyCase, *, profile: Profile, **options: Unpack[_Periods]) -> Flows: ...
def flow(
    case: AnyCase,
    *,
    q_limits: bool = False,
    dc_lines: bool = False,
    distributed_slack: bool = False,
    data: Table | Sequence[Table] | None = None,
    profile: Profile | None = None,
    workers: int | None = None,
    progress: bool = True,
    **files: Unpack[Files],
) -> State | Flows:
    """Solves the power flow at a case's own set points or, with a `profile`, in each of its periods.

    Without convergence it raises `UnsolvedError`, which says how much of the load can be served, where
    the grid is weakest, and what looks wrong in the data. `dc_lines` lets DC lines hold their voltages.

    A profile gives `Flows`, in which a period without a solution is only a warning. `out`, `buses`,
    `generators`, `branches` and `storage` then name files for its tables.
    """
    _inputs.check_keywords(files, Files)
    if files and profile is None:
        raise InputError(f"{next(iter(files))} is for a profile: save a state's tables with save_table")
    case = opened(case)
    q_limits = q_limits or _inputs.enforces_q_limits(case)
    folder, given = Folder(), {"data": data, "profile": profile}
    written = folder.path / "case.arrow"
    path = _inputs.case_path(case, written, given, flow=True, q_limits=q_limits)
    tables = _inputs.flags(given, Posing, folder.path, path)
    flags: dict[str, object] = {
        "q_limits": q_limits,
        "dc_lines": dc_lines,
        "distributed_slack": distributed_slack,
    }
    flags |= {name: tables[name] for name in given}
    if profile is not None:
        return Flows(Operand(path, path.origin), flags | {"workers": workers}, folder, files, progress)
    kept: bytes | str = os.path.abspath(path) if os.path.exists(path) else str(path)
    if _inputs.result_metadata(path) is not None:
        kept = load(path)._encode()  # or a view would show the compromise, not this power flow
    elif written.exists():
        kept = written.read_bytes()
    state = solved_state("flow", path, Source(kept, flags))
    if data is not None:
        folder.keep_for(state)
    return state


def outages(
    case: AnyCase,
    point: Point = None,
    *,
    outages: Table | None = None,
    q_limits: bool = False,
    distributed_slack: bool = False,
    workers: int | None = None,
    period: int | None = None,
    **choice: Unpack[Choice],
) -> pd.DataFrame:
    """Solves the AC power flow after each outage, and returns a row for each, the worst first.

    A case is taken at its own set points, and a result at one point, by default its compromise.
    `outages` is "branches", "generators", "all", a file, or a frame such as some rows of this one;
    the default is the result's own list, or all. `attrs["summary"]` has the counts and the extremes.
    """
    if not isinstance(case, Result) and (point is not None or choice):
        raise InputError("only a Result has points to choose from: get one from solve or read")
    chosen = case._choose(point, choice) if isinstance(case, Result) else {}
    options = {"q_limits": q_limits, "distributed_slack": distributed_slack, "workers": workers}
    return outage_table(case, {**chosen, "period": period}, outages, options)


def load(case: AnyCase, *, data: Table | Sequence[Table] | None = None) -> _case.Case:
    """Returns any case as DataFrames to edit, with `data` added as `solve` would add it."""
    case = opened(case)
    if is_net(case):
        from ._pandapower import convert

        case = convert(case, flow=False)
    if isinstance(case, _case.Case) and data is None:
        return case.copy()
    with _engine.scratch() as folder:
        path = _inputs.case_path(case, folder / "case.arrow")
        flags = {"data": _inputs.flags({"data": data}, Posing, folder, path)["data"]}
        loaded = _case.read_case(_engine.run("tables", [path, folder], flags), folder)
    if isinstance(case, _case.Case):
        loaded.buses = case.buses.copy()  # no data changes them, and the engine has netted the loads
    return loaded


def convert(
    case: AnyCase,
    path: PathLike,
    *,
    data: Table | Sequence[Table] | None = None,
    profile: Profile | None = None,
    period: int | None = None,
) -> None:
    """Writes any case as a MATPOWER file, with `data` added, and as it is in one `period` of a `profile`."""
    given = {"data": data, "profile": profile}
    with _engine.scratch() as folder:
        source = _inputs.case_path(case, folder / "case.arrow", given)
        tables = _inputs.flags(given, Posing, folder, source)
        flags = {name: tables[name] for name in given} | {"period": period, "out": os.fspath(path)}
        _engine.run("convert", [source], flags)
