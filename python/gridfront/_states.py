"""Batches of solved states as NumPy arrays, and the user's own functions of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._origin import Origin

Array = NDArray[np.float64]


class States:
    """Solved networks. Each array has a row for each state, and a column for each row of a state's table.

    A bus that is not live has a voltage of NaN, and a unit or a branch that is not live carries 0.
    """

    bus: NDArray[np.int64]
    """The number of the bus in each column of `vm_pu`, `va_deg` and `bs_mvar`."""
    vm_pu: Array
    va_deg: Array
    bs_mvar: Array
    pg_mw: Array
    qg_mvar: Array
    ratio: Array
    pf_mw: Array
    qf_mvar: Array
    pt_mw: Array
    qt_mvar: Array
    loss_mw: Array
    loading_pct: Array

    def __init__(self, rows: Array, layout: Mapping[str, Any]) -> None:
        numbers = layout["buses"]
        ends = np.cumsum([3 * len(numbers), 2 * layout["generators"], 7 * layout["branches"]])
        buses, generators, branches, _ = np.split(rows.reshape(len(rows), ends[-1]), ends, axis=1)
        origin = Origin.read(layout["origin"])
        shown = origin.bus_rows(numbers) if origin else {number: i for i, number in enumerate(numbers)}
        self.bus = np.array(list(shown), np.int64)
        self.vm_pu, self.va_deg, self.bs_mvar = (buses[:, i::3][:, list(shown.values())] for i in range(3))
        if origin:
            self.bs_mvar[:, ~np.isin(self.bus, numbers)] = 0  # joined buses have one shunt between them
        self.pg_mw, self.qg_mvar = generators[:, 0::2], generators[:, 1::2]
        self.ratio, self.pf_mw, self.qf_mvar, self.pt_mw, self.qt_mvar, self.loss_mw, self.loading_pct = (
            branches[:, i::7] for i in range(7)
        )

    def __len__(self) -> int:
        return len(self.vm_pu)

    def __repr__(self) -> str:
        return f"<gridfront.States: {len(self)} states of {len(self.bus)} buses>"


Function = Callable[[States], ArrayLike]


@dataclass(frozen=True, eq=False)
class Objective:
    """A quantity of your own, to minimise, to maximise or to cap.

    Its function returns one number for each state.
    A plain function serves as well, under its own name and without a unit.
    """

    name: str
    function: Function
    unit: str = ""
    maximise: bool = False

    def values(self, states: States) -> Array:
        """Calls the function, and checks its answer."""
        answer = self.function(states)
        values = np.asarray(answer)
        if values.shape != (len(states),) or values.dtype.kind not in "biuf":
            raise ValueError(
                f"{self.name} must return one real number for each of the {len(states)} states, but returned"
                f" {type(answer).__name__} of shape {values.shape} and type {values.dtype}:"
                " sum or take the maximum with axis=1"
            )
        return values.astype(np.float64)
