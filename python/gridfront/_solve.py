"""One run, or one power flow."""

from typing import Unpack

from . import _engine, _inputs
from ._engine import UnsolvedError
from ._inputs import Case, Settings
from ._result import Result, State, read, solved_state


class InfeasibleError(UnsolvedError):
    """No point is feasible. The message says why, and `result` has the least violating point."""

    def __init__(self, cause: str, result: Result | None = None) -> None:
        super().__init__(cause)
        self.result = result


def solve(
    case: Case = "paper1",
    *,
    algorithm: str = "monba",
    seed: int = 1,
    progress: bool = True,
    **settings: Unpack[Settings],
) -> Result:
    """Finds the front of a case: a built-in name, a MATPOWER file, or a PYPOWER dict.

    Keywords: `objectives` (such as ["cost", "loss"]), `caps` (such as {"loss": 5}), `data` (DataFrames
    or CSV files of emission, valve-point, tap or shunt data), `population`, `iterations`,
    `evaluations`, `workers`, `repair`, `history` and `options`.
    """
    with _engine.scratch() as folder:
        out = folder / "front.arrow"
        flags = {
            **_inputs.flags(settings, Settings, folder),
            "algorithm": algorithm,
            "seed": seed,
            "out": out,
        }
        try:
            _engine.run("solve", [_inputs.case_path(case, folder / "case.arrow")], flags, progress)
        except UnsolvedError as error:
            raise InfeasibleError(str(error), read(out)) from None
        return read(out)


def flow(case: Case, *, q_limits: bool = False) -> State:
    """Solves the power flow at a case's own set points. Raises `UnsolvedError` without convergence."""
    with _engine.scratch() as folder:
        return solved_state("flow", _inputs.case_path(case, folder / "case.arrow"), {"q_limits": q_limits})
