"""The power flow after each outage."""

import json
from collections.abc import Mapping

import pandas as pd

from . import _engine, _inputs
from ._inputs import AnyCase, Posing
from ._tables import Table, read_table


def outage_table(
    case: AnyCase, point: Mapping[str, object], outages: Table | None, q_limits: bool, workers: int | None
) -> pd.DataFrame:
    """`point` holds the flags that choose a point of a result."""
    with _engine.scratch() as folder:
        path = _inputs.case_path(case, folder / "case.arrow", flow=True, q_limits=q_limits)
        out = folder / "screening.arrow"
        flags = {
            **point,
            "outages": _inputs.flags({"outages": outages}, Posing, folder, path)["outages"],
            "q_limits": q_limits,
            "workers": workers,
            "out": out,
            "json": True,
        }
        summary = json.loads(_engine.run("outages", [path], flags))
        table = read_table(out, "outages")
    table.attrs["summary"] = summary
    return path.origin.label("outages", table) if path.origin else table
