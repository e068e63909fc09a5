"""Multi-objective AC optimal power flow, with results as DataFrames.

The work is done by the Go command that comes with this package, and tables cross as Arrow.
"""

from importlib.metadata import version

from ._case import Case
from ._certificate import Certificate
from ._certify import certify
from ._compare import Comparison, compare
from ._engine import GridfrontError, GridfrontWarning, InputError, UnsolvedError
from ._evaluator import Evaluator
from ._flows import Flows
from ._result import Replay, Result, read
from ._show import explore, view
from ._solve import InfeasibleError, convert, evaluate, flow, load, outages, solve
from ._state import State
from ._states import Objective, States
from ._study import add_run, read_study, study
from ._tables import save_table
from ._view import View

__version__ = version("gridfront")

__all__ = [
    "Case",
    "Certificate",
    "Comparison",
    "Evaluator",
    "Flows",
    "GridfrontError",
    "GridfrontWarning",
    "InfeasibleError",
    "InputError",
    "Objective",
    "Replay",
    "Result",
    "State",
    "States",
    "UnsolvedError",
    "View",
    "add_run",
    "certify",
    "compare",
    "convert",
    "evaluate",
    "explore",
    "flow",
    "load",
    "outages",
    "read",
    "read_study",
    "save_table",
    "solve",
    "study",
    "view",
]
