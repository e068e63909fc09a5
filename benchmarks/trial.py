"""A whole trial, against what a researcher would assemble: pymoo's NSGA-II over lightsim2grid."""

import time
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from lightsim2grid import lightsim2grid_cpp as lightsim
from lightsim2grid.network import init_from_matpower
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pypower import idx_brch, idx_bus, idx_gen

import gridfront

from . import cases
from .flow import TOLERANCE, stored_voltages
from .measure import Array, agree, cores, figure, row, solve, spread, table


def excess(values: Array, lower: Any, upper: Any) -> Any:
    beyond = np.maximum(lower - values, values - upper)
    return np.where(beyond > 1e-6, beyond, 0).sum(axis=1)


class Assembled(Problem):  # type: ignore[misc]
    """Cost, loss and violation. Only the power flows are in a loop: the rest is on whole populations."""

    def __init__(self, case: cases.Case, evaluator: gridfront.Evaluator) -> None:
        controls = evaluator.controls
        super().__init__(len(controls), 2, 1, xl=controls["min"].to_numpy(), xu=controls["max"].to_numpy())
        self.case, self.grid = case, init_from_matpower(case)
        self.grid.change_algorithm(lightsim.AlgorithmType.NRSing_KLU)
        self.start = self.grid.ac_pf(stored_voltages(case), 30, TOLERANCE)
        is_tap = case["branch"][:, idx_brch.TAP] != 0
        self.ratings = np.concatenate([case["branch"][rows, idx_brch.RATE_A] for rows in (~is_tap, is_tap)])
        units = list(case["gen"][:, idx_gen.GEN_BUS])
        shunts = [shunt.bus_id for shunt in self.grid.get_shunts()]
        self.setters = []
        for name in controls.index:
            kind, number = name.split("_")[0], int(name.split("_")[1])
            if kind == "tap":
                self.setters.append((self.grid.change_ratio_trafo, int(is_tap[: number - 1].sum())))
            elif kind == "qc":
                self.setters.append(
                    (self.grid.change_q_shunt, shunts.index(cases.bus_rows(case, [number])[0]))
                )
            else:
                setter = self.grid.change_p_gen if kind == "pg" else self.grid.change_v_gen
                self.setters.append((setter, units.index(number)))
        # lightsim2grid counts a shunt's power as drawn.
        self.signs = np.where(controls.index.str.startswith("qc_"), -1, 1)

    def _solve(self, x: list[float]) -> list[Any] | None:
        grid = self.grid
        for (setter, element), value in zip(self.setters, x, strict=True):
            setter(element, value)
        voltages = grid.ac_pf(self.start.copy(), 20, TOLERANCE)
        if not len(voltages):
            return None
        results = [voltages, *(values.copy() for values in grid.get_gen_res()[:2])]
        if self.ratings.any():
            ends = [grid.get_line_res1(), grid.get_trafo_res1(), grid.get_line_res2(), grid.get_trafo_res2()]
            results += [np.concatenate([end[part] for end in ends]) for part in (0, 1)]
        return results

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        solved = [self._solve(candidate) for candidate in (x * self.signs).tolist()]
        voltages, p, q, *flows = map(np.array, zip(*filter(None, solved), strict=True))
        bus, gen, costs, base = self.case["bus"], self.case["gen"], self.case["gencost"], self.case["baseMVA"]
        violation = excess(abs(voltages), bus[:, idx_bus.VMIN], bus[:, idx_bus.VMAX])
        violation += excess(p / base, gen[:, idx_gen.PMIN] / base, gen[:, idx_gen.PMAX] / base)
        violation += excess(q / base, gen[:, idx_gen.QMIN] / base, gen[:, idx_gen.QMAX] / base)
        if flows:
            violation += excess(
                np.hypot(*flows).reshape(len(p), 2, -1).max(axis=1) / base, 0, self.ratings / base
            )
        cost = ((costs[:, 4] * p + costs[:, 5]) * p + costs[:, 6]).sum(axis=1)
        scores = np.full((len(x), 3), np.inf)
        loss = p.sum(axis=1) - bus[:, idx_bus.PD].sum()
        scores[[results is not None for results in solved]] = np.column_stack([cost, loss, violation])
        out["F"], out["G"] = scores[:, :2], scores[:, 2:]


class Race:
    """One seed of a trial, for both sides, at the evaluations that MONBA uses."""

    def __init__(self, name: str, seed: int, scale: dict[str, Any]) -> None:
        self.name, self.seed, self.scale = name, seed, scale
        result = gridfront.solve(name, seed=seed, history=True, progress=False)
        result.export("point.m")
        self.evaluations = result.metadata["evaluations"]
        fronts = result.history().query("feasible").groupby("evaluations")[result.objectives]
        self.our_ratios: dict[Any, float] = {
            evaluations: self.ratio(front.to_numpy()) for evaluations, front in fronts
        }

    def ratio(self, front: Array) -> float:
        scaled = (front - self.scale["ideal"]) / np.subtract(self.scale["nadir"], self.scale["ideal"])
        return float(moocore.hypervolume(scaled, ref=self.scale["point"]) / self.scale["hypervolume"])

    def ours(self, *flags: str) -> float:
        """The median of five runs, as one is over too soon to see the machine's usual speed."""
        return float(
            np.median([solve(self.name, f"--seed={self.seed}", *flags)["seconds"] for _ in range(5)])
        )

    def theirs(self) -> list[tuple[float, float]]:
        """The time and the hypervolume ratio after each generation."""
        course = []
        with gridfront.Evaluator(self.name) as evaluator:
            case = cases.read(Path("point.m"))
            # lightsim2grid makes no shunt of one that stands at 0.
            switched = [
                int(name.split("_")[1]) for name in evaluator.controls.index if name.startswith("qc_")
            ]
            case["bus"][cases.bus_rows(case, switched), idx_bus.BS] = 1
            problem, began = Assembled(case, evaluator), time.perf_counter()
            found = minimize(
                problem,
                NSGA2(pop_size=100),
                ("n_eval", self.evaluations),
                seed=self.seed,
                callback=lambda algorithm: course.append((time.perf_counter() - began, algorithm.opt)),
            )
            scores = evaluator.evaluate(found.pop.get("X"))
        agree(f"the objectives on {self.name}", scores[evaluator.objectives], found.pop.get("F"), 1e-5)
        agree(f"the violations on {self.name}", 1 + scores[["violation"]], 1 + found.pop.get("G"), 1e-5)
        return [(seconds, self.ratio(best.get("F")[best.get("feas")])) for seconds, best in course]

    def run(self) -> list[float]:
        course, one_core = self.theirs(), self.ours()
        with cores(2):
            two_cores = self.ours()
        # The goal is the best that both reach.
        goal = min(max(ratio for _, ratio in course), max(self.our_ratios.values()))
        needed = min(evaluations for evaluations, ratio in self.our_ratios.items() if ratio >= goal)
        to_goal = min(seconds for seconds, ratio in course if ratio >= goal) / self.ours(
            f"--evaluations={needed}"
        )
        return [course[-1][0], one_core, two_cores, goal, to_goal]


def against_pymoo() -> None:
    table(
        "A whole trial at equal evaluations",
        *("trial", "pymoo (s)", "gridfront (s)", "ratio", "ratio with two cores"),
        *("hypervolume ratio that both reach", "ratio of the times to it"),
    )
    for name in ("paper1", "paper4", "paper6"):
        summary = gridfront.study(
            name, name, algorithms="monba", seeds=1, reference_run=False, progress=False
        )
        [scale] = summary.attrs["gridfront"]["references"]
        theirs, one, two, goal, to_goal = np.array([Race(name, seed, scale).run() for seed in (1, 2, 3)]).T
        row(
            name,
            figure(theirs),
            figure(one),
            spread(theirs / one),
            spread(theirs / two),
            figure(goal),
            spread(to_goal),
        )
