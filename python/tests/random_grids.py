"""Seeded random grids, and their least cost by Ipopt in a model that shares nothing with gridfront."""

from dataclasses import dataclass, field

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

KINDS = ("radial", "meshed", "devices", "outages")
BASE_MVA = 100


@dataclass
class Branch:
    ends: tuple[int, int]
    r: float
    x: float
    b: float = 0
    rating: float = 0
    ratio: float = 1
    shift: float = 0
    angle: float = 360
    has_tap_control: bool = False


@dataclass
class Generator:
    bus: int
    pmin: float
    pmax: float
    qmin: float
    qmax: float
    c1: float
    c2: float


@dataclass
class Grid:
    """Powers are per unit, and buses count from 0. The first generator is the slack, at bus 0."""

    pd: np.ndarray
    qd: np.ndarray
    band: float
    branches: list[Branch]
    generators: list[Generator]
    zip: dict[int, np.ndarray] = field(default_factory=dict)
    shunts: dict[int, float] = field(default_factory=dict)
    dc_lines: list[tuple[int, int, float]] = field(default_factory=list)
    # The cap is on the loading after any outage, in %.
    cap: float | None = None
    count_splits: bool = False


def random_grid(kind, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    is_feeder = kind == "radial" or kind != "meshed" and rng.random() < 0.4
    n = int(rng.integers(3, 9) if kind == "outages" else rng.integers(2 if is_feeder else 4, 25))
    pd = rng.uniform(0.2, 1, n) * (rng.random(n) < 0.8)
    pd[0], pd[-1] = 0, max(pd[-1], 0.2)
    load = rng.uniform(0.3, 2)
    pd *= load / pd.sum()

    reach = rng.choice([1, 3, n])
    pairs = [(int(rng.integers(max(i - reach, 0), i)), i) for i in range(1, n)]
    if kind != "radial":
        loops = rng.integers(1, 3) if is_feeder else rng.integers(n // 3, n)
        pairs += [tuple(map(int, rng.choice(n, 2, replace=False))) for _ in range(loops)]
    size = rng.uniform(0.03, 0.25) / load / np.sqrt(n) if is_feeder else rng.uniform(0.05, 0.4) / load
    resistive = np.exp(rng.uniform(0, np.log(12))) if is_feeder else rng.uniform(0.05, 0.35)
    branches = []
    for pair in pairs:
        z, ratio = size * rng.uniform(0.1, 1), resistive * rng.uniform(0.6, 1.6)
        x = z / np.hypot(1, ratio)
        rating = load * rng.uniform(0.4, 1.5) * (kind == "outages" or rng.random() < 0.5)
        charging = 0 if is_feeder else rng.uniform(0, 0.03)
        branches.append(Branch(pair[:: rng.choice([1, -1])], ratio * x, x, charging, rating))

    buses = [0, *rng.integers(1, n, rng.integers(1, 2 + n // 3))]
    generators = []
    for bus in buses:
        pmax = load * (rng.uniform(0.8, 2) if not generators else rng.uniform(0.1, 0.9))
        pmin, q = pmax * rng.choice([0, 0.1]), pmax * rng.uniform(0.3, 1.2)
        generators.append(Generator(int(bus), pmin, pmax, -q, q, rng.uniform(10, 50), rng.uniform(0, 0.05)))
    grid = Grid(pd, pd * rng.uniform(-0.1, 0.45, n), rng.choice([0.05, 0.1]), branches, generators)

    if kind == "devices":
        for branch in rng.choice(branches, 2):
            branch.has_tap_control = True
        rng.choice(branches).shift = rng.uniform(-2, 2)
        rng.choice(branches).angle = rng.uniform(2, 10)
        grid.zip = {int(i): rng.uniform(0, 0.5, 4) for i in rng.integers(0, n, 3)}
        grid.shunts = {int(i): load * rng.uniform(0.02, 0.2) for i in rng.integers(0, n, 2)}
        if rng.random() < 0.5:
            grid.dc_lines = [(*map(int, rng.choice(n, 2, replace=False)), load * rng.uniform(0.05, 0.3))]
    if kind == "outages":
        grid.cap, grid.count_splits = rng.uniform(100, 220), bool(rng.random() < 0.5)
    return grid


def matpower_text(grid):
    def table(name, rows):
        lines = "".join(" ".join(repr(float(x)) for x in row) + ";\n" for row in rows)
        return f"mpc.{name} = [\n{lines}];\n" if rows else ""

    mva, held = BASE_MVA, {g.bus for g in grid.generators}
    tables = {
        "bus": [
            [i + 1, 3 if i == 0 else 1 + (i in held), mva * pd, mva * qd, 0, 0, 1, 1, 0, 20, 1]
            + [1 + grid.band, 1 - grid.band]
            for i, (pd, qd) in enumerate(zip(grid.pd, grid.qd, strict=True))
        ],
        "gen": [
            [g.bus + 1, 0, 0, mva * g.qmax, mva * g.qmin, 1, mva, 1, mva * g.pmax, mva * g.pmin]
            for g in grid.generators
        ],
        "gencost": [[2, 0, 0, 3, g.c2, g.c1, 0] for g in grid.generators],
        "branch": [
            [b.ends[0] + 1, b.ends[1] + 1, b.r, b.x, b.b, mva * b.rating, 0, 0, b.ratio, b.shift, 1]
            + [-b.angle, b.angle]
            for b in grid.branches
        ],
        "tap_control": [[k + 1, 0.95, 1.05] for k, b in enumerate(grid.branches) if b.has_tap_control],
        "shunt_control": [[i + 1, 0, mva * most] for i, most in grid.shunts.items()],
        "bus_zip": [[i + 1, *shares] for i, shares in grid.zip.items()],
        "dcline": [
            [f + 1, t + 1, 1, 0, 0, 0, 0, 1, 1, 0, mva * most] + [-mva * most, mva * most] * 2 + [0, 0.02]
            for f, t, most in grid.dc_lines
        ],
    }
    head = f"function mpc = random\nmpc.version = '2';\nmpc.baseMVA = {mva};\n"
    return head + "".join(table(name, rows) for name, rows in tables.items())


class Model:
    """The AC optimal power flow in polar form, with every outage in the one problem."""

    def __init__(self, grid):
        self.grid, self.variables, self.rows = grid, [], []
        n = len(grid.pd)
        self.vm = [self.variable(1 - grid.band, 1 + grid.band, 1) for _ in range(n)]
        self.pg = [self.variable(g.pmin, g.pmax) for g in grid.generators]
        self.ratios = [self.variable(0.95, 1.05) if b.has_tap_control else b.ratio for b in grid.branches]
        self.shunts = {i: self.variable(0, most) for i, most in grid.shunts.items()}
        p, q = [0] * n, [0] * n
        for g, pg in zip(grid.generators, self.pg, strict=True):
            p[g.bus] += pg
            q[g.bus] += self.variable(g.qmin, g.qmax)
        for f, t, most in grid.dc_lines:
            sent = self.variable(0, most)
            p[f] -= sent
            p[t] += 0.98 * sent
            q[f] += self.variable(-most, most)
            q[t] += self.variable(-most, most)
        va = [0] + [self.variable(-np.inf, np.inf, 0) for _ in range(n - 1)]
        self.add_network(self.vm, va, p, q, range(n), None, 1)
        for b in grid.branches:
            if b.angle < 360:
                self.rows.append((va[b.ends[0]] - va[b.ends[1]], -np.radians(b.angle), np.radians(b.angle)))
        if grid.cap:
            for k in range(len(grid.branches)):
                self.add_outage(k, None)
            for g in range(len(grid.generators)):
                self.add_outage(None, g)

    def variable(self, lower, upper, start=None):
        x = ca.SX.sym("x")
        self.variables.append((x, lower, upper, (lower + upper) / 2 if start is None else start))
        return x

    def add_network(self, vm, va, p, q, live, out, overload):
        grid = self.grid
        for i in live:
            zp, ip, zq, iq = grid.zip.get(i, np.zeros(4))
            p[i] -= grid.pd[i] * (zp * vm[i] ** 2 + ip * vm[i] + 1 - zp - ip)
            q[i] -= (
                grid.qd[i] * (zq * vm[i] ** 2 + iq * vm[i] + 1 - zq - iq) - self.shunts.get(i, 0) * vm[i] ** 2
            )
        for k, branch in enumerate(grid.branches):
            f, t = branch.ends
            if k == out or f not in live:
                continue
            y, across = 1 / complex(branch.r, branch.x), va[f] - va[t] - np.radians(branch.shift)
            behind_tap = vm[f] / self.ratios[k]
            for bus, here, there, angle in (f, behind_tap, vm[t], across), (t, vm[t], behind_tap, -across):
                cos, sin = here * there * ca.cos(angle), here * there * ca.sin(angle)
                active = y.real * (here**2 - cos) - y.imag * sin
                reactive = -(y.imag + branch.b / 2) * here**2 + y.imag * cos - y.real * sin
                p[bus] -= active
                q[bus] -= reactive
                if branch.rating:
                    self.rows.append((active**2 + reactive**2, -np.inf, (overload * branch.rating) ** 2))
        self.rows += [(balance[i], 0, 0) for balance in (p, q) for i in live]

    def supplied(self, out):
        """The buses that keep their supply after a branch's outage, as the manual has it."""
        grid, n = self.grid, len(self.grid.pd)
        ends = np.array([b.ends for k, b in enumerate(grid.branches) if k != out]).T
        part = connected_components(sparse.coo_matrix((np.ones(ends.shape[1]), ends), (n, n)))[1]
        near, far = np.flatnonzero(part == part[0]), np.flatnonzero(part != part[0])
        capacity = sum(g.pmax for g in grid.generators if g.bus in far)
        return list(far if capacity >= grid.pd[far].sum() > grid.pd[near].sum() else near)

    def add_outage(self, branch, generator):
        grid, n = self.grid, len(self.grid.pd)
        live = self.supplied(branch)
        left = [k for k, g in enumerate(grid.generators) if k != generator and g.bus in live]
        loses = grid.pd.sum() > grid.pd[live].sum() + 1e-12 or any(g.bus not in live for g in grid.generators)
        if loses and not grid.count_splits:
            return
        lost = sum(pg for k, pg in enumerate(self.pg) if k not in left)
        lost -= min(
            grid.pd.sum() - grid.pd[live].sum(), sum(g.pmax for g in grid.generators if g.bus not in live)
        )
        headroom = {k: grid.generators[k].pmax - self.pg[k] for k in left}
        held, factor = {grid.generators[k].bus for k in left}, 0
        if len(left) < len(self.pg) and len(held) > 1:
            factor = self.variable(-1e6, 1e6, 1)
            self.rows.append((factor * sum(headroom.values()) - lost, 0, 0))
        vm = [self.vm[i] if i in held or i not in live else self.variable(0.7, 1.3, 1) for i in range(n)]
        va = [0 if i == min(held) or i not in live else self.variable(-np.inf, np.inf, 0) for i in range(n)]
        p, q = [0] * n, [self.variable(-np.inf, np.inf, 0) if i in held else 0 for i in range(n)]
        p[min(held)] += self.variable(-np.inf, np.inf, 0)
        for k in left:
            p[grid.generators[k].bus] += self.pg[k] + factor * headroom[k]
        self.add_network(vm, va, p, q, live, branch, grid.cap / 100)

    def least_cost(self):
        """Returns None if Ipopt finds no optimum from a flat start."""
        mw = [BASE_MVA * pg for pg in self.pg]
        cost = sum(g.c2 * x**2 + g.c1 * x for g, x in zip(self.grid.generators, mw, strict=True))
        x, lower, upper, start = zip(*self.variables, strict=True)
        rows, least, most = zip(*self.rows, strict=True)
        options = {
            "print_level": 0,
            "sb": "yes",
            "max_iter": 150,
            "bound_relax_factor": 0,
            "constr_viol_tol": 1e-8,
        }
        problem = {"x": ca.vertcat(*x), "f": cost, "g": ca.vertcat(*rows)}
        solver = ca.nlpsol("opf", "ipopt", problem, {"ipopt": options, "print_time": False})
        found = solver(x0=start, lbx=lower, ubx=upper, lbg=least, ubg=most)
        return float(found["f"]) if solver.stats()["return_status"] == "Solve_Succeeded" else None
