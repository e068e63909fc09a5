"""A day with ramps and stores: against Ipopt, and against a week, a front and two cores."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import casadi
import numpy as np
import pandas as pd
from pypower import idx_bus, idx_gen

from . import cases
from .measure import agree, cores, figure, in_turn, row, solve, spread, table, timed
from .optimum import Polar

# The hourly loads of ExaModelsPower.jl's day, whose ramps are a quarter of each range too.
BEFORE_NOON = [64, 60, 58, 56, 56, 58, 64, 76, 87, 95, 99, 100]
AFTER_NOON = [99, 100, 100, 97, 96, 96, 93, 92, 92, 93, 87, 72]
LOAD = np.array(BEFORE_NOON + AFTER_NOON) / 100
RAMP = 0.25
EFFICIENCY = 0.95
CASES = ["pglib_opf_case118_ieee", "pglib_opf_case1354_pegase"]


def stores_of(case: cases.Case) -> pd.DataFrame:
    """Each of the three greatest loads gets a store of half its power, for four hours."""
    greatest = case["bus"][np.argsort(-case["bus"][:, idx_bus.PD], kind="stable")[:3]]
    power = greatest[:, idx_bus.PD] / 2
    columns = {"bus": greatest[:, idx_bus.BUS_I].astype(int), "power_mw": power, "energy_mwh": 4 * power}
    return pd.DataFrame(columns).assign(charge_efficiency=EFFICIENCY, discharge_efficiency=EFFICIENCY)


def ramps_of(case: cases.Case) -> Any:
    return RAMP * (case["gen"][:, idx_gen.PMAX] - case["gen"][:, idx_gen.PMIN])


def ours(name: str, *flags: str, days: int = 1) -> Callable[[], dict[str, Any]]:
    """Writes the tables, and returns the call that solves."""
    case = cases.read(cases.path_of(name))
    ramps, rows = ramps_of(case), np.arange(len(case["gen"])) + 1
    # Emission falls as the price rises, so that there is a front.
    factors = 1 - case["gencost"][:, 5] / (2 * case["gencost"][:, 5].max())
    pd.DataFrame({"generator": rows, "ramp": ramps, "factor": factors}).to_csv(f"{name}.csv", index=False)
    stores_of(case).to_csv(f"{name}_stores.csv", index=False)
    pd.DataFrame({"load": np.tile(LOAD, days)}).to_csv(f"days{days}.csv", index=False)
    data = [f"--data={name}.csv", f"--data={name}_stores.csv", f"--profile=days{days}.csv"]
    return partial(solve, cases.path_of(name), *data, *(flags or ["--objectives=cost"]))


def ipopt(case: cases.Case) -> Callable[[], Any]:
    """Returns the call that finds the day's least cost. Here no store gains by charging as it discharges."""
    base, stores, ramps = case["baseMVA"], stores_of(case), ramps_of(case) / case["baseMVA"]
    power, energy = stores["power_mw"].to_numpy() / base, stores["energy_mwh"].to_numpy() / base
    at_bus = np.eye(len(case["bus"]))[:, cases.bus_rows(case, stores["bus"])]
    levels, zeros = [casadi.SX.sym("e", len(stores)) for _ in LOAD], np.zeros(len(stores))
    hours: list[Polar] = []
    for t, factor in enumerate(LOAD):
        scaled = copy.deepcopy(case)
        scaled["bus"][:, [idx_bus.PD, idx_bus.QD]] *= factor
        hour = Polar(scaled)
        charge, discharge = casadi.SX.sym("c", len(stores)), casadi.SX.sym("d", len(stores))
        hour.variables += [(charge, zeros, power), (discharge, zeros, power), (levels[t], zeros, energy)]
        active, lower, upper = hour.rows[0]
        hour.rows[0] = (active + casadi.mtimes(at_bus, discharge - charge), lower, upper)
        gain = EFFICIENCY * charge - discharge / EFFICIENCY
        hour.rows.append((levels[t] - levels[t - 1] - gain, zeros, zeros))
        if hours:
            moving = np.flatnonzero(ramps).tolist()
            hour.rows.append(((hour.pg - hours[-1].pg)[moving], -ramps[moving], ramps[moving]))
        hours.append(hour)
    for hour in hours[1:]:
        hours[0].variables += hour.variables
        hours[0].rows += hour.rows
    return hours[0].ipopt(sum(hour.cost for hour in hours))


def compare(name: str) -> None:
    run, peer = ours(name), ipopt(cases.read(cases.path_of(name)))
    cost = run()["compromise"]["cost_usd"]

    def checked() -> float:
        return timed(lambda: agree(f"the least cost of {name}", cost, float(peer()["f"]), 1e-5))

    us, them = in_turn(lambda: run()["seconds"], checked, rounds=3)
    row(name, figure(us), figure(them), spread(them / us))


def against_ipopt() -> None:
    title = "The least cost of a day with ramps and stores, on one core"
    table(title, "case", "gridfront (s)", "Ipopt (s)", "ratio")
    for name in CASES:
        compare(name)


def grow(name: str) -> None:
    day, week = ours(name), ours(name, days=7)
    front = ours(name, "--objectives=cost,emission", "--population=20")

    def on_two_cores() -> dict[str, Any]:
        with cores(2):
            return day()

    runs = [[run() for run in (day, week, front, on_two_cores)] for _ in range(3)]
    seconds, megabytes = (
        np.array([[r[key] for r in turn] for turn in runs]).T for key in ("seconds", "megabytes")
    )
    ratios = [
        seconds[1] / seconds[0],
        megabytes[1] / megabytes[0],
        seconds[2] / seconds[0],
        seconds[0] / seconds[3],
    ]
    row(name, *map(spread, ratios))


def growth() -> None:
    header = ["a week's time", "a week's memory", "a 20-point front's time", "speed on two cores"]
    table("In multiples of one optimum of a day, on one core", "case", *header)
    for name in CASES:
        grow(name)
