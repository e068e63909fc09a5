"""The buses and branches of a net."""

import json
from typing import Any

import numpy as np
import pandas as pd
from pandapower.pypower import idx_brch as br
from pandapower.pypower import idx_bus as bs
from pandapower.pypower.makeYbus import branch_vectors
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from .._origin import Element
from .columns import column
from .reading import Reading

_ENDS = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "xward": ("bus",),
    "switch": ("bus", "element"),
}
_ZIP = {"zip_zp": bs.CZD_P, "zip_ip": bs.CID_P, "zip_zq": bs.CZD_Q, "zip_iq": bs.CID_Q}


def tables(reading: Reading) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Returns the buses, with their numbers as the index, the branches and the switches."""
    branches = _branches(reading)
    buses = _buses(reading)
    switches = reading.switching.open(reading, buses, branches)
    _fold_loops(reading, buses, branches)
    if reading.flow:
        _warn_of_windings(reading)
    else:
        _keep_one_reference(reading, buses, branches)
    return buses, branches, switches


def _used(frame: pd.DataFrame, **columns: Any) -> pd.DataFrame:
    return frame.assign(**{name: values for name, values in columns.items() if np.any(values)})


def _buses(reading: Reading) -> pd.DataFrame:
    own = [bus for bus, (number, _) in reading.buses.items() if bus == number]
    numbers = [*own, *reading.inner]
    row_of = {number: row for row, number in enumerate(reading.number_of_row.tolist())}
    rows = [row_of[number] for number in numbers]
    bus, loads = reading.ppc["bus"][rows], reading.loads[rows]
    buses = pd.DataFrame(
        {
            "bus": numbers,
            "name": [reading.buses[number][1] for number in own]
            + [reading.inner_names.get(n, "") for n in reading.inner],
            "type": bus[:, bs.BUS_TYPE].astype(np.int64),
            "pd_mw": loads[:, 0],
            "qd_mvar": loads[:, 1],
            "gs_mw": bus[:, bs.GS],
            "bs_mvar": bus[:, bs.BS],
            "vm_pu": 1.0,
            "va_deg": bus[:, bs.VA],
            "vmin_pu": pd.Series(column(reading.net.bus, "min_vm_pu", 0), reading.net.bus.index),
            "vmax_pu": pd.Series(column(reading.net.bus, "max_vm_pu", 2), reading.net.bus.index),
            "base_kv": bus[:, bs.BASE_KV],
            "area": 1,
            "zone": 1,
        },
        index=numbers,
    ).fillna({"vmin_pu": 0.0, "vmax_pu": 2.0})
    buses = _used(buses, sgen_mw=loads[:, 0] - bus[:, bs.PD], sgen_mvar=loads[:, 1] - bus[:, bs.QD])
    buses = _used(buses, internal=buses.index.isin(list(reading.inner)))
    buses = _used(buses, **{name: bus[:, place] for name, place in _ZIP.items()})
    _warn_of_loads(reading, buses)
    return buses.join(_positions(reading.net.bus))


def _positions(buses: pd.DataFrame) -> pd.DataFrame:
    points = {}
    for bus, geo in buses["geo"].dropna().items() if "geo" in buses else ():
        try:
            x, y = map(float, (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"][:2])
        except (ValueError, LookupError, TypeError):
            continue  # a place is only for drawing
        if np.isfinite([x, y]).all():
            points[bus] = {"position_x": x, "position_y": y}
    return pd.DataFrame.from_dict(points, "index")


def _warn_of_loads(reading: Reading, buses: pd.DataFrame) -> None:
    net, load = reading.net, reading.net.load
    for table in ("load", "motor", "storage", "sgen", "gen"):
        dead = buses["type"].reindex(reading.numbers(net[table]["bus"])).to_numpy() == bs.NONE
        cut_off = dead & net.bus["in_service"].reindex(net[table]["bus"]).to_numpy(bool)
        reading.warn("left out, as no path leads to a slack: {}", reading.where(table, cut_off))
    counted, misread = (
        column(load, "in_service") * column(load, "scaling") * ~reading.dispatched("load"),
        set(),
    )
    for name in buses.columns.intersection(list(_ZIP)):
        power, unit = ("p", "mw") if name.endswith("p") else ("q", "mvar")
        parts = (
            counted * column(load, f"{power}_{unit}") * column(load, f"const_{name[4]}_{power}_percent") / 100
        )
        own = pd.Series(parts).groupby(reading.numbers(load["bus"])).sum().reindex(buses.index, fill_value=0)
        whole = buses[f"{power}d_{unit}"] - buses.get(f"sgen_{unit}", 0)
        misread |= set(buses.index[~np.isclose(own, whole * buses[name]) & (buses["type"] != bs.NONE)])
    reading.warn(
        "as in runpp, the plain mean of the loads' shares of constant impedance and current"
        " applies to all the demand, less the static generation, at bus {}",
        sorted(misread),
    )
    if not reading.flow and reading.options["voltage_depend_loads"]:
        varies = load.filter(regex="^const_[zi]_").fillna(0).to_numpy().any(axis=1)
        free = reading.dispatched("load")
        reading.warn(
            "unlike in runopp, the voltage changes the demand of {}", reading.where("load", varies & ~free)
        )
        reading.warn("the voltage does not change the controllable {}", reading.where("load", varies & free))


def _elements(reading: Reading) -> list[Element]:
    """Lists the element of each branch, and notes the bus at each open switch."""
    elements: list[Element] = []
    for table, (first, last) in sorted(reading.lookups["branch"].items(), key=lambda item: item[1]):
        rows = reading.net[table][reading.impedance_switches] if table == "switch" else reading.net[table]
        # A three-winding transformer has a branch for each winding: from hv, then to mv, then to lv.
        elements += reading.elements(table, rows, _ENDS[table]) * (3 if table == "trafo3w" else 1)
        ends = reading.number_of_row[reading.ppc["branch"][first:last, :2].real.astype(np.int64)].tolist()
        for row, (element, numbers) in enumerate(zip(elements[first:last], ends, strict=True)):
            winding = row // len(rows)
            outer = [(numbers[min(winding, 1)], element.buses[winding])]
            for number, bus in outer if table == "trafo3w" else zip(numbers, element.buses, strict=False):
                if number in reading.inner:
                    reading.inner[number] = bus
                    reading.inner_names[number] = f"open end of {element} at bus {bus}"
            for number in set(numbers) & reading.inner.keys() - reading.inner_names.keys():
                reading.inner_names[number] = f"inside {element}"
    return elements


def _branches(reading: Reading) -> pd.DataFrame:
    branch, elements = reading.ppc["branch"].real.copy(), _elements(reading)
    live = branch[:, br.BR_STATUS] != 0
    branch[~live] = np.nan_to_num(branch[~live])
    rating, emergency = _ratings(reading, branch[:, br.RATE_A])
    transforms = np.array([element.type in ("trafo", "trafo3w") for element in elements], bool)
    branches = pd.DataFrame(
        {
            "from_bus": reading.number_of_row[branch[:, br.F_BUS].astype(np.int64)],
            "to_bus": reading.number_of_row[branch[:, br.T_BUS].astype(np.int64)],
            "name": "",
            "live": live,
            "r_pu": branch[:, br.BR_R],
            "x_pu": branch[:, br.BR_X],
            "b_pu": branch[:, br.BR_B],
            "rating_mva": np.where(rating > 0, rating, np.inf),
            "rates_current": True,
            "ratio": np.where(transforms, branch[:, br.TAP], 0),
            "shift_deg": branch[:, br.SHIFT],
            "angle_min_deg": -360.0,
            "angle_max_deg": 360.0,
            "element": pd.Series(elements, dtype=object),
        }
    )
    return _used(
        branches,
        rating_c_mva=emergency,
        g_pu=branch[:, br.BR_G],
        r_asym_pu=branch[:, br.BR_R_ASYM],
        x_asym_pu=branch[:, br.BR_X_ASYM],
        g_to_pu=branch[:, br.BR_G_ASYM] / 2,
        b_to_pu=branch[:, br.BR_B_ASYM] / 2,
    )


def _ratings(reading: Reading, rated: Any) -> tuple[Any, Any]:
    """Returns the limits in MVA at the rated voltage, without and after an outage. 0 is none."""
    net, normal, emergency = reading.net, rated.copy(), np.zeros(len(rated))
    for table, (first, last) in reading.lookups["branch"].items():
        if table in ("line", "trafo", "trafo3w"):
            for limits, name, default in (
                (normal, "max_loading_percent", 100 if reading.flow else 0),
                (emergency, "max_loading_percent_nminus1", 0),
            ):
                limits[first:last] = (
                    rated[first:last] * np.resize(column(net[table], name, default), last - first) / 100
                )
        elif table == "switch" and reading.flow:
            switches = net.switch[reading.impedance_switches]
            kv = net.bus["vn_kv"][switches["bus"]].to_numpy()
            normal[first:last] = np.sqrt(3) * kv * column(switches, "in_ka", 0)
    unchecked = (column(net.switch, "in_ka", 0) > 0) & (column(net.switch, "closed") != 0)
    if reading.flow:
        unchecked &= ~np.asarray(reading.impedance_switches, bool)
        reading.warn(
            "in_ka counts only for a switch with z_ohm between buses, and not for {}",
            reading.where("switch", unchecked),
        )
    else:
        reading.warn(
            "as in runopp, in_ka does not limit the current of {}", reading.where("switch", unchecked)
        )
    return normal, emergency


def _warn_of_windings(reading: Reading) -> None:
    net, names = reading.net, []
    for table in ("trafo", "trafo3w"):
        differ = [
            ~np.isclose(column(net[table], f"vn_{end[:2]}_kv"), net.bus["vn_kv"][net[table][end]])
            for end in _ENDS[table]
        ]
        names += reading.where(table, np.any(differ, axis=0))
    reading.warn("unlike in runpp, loading_pct goes by the buses' rated voltages, not by those of {}", names)


def _fold_loops(reading: Reading, buses: pd.DataFrame, branches: pd.DataFrame) -> None:
    """A branch whose ends switches join is a shunt at that bus."""
    loops = (branches["live"] & (branches["from_bus"] == branches["to_bus"])).to_numpy()
    shunts = sum(branch_vectors(reading.ppc["branch"][loops], loops.sum())) * reading.net.sn_mva
    for bus, shunt in zip(branches["from_bus"][loops], shunts, strict=True):
        buses.loc[bus, ["gs_mw", "bs_mvar"]] += [shunt.real, shunt.imag]
    branches.loc[loops, "live"] = False
    reading.warn(
        "closed switches join the ends of {}: each counts as a shunt, not as a branch",
        branches["element"][loops],
    )


def _keep_one_reference(reading: Reading, buses: pd.DataFrame, branches: pd.DataFrame) -> None:
    live = branches[branches["live"]]
    ends = np.array([buses.index.get_indexer(pd.Index(live[end])) for end in ("from_bus", "to_bus")])
    ends = ends[:, (buses["type"].to_numpy()[ends] != bs.NONE).all(axis=0)]
    _, island = connected_components(coo_matrix((np.ones(ends.shape[1]), ends), (len(buses),) * 2), False)
    references = pd.Series(island, buses.index)[buses["type"] == bs.REF]
    further = references.index[references.duplicated()]
    buses.loc[further, "type"] = bs.PV
    reading.warn("as in runopp, each island keeps one slack, and the angle is free at bus {}", further)
