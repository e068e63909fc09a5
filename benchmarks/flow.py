"""Power flows of many candidates: against lightsim2grid and pandapower, by kernel, and through the bridge."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandapower
import pandas as pd
from lightsim2grid import lightsim2grid_cpp as lightsim
from lightsim2grid.network import init_from_matpower
from pandapower.converter.pypower import from_ppc
from pypower import idx_bus, idx_gen

import gridfront

from . import cases
from .measure import Array, agree, cores, driver, figure, in_turn, row, spread, table, timed

TOLERANCE = 1e-8
CANDIDATES = "candidates.arrow"


def draw(evaluator: gridfront.Evaluator, count: int, wide: bool) -> pd.DataFrame:
    """Wide ones fill the controls' ranges. Near ones lie within 10% and 0.01 p.u. of the set points."""
    controls, shares = evaluator.controls, np.random.default_rng(1).random((count, len(evaluator.controls)))
    low, high, own = (controls[column].to_numpy() for column in ("min", "max", "value"))
    if not wide:
        reach = np.where(controls.index.str.startswith("pg_"), 0.1 * own, 0.01)
        low, high = own - reach, own + reach
    candidates = pd.DataFrame(low + shares * (high - low), columns=controls.index)
    candidates.to_feather(CANDIDATES)
    return candidates


def set_points(case: cases.Case, candidates: pd.DataFrame) -> tuple[Array, Array]:
    """The power and the voltage of each generator. These cases have one to a bus."""
    buses = case["gen"][:, idx_gen.GEN_BUS].astype(int)
    powers, voltages = (
        np.ascontiguousarray(candidates.reindex(columns=[name.format(bus) for bus in buses], fill_value=0.0))
        for name in ("pg_{}_mw", "vg_{}_pu")
    )
    return powers, voltages


def stored_voltages(case: cases.Case) -> Any:
    return case["bus"][:, idx_bus.VM] * np.exp(1j * np.radians(case["bus"][:, idx_bus.VA]))


def in_each_mode(grid: Any, batch: Any) -> Iterator[tuple[str, Any]]:
    """Makes one of lightsim2grid's kinds of batch for each of its ways to solve."""
    for mode, algorithm, policy, interval in [
        ("Newton", "NRSing_KLU", 0, 1),
        ("refactor every 2", "NRSing_KLU", 1, 2),
        ("refactor every 4", "NRSing_KLU", 1, 4),
        ("chord", "NRSing_KLU", 2, 1),
        ("fast decoupled XB", "FDPF_XB_KLU", 0, 1),
        ("fast decoupled BX", "FDPF_BX_KLU", 0, 1),
    ]:
        grid.change_algorithm(getattr(lightsim.AlgorithmType, algorithm))
        made = batch(grid)
        made.change_algorithm(getattr(lightsim.AlgorithmType, algorithm))
        if policy:
            config = made.get_algo_config()
            config.int_params = [0, policy, 10, interval]
            made.set_algo_config(config)
        yield mode, made


class Sweep:
    """lightsim2grid's batch mode: the whole loop runs in C++, from the solved base case."""

    def __init__(self, case: cases.Case, powers: Array, voltages: Array) -> None:
        self.case, self.grid = case, init_from_matpower(case)
        self.start = self.grid.ac_pf(stored_voltages(case), 30, TOLERANCE)
        trials = []
        for mode, sweep in in_each_mode(self.grid, lightsim.InjectionSweepCPP):
            self.sweep = sweep
            self.sweep.modify_gen_p(powers)
            self.sweep.modify_gen_v(voltages)
            seconds = min(self.seconds(), self.seconds())
            if self.sweep.nb_converged() == len(powers):
                trials.append((seconds, mode, sweep))
        _, self.mode, self.sweep = min(trials)

    def seconds(self) -> float:
        """By its own clock, of the solver alone."""
        self.sweep.compute(self.start.copy(), 100, TOLERANCE)
        return float(self.sweep.solver_time())

    def losses(self) -> Any:
        self.sweep.compute_gen_results = True
        self.seconds()
        bus, generated = self.case["bus"], self.sweep.get_gen_results()[..., 0].sum(axis=1)
        return generated - bus[:, idx_bus.PD].sum() - abs(self.sweep.get_voltages()) ** 2 @ bus[:, idx_bus.GS]


class Pandapower:
    """pandapower with numba, recycling its admittances and starting from the last result."""

    def __init__(self, case: cases.Case, powers: Array, voltages: Array) -> None:
        # With one base voltage, the converter keeps each branch as it is.
        bus = case["bus"].copy()
        bus[:, idx_bus.BASE_KV] = 100
        self.net = from_ppc({**case, "bus": bus})
        self.units = self.net._from_ppc_lookups["gen"]["element_type"].to_numpy()
        self.candidates = list(zip(powers, voltages, strict=True))
        self.options = {"tolerance_mva": TOLERANCE, "trafo_model": "pi", "lightsim2grid": False}
        pandapower.runpp(self.net, **self.options)
        self.losses: list[float] = []
        self.seconds()  # numba compiles

    def seconds(self) -> float:
        net, self.losses, total = self.net, [], 0.0
        recycle = {"bus_pq": False, "gen": True, "trafo": False}
        for powers, voltages in self.candidates:
            net.gen["p_mw"], net.gen["vm_pu"] = powers[self.units == "gen"], voltages[self.units == "gen"]
            net.ext_grid["vm_pu"] = voltages[self.units == "ext_grid"]
            total += timed(partial(pandapower.runpp, net, init="results", recycle=recycle, **self.options))
            self.losses.append(
                sum(net[f"res_{kind}"]["pl_mw"].sum() for kind in ("line", "trafo", "impedance"))
            )
        return total / len(self.candidates)


def ours(case: object, **env: str) -> float:
    return driver("evaluate", case, CANDIDATES, env=env)["seconds"]


def against_peers() -> None:
    table(
        "Power flow on one core",
        *("case", "candidates", "gridfront (µs)", "lightsim2grid (µs)", "its fastest mode", "ratio"),
        *("pandapower (µs)", "ratio"),
    )
    for name, count, wide in [
        ("case_ieee30", 1000, False),
        ("case_ieee30", 1000, True),
        ("case118", 1000, False),
        ("case118", 1000, True),
        ("case1354pegase", 200, False),
        ("case9241pegase", 40, False),
    ]:
        path = cases.path_of(name)
        case = cases.read(path)
        with gridfront.Evaluator(path) as evaluator:
            candidates = draw(evaluator, count, wide)
            losses = evaluator.evaluate(candidates)["loss_mw"]
        powers, voltages = set_points(case, candidates)
        sweep, panda = Sweep(case, powers, voltages), Pandapower(case, powers[:8], voltages[:8])
        us, light, slow = 1e6 * in_turn(partial(ours, path), sweep.seconds, panda.seconds)
        us, light = us / count, light / count
        agree(f"lightsim2grid's losses on {name}", losses, sweep.losses(), 1e-5)
        agree(f"pandapower's losses on {name}", losses[:8], panda.losses, 1e-5)
        cells = [figure(us), figure(light), sweep.mode, spread(light / us), figure(slow), spread(slow / us)]
        row(name, "wide" if wide else "near", *cells)


def kernels() -> None:
    table("An evaluation on one core, by kernel", "system", "fastest (µs)", "without AVX-512", "portable")
    for name in ("ieee30", "ieee57", "ieee118"):
        with gridfront.Evaluator(name) as evaluator:
            draw(evaluator, 1000, wide=True)
        without = ["", "cpu.avx512f=off", "cpu.avx512f=off,cpu.avx2=off"]
        fastest, *others = in_turn(*(partial(ours, name, GODEBUG=features) for features in without))
        row(name, figure(1e3 * fastest), *(spread(other / fastest) for other in others))


def bridge() -> None:
    table("1,000 candidates of ieee118", "cores", "Go (ms)", "through the bridge (ms)", "ratio")
    for count in (1, 2):
        with cores(count), gridfront.Evaluator("ieee118") as evaluator:
            batch = draw(evaluator, 1000, wide=True)
            evaluator.evaluate(batch)
            go, python = 1e3 * in_turn(partial(ours, "ieee118"), partial(mean_seconds, evaluator, batch))
        row(count, figure(go), figure(python), spread(python / go))


def mean_seconds(evaluator: gridfront.Evaluator, batch: pd.DataFrame) -> float:
    return timed(lambda: [evaluator.evaluate(batch) for _ in range(30)]) / 30
