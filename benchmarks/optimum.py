"""The least cost of a case, against Ipopt and PYPOWER."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import casadi
import numpy as np
from pypower import idx_brch, idx_bus, idx_gen
from pypower.api import opf, ppoption
from scipy import sparse

from . import cases
from .measure import agree, figure, in_turn, row, solve, spread, table, timed

# An expression with its lower and upper bounds.
Bounded = tuple[Any, Any, Any]


def power_equations(case: cases.Case, va: Any, vm: Any, pg: Any, qg: Any) -> tuple[Any, Any, list[Any]]:
    """Returns each bus's active and reactive surplus, and the squared flows at the branches' two ends."""
    bus, gen, branch, base = (case[key] for key in ("bus", "gen", "branch", "baseMVA"))
    start, end = (cases.bus_rows(case, branch[:, column]) for column in (idx_brch.F_BUS, idx_brch.T_BUS))

    def summed(rows: list[int], values: Any) -> Any:
        incidence = sparse.csc_matrix((np.ones(len(rows)), (rows, range(len(rows)))), (len(bus), len(rows)))
        return casadi.mtimes(casadi.DM(incidence), values)

    series = 1 / (branch[:, idx_brch.BR_R] + 1j * branch[:, idx_brch.BR_X])
    g, b, charging = series.real, series.imag, branch[:, idx_brch.BR_B] / 2
    near, far = vm[start] / np.where(branch[:, idx_brch.TAP] == 0, 1, branch[:, idx_brch.TAP]), vm[end]
    angle = va[start] - va[end] - np.radians(branch[:, idx_brch.SHIFT])
    cos, sin = near * far * casadi.cos(angle), near * far * casadi.sin(angle)
    pf, qf = near**2 * g - cos * g - sin * b, -(near**2) * (b + charging) + cos * b - sin * g
    pt, qt = far**2 * g - cos * g + sin * b, -(far**2) * (b + charging) + cos * b + sin * g
    units = cases.bus_rows(case, gen[:, idx_gen.GEN_BUS])
    pd, qd, gs, bs = bus[:, [idx_bus.PD, idx_bus.QD, idx_bus.GS, idx_bus.BS]].T / base
    active = summed(units, pg) - summed(start, pf) - summed(end, pt) - vm**2 * gs - pd
    reactive = summed(units, qg) - summed(start, qf) - summed(end, qt) + vm**2 * bs - qd
    return active, reactive, [pf**2 + qf**2, pt**2 + qt**2]


class Polar:
    """The same polar model as ours, with exact derivatives. Add variables and rows to it as needed."""

    def __init__(self, case: cases.Case) -> None:
        bus, gen, branch, costs, base = (case[key] for key in ("bus", "gen", "branch", "gencost", "baseMVA"))
        va, vm, pg, qg = (casadi.SX.sym("x", size) for size in (len(bus), len(bus), len(gen), len(gen)))
        self.va, self.vm, self.pg, self.qg = va, vm, pg, qg
        self.cost = casadi.sum1((pg * base * costs[:, 4] + costs[:, 5]) * pg * base + costs[:, 6])
        active, reactive, squares = power_equations(case, va, vm, pg, qg)
        start, end = (cases.bus_rows(case, branch[:, column]) for column in (idx_brch.F_BUS, idx_brch.T_BUS))
        rating, zeros = (branch[:, idx_brch.RATE_A] / base) ** 2, np.zeros(len(bus))
        free = np.where(bus[:, idx_bus.BUS_TYPE] == idx_bus.REF, 0, np.inf)
        self.rows: list[Bounded] = [
            (active, zeros, zeros),
            (reactive, zeros, zeros),
            *((square, -np.inf * rating, rating) for square in squares),
            (va[start] - va[end], *np.radians(branch[:, [idx_brch.ANGMIN, idx_brch.ANGMAX]].T)),
        ]
        self.variables: list[Bounded] = [
            (va, -free, free),
            (vm, *bus[:, [idx_bus.VMIN, idx_bus.VMAX]].T),
            (pg, *gen[:, [idx_gen.PMIN, idx_gen.PMAX]].T / base),
            (qg, *gen[:, [idx_gen.QMIN, idx_gen.QMAX]].T / base),
        ]

    def ipopt(self, objective: Any) -> Callable[[], Any]:
        """Returns the call that minimises an objective, from the middle of the ranges."""
        (x, lbx, ubx), (c, lbg, ubg) = (
            map(casadi.vcat, zip(*parts, strict=True)) for parts in (self.variables, self.rows)
        )
        options = {
            "print_time": False,
            "error_on_fail": True,
            "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-6},
        }
        solver = casadi.nlpsol("opf", "ipopt", {"x": x, "f": objective, "g": c}, options)
        middle = np.nan_to_num(np.array(lbx + ubx) / 2)
        return partial(solver, x0=middle, lbx=lbx, ubx=ubx, lbg=lbg, ubg=ubg)


def ipopt(case: cases.Case) -> Callable[[], Any]:
    """Returns the call that finds the least cost."""
    model = Polar(case)
    return model.ipopt(model.cost)


def pypower(case: cases.Case) -> Any:
    # PYPOWER takes a case without the later generator columns for one without angle limits.
    padded = {**copy.deepcopy(case), "gen": np.pad(case["gen"], [(0, 0), (0, 21 - case["gen"].shape[1])])}
    return opf(padded, ppoption(VERBOSE=0, OUT_ALL=0))


def compare(name: str, with_pypower: bool = True) -> None:
    path = cases.path_of(name)
    case, ours = cases.read(path), partial(solve, path, "--algorithm=ipm", "--objectives=cost")
    cost = ours()["compromise"]["cost_usd_h"]

    def checked(peer: Callable[[], Any]) -> float:
        return timed(lambda: agree(f"the least cost of {name}", cost, float(peer()["f"]), 1e-5))

    peers: list[Callable[[], Any]] = [ipopt(case), partial(pypower, case)]
    us, *others = 1e3 * in_turn(
        lambda: ours()["seconds"], *(partial(checked, peer) for peer in peers[: 1 + with_pypower]), rounds=3
    )
    cells = [cell for other in others for cell in (figure(other), spread(other / us))]
    row(name, figure(us), *[*cells, "", ""][:4])


def against_peers() -> None:
    table(
        "The least cost, on one core",
        "case",
        "gridfront (ms)",
        "Ipopt (ms)",
        "ratio",
        "PYPOWER (ms)",
        "ratio",
    )
    compare("pglib_opf_case118_ieee")
    compare("pglib_opf_case1354_pegase")
    compare("pglib_opf_case9241_pegase", with_pypower=False)
