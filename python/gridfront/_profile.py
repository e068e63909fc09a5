"""Hands profiles to the engine, and puts tables over periods into a net's terms."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import feather

from . import _net_profile
from ._engine import InputError, Operand
from ._origin import Origin
from ._tables import Table, as_pandas, is_frame, table_path

# One wide table. Or a dict of a table for each quantity, of the values of single columns, or of a
# table for each column of a pandapower net's, under a key such as ("load", "p_mw"). Or a list of those.
Profile = Table | Mapping[Any, Any] | Sequence[Any]


def sources(profile: Profile | None, folder: Path, case: Operand | None) -> list[str]:
    """Returns the values of --profile."""
    parts = [] if profile is None else profile if isinstance(profile, list | tuple) else [profile]
    tables = [table for part in parts for table in _tables(part, case)]
    if profile is not None and not tables:
        raise InputError("the profile is empty")
    found = []
    for k, (quantity, table) in enumerate(tables):
        if not isinstance(table, str | os.PathLike):
            name = f"the DataFrame of {quantity}" if quantity else "the profile's DataFrame"
            table = _write(table, folder / f"profile{k}.arrow", name)
        found.append(f"{quantity}={os.fspath(table)}" if quantity else os.fspath(table))
    return found


def _tables(part: Any, case: Operand | None) -> list[tuple[str, Any]]:
    """Each has its quantity, or "" if it is a wide one."""
    if isinstance(part, str | os.PathLike):
        return [("", part)]
    if isinstance(part, pd.Series):
        return [("", part.to_frame())]
    if not isinstance(part, Mapping):
        return [("", as_pandas(part))]
    tables: list[tuple[str, Any]] = []
    of_net = {}
    for key, values in part.items():
        if isinstance(key, tuple) or "." in str(key):
            of_net[key] = values
        elif isinstance(values, str | os.PathLike):
            tables.append((key, values))
        elif is_frame(values):
            tables.append((key, as_pandas(values)))
        elif np.ndim(values) == 1:
            tables.append(
                ("", pd.DataFrame({key: values if isinstance(values, pd.Series) else list(values)}))
            )
        else:
            raise InputError(f"the profile's {key} must be a table, a path, or a value for each period")
    if of_net:
        tables.append(("", _net_profile.wide_table(of_net, case)))
    return tables


def _write(frame: pd.DataFrame, path: Path, name: str) -> str:
    """The engine reads plain floats and times in place, so nothing else is made of a year's columns."""
    names, columns = [str(label) for label in frame.columns], _columns(frame)
    index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
    if isinstance(index, pd.MultiIndex):
        return _write(frame.reset_index(), path, name)
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex) and "time" not in names:
        names, columns = ["time", *names], [pd.Series(index), *columns]
    elif not index.equals(pd.RangeIndex(len(index))) and index.name not in names:
        label = index.name if index.name in ("period", "hour", "time") else "index"
        names, columns = [label, *names], [pd.Series(index), *columns]
    try:
        table = pa.table([pa.array(cells) for cells in columns], names, metadata={"gridfront.source": name})
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        return table_path(frame, path)  # which mends mixed columns, or says what is wrong
    feather.write_feather(table, path, "uncompressed", chunksize=max(len(table), 1))
    return str(path)


def _columns(frame: pd.DataFrame) -> list[Any]:
    if not all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in frame.dtypes):
        return [cells for _, cells in frame.items()]
    if len(frame.columns) and frame.iloc[:, 0].to_numpy().flags.contiguous:
        return [cells.to_numpy(float) for _, cells in frame.items()]
    return list(_net_profile.by_column(frame))


def label_periods(origin: Origin, kind: str, table: pd.DataFrame) -> pd.DataFrame:
    """Is Origin.label for a table that has the same elements in each of its periods."""
    count = int((table["period"] == table["period"].iloc[0]).sum()) if len(table) else 0
    first = origin.label(kind, table[:count].assign(_row=np.arange(count)))
    rows = first.pop("_row").to_numpy()
    periods = len(table) // max(count, 1)
    long = table.take((count * np.arange(periods)[:, None] + rows).ravel()).reset_index(drop=True)
    repeated = np.tile(np.arange(len(first)), periods)
    if kind == "buses":
        joined = long["bus"].to_numpy() != first["bus"].to_numpy()[repeated]
        long.loc[joined, ["pd_mw", "qd_mvar", "bs_mvar"]] = 0.0  # or sums would be wrong
        long.loc[~long["live"], ["vm_pu", "va_deg"]] = np.nan
    for column in first.columns.intersection(
        ["bus", "from_bus", "to_bus", "name", "element_type", "element_index"]
    ):
        long[column] = first[column].array.take(repeated)
    return long
