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
    """Evaluates a whole population in one batch. Its one constraint is the violation."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        super().__init__(
            n_var=len(evaluator.controls),
            n_obj=len(evaluator.objectives),
            n_ieq_constr=1,
            xl=evaluator.controls["min"].to_numpy(),
            xu=evaluator.controls["max"].to_numpy(),
        )

    def _evaluate(self, x: NDArray[np.float64], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        scores = self.evaluator.evaluate(x)
        out["F"] = scores[self.evaluator.objectives].fillna(np.inf).to_numpy()
        out["G"] = scores[["violation"]].to_numpy()

    def frame(self, x: ArrayLike) -> pd.DataFrame:
        """Names the columns of pymoo's X, as `gridfront.add_run` needs them."""
        return pd.DataFrame(np.atleast_2d(x), columns=list(self.evaluator.controls.index))
