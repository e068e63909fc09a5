"""No grid on which Ipopt finds an optimum is called infeasible, and few of our optima are worse."""

import json
import os
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from random_grids import KINDS, Model, matpower_text, random_grid

from gridfront._engine import binary

# Both solvers stop within about 1e-6 of the cost, so a gap of this share is another local optimum.
ANOTHER_OPTIMUM = 1e-4


def verdict(kind, seed):
    grid, path = random_grid(kind, seed), Path(f"{kind}_{seed}.m")
    path.write_text(matpower_text(grid))
    flags = ["--dc-lines"] * bool(grid.dc_lines) + ["--count-splits"] * grid.count_splits
    flags += [f"--cap=outage_loading={grid.cap}"] * bool(grid.cap)
    words = [binary(), "solve", path, "--objectives=cost", "--algorithm=ipm", "--workers=1", "--json", *flags]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode in (0, 1), f"{path}: {done.stderr}"
    ours, theirs = json.loads(done.stdout), Model(grid).least_cost()
    if theirs is None:
        return "only ours" if ours["feasible"] else "neither"
    if not ours["feasible"]:
        return "falsely infeasible"
    gap = ours["compromise"]["cost_usd_h"] / theirs - 1
    return "same" if abs(gap) < ANOTHER_OPTIMUM else "above" if gap > 0 else "below"


def compare(kind, seeds):
    verdicts = {seed: verdict(kind, seed) for seed in seeds}
    counts = Counter(verdicts.values())
    print(kind, dict(counts))
    assert not [seed for seed in seeds if verdicts[seed] == "falsely infeasible"]
    # These are floors on measured quality, with room for harmless change.
    assert counts["same"] >= len(seeds) / 4
    assert counts["above"] + counts["below"] + counts["only ours"] <= 1 + len(seeds) / 50


@pytest.mark.parametrize("kind", KINDS)
def test_some_random_grids_against_ipopt(kind):
    compare(kind, range(12))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_many_random_grids_against_ipopt(kind):
    compare(kind, range(1000 if os.environ.get("GRIDFRONT_LONG") else 50))
