"""A year of power flows, against lightsim2grid, power-grid-model and p3s-cpp."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandapower
import pandas as pd
import power_grid_model as pgm
import simbench
from lightsim2grid import lightsim2grid_cpp as lightsim
from lightsim2grid.network import init_from_matpower
from p3s import nr_klu
from pypower import idx_brch, idx_bus, idx_gen
from pypower.makeYbus import makeYbus

import gridfront

from . import cases
from .flow import TOLERANCE, in_each_mode, stored_voltages
from .measure import Array, agree, driver, figure, in_turn, row, spread, table, timed

SIMBENCH = "1-MV-rural--0-sw"
# A peer's fastest mode is found on so many periods.
TRIAL = 200
FIGURES = ["loss_mw", "vm_min_pu", "vm_max_pu", "loading_pct"]


class Year(NamedTuple):
    """A case with its buses numbered from 1, and a wide table: pd and qd at each load, and pg."""

    name: str
    case: cases.Case
    profile: pd.DataFrame

    def part(self, prefix: str) -> Array:
        return np.ascontiguousarray(self.profile.filter(regex=f"^{prefix}_"))

    @property
    def loaded(self) -> Any:
        return np.flatnonzero(self.case["bus"][:, [idx_bus.PD, idx_bus.QD]].any(axis=1))


def wide(times: pd.DatetimeIndex, **columns: tuple[Any, Array]) -> pd.DataFrame:
    units = {"pd": "mw", "qd": "mvar", "pg": "mw"}
    named = {
        f"{quantity}_{int(bus)}_{units[quantity]}": values[:, k]
        for quantity, (buses, values) in columns.items()
        for k, bus in enumerate(buses)
    }
    return pd.DataFrame(named, times)


def simbench_year() -> Year:
    """The grid as pandapower compiles it, but for iron losses, with its 35,136 quarter hours by bus."""
    net = simbench.get_simbench_net(SIMBENCH)
    values = simbench.get_absolute_values(net, profiles_instead_of_study_cases=True)
    pandapower.runpp(net, numba=False, lightsim2grid=False)
    inner, row_of = net._ppc["internal"], net._pd2ppc_lookups["bus"]
    bus, branch, gen = (
        inner[name][:, :n].real.copy() for name, n in (("bus", 13), ("branch", 13), ("gen", 10))
    )
    bus[:, 0] += 1
    branch[:, :2] += 1
    gen[:, 0] += 1
    power = np.zeros((len(values["load", "p_mw"]), len(bus)), complex)
    for element, quantity, sign in (("load", "p_mw", 1), ("load", "q_mvar", 1j), ("sgen", "p_mw", -1)):
        for index, at in net[element]["bus"].items():
            power[:, row_of[at]] += sign * values[element, quantity][index].to_numpy()
    bus[:, idx_bus.PD], bus[:, idx_bus.QD] = power.mean(axis=0).real, power.mean(axis=0).imag
    loaded = np.flatnonzero(power.any(axis=0))
    times = pd.date_range("2016-01-01", periods=len(power), freq="15min", tz="Europe/Berlin")
    profile = wide(times, pd=(loaded + 1, power[:, loaded].real), qd=(loaded + 1, power[:, loaded].imag))
    case = {"version": "2", "baseMVA": float(net.sn_mva), "bus": bus, "branch": branch, "gen": gen}
    return Year(f"SimBench {SIMBENCH}", case, profile)


def pegase_year() -> Year:
    """8,760 hours of 55 to 100% of the load, with 5% of noise at each bus. Generators follow the total."""
    case = cases.read(cases.path_of("case1354pegase"))
    bus, gen, branch = case["bus"], case["gen"], case["branch"]
    for table_, columns in ((gen, [0]), (branch, [0, 1])):
        for column in columns:
            table_[:, column] = np.add(cases.bus_rows(case, table_[:, column]), 1)
    bus[:, 0] = np.arange(len(bus)) + 1
    hours = np.arange(8760)
    shape = 0.775 - 0.125 * np.cos(2 * np.pi * hours / 24) + 0.1 * np.cos(2 * np.pi * hours / len(hours))
    loaded = np.flatnonzero(bus[:, [idx_bus.PD, idx_bus.QD]].any(axis=1))
    factors = shape[:, None] * (
        1 + 0.05 * np.random.default_rng(1).standard_normal((len(hours), len(loaded)))
    )
    active, reactive = factors * bus[loaded, idx_bus.PD], factors * bus[loaded, idx_bus.QD]
    outputs = np.outer(active.sum(axis=1) / bus[:, idx_bus.PD].sum(), gen[:, idx_gen.PG])
    times = pd.date_range("2025-01-01", periods=len(hours), freq="h")
    profile = wide(times, pd=(loaded + 1, active), qd=(loaded + 1, reactive), pg=(gen[:, 0], outputs))
    return Year("case1354pegase", case, profile)


def admittances(case: cases.Case) -> tuple[Any, Any, Any]:
    bus, branch = case["bus"].copy(), case["branch"].copy()
    bus[:, 0] -= 1
    branch[:, :2] -= 1
    matrices: tuple[Any, Any, Any] = makeYbus(case["baseMVA"], bus, branch)
    return matrices


def summed_up(year: Year, voltages: Any) -> pd.DataFrame:
    """Our figures from a peer's voltages, which have a row for each bus."""
    base, branch = year.case["baseMVA"], year.case["branch"]
    _, *ends = admittances(year.case)
    flows = [voltages[branch[:, end].astype(int) - 1] * (y @ voltages).conj() for end, y in enumerate(ends)]
    ratings = np.where(branch[:, idx_brch.RATE_A] > 0, branch[:, idx_brch.RATE_A], np.inf)
    magnitudes = abs(voltages)
    loss = base * (flows[0].real.sum(axis=0) + flows[1].real.sum(axis=0))
    loading = (np.maximum(abs(flows[0]), abs(flows[1])) * (100 * base / ratings)[:, None]).max(axis=0)
    columns = [loss, magnitudes.min(axis=0), magnitudes.max(axis=0), loading]
    return pd.DataFrame(dict(zip(FIGURES, columns, strict=True)), year.profile.index)


# A peer in one of its modes takes a year. It returns its solver, loaded and ready to run, and
# what makes the table once that has run.
Prepared = tuple[Callable[[], object], Callable[[], pd.DataFrame]]
Peer = Callable[[Year], Prepared]


def lightsim_peer(kind: Any, mode: str, year: Year) -> Prepared:
    grid = init_from_matpower(year.case)
    start = grid.ac_pf(stored_voltages(year.case), 30, TOLERANCE)
    batch = next(made for name, made in in_each_mode(grid, kind) if name == mode)
    batch.modify_load_p(year.part("pd"))
    batch.modify_load_q(year.part("qd"))
    if year.part("pg").size:
        batch.modify_gen_p(year.part("pg"))
    buses = len(year.case["bus"])
    return (
        lambda: batch.compute(start.copy(), 100, TOLERANCE),
        lambda: summed_up(year, np.ascontiguousarray(batch.get_voltages()[:, :buses].T)),
    )


def p3s_peer(line_search: bool, year: Year) -> Prepared:
    case, ybus = year.case, admittances(year.case)[0].tocsr()
    ybus.sort_indices()
    kinds, at = case["bus"][:, idx_bus.BUS_TYPE], case["gen"][:, 0].astype(int) - 1
    pv, pq = (np.flatnonzero(kinds == kind).astype(np.int32) for kind in (idx_bus.PV, idx_bus.PQ))
    solver = nr_klu.Solver(ybus.indptr.astype(np.int32), ybus.indices.astype(np.int32), ybus.data, pv, pq)
    power = np.zeros((len(kinds), len(year.profile)), complex)
    power[year.loaded] -= year.part("pd").T + 1j * year.part("qd").T
    if year.part("pg").size:
        power[at] += year.part("pg").T
    power /= case["baseMVA"]
    start = stored_voltages(case)
    start[at] *= case["gen"][:, idx_gen.VG] / abs(start[at])
    start = solver.solve(power.mean(axis=1), start, 30, TOLERANCE)["V"]
    solved: dict[str, Any] = {}
    return (
        lambda: solved.update(solver.solve_batch(power, start, 30, TOLERANCE, 1, line_search)),
        lambda: summed_up(year, solved["V"]),
    )


def pgm_input(year: Year) -> dict[Any, Any]:
    """Every node is at 1 kV, which leaves the case's per-unit values as they are."""
    case, volts = year.case, 1e3
    bus, branch, watts = case["bus"], case["branch"], 1e6 * case["baseMVA"]
    ohms, first = volts**2 / watts, 0

    def made(kind: str, count: int, **columns: Any) -> Any:
        nonlocal first
        rows = pgm.initialize_array("input", kind, count)
        for name, values in {"id": first + np.arange(count), **columns}.items():
            rows[name] = values
        first += count
        return rows

    ends = {"from_node": branch[:, 0] - 1, "to_node": branch[:, 1] - 1, "from_status": 1, "to_status": 1}
    series = {"r1": branch[:, idx_brch.BR_R] * ohms, "x1": branch[:, idx_brch.BR_X] * ohms}
    shunts = {"g1": 0, "b1": branch[:, idx_brch.BR_B] / ohms, "sn": 1e6 * branch[:, idx_brch.RATE_A]}
    taps = {
        "k": np.where(branch[:, idx_brch.TAP] == 0, 1, branch[:, idx_brch.TAP]),
        "theta": np.radians(branch[:, idx_brch.SHIFT]),
    }
    stiff = {"u_ref": case["gen"][0, idx_gen.VG], "sk": 1e40}
    powers = {"type": pgm.LoadGenType.const_power, "p_specified": 0, "q_specified": 0}
    return {
        "node": made("node", len(bus), u_rated=volts),
        "generic_branch": made("generic_branch", len(branch), **ends, **series, **shunts, **taps),
        "source": made("source", 1, node=case["gen"][0, 0] - 1, status=1, **stiff),
        "sym_load": made("sym_load", len(year.loaded), node=year.loaded, status=1, **powers),
    }


def pgm_peer(method: str, year: Year) -> Prepared:
    model = pgm.PowerGridModel(pgm_input(year))
    loads = {"sym_load": {"p_specified": 1e6 * year.part("pd"), "q_specified": 1e6 * year.part("qd")}}
    wanted = {"node": ["u_pu"], "generic_branch": ["p_from", "p_to", "loading"]}
    solved: dict[Any, Any] = {}

    def solve() -> None:
        options = {
            "calculation_method": method,
            "error_tolerance": TOLERANCE,
            "output_component_types": wanted,
        }
        solved.update(model.calculate_power_flow(update_data=loads, **options))

    def figures() -> pd.DataFrame:
        magnitudes, branches = solved["node"]["u_pu"], solved["generic_branch"]
        loss = (branches["p_from"].sum(axis=1) + branches["p_to"].sum(axis=1)) / 1e6
        columns = [
            loss,
            magnitudes.min(axis=1),
            magnitudes.max(axis=1),
            100 * branches["loading"].max(axis=1),
        ]
        return pd.DataFrame(dict(zip(FIGURES, columns, strict=True)), year.profile.index)

    return solve, figures


def peers(year: Year) -> Iterator[tuple[str, dict[str, Peer]]]:
    modes = [mode for mode, _ in in_each_mode(init_from_matpower(year.case), lightsim.TimeSeriesCPP)]
    kinds = {"from the last period": lightsim.TimeSeriesCPP, "from the case": lightsim.InjectionSweepCPP}
    yield (
        "lightsim2grid",
        {
            f"{mode}, {start}": partial(lightsim_peer, kind, mode)
            for start, kind in kinds.items()
            for mode in modes
        },
    )
    yield "p3s-cpp", {"Newton": partial(p3s_peer, False), "line search": partial(p3s_peer, True)}
    if len(year.case["gen"]) == 1:  # this release has no generators that hold a voltage
        methods = ("newton_raphson", "iterative_current")
        yield "power-grid-model", {method.replace("_", " "): partial(pgm_peer, method) for method in methods}


def frame_to_frame(peer: Peer, year: Year) -> pd.DataFrame:
    solve, figures = peer(year)
    solve()
    return figures()


def fastest(modes: dict[str, Peer], year: Year, ours: pd.DataFrame) -> str:
    """The fastest of the modes that give our answers on the first periods."""
    trial, times = year._replace(profile=year.profile[:TRIAL]), {}
    for mode, peer in modes.items():
        solve, figures = peer(trial)
        seconds = min(timed(solve), timed(solve))
        if np.allclose(figures(), ours[:TRIAL], rtol=1e-5):
            times[mode] = seconds
    return min(times, key=lambda mode: times[mode])


def our_frame(year: Year) -> pd.DataFrame:
    return gridfront.flow(year.case, profile=year.profile, progress=False).periods[FIGURES]


def our_solver() -> float:
    return driver("year", "year.m", "year.arrow")["seconds"]


def against_peers() -> None:
    table(
        "A year of power flows on one core",
        *("grid", "periods", "peer", "its fastest mode", "gridfront (µs)", "peer (µs)", "ratio"),
        *("frame to frame (s)", "peer (s)", "ratio"),
    )
    for year in (simbench_year(), pegase_year()):
        gridfront.convert(year.case, "year.m")
        gridfront.save_table(year.profile, "year.arrow")
        ours, periods = our_frame(year), len(year.profile)
        for name, modes in peers(year):
            mode = fastest(modes, year, ours)
            solve, figures = modes[mode](year)
            solver, theirs, whole, their_whole = in_turn(
                our_solver,
                partial(timed, solve),
                partial(timed, partial(our_frame, year)),
                partial(timed, partial(frame_to_frame, modes[mode], year)),
                rounds=3,
            )
            agree(f"{name}'s year on {year.name}", ours, figures(), 1e-5)
            each = [figure(1e6 * solver / periods), figure(1e6 * theirs / periods), spread(theirs / solver)]
            frames = [figure(whole), figure(their_whole), spread(their_whole / whole)]
            row(year.name, periods, name, mode, *each, *frames)
