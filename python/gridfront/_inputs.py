"""Hands cases, data and settings to the engine: as they are if on disk, and otherwise as Arrow."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import feather

from ._engine import InputError

PathLike = str | os.PathLike[str]
Case = PathLike | Mapping[str, Any]
Table = PathLike | pd.DataFrame


class Posing(TypedDict, total=False):
    """What to minimise, under which caps, and with which data beside the case."""

    objectives: str | Sequence[str] | None
    caps: Mapping[str, float] | None
    data: Table | Sequence[Table] | None


class Settings(Posing, total=False):
    """How long and how wide to search. `options` holds such as {"bat.step_size": 0.1}."""

    population: int | None
    iterations: int | None
    evaluations: int | None
    workers: int | None
    repair: bool
    history: bool
    options: Mapping[str, object] | None


def pairs(values: Mapping[str, object] | None) -> list[str]:
    return [f"{name}={value}" for name, value in (values or {}).items()]


def joined(names: str | Sequence[object] | None) -> str | None:
    return names if names is None or isinstance(names, str) else ",".join(map(str, names))


def flags(given: Mapping[str, Any], allowed: type, folder: Path) -> dict[str, object]:
    """Turns keyword arguments into the command's flags."""
    known = allowed.__annotations__
    for name in given.keys() - known.keys():
        raise TypeError(f"unexpected keyword argument {name!r}: choose from {', '.join(known)}")
    rest = dict(given)
    data = rest.pop("data", None)
    tables = [] if data is None else data if isinstance(data, list | tuple) else [data]
    return {
        "objectives": joined(rest.pop("objectives", None)),
        "cap": pairs(rest.pop("caps", None)),
        "option": pairs(rest.pop("options", None)),
        "no_repair": not rest.pop("repair", True),
        "data": [table_path(table, folder / f"data{i}.arrow") for i, table in enumerate(tables)],
        **rest,
    }


def table_path(table: Table, path: Path) -> str:
    if not isinstance(table, pd.DataFrame):
        return os.fspath(table)
    # A named index, such as "bus", is a column too.
    named = [name for name in table.index.names if name is not None and name not in table.columns]
    try:
        arrow = pa.Table.from_pandas(table.reset_index(named) if named else table, preserve_index=False)
    except (pa.ArrowException, ValueError) as error:
        raise InputError(f"the DataFrame cannot be handed over: {error}") from error
    feather.write_feather(arrow.replace_schema_metadata({"gridfront.source": "the DataFrame"}), path)
    return str(path)


def case_path(case: Case, path: Path) -> str:
    """Returns a name or a path as it is, and writes a PYPOWER dict to the given path."""
    if not isinstance(case, Mapping):
        return os.fspath(case)
    if "bus" in case and isinstance(case["bus"], pd.DataFrame) and "ext_grid" in case:
        raise InputError("this is a pandapower network: convert it with pandapower's to_ppc first")
    schema = pa.schema(
        {"field": pa.string(), "numbers": pa.list_(pa.float64()), "text": pa.string()},
        metadata={"gridfront.case": str(case.get("name", "case"))},
    )
    rows = [dict(zip(schema.names, row, strict=True)) for row in _rows(case, "")]
    feather.write_feather(pa.Table.from_pylist(rows, schema), path)
    return str(path)


# PYPOWER and pandapower keep their working state under these keys.
_WORKING_STATE = {"internal", "order", "om", "x", "mu", "var", "lin", "nln", "cost", "raw"}


def _rows(fields: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any, str | None]]:
    for key, value in fields.items():
        name = f"{prefix}{key}"
        if name in _WORKING_STATE or value is None:
            continue
        if isinstance(value, Mapping):
            yield from _rows(value, f"{name}.")
            continue
        try:
            array = np.atleast_1d(value)
        except ValueError as error:
            raise InputError(f"the case dict: the rows of {name} differ in length") from error
        if array.dtype.kind == "c" and not array.imag.any():
            array = array.real
        if array.dtype.kind not in "biuf" or array.ndim > 2:
            # The engine says so if it needed numbers here, and warns of what it does not know.
            yield from ((name, None, str(cell)) for cell in array.ravel())
        elif array.size:
            yield from ((name, row, None) for row in array.astype(float).reshape(len(array), -1))
