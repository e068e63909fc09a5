"""Proven lower bounds for a result, for given controls, or for a case alone."""

from collections.abc import Sequence
from typing import Literal, Unpack

from ._certificate import Figures, certified
from ._inputs import AnyCase, Posing
from ._result import Result
from ._tables import Table


def certify(
    source: AnyCase,
    controls: Table | None = None,
    *,
    claims: Figures | Sequence[Figures] = (),
    relaxation: Literal["standard", "tight"] | None = None,
    solves: int | None = None,
    progress: bool = True,
    **posing: Unpack[Posing],
) -> Result:
    """Proves lower bounds for a result, for given `controls` of a case, or for a case alone.

    Returns the result with a `certificate`, and with a column such as `bound_cost_usd_h`: no feasible
    point is below it that is no worse in the other objectives. Each of the `claims`, such as
    {"cost": 795, "loss": 5}, is judged impossible, reached or open. The `relaxation` is standard for one
    objective and tight for several, and `solves` limits how often it is solved for the points. Other
    keywords pose the problem, as those of `solve` do.
    """
    data = certified(source, controls, posing, claims, relaxation, solves, progress)
    return Result(data, "the certified result")
