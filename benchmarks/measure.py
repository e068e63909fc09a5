"""Takes turns, measures, and prints Markdown tables."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gridfront._engine import binary

Array = NDArray[np.float64]
ROUNDS = 5
ALL_CORES = sorted(os.sched_getaffinity(0))
DRIVER = Path(__file__).parents[1] / ".tools" / "driver"


@contextmanager
def cores(count: int) -> Iterator[None]:
    """Keeps this process, and those that it starts, on so many cores."""
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, ALL_CORES[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def in_turn(*contestants: Callable[[], float], rounds: int = ROUNDS) -> Array:
    """Returns a row of figures for each. Taking turns spreads the machine's moods evenly."""
    return np.array([[contestant() for contestant in contestants] for _ in range(rounds)]).T


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def driver(*words: object, env: Mapping[str, str] | None = None) -> dict[str, float]:
    output = subprocess.check_output([DRIVER, *map(str, words)], env={**os.environ, **(env or {})})
    return dict(json.loads(output))


def solve(*words: object, program: Path | None = None) -> dict[str, Any]:
    """Returns the command's summary, with its peak resident memory in megabytes."""
    peak = 0.0
    call = [str(program or binary()), "solve", "--json", *map(str, words)]
    with subprocess.Popen(call, stdout=subprocess.PIPE) as engine:
        # The system's own figure for a child includes its parent's memory from before the exec.
        while engine.poll() is None:
            for line in Path(f"/proc/{engine.pid}/status").read_text().splitlines():
                if line.startswith("VmHWM:"):
                    peak = int(line.split()[1]) * 1024 / 1e6
            time.sleep(0.02)
        if engine.returncode != 0:
            raise RuntimeError(f"solve {words} ended with status {engine.returncode}")
        return {**json.loads(engine.communicate()[0]), "megabytes": peak}


def agree(what: str, ours: ArrayLike, theirs: ArrayLike, tolerance: float) -> None:
    np.testing.assert_allclose(np.asarray(ours), np.asarray(theirs), tolerance, equal_nan=False, err_msg=what)


def figure(values: ArrayLike) -> str:
    return f"{float(f'{np.median(np.asarray(values)):.3g}'):g}"


def spread(ratios: Array) -> str:
    """The median, and the range over the rounds."""
    return f"{figure(ratios)} ({figure(ratios.min())} to {figure(ratios.max())})"


def table(title: str, *header: str) -> None:
    print(f"\n{title}\n")
    row(*header)
    row(*["---"] * len(header))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
