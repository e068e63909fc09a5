"""Tells a pandapower net from other cases, without pandapower, which few users have."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeGuard, TypeVar

import pandas as pd

Given = TypeVar("Given")


def is_net(case: object) -> TypeGuard[Mapping[str, Any]]:
    return isinstance(case, Mapping) and isinstance(case.get("ext_grid"), pd.DataFrame)


def opened(case: Given) -> Given | Mapping[str, Any]:
    """Reads the path of a .json net, and returns any other case as it is."""
    if not isinstance(case, str | os.PathLike) or Path(case).suffix.lower() != ".json":
        return case
    try:
        data = Path(case).read_bytes()
    except OSError:
        return case  # the engine says what is wrong
    if data.startswith(b"ARROW1"):  # a result may have such a name
        return case
    from ._pandapower import from_json

    return from_json(data, os.fspath(case))
