"""Outages: screening against lightsim2grid, a secure optimum against Ipopt, and large secure fronts."""

from collections.abc import Callable
from functools import partial
from typing import Any

import casadi
import numpy as np
import pandas as pd
from lightsim2grid import lightsim2grid_cpp as lightsim
from lightsim2grid.network import init_from_matpower
from pypower import idx_brch, idx_bus, idx_gen

import gridfront

from . import cases
from .flow import TOLERANCE, in_each_mode, stored_voltages
from .measure import agree, cores, driver, figure, in_turn, row, solve, spread, table, timed
from .optimum import Bounded, Polar, power_equations

LIST, ONE = "outages.csv", "one.csv"


class Contingencies:
    """lightsim2grid's contingency analysis: the whole loop runs in C++, from the solved base case."""

    def __init__(self, case: cases.Case, rows: list[int]) -> None:
        # It numbers the lines first, and then the transformers.
        is_transformer = case["branch"][:, [idx_brch.TAP, idx_brch.SHIFT]].any(axis=1)
        self.numbers = np.argsort(np.argsort(is_transformer, kind="stable"))[np.array(rows) - 1]
        grid = init_from_matpower(case)
        self.start = grid.ac_pf(stored_voltages(case), 30, TOLERANCE)
        trials, some = [], self.numbers[:: max(1, len(rows) * len(case["bus"]) // 200_000)]
        for mode, self.analysis in in_each_mode(grid, lightsim.ContingencyAnalysisCPP):
            self.analysis.add_multiple_n1(some.tolist())
            trials.append((self.seconds(), self.analysis.nb_converged(), mode, self.analysis))
        # A mode may miss one in fifty of what the most robust one solves.
        enough = 0.98 * max(trial[1] for trial in trials)
        _, _, self.mode, self.analysis = min(trial for trial in trials if trial[1] >= enough)
        self.analysis.add_multiple_n1(sorted(set(self.numbers.tolist()) - set(some.tolist())))

    def seconds(self) -> float:
        """By its own clock, of the solver alone."""
        self.analysis.clear_results_only()
        self.analysis.compute(self.start.copy(), 30, TOLERANCE)
        return float(self.analysis.solver_time())

    def lowest_voltages(self) -> Any:
        """In the order of the rows, and 0 without a solution."""
        return abs(self.analysis.get_voltages()).min(axis=1)[np.argsort(np.argsort(self.numbers))]


def screening() -> None:
    """Both times leave out the set-up and the intact power flow. Ours includes the limit checks."""
    table(
        "An outage on one core",
        *("case", "outages", "gridfront (µs)", "lightsim2grid (µs)", "its fastest mode", "ratio"),
        *("ratio with our set-up", "bytes for one more outage"),
    )
    # At 9,241 buses we take a third of the branches, and lightsim2grid a tenth of those.
    for name, every, share, rounds in [
        ("case118", 1, 1, 5),
        ("case1354pegase", 1, 1, 3),
        ("case9241pegase", 3, 10, 2),
    ]:
        path = cases.path_of(name)
        case = cases.read(path)
        listed = pd.DataFrame({"branch": range(1, len(case["branch"]) + 1, every)})
        found = gridfront.outages(path, outages=listed).query("status != 'splits'").sort_values("row")
        found[["kind", "row"]].to_csv(LIST, index=False)
        found.nlargest(1, "vm_min_pu")[["kind", "row"]].to_csv(ONE, index=False)
        sample, runs = found[::share], list[dict[str, float]]()
        peer = Contingencies(case, sample["row"].tolist())
        whole, set_up, light = 1e6 * in_turn(
            partial(screen, path, LIST, runs), partial(screen, path, ONE, runs), peer.seconds, rounds=rounds
        )
        theirs = peer.lowest_voltages()
        agree(f"the lowest voltages of {name}", sample["vm_min_pu"][theirs > 0], theirs[theirs > 0], 1e-6)
        us, light = (whole - set_up) / (len(found) - 1), light / len(sample)
        growth = (runs[0]["bytes"] - runs[1]["bytes"]) / (len(found) - 1)
        ratios = spread(light / us), spread(light * len(found) / whole)
        row(name, len(found), figure(us), figure(light), peer.mode, *ratios, figure(growth))


def screen(path: object, listed: str, runs: list[dict[str, float]]) -> float:
    runs.append(driver("outages", path, listed))
    return runs[-1]["seconds"]


def ipopt(case: cases.Case, outages: list[int], cap: float | None) -> Callable[[], Any]:
    """The least cost under a cap on the loading, or else the least loading, with a copy for each outage."""
    problem = Polar(case)
    worst = casadi.SX.sym("worst")
    problem.variables.append((worst, np.array([cap or 0]) / 100, np.array([cap or 400]) / 100))
    for outage in outages:
        add_copy(case, problem, outage, worst)
    return problem.ipopt(problem.cost if cap else 100 * worst)


def add_copy(case: cases.Case, problem: Polar, outage: int, worst: Any) -> None:
    """These cases have one generator to a bus, and no emergency ratings of their own."""
    bus, left = case["bus"], {**case, "branch": np.delete(case["branch"], outage - 1, axis=0)}
    holds = np.isin(bus[:, idx_bus.BUS_I], case["gen"][:, 0])
    loads, others = (
        np.flatnonzero(which).tolist() for which in (~holds, bus[:, idx_bus.BUS_TYPE] != idx_bus.REF)
    )
    va, vm = casadi.SX(problem.va), casadi.SX(problem.vm)
    va[others], vm[loads] = casadi.SX.sym("va", len(others)), casadi.SX.sym("vm", len(loads))
    free = np.full(len(others), np.inf)
    problem.variables += [
        (va[others], -free, free),
        (vm[loads], np.full(len(loads), 0.5), np.full(len(loads), 1.5)),
    ]
    active, reactive, squares = power_equations(left, va, vm, problem.pg, problem.qg)
    ratings = left["branch"][:, idx_brch.RATE_A] / case["baseMVA"]
    rows: list[Bounded] = [(lack, *np.zeros((2, lack.numel()))) for lack in (active[others], reactive[loads])]
    rows += [(end / ratings**2 - worst**2, -np.inf * ratings, 0 * ratings) for end in squares]
    problem.rows += rows


def ipopt_rounds(case: cases.Case, cap: float | None) -> list[Callable[[], Any]]:
    """Adds outages as gridfront does: in each round, the worst for up to four overloaded branches."""
    rounds, outages, buses = [], list[int](), len(case["bus"])
    while True:
        rounds.append(ipopt(case, outages, cap))
        vm, pg, worst = np.split(np.ravel(rounds[-1]()["x"])[buses:], [buses, buses + 2 * len(case["gen"])])
        gen = case["gen"].copy()
        gen[:, idx_gen.PG] = pg[: len(gen)] * case["baseMVA"]
        gen[:, idx_gen.VG] = vm[cases.bus_rows(case, gen[:, idx_gen.GEN_BUS])]
        found = gridfront.outages({**case, "gen": gen}, outages=LIST)
        beyond = found[~(found["loading_pct"] < 100 * worst[0] + 0.01)].drop_duplicates("loading_branch")
        if beyond.empty:
            return rounds
        outages = outages + beyond["row"].head(4).tolist()


def against_ipopt() -> None:
    table(
        "A secure optimum of pglib_opf_case118_ieee under its 177 branch outages, on one core",
        *(
            "problem",
            "gridfront (ms)",
            "Ipopt in rounds (ms)",
            "ratio",
            "Ipopt, told which bind (ms)",
            "ratio",
        ),
    )
    path = cases.path_of("pglib_opf_case118_ieee")
    gridfront.outages(path, outages="branches").query("status != 'splits'")[["kind", "row"]].to_csv(LIST)
    for words, column, cap in [
        ("the least cost at 203%", "cost_usd_h", 203),
        ("the least cost at 150%", "cost_usd_h", 150),
        ("the least loading", "outage_loading_pct", None),
    ]:
        posed = (
            ["--objectives=cost", f"--cap=outage_loading={cap}"] if cap else ["--objectives=outage_loading"]
        )
        ours = partial(solve, path, "--algorithm=ipm", f"--outages={LIST}", *posed)
        least, case = ours("--out=secure.arrow")["compromise"][column], cases.read(path)
        found = gridfront.read("secure.arrow").outages()
        binding = found["row"][found["loading_pct"] > found["loading_pct"].max() - 0.1].tolist()
        # Ipopt's times leave out the screening, and the building of its models.
        peers = [ipopt_rounds(case, cap), [ipopt(case, binding, cap)]]
        for calls in peers:
            agree(words, least, float(calls[-1]()["f"]), 1e-4)
        us, *others = 1e3 * in_turn(
            partial(seconds, ours), *(partial(in_all, calls) for calls in peers), rounds=3
        )
        row(words, figure(us), *(cell for other in others for cell in (figure(other), spread(other / us))))


def in_all(calls: list[Callable[[], Any]]) -> float:
    return sum(map(timed, calls))


def seconds(run: Callable[[], dict[str, Any]]) -> float:
    return float(run()["seconds"])


def large_fronts() -> None:
    table(
        "20-point fronts of cost and outage_loading by ipm, on two cores",
        *("case", "outages", "feasible points", "loading (%)", "time (s)", "peak memory (MB)"),
    )
    # No point gives the branch outages that are left out a power flow.
    for name, unsolvable in [("pglib_opf_case500_goc", []), ("pglib_opf_case1354_pegase", [76, 1755])]:
        path = cases.path_of(name)
        case = cases.read(path)
        branches = np.flatnonzero(case["branch"][:, idx_brch.BR_STATUS]) + 1
        listed = [("branch", number) for number in branches if number not in unsolvable]
        listed += [("generator", number + 1) for number in np.flatnonzero(case["gen"][:, idx_gen.GEN_STATUS])]
        pd.DataFrame(listed, columns=["kind", "row"]).to_csv(LIST, index=False)
        with cores(2):
            posed = ["--algorithm=ipm", "--objectives=cost,outage_loading", f"--outages={LIST}"]
            run = solve(path, *posed, "--population=20", "--out=secure.arrow")
        loading = gridfront.read("secure.arrow").front.query("feasible")["outage_loading_pct"]
        span = f"{loading.max():.1f} to {loading.min():.1f}"
        row(name, len(listed), len(loading), span, figure(run["seconds"]), figure(run["megabytes"]))
