"""Tells a pandapower net from other cases, without pandapower, which few users have."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeGuard, TypeVar

import pandas as pd

from ._case import Case
from ._engine import InputError
from ._tables import as_pandas, flat, is_frame

Given = TypeVar("Given")


def is_net(case: object) -> TypeGuard[Mapping[str, Any]]:
    return isinstance(case, Mapping) and isinstance(case.get("ext_grid"), pd.DataFrame)


def _from_tables(tables: Mapping[str, Any]) -> Case:
    """Takes the tables of a Case as DataFrames, or as what makes one, and perhaps base_mva."""
    frames = {}
    for name in tables.keys() - {"base_mva"}:
        try:
            frames[name] = as_pandas(tables[name]) if is_frame(tables[name]) else pd.DataFrame(tables[name])
        except (TypeError, ValueError) as error:
            raise InputError(f"the case's {name} is no table: {error}") from error
    network = {"Name": "case", "BaseMVA": float(tables.get("base_mva", 100))}
    head = {"network": network, "objectives": ["cost", "loss"], "iterations": 0}
    return Case({name: flat(frames[name]) for name in sorted(frames)}, head, None)


def opened(case: Given) -> Given | Mapping[str, Any] | Case:
    """Reads the path of a .json net or a dict of tables, and returns any other case as it is."""
    if isinstance(case, Mapping) and "buses" in case and not is_net(case):
        return _from_tables(case)
    if not isinstance(case, str | os.PathLike) or Path(case).suffix.lower() != ".json":
        return case
    try:
        data = Path(case).read_bytes()
    except OSError:
        return case  # the engine says what is wrong
    if data.startswith(b"ARROW1"):  # a result may have such a name
        return case
    from ._pandapower import from_json

    return from_json(data, str(case))
