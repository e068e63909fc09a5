"""How time and memory go with the cores, the population, the iterations and the grid."""

import numpy as np

from . import cases
from .measure import ROUNDS, Array, cores, driver, figure, row, solve, spread, table


def runs_in_turn(*runs: tuple[int, str]) -> Array:
    """The seconds and the megabytes, by round, of each pair of a number of cores and a command line."""
    figures = np.empty((len(runs), 2, ROUNDS))
    for turn in range(ROUNDS):
        for index, (count, line) in enumerate(runs):
            with cores(count):
                summary = solve(*line.split())
            figures[index, :, turn] = summary["seconds"], summary["megabytes"]
    return figures


def trials() -> None:
    table("MONBA's trials", "trial", "one core (s)", "two cores (s)", "ratio", "peak memory (MB)")
    for name in (f"paper{number}" for number in range(1, 7)):
        (one, memory), (two, _) = runs_in_turn((1, name), (2, name))
        row(name, figure(one), figure(two), spread(one / two), figure(memory.max()))


def growth() -> None:
    table("Ten times the work, on one core", "trial", "ten times the", "time", "peak memory")
    for name in ("paper1", "paper3"):
        flags = {"population": "--population=1000", "iterations": "--iterations=3000"}
        base, *grown = runs_in_turn((1, name), *((1, f"{name} {flag}") for flag in flags.values()))
        for what, figures in zip(flags, grown, strict=True):
            row(name, what, *map(spread, figures / base))


def large_fronts() -> None:
    table("50-point fronts by ipm, on two cores", "case", "feasible points", "time (s)", "peak memory (MB)")
    for name in ("pglib_opf_case1354_pegase", "pglib_opf_case2869_pegase"):
        with cores(2):
            summary = solve(cases.path_of(name), "--algorithm=ipm", "--population=50")
        row(name, summary["points"], figure(summary["seconds"]), figure(summary["megabytes"]))


def reading() -> None:
    table("Reading a case", "per byte of the file", "1,354 buses", "13,659 buses", "ratio")
    paths = [cases.path_of(name) for name in ("case1354pegase", "case13659pegase")]
    rounds = [[driver("read", path) for path in paths] for _ in range(ROUNDS)]
    for label, key, unit in [("time (ns)", "seconds", 1e9), ("bytes allocated", "bytes", 1)]:
        small, large = (
            np.array([[run[key] for run in runs] for runs in rounds]) / [p.stat().st_size for p in paths]
        ).T
        row(label, figure(unit * small), figure(unit * large), spread(large / small))
