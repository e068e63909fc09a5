"""The power flow after each outage."""

import json
from typing import Unpack

import pandas as pd

from . import _engine, _inputs
from ._engine import InputError
from ._inputs import AnyCase, Posing
from ._result import Choice, Point, Result
from ._tables import Table, read_table


def outages(
    case: AnyCase,
    point: Point = None,
    *,
    outages: Table | None = None,
    q_limits: bool = False,
    workers: int | None = None,
    **choice: Unpack[Choice],
) -> pd.DataFrame:
    """Solves the AC power flow after each outage, and returns a row for each, the worst first.

    A case is taken at its own set points, and a result at one point, by default its compromise.
    `outages` is "branches", "generators", "all", a file, or a frame such as some rows of this one;
    the default is the result's own list, or all. `attrs["summary"]` has the counts and the extremes.
    """
    with _engine.scratch() as folder:
        path = _inputs.case_path(case, folder / "case.arrow", flow=True, q_limits=q_limits)
        out = folder / "screening.arrow"
        flags = {
            "outages": _inputs.flags({"outages": outages}, Posing, folder, path)["outages"],
            "q_limits": q_limits,
            "workers": workers,
            "out": out,
            "json": True,
        }
        if isinstance(case, Result):
            flags.update(case._choose(point, choice))
        elif point is not None or choice:
            raise InputError("only a Result has points to choose from: get one from solve or read")
        summary = json.loads(_engine.run("outages", [path], flags))
        table = read_table(out, "outages")
    table.attrs["summary"] = summary
    return path.origin.label("outages", table) if path.origin else table
