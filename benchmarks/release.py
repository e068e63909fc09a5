"""This version beside release 0.2.0, which make builds from the repository's history."""

from typing import Any

import numpy as np

from . import cases
from .measure import DRIVER, ROUNDS, agree, cores, figure, row, solve, spread, table

RELEASE = DRIVER.with_name("gridfront-0.2.0")


def both(words: list[object], rounds: int) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The summaries of the release and of this version, by round."""
    runs = [(solve(*words, program=RELEASE), solve(*words)) for _ in range(rounds)]
    return [old for old, _ in runs], [new for _, new in runs]


def interior() -> None:
    table(
        "ipm on two cores",
        "case",
        "task",
        "0.2.0 (s)",
        "now (s)",
        "ratio",
        "0.2.0's steps",
        "steps now",
        "memory now (MB)",
    )
    optimum, front = ("least cost", "--objectives=cost"), ("50-point front", "--population=50")
    for name, (task, flag), rounds in [
        ("9241_pegase", optimum, ROUNDS),
        ("19402_goc", optimum, 1),
        ("30000_goc", optimum, 1),
        ("2869_pegase", front, 3),
        ("9241_pegase", front, 1),
    ]:
        with cores(2):
            old, new = both([cases.path_of(f"pglib_opf_case{name}"), "--algorithm=ipm", flag], rounds)
        agree(f"the points of {name}", new[0]["points"], old[0]["points"], 0)
        if new[0]["points"] == 1:
            agree(
                f"the least cost of {name}",
                new[0]["compromise"]["cost_usd_h"],
                old[0]["compromise"]["cost_usd_h"],
                1e-5,
            )
        before, now = (np.array([run["seconds"] for run in runs]) for runs in (old, new))
        row(
            name,
            task,
            figure(before),
            figure(now),
            spread(before / now),
            old[0]["iterations"],
            new[0]["iterations"],
            figure(new[0]["megabytes"]),
        )


def evolution() -> None:
    table("An evaluation within a whole trial, on one core", "trial", "0.2.0 (µs)", "now (µs)", "ratio")
    for name in ("paper1", "paper4", "paper6"):
        old, new = both([name], 3 * ROUNDS)
        before, now = (
            np.array([1e6 * run["seconds"] / run["evaluations"] for run in runs]) for runs in (old, new)
        )
        row(name, figure(before), figure(now), spread(before / now))
