"""Tables on their way to and from the engine, and to the user's files."""

import json
import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any, Protocol

import pandas as pd
import pyarrow as pa
from pyarrow import feather

from . import _engine
from ._engine import InputError

FORMAT = 3

PathLike = str | os.PathLike[str]


class ArrowFrame(Protocol):
    """A polars DataFrame, a pyarrow Table, or the like."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Table = PathLike | pd.DataFrame | ArrowFrame


def is_frame(table: object) -> bool:
    return hasattr(type(table), "columns")


def as_pandas(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, pd.Series):
        return table.to_frame().T.infer_objects()  # a row, such as a result's compromise
    try:
        frame: pd.DataFrame = pa.table(table.collect() if hasattr(table, "collect") else table).to_pandas()
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(f"a table is a DataFrame or a path, not this {type(table).__name__}") from error
    return frame


def flat(table: Any) -> pd.DataFrame:
    """Returns a copy in which a named index, such as "bus", is a column too. So are times, as "time"."""
    frame = as_pandas(table)
    if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(named).set_axis(frame.index) if named else frame.copy()


def _of_one_kind(frame: pd.DataFrame) -> pd.DataFrame:
    """Numbers among text become text, which the engine reads as it does in CSV."""
    for place, (_, cells) in enumerate(frame.items()):
        kind = pd.api.types.infer_dtype(cells)
        if kind.startswith("mixed") and any(isinstance(cell, str) for cell in cells):
            frame.isetitem(place, cells.map(str, na_action="ignore").to_numpy())
        elif kind == "decimal" and any(isinstance(cell, Decimal) and cell.is_infinite() for cell in cells):
            frame.isetitem(place, cells.astype(float).to_numpy())  # Arrow's decimals are finite
    return frame


def _as_arrow(table: Any) -> pa.Table:
    """Only pandas' own tables go through pandas, which makes floats of integers with gaps."""
    try:
        if isinstance(table, pd.DataFrame | pd.Series):
            return pa.Table.from_pandas(_of_one_kind(flat(table)), preserve_index=False)
        return pa.table(table.collect() if hasattr(table, "collect") else table)
    except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
        if is_frame(table):
            raise InputError(f"the DataFrame cannot be handed over: {error}") from error
        raise InputError(f"a table is a DataFrame or a path, not this {type(table).__name__}") from error


def _with_plain_cells(table: pa.Table) -> pa.Table:
    """Spells pandas' periods and intervals, which Arrow holds as counts and pairs."""
    for place, field in enumerate(table.schema):
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        if getattr(kind, "extension_name", "").startswith("pandas."):
            cells = table.select([place]).replace_schema_metadata().to_pandas().iloc[:, 0]
            texts = [None if pd.isna(cell) else str(cell) for cell in cells]
            table = table.set_column(place, field.name, pa.array(texts, pa.string()))
    return table


def table_path(table: Table, path: Path) -> str:
    """Returns a path as it is, and writes a frame to the given path."""
    if isinstance(table, str | os.PathLike):
        return os.fspath(table)
    arrow = _with_plain_cells(_as_arrow(as_pandas(table)))
    feather.write_feather(arrow.replace_schema_metadata({"gridfront.source": "the DataFrame"}), path)
    return str(path)


def encode_fields(rows: Iterable[tuple[str, Any, str | None]], metadata: Mapping[str, str]) -> bytes:
    """Writes a case. Each row has a field's name, and a row of its numbers or one of its texts."""
    schema = pa.schema(
        {"field": pa.string(), "numbers": pa.list_(pa.float64()), "text": pa.string()}, metadata
    )
    columns: Sequence[Sequence[Any]] = list(zip(*rows, strict=True)) or [[], [], []]
    out = pa.BufferOutputStream()
    feather.write_feather(pa.table(list(columns), schema=schema), out)
    return bytes(out.getvalue())


def decode(data: bytes, source: PathLike, kind: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Returns one of gridfront's Arrow tables and its description."""
    try:
        table = feather.read_table(pa.BufferReader(data))
        table.validate(full=True)
        metadata = json.loads((table.schema.metadata or {}).get(b"gridfront", b"{}"))
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = "only .arrow keeps the problem" if is_sheet(source) else error
        raise InputError(f"{source}: not a whole Arrow file of gridfront's: {cause}") from error
    if not isinstance(metadata, dict) or metadata.get("table") != kind:
        raise InputError(f"{source}: not a gridfront {kind} table")
    if metadata.get("format") not in range(1, FORMAT + 1):
        raise InputError(f"{source}: format version {metadata.get('format')} needs a newer gridfront")
    return table.to_pandas(), metadata


def read_table(path: Path, kind: str) -> pd.DataFrame:
    frame, metadata = decode(path.read_bytes(), path, kind)
    frame.attrs["gridfront"] = metadata
    return frame


def is_sheet(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx")


def save_table(table: pd.DataFrame | ArrowFrame, path: PathLike) -> None:
    """Writes any table as Arrow, CSV or .xlsx, by the path's extension. A name such as "=1+1" stays text.

    A named index, or one of times, becomes a column.
    """
    if isinstance(table, str | os.PathLike):
        _engine.run("rewrite", [os.fspath(table), os.fspath(path)], {})
        return
    arrow = _as_arrow(table)
    with _engine.scratch() as folder:
        source = str(folder / "data.arrow")
        feather.write_feather(_with_plain_cells(arrow) if is_sheet(path) else arrow, source, "uncompressed")
        _engine.run("rewrite", [source, os.fspath(path)], {})


def write_atomically(path: PathLike, data: bytes) -> None:
    """After a failure, an existing file is as it was. Otherwise it keeps its permissions."""
    target = Path(path).resolve()
    temporary = target.with_name(f".gridfront-{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            with suppress(FileNotFoundError):
                shutil.copymode(target, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
