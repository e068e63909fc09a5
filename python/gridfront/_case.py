"""A case as DataFrames to edit."""

import copy
import json
import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
from pyarrow import feather

from . import _engine
from ._engine import InputError, Operand
from ._origin import COLUMNS, Element, Origin
from ._tables import PathLike, encode_fields, flat
from ._view import Source, Viewable

_NUMBERED = {"generators": "generator", "branches": "branch"}
_BLANK = {
    "taps": ["branch", "min", "max", "step"],
    "shunts": ["bus", "min", "max", "step"],
    "shifts": ["branch", "shift_min", "shift_max", "step"],
    "switches": ["branch"],
    "stores": ["bus", "name", "energy_mwh", "charge_mw", "discharge_mw"],
}
_FLEXIBLE = ["sgen", "load", "storage"]
_STATIC = {"pd_mw": "sgen_mw", "qd_mvar": "sgen_mvar"}


class Case(Viewable):
    """A grid to edit. Get one from `load`, and pass it wherever a case goes.

    Change its DataFrames in place, or replace them. Rows and columns may be added and dropped, and an
    empty cell has its default. docs/python.md lists the columns.
    """

    buses: pd.DataFrame
    generators: pd.DataFrame
    branches: pd.DataFrame
    dc_lines: pd.DataFrame
    taps: pd.DataFrame
    """The branches whose ratio is a control: branch, min, max and step."""
    shunts: pd.DataFrame
    """The buses whose shunt is a control: bus, min, max and step."""
    shifts: pd.DataFrame
    """The phase shifters, whose shift in degrees is a control: branch, shift_min, shift_max and step."""
    stores: pd.DataFrame
    """Batteries and other storage: bus, energy_mwh, charge_mw, discharge_mw and more."""
    switches: pd.DataFrame
    """The branches that an optimisation may open or close: branch."""

    _usual_view = "case"

    def __init__(self, tables: Mapping[str, pd.DataFrame], head: dict[str, Any], net: Origin | None) -> None:
        self._head, self._net = head, net
        # The engine may have tables that are not declared above, and they must find their way back.
        self._names = list(dict.fromkeys([*_DECLARED, *tables]))
        for name in self._names:
            table = tables.get(name, pd.DataFrame(columns=_BLANK.get(name, [])))
            table = table.reset_index(drop=True)
            if name in _NUMBERED:
                table.insert(0, _NUMBERED[name], np.arange(1, len(table) + 1))
            setattr(self, name, net.name_rows(name, table) if net and name in net.rows else table)

    @property
    def name(self) -> str:
        """What results, pictures and a study's folder call the case."""
        return str(self._head["network"]["Name"])

    @name.setter
    def name(self, name: str) -> None:
        self._head["network"]["Name"] = str(name)

    @property
    def base_mva(self) -> float:
        return float(self._head["network"]["BaseMVA"])

    def copy(self) -> Self:
        return copy.deepcopy(self)

    def scale_load(self, factor: float, buses: int | Iterable[int] | None = None) -> Self:
        """Multiplies the active and reactive load of some buses, or of all. Edits return the case itself."""
        if not isinstance(factor, Real) or not np.isfinite(factor):
            raise InputError(f"the factor is {factor!r}, but must be a finite number")
        known = flat(self.buses)["bus"]
        chosen = known if buses is None else [self._number(bus) for bus in np.atleast_1d(_listed(buses))]
        for bus in set(chosen) - set(known):
            raise InputError(f"unknown bus {bus}")
        for column in _STATIC:
            self.buses[column] = self.buses[column] * np.where(known.isin(chosen), factor, 1)
        return self

    def take_out(self, from_bus: int, to_bus: int, circuit: int | None = None) -> Self:
        """Takes the branch between two buses out of service. Among parallel ones, `circuit` counts from 1."""
        ends = [self._number(from_bus), self._number(to_bus), *([] if circuit is None else [circuit])]
        # In the case, a line with an open switch ends at a bus of its own.
        closed, inner = self.copy(), self._net.inner if self._net else {}
        closed.branches = flat(closed.branches)
        for end in ("from_bus", "to_bus"):
            closed.branches[end] = closed.branches[end].map(lambda bus: inner.get(bus, bus))
        self.branches["live"] = closed._edited(take_out=ends).branches["live"].to_numpy()
        return self

    def add_unit(self, bus: int, mw: float, cost: float = 0, **columns: object) -> Self:
        """Adds a unit of 0 to `mw` MW at `cost` $/MWh, which fits the case. Keywords set other columns."""
        edited = self._edited(add_unit=[operator.index(self._number(bus)), mw, cost]).generators
        # Left empty, this follows from the limits, which the keywords may set.
        edited = edited.drop(columns="fixed_power_factor", errors="ignore")
        unit = edited.iloc[-1:].dropna(axis=1).assign(**columns)  # type: ignore[arg-type]
        index = self.generators.index
        if keys := [name for name in index.names if name in unit]:
            unit = unit.set_index(keys, drop=keys[0] not in self.generators)
        else:
            unit = unit.set_axis([index.max() + 1 if index.dtype.kind == "i" and len(index) else len(index)])
        self.generators = pd.concat([self.generators, unit])
        return self

    def save(self, path: PathLike) -> None:
        """Writes a MATPOWER file (.m), or these tables as a workbook (.xlsx) or into a folder."""
        self._run("convert", [], {"out": os.fspath(path)})

    def __repr__(self) -> str:
        counts = f"{len(self.buses)} buses, {len(self.generators)} generators, {len(self.branches)} branches"
        return f"<gridfront.Case {self.name}: {counts}>"

    def _number(self, bus: int) -> Any:
        return self._net.number(bus) if self._net else bus

    def _run(self, name: str, operands: list[object], flags: Mapping[str, object]) -> str:
        with _engine.scratch() as folder:
            (folder / "case.arrow").write_bytes(self._encode())
            return _engine.run(name, [Operand(folder / "case.arrow", self._origin), *operands], flags)

    def _edited(self, **edit: list[Any]) -> "Case":
        """The engine makes the edit, so that its rules and defaults are those of Go."""
        with _engine.scratch() as folder:
            flags = {name: ",".join(map(str, values)) for name, values in edit.items()}
            return read_case(self._run("tables", [folder], flags), folder)

    @property
    def _origin(self) -> Origin | None:
        """The net's element in each row as the rows now stand."""
        if self._net is None:
            return None
        known = {(e.type, e.label): e for rows in self._net.rows.values() for e in rows}
        rows: dict[str, list[Element]] = {}
        for name in self._net.rows:
            cells = flat(getattr(self, name)).reindex(columns=[*COLUMNS, "name"]).itertuples(index=False)
            rows[name] = [known.get((t, i), Element())._replace(name=_text(n)) for t, i, n in cells]
        return replace(self._net, rows=rows)

    def _as_in_runpp(self, q_limits: bool) -> "Case":
        """In runpp every ext_grid is a slack, none has reactive limits, and only a gen holds a voltage."""
        if self._net is None:
            return self
        case = self.copy()
        case.buses, case.generators = flat(case.buses), flat(case.generators)
        buses, units, lines = case.buses, case.generators, case.dc_lines
        kind, live = units["element_type"], ~units["live"].isin([False])
        buses.loc[
            buses["bus"].isin(units["bus"][live & (kind == "ext_grid")]) & (buses["type"] == 2), "type"
        ] = 3
        limits, unlimited = ["qmin_mvar", "qmax_mvar"], [-np.inf, np.inf]
        if q_limits:
            free = [
                *buses["bus"][buses["type"] == 3],
                *units["bus"][live & (units[limits] == unlimited).all(axis=1) & ~kind.isin(_FLEXIBLE)],
            ]
            units.loc[units["bus"].isin(free) & ~kind.isin(_FLEXIBLE), limits] = unlimited
            for end in ("from", "to") if len(lines) else ():
                lines.loc[lines[f"{end}_bus"].isin(free), [f"q{end[0]}_min_mvar", f"q{end[0]}_max_mvar"]] = (
                    unlimited
                )
            clipped = units["qg_mvar"].clip(units["qmin_mvar"], units["qmax_mvar"])
            units["qg_mvar"] = units["qg_mvar"].mask(kind == "sgen", clipped)
        for limit in limits:
            units[limit] = units[limit].mask(kind.isin(_FLEXIBLE), units["qg_mvar"])
        return case

    def _source(self) -> Source:
        return Source(self._encode())

    def _encode(self) -> bytes:
        tables, origin = {name: flat(getattr(self, name)) for name in self._names}, self._origin
        for name, table in tables.items():
            if table.columns.has_duplicates:
                raise InputError(
                    f"case.{name} has the column {table.columns[table.columns.duplicated()][0]} twice"
                )
        tables = {name: _follow_rows(name, tables) for name in tables}
        for load, generation in _STATIC.items():
            if generation in tables["buses"] and load in tables["buses"]:
                tables["buses"][load] -= tables["buses"].pop(generation).fillna(0)
        if origin:  # pandapower ties no element to its power factor
            own = tables["generators"].reindex(columns=["fixed_power_factor"]).iloc[:, 0].astype(float)
            of_net = np.array([bool(element.type) for element in origin.rows["generators"]], bool)
            tables["generators"]["fixed_power_factor"] = own.mask(own.isna() & of_net, 0)
        for name, elements in origin.rows.items() if origin else ():
            # The engine's own views and exports then tell the elements too.
            tables[name]["name"] = [": ".join(filter(None, [e.type and str(e), e.name])) for e in elements]
        for name, table in tables.items():
            for column in (
                table.columns.intersection(["bus", "from_bus", "to_bus"]) if name != "buses" else ()
            ):
                table[column] = table[column].map(self._number)
            table.drop(columns=[_NUMBERED.get(name, ""), *COLUMNS], errors="ignore", inplace=True)
        head = {**self._head, "network": {**self._head["network"], "Origin": origin.text() if origin else ""}}
        rows = (row for name, table in tables.items() for row in _fields(name, table))
        return encode_fields(rows, {"gridfront.tables": json.dumps(head)})


_DECLARED = [name for name, kind in Case.__annotations__.items() if kind is pd.DataFrame]


def read_case(head_text: str, folder: PathLike) -> Case:
    """Reads what the command `tables` has written."""
    head = json.loads(head_text)
    tables = {
        name: feather.read_feather(os.path.join(folder, f"{name}.arrow")) for name in head.pop("tables")
    }
    return Case(tables, head, Origin.read(head["network"].pop("Origin")))


def _listed(buses: int | Iterable[int]) -> list[int]:
    listed = list(buses) if isinstance(buses, Iterable) else [buses]
    if any(isinstance(bus, bool | np.bool_) for bus in listed):  # which would pass for the buses 0 and 1
        raise InputError('buses takes their numbers, not a mask: give case.buses["bus"][mask]')
    return listed


def _text(cell: Any) -> str:
    return "" if np.ndim(cell) == 0 and pd.isna(cell) else str(cell)


def _follow_rows(name: str, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A table names a branch or a generator by a column of that name, whereas the engine goes by the row."""
    table = tables[name]
    for numbered, column in _NUMBERED.items():
        if name in _NUMBERED or column not in table or column not in tables[numbered]:
            continue
        row_of: dict[Any, int] = {}
        for row, number in enumerate(tables[numbered][column], 1):
            row_of.setdefault(number, row)
        for number in table[column][~table[column].isin(list(row_of))]:
            item = name.removesuffix("s")
            raise InputError(
                f"case.{name} has {column} {number}, which case.{numbered} lacks: drop the {item} too"
            )
        table = table.assign(**{column: table[column].map(row_of)})
    return table


def _fields(name: str, table: pd.DataFrame) -> Iterator[tuple[str, Any, str | None]]:
    yield from ((name, None, repr(label)) for label in table.index.tolist())
    for column, cells in table.items():
        if cells.dtype.kind in "biuf" and column != "name":
            yield f"{name}.{column}", cells.to_numpy(float, na_value=np.nan), None
            continue
        is_number = np.array([isinstance(cell, Real | np.bool_) and column != "name" for cell in cells], bool)
        yield (
            f"{name}.{column}",
            cells.where(is_number, np.nan).to_numpy(float) if any(is_number) else [],
            None,
        )
        yield from ((f"{name}.{column}", None, _text(cell)) for cell in cells)
