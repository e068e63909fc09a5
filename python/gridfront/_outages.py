"""The power flow after each outage."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from . import _engine, _inputs
from ._case import Case, read_case
from ._engine import Operand
from ._inputs import AnyCase, Posing
from ._nets import opened
from ._origin import FLEXIBLE
from ._tables import Table, read_table


def outage_table(
    case: AnyCase, point: Mapping[str, object], outages: Table | None, options: Mapping[str, Any]
) -> pd.DataFrame:
    """`point` holds the flags that choose a point of a result, and `options` the command's others."""
    case = opened(case)
    q_limits = options["q_limits"] or _inputs.enforces_q_limits(case)
    posing = {"outages": "all" if outages is None else outages}
    with _engine.scratch() as folder:
        path = _inputs.case_path(case, folder / "case.arrow", posing, flow=True, q_limits=q_limits)
        chosen = {}
        if _holds_other_voltages_than_runpp(path):
            chosen["point"], at_point = _case_at(path, point, folder)
            path = _inputs.case_path(at_point, folder / "case1.arrow", flow=True, q_limits=q_limits)
            point = {}
        out = folder / "screening.arrow"
        flags = {
            **point,
            **options,
            "outages": _inputs.flags({"outages": outages}, Posing, folder, path)["outages"],
            "q_limits": q_limits,
            "out": out,
            "json": True,
        }
        summary = json.loads(_engine.run("outages", [path], flags))
        table = read_table(out, "outages")
    table.attrs["summary"] = summary | chosen
    return path.origin.label("outages", table) if path.origin else table


def _holds_other_voltages_than_runpp(path: Operand) -> bool:
    """In a net's result without outages, the dispatched elements hold their voltages."""
    if path.origin is None or path.origin.for_outages or _inputs.result_metadata(path) is None:
        return False
    return any(element.type in FLEXIBLE for element in path.origin.rows["generators"])


def _case_at(result: Operand, point: Mapping[str, object], folder: Path) -> tuple[int, Case]:
    said = json.loads(_engine.run("point", [result, folder], point))
    case = read_case(json.dumps(said["head"]), folder)
    case.generators.loc[case.generators["element_type"].isin(FLEXIBLE), "control"] = "reactive"
    return said["point"], case
