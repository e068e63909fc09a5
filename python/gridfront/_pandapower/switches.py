"""A net's switches, as the branches that an optimisation may open or close.

The net is converted with those switches closed, so that each has its branch. The branches
that were open then go out of service, and what they drew at their other ends becomes a shunt.
"""

from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np
import pandas as pd
from pandapower.pypower.makeYbus import branch_vectors

from .._engine import InputError
from .._origin import Element
from .columns import column

Chosen = str | Iterable[int] | None

_TABLES = {"l": "line", "t": "trafo"}
# A switch without impedance gets the reactance across which the net's whole load would drop this
# many p.u. That is too little to matter, and enough for the power flow's rounding.
_IDEAL_DROP = 2e-6


class Converted(Protocol):
    """What is needed of the net's conversion, which itself needs the switches."""

    ppc: Any
    options: dict[str, Any]

    def warn(self, message: str, elements: Iterable[object]) -> None: ...


class Switching:
    """The chosen switches of a net: "all", or some of their indices."""

    def __init__(self, net: Any, chosen: Chosen) -> None:
        self.net = net
        self.operated: dict[str, list[int]] | None = None
        """For each element that may change, such as "line 3", the switches that do it."""
        self.free, self.stuck = net.switch.iloc[:0], net.switch.index[:0]
        if chosen is None:
            return
        indices = net.switch.index if isinstance(chosen, str) else pd.Index(list(chosen)).unique()
        for index in indices.difference(net.switch.index):
            raise InputError(f"the net has no switch {index}")
        self.operated = {}
        if net.switch.empty:
            self.operated = {f"{table} {i}": [] for table in _TABLES.values() for i in net[table].index}
        for (kind, label), own in net.switch[net.switch["et"] != "b"].groupby(["et", "element"]):
            self._add_branch(_TABLES.get(kind), int(label), own, indices)
        between = net.switch[(net.switch["et"] == "b") & net.switch.index.isin(indices)]
        self.operated |= {f"switch {i}": [int(i)] for i in between.index}
        self.free = net.switch.loc[sorted(i for own in self.operated.values() for i in own)]
        self.stuck = indices[net.switch["et"][indices] == "t3"]

    def _add_branch(self, table: str | None, label: int, own: pd.DataFrame, chosen: "pd.Index[Any]") -> None:
        """All of its open switches must close it, and one is enough to open it."""
        assert self.operated is not None
        opened, free = own.index[~own["closed"].astype(bool)], own.index.intersection(chosen)
        if table and len(free) and opened.isin(free).all() and self.net[table].at[label, "in_service"]:
            self.operated[f"{table} {label}"] = (opened if len(opened) else free[:1]).tolist()

    def _ideal(self) -> "pd.Index[Any]":
        return self.free.index[(self.free["et"] == "b") & ~(column(self.free, "z_ohm", 0) > 0)]  # type: ignore[no-any-return]

    def close(self, work: Any) -> None:
        """Changes the copy of the net that is converted."""
        if self.free.empty:
            return
        work.switch.loc[self.free.index, "closed"] = True
        work.switch["z_ohm"] = column(work.switch, "z_ohm", 0)
        ideal, mva = self._ideal(), np.abs(column(work.load, "p_mw", 0)).sum() or work.sn_mva
        kv = work.bus["vn_kv"][work.switch["bus"][ideal]].to_numpy()
        work.switch.loc[ideal, "z_ohm"] = _IDEAL_DROP * kv**2 / mva

    def open(self, reading: Converted, buses: pd.DataFrame, branches: pd.DataFrame) -> pd.DataFrame:
        """Gives the case the net's own layout again, and returns its table of switches."""
        rows, ideal = [], self._ideal()
        for row, element in enumerate(branches["element"]):
            if self.operated is None or str(element) not in self.operated:
                continue
            own = self.free.loc[self.operated[str(element)]]
            end = "" if reading.options["neglect_open_switch_branches"] else _open_end(element, own)
            rows.append({"branch": row + 1, "end": end})
            if element.type == "switch" and element.label in ideal:
                branches.loc[row, "r_pu"] = 0.0
            if end and not own["closed"].all() and branches.at[row, "live"]:
                fed: Any = branches.at[row, "from_bus" if end == "to" else "to_bus"]
                shunt = _charging(reading.ppc["branch"][[row]], end) * self.net.sn_mva
                buses.loc[fed, ["gs_mw", "bs_mvar"]] += [shunt.real, shunt.imag]
            if not own["closed"].all():
                branches.loc[row, "live"] = False
        if self.operated is not None:
            reading.warn("a three-winding transformer is not switched: switch {}", self.stuck)
            if not rows:
                raise InputError(
                    "none of the chosen switches can open or close a line, a trafo or a coupling"
                )
        return pd.DataFrame(rows, columns=["branch", "end"])


def _open_end(element: Element, switches: pd.DataFrame) -> str:
    """Returns "" if the branch opens at both ends."""
    if element.type == "switch" or switches["bus"].nunique() != 1:
        return ""
    return "from" if switches["bus"].iloc[0] == element.buses[0] else "to"


def _charging(branch: Any, open_end: str) -> complex:
    """The admittance of a branch that is open at one end, as the engine takes it."""
    ytt, yff, yft, ytf = (complex(y[0]) for y in branch_vectors(branch, 1))
    return yff - yft * ytf / ytt if open_end == "to" else ytt - yft * ytf / yff
