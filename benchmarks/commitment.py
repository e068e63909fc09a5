"""Deciding which generators run: against Bonmin on some hours, and a whole day of 73 buses."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import casadi
import numpy as np
import pandas as pd
from pypower import idx_bus, idx_gen

from . import cases
from .day import LOAD
from .measure import cores, figure, in_turn, row, solve, spread, table, timed
from .optimum import Polar

SMALL, LARGE = "pglib_opf_case30_as", "pglib_opf_case73_ieee_rts"
# A morning's loads, at first so low that the small case's generators cannot all run.
MORNING = np.array([0.35, 0.45, 0.65, 0.8, 0.9, 0.9])
START_USD_PER_MW = 0.5


def start_costs(case: cases.Case) -> Any:
    return START_USD_PER_MW * case["gen"][:, idx_gen.PMAX]


def ours(name: str, loads: Any, columns: dict[str, Any]) -> Callable[..., dict[str, Any]]:
    """Writes the tables, and returns the call that solves."""
    rows = np.arange(len(cases.read(cases.path_of(name))["gen"])) + 1
    pd.DataFrame({"generator": rows, "commit": 1, **columns}).to_csv("commit.csv", index=False)
    pd.DataFrame({"load": loads}).to_csv("hours.csv", index=False)
    return partial(solve, cases.path_of(name), "--data=commit.csv", "--profile=hours.csv")


def bonmin(case: cases.Case, loads: Any) -> Callable[[], Any]:
    """Returns the call that finds the least cost by branch and bound. The case has no no-load costs."""
    zeros = np.zeros(len(case["gen"]))
    states = [casadi.SX.sym("u", len(zeros)) for _ in loads]
    variables, rows, cost = [(on, zeros, zeros + 1) for on in states], [], 0
    for t, (factor, on) in enumerate(zip(loads, states, strict=True)):
        scaled = copy.deepcopy(case)
        scaled["bus"][:, [idx_bus.PD, idx_bus.QD]] *= factor
        hour = Polar(scaled)
        *voltages, active, reactive = hour.variables
        variables += voltages
        rows += hour.rows
        for power, lower, upper in (active, reactive):
            variables.append((power, np.minimum(lower, 0), upper))
            rows += [(power - on * lower, zeros, zeros + np.inf), (on * upper - power, zeros, zeros + np.inf)]
        cost += hour.cost
        if t > 0:
            start = casadi.SX.sym("s", len(zeros))
            variables.append((start, zeros, zeros + 1))
            rows.append((start - on + states[t - 1], zeros, zeros + np.inf))
            cost += casadi.dot(start, start_costs(case))
    (x, lbx, ubx), (c, lbg, ubg) = (map(casadi.vcat, zip(*parts, strict=True)) for parts in (variables, rows))
    quiet = {"bb_log_level": 0, "nlp_log_level": 0, "fp_log_level": 0, "print_level": 0, "sb": "yes"}
    options = {
        "discrete": [i < len(zeros) * len(loads) for i in range(x.numel())],
        "print_time": False,
        "error_on_fail": True,
        "bonmin": quiet,
    }
    solver = casadi.nlpsol("commitment", "bonmin", {"x": x, "f": cost, "g": c}, options)
    return partial(solver, x0=np.nan_to_num(np.array(lbx + ubx) / 2), lbx=lbx, ubx=ubx, lbg=lbg, ubg=ubg)


def compare(hours: int, rounds: int = 3) -> None:
    case, loads = cases.read(cases.path_of(SMALL)), MORNING[:hours]
    run = partial(ours(SMALL, loads, {"start_cost": start_costs(case)}), "--objectives=cost")
    peer, theirs = bonmin(case, loads), list[float]()
    us, them = in_turn(
        lambda: run()["seconds"], lambda: timed(lambda: theirs.append(float(peer()["f"]))), rounds=rounds
    )
    cost = run()["compromise"]["cost_usd"]
    row(hours, f"{cost:.2f}", f"{theirs[0]:.2f}", figure(us), figure(them), spread(them / us))


def against_bonmin() -> None:
    header = ["hours", "gridfront ($)", "Bonmin ($)", "gridfront (s)", "Bonmin (s)", "ratio"]
    table(f"The least cost of {SMALL} with commitment, on one core", *header)
    for hours in (3, len(MORNING)):
        compare(hours)


def whole_day() -> None:
    case = cases.read(cases.path_of(LARGE))
    size, price = case["gen"][:, idx_gen.PMAX], case["gencost"][:, 5]
    # Larger generators take longer to start, and emission falls as the price rises.
    hours, factors = np.ceil(size / 50), 1 - price / (2 * price.max())
    run = ours(LARGE, LOAD, {"start_cost": 30 * size, "min_up": hours, "min_down": hours, "factor": factors})
    table(f"A day of {LARGE} with commitment, on two cores", "objectives", "points", "seconds", "gap (%)")
    with cores(2):
        for objectives in ("cost", "cost,emission"):
            result = run(f"--objectives={objectives}", "--population=10")
            gap = result["compromise"]["relaxation_gap_pct"]
            row(objectives, result["points"], figure(result["seconds"]), figure(gap))
