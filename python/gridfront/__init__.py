"""Multi-objective AC optimal power flow, with results as DataFrames.

The work is done by the Go command that comes with this package, and tables cross as Arrow.
"""

from importlib.metadata import version

from ._engine import GridfrontError, GridfrontWarning, InputError, UnsolvedError
from ._evaluator import Evaluator
from ._result import Result, State, read
from ._solve import InfeasibleError, flow, solve
from ._study import add_run, read_study, study

__version__ = version("gridfront")

__all__ = [
    "Evaluator",
    "GridfrontError",
    "GridfrontWarning",
    "InfeasibleError",
    "InputError",
    "Result",
    "State",
    "UnsolvedError",
    "add_run",
    "flow",
    "read",
    "read_study",
    "solve",
    "study",
]
