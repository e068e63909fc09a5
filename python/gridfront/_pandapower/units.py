"""What generates or is dispatched in a net, and the voltages that it holds."""

from typing import Any

import numpy as np
import pandas as pd
from pandapower.build_gen import _calculate_qmin_qmax_from_q_capability_characteristics
from pandapower.pypower.idx_bus import NONE, PQ, PV, REF

from .._engine import InputError
from .._origin import FLEXIBLE
from .columns import column
from .reading import Reading, listed


def generators(reading: Reading) -> pd.DataFrame:
    """The first unit at a reference bus is its slack, so the slacks come first."""
    net = reading.net
    for table, name in (("ext_grid", "vm_pu"), ("gen", "vm_pu"), ("gen", "p_mw")):
        used = reading.flow | ~_is_controllable(net[table], table == "gen")
        if lacking := reading.where(table, used & np.isnan(column(net[table], name))):
            raise InputError(f"there is no {name} for {listed(lacking)}")
    gens = _units(reading, "gen", net.gen)
    slack = column(net.gen, "slack", 0) != 0
    parts = [_units(reading, "ext_grid", net.ext_grid), gens[slack], gens[~slack]]
    slacks = pd.concat(parts[:2]).query("live")
    if reading.flow:
        shared = slacks["element"][slacks["bus"].duplicated()]
        reading.warn("the first slack at a bus balances alone, without {}", shared)
    parts.append(_equivalents(reading))
    # These come last, so that the others have the same rows in a power flow, which lacks them.
    parts += [_units(reading, table, net[table][reading.dispatched(table)]) for table in FLEXIBLE]
    if not reading.flow:
        sgen = net.sgen
        beyond = (column(sgen, "p_mw") < column(sgen, "min_p_mw")) | (
            column(sgen, "p_mw") > column(sgen, "max_p_mw")
        )
        beyond |= column(sgen, "q_mvar") < column(sgen, "min_q_mvar")
        beyond |= column(sgen, "q_mvar") > column(sgen, "max_q_mvar")
        clipped = reading.where("sgen", beyond & ~reading.dispatched("sgen"))
        reading.warn("as in runopp, the set point is moved within the limits of {}", clipped)
    units: pd.DataFrame = pd.concat([part for part in parts if len(part)], ignore_index=True)
    if reading.outages is not None:
        # After an outage they keep their reactive power, as in runpp, and not their voltage.
        units["control"] = ["reactive" if element.type in FLEXIBLE else "" for element in units["element"]]
    return units


def static_generators(reading: Reading, buses: pd.DataFrame) -> pd.DataFrame:
    """Takes those that are set apart out of their buses' loads. They cost and emit nothing."""
    rows = reading.net.sgen[reading.apart]
    fixed = _units(reading, "sgen", rows)
    scaling = column(rows, "scaling", 1)
    for power, unit in (("p", "mw"), ("q", "mvar")):
        names = [f"{power}min_{unit}", f"{power}max_{unit}"]
        if reading.options[f"enforce_{power}_lims"]:
            given = pd.Series(column(rows, f"{power}_{unit}", 0))
            fixed[f"{power}g_{unit}"] = scaling * given.clip(fixed[names[0]], fixed[names[1]])
        fixed[names[0]] = fixed[names[1]] = fixed[f"{power}g_{unit}"]
        taken = fixed.groupby("bus")[f"{power}g_{unit}"].sum().reindex(buses.index, fill_value=0)
        buses[f"sgen_{unit}"] = buses.get(f"sgen_{unit}", 0) - taken
    free: dict[str, Any] = {} if reading.flow else {"cost_c0": 0.0, "emission_unit": "mw"}
    return fixed.assign(vg_pu=fixed["bus"].map(buses["vm_pu"]), control="reactive", **free)


def _units(reading: Reading, table: str, rows: pd.DataFrame) -> pd.DataFrame:
    scaling, mw = column(rows, "scaling", 1), column(rows, "p_mw", 0)
    p = [column(rows, "min_p_mw", -np.inf), column(rows, "max_p_mw", np.inf)]
    q = [column(rows, "min_q_mvar", -np.inf), column(rows, "max_q_mvar", np.inf)]
    curved = column(rows, "reactive_capability_curve", 0) != 0
    if curved.any() and "q_capability_characteristic" in reading.net:
        curves = _calculate_qmin_qmax_from_q_capability_characteristics(reading.net, table)
        limits = curves.reindex(rows.index)[["min_q_mvar", "max_q_mvar"]].to_numpy(float).T
        q = list(np.where(np.isnan(limits), q, limits))
        if not reading.flow:
            names = [f"{table} {i}" for i in rows.index[curved]]
            reading.warn("as in runopp, the capability curve is read once, at the p_mw of {}", names)
    if table == "gen" and not reading.flow:
        fixed = ~_is_controllable(rows, True)
        p = [np.where(fixed, mw, limit) for limit in p]
        reading.warn(
            "as in runopp, scaling is ignored for the fixed {}", reading.where(table, fixed & (scaling != 1))
        )
    if reading.flow and reading.options["enforce_p_lims"] and table == "gen":
        mw = np.clip(mw, *p)
    sign = -1 if table in ("load", "storage") else 1
    return pd.DataFrame(
        {
            "bus": reading.numbers(rows["bus"]),
            "name": "",
            "live": column(rows, "in_service") != 0,
            "pg_mw": sign * mw * scaling,
            "qg_mvar": sign * column(rows, "q_mvar", 0) * scaling,
            "vg_pu": column(rows, "vm_pu") if table not in FLEXIBLE else np.nan,
            "pmin_mw": sign * p[::sign][0],
            "pmax_mw": sign * p[::sign][1],
            "qmin_mvar": sign * q[::sign][0],
            "qmax_mvar": sign * q[::sign][1],
            "base_mva": column(rows, "sn_mva", reading.net.sn_mva),
            "slack_weight": column(rows, "slack_weight", 0) if table in ("ext_grid", "gen") else 0.0,
            "element": pd.Series(reading.elements(table, rows, ["bus"]), dtype=object),
        }
    )


def _is_controllable(rows: pd.DataFrame, default: bool) -> "np.typing.NDArray[np.bool_]":
    """NaN is the table's default. As in runopp, None counts as False."""
    cells = rows.get("controllable", [np.nan] * len(rows))
    return np.array([cell is not pd.NA and (default if cell != cell else bool(cell)) for cell in cells], bool)


def _equivalents(reading: Reading) -> pd.DataFrame:
    """An extended ward has a source of voltage, without active power, at an inner bus."""
    xward = reading.net.xward
    weighted = reading.where("xward", column(xward, "slack_weight", 0) != 0)
    reading.warn("unlike in runpp, a distributed slack leaves out the slack_weight of {}", weighted)
    sources = _units(reading, "xward", xward).assign(pmin_mw=0.0, pmax_mw=0.0, emission_unit="mw")
    return sources.assign(bus=reading.numbers(reading.lookups["aux"].get("xward", [])))


def dc_lines(reading: Reading) -> pd.DataFrame:
    """A line runs the way that its p_mw does. As in pandapower, with 0 that is from to_bus."""
    rows = reading.net.dcline
    forward, fixed, share = (
        column(rows, "p_mw") > 0,
        column(rows, "loss_mw"),
        column(rows, "loss_percent") / 100,
    )
    if not reading.flow:
        fixed, share = fixed / (1 + share), share / (1 + share)
        lossy = reading.where("dcline", share != 0)
        reading.warn("as in runopp but not in runpp, loss_percent is of the power that arrives by {}", lossy)
        scaled = reading.where("dcline", (fixed != 0) & (reading.net.sn_mva != 1))
        reading.warn("unlike in runopp, loss_mw is not multiplied by the net's sn_mva for {}", scaled)
        backward = reading.where("dcline", ~forward & (share != 0))
        reading.warn("unlike in runopp, power is lost and not gained on its way back through {}", backward)
    lines = {"name": "", "live": column(rows, "in_service") != 0, "pf_mw": np.abs(column(rows, "p_mw"))}
    lines["pt_mw"] = np.abs(column(rows, "p_mw")) * (1 - share) - fixed
    for end, sides in (("from", ("from", "to")), ("to", ("to", "from"))):
        for name, pattern, default in (
            (f"{end}_bus", "{}_bus", np.nan),
            (f"v{end[0]}_pu", "vm_{}_pu", np.nan),
            (f"q{end[0]}_min_mvar", "min_q_{}_mvar", -np.inf),
            (f"q{end[0]}_max_mvar", "max_q_{}_mvar", np.inf),
        ):
            lines[name] = np.where(forward, *(column(rows, pattern.format(side), default) for side in sides))
        lines[f"{end}_bus"] = reading.numbers(lines[f"{end}_bus"])
    return pd.DataFrame(
        {
            **lines,
            "loss_fixed_mw": fixed,
            "loss_share": share,
            "holds_voltage": True,
            "dispatched": True,
            "pmin_mw": column(rows, "loss_mw"),  # nothing arrives below it
            "pmax_mw": column(rows, "max_p_mw", np.inf),
            "element": pd.Series(reading.elements("dcline", rows, ["from_bus", "to_bus"]), dtype=object),
        }
    )


def hold_voltages(reading: Reading, buses: pd.DataFrame, units: pd.DataFrame, lines: pd.DataFrame) -> None:
    """Starts each bus at its set point or at the mean of them. Units that hold none follow their bus."""
    holders = [units[units["live"]].set_index("bus")["vg_pu"].dropna()]
    holders += [lines[lines["live"]].set_index(f"{end}_bus")[f"v{end[0]}_pu"] for end in ("from", "to")]
    held = pd.concat([voltages for voltages in holders if len(voltages)])
    held = held[buses["type"][held.index] != NONE]
    by_bus = held.groupby(level=0)
    differ = by_bus.first().index[~np.isclose(by_bus.min(), by_bus.max())]
    if reading.flow and len(differ):
        raise InputError(
            f"the elements at bus {listed(differ)} hold different voltages, which runpp refuses too"
        )
    if reading.flow:
        unlimited = units["bus"][units["live"] & np.isinf(units["qmax_mvar"] - units["qmin_mvar"])]
        shared = held.index[held.index.duplicated()].unique()
        reading.warn(
            "the units share the reactive power otherwise than in runpp at bus {}",
            shared[shared.isin(unlimited) | (buses["type"][shared] == REF)],
        )
    if reading.flow and reading.options["enforce_q_lims"]:
        varies = buses.filter(like="zip_").any(axis=1) & buses.index.isin(held.index) & (buses["type"] != REF)
        reading.warn(
            "unlike in runpp, a unit at a reactive limit does not vary with the load at bus {}",
            buses.index[varies],
        )
    buses["vm_pu"] = by_bus.first().reindex(buses.index).fillna(held.mean())
    buses.loc[buses.index.isin(held.index) & (buses["type"] == PQ), "type"] = PV
    units["vg_pu"] = units["vg_pu"].fillna(units["bus"].map(buses["vm_pu"]))


def limit_voltages(reading: Reading, buses: pd.DataFrame) -> None:
    """Gives each bus the tightest limits of those at it, or the voltage that a fixed unit holds there."""
    net, limits = reading.net, ["vmin_pu", "vmax_pu"]
    gens = net.gen[column(net.gen, "in_service") != 0]
    own = pd.DataFrame(
        {"vmin_pu": column(net.bus, "min_vm_pu", 0), "vmax_pu": column(net.bus, "max_vm_pu", 2)}
    )
    joined = own.groupby(reading.numbers(net.bus.index))
    differ = joined.nunique().max(axis=1) > 1
    reading.warn(
        "unlike in runopp, the tightest limits hold among the buses joined to bus {}", differ.index[differ]
    )
    tightest = joined.agg({"vmin_pu": "max", "vmax_pu": "min"})
    buses.loc[tightest.index, limits] = tightest
    # runopp gives an inner bus the limits of its element's first bus, and a line's open end 0.9 to 1.1.
    for number, bus in reading.inner.items():
        if bus != number and net.bus.at[bus, "in_service"]:
            buses.loc[number, limits] = 0.9, 1.1
    for table, first in (("xward", "bus"), ("trafo3w", "hv_bus")):
        inner = reading.numbers(reading.lookups["aux"].get(table, []))
        buses.loc[inner, limits] = buses.loc[reading.numbers(net[table][first]), limits].to_numpy()
    for name, limit, tighter in (("vmin_pu", "min_vm_pu", np.fmax), ("vmax_pu", "max_vm_pu", np.fmin)):
        values = buses[name].to_numpy(copy=True)
        tighter.at(
            values, buses.index.get_indexer(pd.Index(reading.numbers(gens["bus"]))), column(gens, limit)
        )
        buses[name] = values
    for table, default in (("ext_grid", False), ("gen", True)):
        fixed = net[table][(column(net[table], "in_service") != 0) & ~_is_controllable(net[table], default)]
        for bus, voltage in zip(reading.numbers(fixed["bus"]), fixed["vm_pu"], strict=True):
            buses.loc[bus, limits] = voltage
    unlimited = (buses["vmax_pu"] == 2) & (buses["type"] != NONE) & ~buses.index.isin(list(reading.inner))
    reading.warn(
        "as in runopp, without max_vm_pu the voltage may reach 2 p.u. at bus {}", buses.index[unlimited]
    )
