"""A feeder's front, against pymoo's NSGA-II over the faster of lightsim2grid and power-grid-model."""

import itertools
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import power_grid_model as pgm
from lightsim2grid import lightsim2grid_cpp as lightsim
from lightsim2grid.network import init_from_matpower
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pypower import idx_brch, idx_bus

import gridfront

from . import cases
from .flow import TOLERANCE
from .measure import Array, agree, figure, in_turn, row, solve, spread, table, timed

SITES, LARGEST_MW = 3, 5
MOST_EVALUATIONS = 50_000
SAME_LOSS = 1e-4

# Takes which branches are closed and each bus's new MW, by candidate. Gives the loss, or NaN.
Flows = Callable[[Any, Array], Array]


def lightsim_flows(case: cases.Case) -> Flows:
    grid, start = init_from_matpower(case), np.ones(len(case["bus"]), complex)
    grid.change_algorithm(lightsim.AlgorithmType.NRSing_KLU)
    loads = {load.bus_id: (load.id, load.target_p_mw) for load in grid.get_loads()}
    now = [case["branch"][:, idx_brch.BR_STATUS] != 0, np.zeros(len(start))]

    def loss(closed: Any, mw: Array) -> float:
        for line in np.flatnonzero(closed != now[0]).tolist():
            (grid.reactivate_powerline if closed[line] else grid.deactivate_powerline)(line)
        for bus in np.flatnonzero(mw != now[1]).tolist():
            grid.change_p_load(loads[bus][0], loads[bus][1] - mw[bus])
        now[:] = closed, mw
        if not len(grid.ac_pf(start.copy(), 10, TOLERANCE)):
            return np.nan
        return float(grid.get_line_res1()[0].sum() + grid.get_line_res2()[0].sum())

    return lambda closed, mw: np.array(list(map(loss, closed, mw)))


def grid_model_flows(case: cases.Case) -> Flows:
    bus, branch, ids = case["bus"], case["branch"], itertools.count()
    kv = bus[0, idx_bus.BASE_KV]
    ohms, ends = kv**2 / case["baseMVA"], branch[:, :2] - 1

    def rows(dataset: Any, kind: Any, shape: Any, **columns: Any) -> Any:
        array = pgm.initialize_array(dataset, kind, shape)
        for name, values in columns.items():
            array[name] = values
        return {kind: array}

    def given(kind: str, count: int, /, **columns: Any) -> Any:
        return rows("input", kind, count, id=list(itertools.islice(ids, count)), **columns)

    live, watts, n = branch[:, idx_brch.BR_STATUS], 1e6 * bus[:, [idx_bus.PD, idx_bus.QD]], len(bus)
    data = given("node", n, u_rated=1e3 * kv)
    data |= given(
        *("line", len(branch)),
        **{"from_node": ends[:, 0], "to_node": ends[:, 1], "from_status": live, "to_status": live},
        **{"r1": ohms * branch[:, idx_brch.BR_R], "x1": ohms * branch[:, idx_brch.BR_X], "c1": 0, "tan1": 0},
    )
    data |= given(
        "sym_load", n, node=range(n), status=1, type=0, p_specified=watts[:, 0], q_specified=watts[:, 1]
    )
    data |= given("source", 1, node=0, status=1, u_ref=1, sk=1e30)
    model: Any = pgm.PowerGridModel(data)

    def losses(closed: Any, mw: Array) -> Array:
        if mw.any():
            update = rows("update", "sym_load", mw.shape, p_specified=watts[:, 0] - 1e6 * mw)
        else:
            update = rows("update", "line", closed.shape, from_status=closed, to_status=closed)
        supplied = model.calculate_power_flow(
            update_data=update,
            calculation_method="iterative_current",
            error_tolerance=TOLERANCE,
            max_iterations=30,
            output_component_types={"source": ["p"]},
            continue_on_batch_error=True,
        )["source"]["p"][:, 0]
        if model.batch_error is not None:
            supplied[model.batch_error.failed_scenarios] = np.nan
        return np.asarray((supplied - watts[:, 0].sum()) / 1e6 + mw.sum(axis=1))

    return losses


class Planning(Problem):  # type: ignore[misc]
    """The loss and a count. The first `whole` variables are integers."""

    def __init__(self, case: cases.Case, upper: list[int], whole: int) -> None:
        super().__init__(len(upper), 2, 1, xl=0, xu=np.array(upper))
        self.buses, self.whole = len(case["bus"]), whole
        self.closed = case["branch"][:, idx_brch.BR_STATUS] != 0
        self.flows = lightsim_flows(case)

    def decode(self, x: Array) -> tuple[Any, Array, Array, Any]:
        """Returns the closed branches, the new MW, the count, and which candidates are allowed."""
        raise NotImplementedError

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        closed, mw, count, allowed = self.decode(x)
        loss = np.full(len(x), np.nan)
        if allowed.any():
            loss[allowed] = self.flows(closed[allowed], mw[allowed])
        out["F"], out["G"] = np.column_stack([np.nan_to_num(loss, nan=1), count]), np.isnan(loss) * 1.0


class Layouts(Planning):
    """The literature's encoding: which branch is open on each loop that a tie closes."""

    def __init__(self, case: cases.Case) -> None:
        ends = (case["branch"][:, :2] - 1).astype(int).tolist()
        live = case["branch"][:, idx_brch.BR_STATUS] != 0
        paths: dict[int, list[int]] = {0: []}
        for line in np.flatnonzero(live).tolist():  # the files list each branch after its parent
            paths[ends[line][1]] = [*paths[ends[line][0]], line]
        self.loops = []
        for tie in np.flatnonzero(~live).tolist():
            down, up = (paths[bus] for bus in ends[tie])
            self.loops.append(
                np.array([*(k for k in down if k not in up), tie, *(k for k in up[::-1] if k not in down)])
            )
        self.on_loop = np.array([np.isin(range(len(ends)), loop) for loop in self.loops]).T
        super().__init__(case, [len(loop) - 1 for loop in self.loops], len(self.loops))

    def decode(self, x: Array) -> tuple[Any, Array, Array, Any]:
        opened = np.column_stack([loop[x[:, k].astype(int)] for k, loop in enumerate(self.loops)])
        closed = np.ones((len(x), len(self.closed)), bool)
        np.put_along_axis(closed, opened, False, axis=1)
        radial = np.linalg.det(self.on_loop[opened]).round() % 2 == 1
        return closed, np.zeros((len(x), self.buses)), (closed != self.closed).sum(axis=1), radial


class Sites(Planning):
    """How many are built, and each one's bus among those with load, and its size."""

    def __init__(self, case: cases.Case) -> None:
        self.places = np.flatnonzero(case["bus"][:, idx_bus.PD])
        super().__init__(case, [SITES, *[len(self.places) - 1] * SITES, *[LARGEST_MW] * SITES], 1 + SITES)

    def decode(self, x: Array) -> tuple[Any, Array, Array, Any]:
        mw = np.zeros((len(x), self.buses))
        for k in range(SITES):
            mw[range(len(x)), self.places[x[:, 1 + k].astype(int)]] += x[:, self.whole + k] * (k < x[:, 0])
        return np.tile(self.closed, (len(x), 1)), mw, x[:, 0], np.ones(len(x), bool)


class Rounding(Repair):  # type: ignore[misc]
    def _do(self, problem: Planning, x: Array, **kwargs: Any) -> Array:
        x[:, : problem.whole] = x[:, : problem.whole].round()
        return x


def with_the_faster(problem: Planning, case: cases.Case) -> str:
    x = Rounding()._do(problem, np.random.default_rng(1).random((1000, problem.n_var)) * problem.xu)
    closed, mw, _, allowed = problem.decode(x)
    peers = {"lightsim2grid": lightsim_flows(case), "power-grid-model": grid_model_flows(case)}
    calls = [partial(flows, closed[allowed], mw[allowed]) for flows in peers.values()]
    one, other = (call() for call in calls)
    solved = ~np.isnan(one + other)
    agree("the peers' losses", one[solved], other[solved], 1e-4)
    name = list(peers)[np.median(in_turn(*(partial(timed, call) for call in calls)), axis=1).argmin()]
    problem.flows = peers[name]
    return name


def race(problem: Planning, front: Array, seed: int) -> tuple[float, bool]:
    """Returns pymoo's time until it has the whole front, and whether it got there."""
    # These are the operators that pymoo's manual gives for integers.
    algorithm = NSGA2(100, crossover=SBX(prob=1, eta=3), mutation=PM(prob=1, eta=3), repair=Rounding())
    algorithm.setup(problem, termination=("n_eval", MOST_EVALUATIONS), seed=seed)
    began, reached = time.perf_counter(), False
    while algorithm.has_next() and not reached:
        algorithm.next()
        found = algorithm.opt.get("F")
        reached = all((found <= point * [1 + SAME_LOSS, 1]).all(axis=1).any() for point in front)
    return time.perf_counter() - began, reached


def against_pymoo() -> None:
    """Our time is a whole run's. pymoo is stopped as soon as it has our front, or at its budget."""
    table(
        "A feeder's front of the loss and a count, on one core",
        *("case", "count", "gridfront (s)", "pymoo (s)", "over", "its runs that reach the front", "ratio"),
    )
    Path("build.csv").write_text(f"build,bus,count,max\ngenerator,any,{SITES},{LARGEST_MW}\n")
    for name, count in [("case33bw", "switching"), ("case33bw", "sites"), ("case69", "sites")]:
        gridfront.convert(name, "feeder.m")
        case = cases.read(Path("feeder.m"))
        problem = Sites(case) if count == "sites" else Layouts(case)
        peer, flag = (
            with_the_faster(problem, case),
            "--data=build.csv" if count == "sites" else "--switch=all",
        )
        runs = []
        for seed in (1, 2, 3):
            ours = solve(name, flag, f"--objectives=loss,{count}", f"--seed={seed}", "--out=feeder.arrow")
            front = gridfront.read("feeder.arrow").front[["loss_mw", count]].to_numpy()
            runs.append((ours["seconds"], *race(problem, front, seed)))
        us, them, reached = np.array(runs).T
        row(name, count, figure(us), figure(them), peer, f"{reached.sum():.0f} of 3", spread(them / us))
