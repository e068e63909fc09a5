"""Writes a solved state's set points into a copy of the net that it came from.

Each writer takes one kind of thing from the engine's tables. Those of `_ELEMENTS` set or add the net's
elements. The net is then read again, and those of `_REMAINDERS` mend what still differs from the state.
"""

import copy
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandapower
import pandas as pd
from pandapower.results import reset_results

from .._case import Case
from .._engine import InputError
from .._origin import Element, Origin
from . import taps
from .columns import column
from .converting import convert

# Differences below this, in MW, MVAr, degrees or as a ratio, are rounding.
_ROUNDING = 1e-9
_ADDED = "added by gridfront"


@dataclass
class Writing:
    """The copy of the net, and a state's tables as the engine gave them, with its own numbers of buses."""

    net: Any
    origin: Origin
    tables: Mapping[str, pd.DataFrame]

    def __post_init__(self) -> None:
        self.buses = self.tables["buses"].set_index("bus")

    def rows(self, table: str) -> Iterator[tuple[Element, Any]]:
        """Each row with its element, whose type is None if it was added to the case."""
        for number, row in enumerate(self.tables.get(table, pd.DataFrame()).itertuples(), 1):
            yield self.origin.element("stores" if table == "storage" else table, number), row

    def set(self, element: Element, **cells: object) -> None:
        rows = self.net[element.type]
        for name, value in cells.items():
            if isinstance(value, float):
                rows[name] = column(rows, name)  # it may hold whole numbers
            rows.at[element.label, name] = value

    def set_scaled(self, element: Element, **powers: float) -> None:
        """runpp multiplies an element's power by its scaling."""
        scaling = self.net[element.type].at[element.label, "scaling"] or 1.0
        self.set(element, scaling=float(scaling), **{name: power / scaling for name, power in powers.items()})


def _generators(w: Writing) -> None:
    for element, row in w.rows("generators"):
        bus = w.buses.loc[row.bus]
        if not bus.live:
            continue
        if element.type is None:
            if row.live and row.bus in w.net.bus.index:
                pandapower.create_sgen(w.net, row.bus, row.pg_mw, row.qg_mvar, name=row.name or _ADDED)
            continue
        w.set(element, in_service=row.live)
        if not row.live:
            continue
        if element.type == "ext_grid":
            w.set(element, vm_pu=bus.vm_pu, va_degree=bus.va_deg)
        elif element.type == "xward":
            w.set(element, vm_pu=bus.vm_pu)
        elif element.type == "gen":
            w.set_scaled(element, p_mw=row.pg_mw)
            w.set(element, vm_pu=bus.vm_pu)
            if abs(bus.va_deg) > _ROUNDING:
                w.set(element, slack=False)  # runpp would hold its angle at 0
        else:
            sign = 1 if element.type == "sgen" else -1
            w.set_scaled(element, p_mw=sign * row.pg_mw, q_mvar=sign * row.qg_mvar)


def _stores(w: Writing) -> None:
    """pandapower's storage draws its power. Its state of charge becomes that at the period's end."""
    for element, row in w.rows("storage"):
        if not row.live:
            continue
        if element.type is None:
            level = np.nan_to_num(row.energy_mwh)  # the state does not know the store's size
            pandapower.create_storage(w.net, row.bus, -row.p_mw, level, -row.q_mvar, name=_ADDED)
            continue
        w.set_scaled(element, p_mw=-row.p_mw, q_mvar=-row.q_mvar)
        size = w.net.storage.at[element.label, "max_e_mwh"]
        if size > 0 and np.isfinite(row.energy_mwh):
            w.set(element, soc_percent=float(100 * row.energy_mwh / size))


def _dc_lines(w: Writing) -> None:
    for element, row in w.rows("dc_lines"):
        if element.type is None:
            continue
        w.set(element, in_service=row.live)
        if not row.live:
            continue
        line = w.net.dcline.loc[element.label]
        ends = {end: w.buses.vm_pu[w.origin.number(line[f"{end}_bus"])] for end in ("from", "to")}
        w.set(element, vm_from_pu=ends["from"], vm_to_pu=ends["to"])
        # At exactly 0, a line would turn round, and draw its fixed loss at the other end.
        w.set(element, p_mw=max(row.pf_mw, _ROUNDING) if line.p_mw > 0 else -row.pf_mw)
        # runopp takes loss_percent of what arrives, and runpp of what is sent.
        fixed = row.pf_mw * (1 - line.loss_percent / 100) - row.pt_mw
        if abs(fixed - line.loss_mw) > _ROUNDING:
            w.set(element, loss_mw=fixed)


def _branches_in_service(w: Writing) -> None:
    live: dict[Element, bool] = {}
    for element, row in w.rows("branches"):
        # A branch also carries nothing if it has no supply, or if switches join its ends.
        if element.type and row.from_bus != row.to_bus and w.buses.live[[row.from_bus, row.to_bus]].any():
            key = Element(element.type, element.label)
            live[key] = live.get(key, False) or row.live
    for element, is_live in live.items():
        if switches := (w.origin.operated or {}).get(str(element)):
            w.net.switch.loc[switches, "closed"] = is_live
        else:
            w.set(element, **{"closed" if element.type == "switch" else "in_service": is_live})


def _transformers(w: Writing, case: Case) -> None:
    read = case.branches.set_index(["element_type", "element_index", "from_bus", "to_bus"]).sort_index()
    for element, row in w.rows("branches"):
        key = (element.type, element.label, row.from_bus, row.to_bus)
        if element.type not in ("trafo", "trafo3w") or not row.live or key not in read.index:
            continue
        assert element.label is not None
        was, rows = read.loc[[key]].iloc[0], w.net[element.type]
        winding = "hv"
        if element.type == "trafo3w" and w.origin.inner.get(row.from_bus) == row.from_bus:
            winding = "mv" if w.origin.own_bus(element, row.to_bus) == element.buses[1] else "lv"
        if abs(row.ratio / was["ratio"] - 1) > _ROUNDING:
            taps.scale_ratio(rows, element.label, winding, row.ratio / was["ratio"])
        shift = getattr(row, "shift_deg", was["shift_deg"]) - was["shift_deg"]
        if abs(shift) > _ROUNDING:
            taps.add_shift(rows, element.label, winding, shift)


def _own_buses(w: Writing, case: Case) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The net's live buses, as they are solved and as they are read now."""
    solved = w.buses[w.buses["live"] & w.buses.index.isin(w.net.bus.index)]
    read = case.buses.set_index("bus")
    return solved.loc[solved.index.intersection(read.index)], read.loc[solved.index.intersection(read.index)]


def _shunts(w: Writing, case: Case) -> None:
    solved, read = _own_buses(w, case)
    more = solved["bs_mvar"] - read["bs_mvar"]
    for bus, mvar in more[more.abs() > _ROUNDING].items():
        pandapower.create_shunt(w.net, bus, q_mvar=-mvar, name=_ADDED)


def _loads(w: Writing, case: Case) -> None:
    """Loads may have been edited, and runpp lets a dispatched element vary with its bus's loads."""
    solved, read = _own_buses(w, case)
    injected = {name: pd.Series(0.0, w.buses.index) for name in ("p", "q")}
    for element, row in w.rows("generators"):
        if row.live and element.type not in ("ext_grid", "gen", "xward"):
            injected["p"][row.bus] += row.pg_mw
            injected["q"][row.bus] += row.qg_mvar
    for _, row in w.rows("storage"):
        if row.live:
            injected["p"][row.bus] += row.p_mw
            injected["q"][row.bus] += row.q_mvar
    at = w.net.load["bus"].map(w.origin.number)
    for power, unit in (("p", "mw"), ("q", "mvar")):
        vm, name = solved["vm_pu"], f"{power}_{unit}"
        varied = (
            1 + column(read, f"zip_z{power}", 0) * (vm**2 - 1) + column(read, f"zip_i{power}", 0) * (vm - 1)
        )
        wanted = (solved[f"{power}d_{unit}"] - injected[power][solved.index]) / varied
        more = wanted - read[f"{power}d_{unit}"] + column(read, f"sgen_{unit}", 0)
        for bus, amount in more[more.abs() > _ROUNDING].items():
            loads = w.net.load[(at.reindex(w.net.load.index) == bus) & w.net.load["in_service"]]
            total = (loads[name] * loads["scaling"]).sum()
            if total:
                w.net.load[name] = column(w.net.load, name)
                w.net.load.loc[loads.index, name] *= 1 + amount / total
                continue
            # With the bus's own shares, a further load leaves their mean as it is.
            shares = {
                f"const_{part}_{of}_percent": 100 * read.get(f"zip_{part}{of}", {}).get(bus, 0)
                for part in "zi"
                for of in "pq"
            }
            pandapower.create_load(w.net, bus, **{"p_mw": 0, name: amount, "name": _ADDED, **shares})


_ELEMENTS: list[Callable[[Writing], None]] = [_generators, _stores, _dc_lines, _branches_in_service]
_REMAINDERS: list[Callable[[Writing, Case], None]] = [_transformers, _shunts, _loads]


def write(net: Any, origin: Origin, tables: Mapping[str, pd.DataFrame]) -> Any:
    """Returns a copy of the net, whose power flow is the state of the tables."""
    elements = [Element("bus", bus) for bus in origin.buses]
    elements += [element for rows in origin.rows.values() for element in rows if element.type]
    operated = [switch for switches in (origin.operated or {}).values() for switch in switches]
    for element in elements + [Element("switch", switch) for switch in operated]:
        if element.label not in net[element.type].index:
            raise InputError(f"the net lacks {element}: give the net that the state was solved for")
    w = Writing(copy.deepcopy(net), origin, tables)
    reset_results(w.net)
    # The set points have all that these options would add to them.
    for option in ("distributed_slack", "enforce_p_lims"):
        w.net.user_pf_options.pop(option, None)
    for write_elements in _ELEMENTS:
        write_elements(w)
    # With the same switches, the open ends' charging is among the shunts on both sides.
    case = convert(w.net, flow=True, switch=operated or None)
    for mend in _REMAINDERS:
        mend(w, case)
    return w.net
