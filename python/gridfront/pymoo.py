"""gridfront's power flow as a pymoo problem."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

try:
    from pymoo.core.problem import Problem as _Problem
except ImportError as error:
    raise ImportError("gridfront.pymoo needs pymoo: pip install pymoo") from error

from ._evaluator import Evaluator

__all__ = ["Problem"]


class Problem(_Problem):  # type: ignore[misc]
    """Evaluates a whole population in one batch. Its one constraint is the violation.

    A candidate is judged on its nearest steps and, with `repair`, after the repair that our own
    algorithms have. `frame` gives the controls that its figures then belong to. As pymoo
    minimises, a maximised objective is negated in its F.
    """

    def __init__(self, evaluator: Evaluator, repair: bool = False) -> None:
        self.evaluator, self._repairs = evaluator, repair
        super().__init__(
            n_var=len(evaluator.controls),
            n_obj=len(evaluator.objectives),
            n_ieq_constr=1,
            xl=evaluator.controls["min"].to_numpy(),
            xu=evaluator.controls["max"].to_numpy(),
        )

    def _evaluate(self, x: NDArray[np.float64], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores = self.evaluator.repair(x) if self._repairs else self.evaluator.evaluate(self.frame(x))
        out["F"] = (scores[self.evaluator.objectives] * self.evaluator._signs).fillna(np.inf).to_numpy()
        out["G"] = scores[["violation"]].to_numpy()

    def frame(self, x: ArrayLike) -> pd.DataFrame:
        """Turns pymoo's X into the named controls that were judged, as `gridfront.add_run` needs them."""
        names = list(self.evaluator.controls.index)
        if self._repairs:
            return self.evaluator.repair(x)[names]
        if self.evaluator.controls["step"].any():
            return self.evaluator.snap(x)
        return pd.DataFrame(np.atleast_2d(x), columns=names)
