"""Runs all the benchmarks, or those named: python -m benchmarks flow optimum"""

import contextlib
import logging
import sys
import tempfile
import warnings

from . import bounds, cell, commitment, day, feeders, flow, optimum, release, scaling, security, trial, year
from .measure import cores

BENCHMARKS = {
    "flow": flow.against_peers,
    "year": year.against_peers,
    "kernels": flow.kernels,
    "bridge": flow.bridge,
    "trial": trial.against_pymoo,
    "optimum": optimum.against_peers,
    "day": day.against_ipopt,
    "week": day.growth,
    "bonmin": commitment.against_bonmin,
    "commitment": commitment.whole_day,
    "clarabel": bounds.against_clarabel,
    "gaps": bounds.gaps,
    "release": release.interior,
    "evolution": release.evolution,
    "screening": security.screening,
    "secure": security.against_ipopt,
    "secure_large": security.large_fronts,
    "feeders": feeders.against_pymoo,
    "trials": scaling.trials,
    "growth": scaling.growth,
    "large": scaling.large_fronts,
    "reading": scaling.reading,
    "cell": cell.against_empty,
}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"unknown benchmark {unknown.pop()}: choose from {', '.join(BENCHMARKS)}")
# The peers warn of much that does not matter here.
warnings.simplefilter("ignore")
logging.disable(logging.WARNING)
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), cores(1):
    for name in sys.argv[1:] or BENCHMARKS:
        BENCHMARKS[name]()
