"""Turns series of a pandapower net's elements, as SimBench has them, into a profile's columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._case import Case
from ._engine import InputError, Operand
from ._origin import FLEXIBLE
from ._tables import as_pandas, flat

Values = NDArray[np.float64]

# In a net, a load and a store draw their power.
_INJECTS = {"load": -1.0, "storage": -1.0, "sgen": 1.0, "gen": 1.0, "ext_grid": 1.0}
_COLUMNS = ("p_mw", "q_mvar", "vm_pu", "min_p_mw", "max_p_mw", "in_service")


@dataclass(frozen=True)
class Converted:
    """A net, and the case that it has become."""

    net: Any
    case: Case
    flow: bool


def for_periods(case: Case, flow: bool) -> Case:
    """Returns a case whose loads are loads alone, and whose set points meet no made-up limits."""
    if case._net is None:
        return case
    case = case.copy()
    case.buses, case.generators = flat(case.buses), flat(case.generators)
    generators = case.generators
    if not flow and ((generators["element_type"] == "storage") & ~generators["live"].isin([False])).any():
        raise InputError(
            "the case has a net's storage among its generators, where it has no limit on its energy:"
            " with a profile, give the net itself, or move the storage to case.stores"
        )
    if flow and "control" in generators:
        generators.loc[generators["control"] == "reactive", ["qmin_mvar", "qmax_mvar"]] = -np.inf, np.inf
    static = case.buses.reindex(columns=["sgen_mw", "sgen_mvar"]).fillna(0.0)
    # In runpp the static generators of a bus with such loads follow the voltage too.
    varies = case.buses.filter(like="zip_").fillna(0).any(axis=1)
    apart = (static.abs() > 1e-12).any(axis=1) & ~varies
    if apart.any():
        mw, mvar = static["sgen_mw"][apart], static["sgen_mvar"][apart]
        limits = {"pmin_mw": mw, "pmax_mw": mw, "qmin_mvar": mvar, "qmax_mvar": mvar}
        fixed = {"live": True, "vg_pu": 1.0, "control": "reactive", "cost_c0": 0.0, "emission_unit": "mw"}
        added = pd.DataFrame(
            {"bus": case.buses["bus"][apart], "pg_mw": mw, "qg_mvar": mvar, **limits, **fixed}
        )
        case.generators = pd.concat([generators, added], ignore_index=True)
        case.buses.loc[apart, case.buses.columns.intersection(static.columns)] = 0.0
    return case


def by_column(frame: pd.DataFrame) -> Values:
    """Returns an array with a row for each column. It is turned in blocks that fit the cache."""
    values = frame.to_numpy(float).T
    if values.flags.c_contiguous:
        return values
    turned, block = np.empty(values.shape), 256
    for first in range(0, len(frame), block):
        turned[:, first : first + block] = values[:, first : first + block]
    return turned


def wide_table(tables: Mapping[Any, Any], case: Operand | None) -> pd.DataFrame:
    if case is None or not isinstance(case.converted, Converted):
        raise InputError(
            f"the profile's key {next(iter(tables))!r} is for one pandapower net: give the net itself"
        )
    columns, index = _Columns(case.converted), None
    for key, table in tables.items():
        kind, quantity = _parts(key)
        frame = as_pandas(table)
        frame = frame.set_index("time") if "time" in frame else frame
        if frame.columns.empty:
            continue
        if index is not None and not frame.index.equals(index):
            raise InputError(
                f"the profile's tables do not line up: the index of {key!r} is not that of the first"
            )
        index = frame.index
        try:
            columns.add(kind, quantity, frame)
        except InputError:
            raise
        except (ValueError, TypeError) as error:
            raise InputError(f"the profile's {key!r} must hold numbers: {error}") from error
    if index is None:
        raise InputError("the profile's tables have no columns")
    return _with_times(case.converted.net, pd.DataFrame(columns.finished(len(index)), index, copy=False))


def _parts(key: Any) -> tuple[str, str]:
    parts = key if isinstance(key, tuple) else tuple(str(key).split("."))
    if len(parts) != 2 or parts[0] not in _INJECTS or parts[1] not in _COLUMNS:
        raise InputError(
            f"the profile's key {key!r} must be one of {', '.join(_INJECTS)},"
            f" with one of {', '.join(_COLUMNS)}"
        )
    return parts[0], parts[1]


def _with_times(net: Any, frame: pd.DataFrame) -> pd.DataFrame:
    """SimBench numbers the rows of its values, and keeps their times in the net."""
    stamps = (
        net.get("profiles", {}).get("load", {}).get("time") if isinstance(net.get("profiles"), dict) else None
    )
    if (
        stamps is None
        or len(stamps) < 2
        or frame.index.dtype.kind != "i"
        or not frame.index.isin(stamps.index).all()
    ):
        return frame
    # Day by day and then by the clock, as each of the two has few different values.
    texts = stamps.loc[[*stamps.index[:2], *frame.index]].astype(str).to_numpy(str)
    days, clocks = np.char.partition(texts, " ")[:, ::2].T
    times = pd.to_datetime(days, format="%d.%m.%Y", errors="coerce")
    times += pd.to_datetime(clocks, format="%H:%M", errors="coerce") - pd.Timestamp(1900, 1, 1)
    if times.hasnans:
        return frame
    hours = np.full(len(frame), (times[1] - times[0]) / pd.Timedelta(hours=1))
    return pd.DataFrame({"hours": hours} | {n: c.to_numpy() for n, c in frame.items()}, times[2:], copy=False)


class _Columns:
    """An element is a generator or a store of the case, or else a part of its bus's load."""

    def __init__(self, converted: Converted) -> None:
        self._net, self._flow, case = converted.net, converted.flow, converted.case
        assert case._net is not None
        self._origin = case._net
        generators = case.generators
        place = generators.groupby("bus").cumcount() + 1
        labels = [
            f"{bus}" if k == 1 else f"{bus}_{k}" for bus, k in zip(generators["bus"], place, strict=True)
        ]
        fixed = generators["pmin_mw"] == generators["pmax_mw"]
        elements = zip(generators["element_type"], generators["element_index"], strict=True)
        self._generators = dict(zip(elements, zip(labels, fixed, strict=True), strict=True))
        self._stores = {e.label: row for row, e in enumerate(self._origin.rows.get("stores", []), 1)}
        buses = (
            case.buses.set_index("bus")
            .reindex(columns=["pd_mw", "qd_mvar", "sgen_mw", "sgen_mvar"])
            .fillna(0)
        )
        self._loads = {
            "p_mw": (buses["pd_mw"] - buses["sgen_mw"]).to_dict(),
            "q_mvar": (buses["qd_mvar"] - buses["sgen_mvar"]).to_dict(),
        }
        self._columns: dict[str, Values] = {}
        self._sums: dict[tuple[str, int], Values] = {}

    def add(self, kind: str, quantity: str, frame: pd.DataFrame) -> None:
        table = self._net[kind].reindex(columns=["bus", "name", "in_service", "scaling"])
        rows = table.assign(own=self._net[kind].get(quantity, 0.0)).fillna({"scaling": 1.0}).to_dict("index")
        labels = _indices(kind, rows, frame.columns)
        for label, values in zip(labels, by_column(frame), strict=True):
            if not np.isfinite(values.sum()):
                period = frame.index[np.flatnonzero(~np.isfinite(values))[:1]].tolist()
                raise InputError(
                    f"the profile's {quantity} of {kind} {label} has no finite value at {period}"
                )
            row = rows[label]
            if not row["in_service"] and quantity != "in_service":
                continue
            if (kind, label) in self._generators:
                self._add_generator(kind, label, quantity, row, values)
            elif quantity not in ("p_mw", "q_mvar"):
                raise InputError(
                    f"{kind} {label} is not dispatched, so a profile can set only its p_mw and q_mvar"
                )
            elif kind == "storage" and label in self._stores:
                name = f"{quantity[0]}s_{self._stores[label]}_{quantity[2:]}"
                self._columns[name] = _times(values, -row["scaling"])
            else:
                self._add_load(
                    quantity, self._origin.number(row["bus"]), -_INJECTS[kind] * row["scaling"], row, values
                )

    def _add_load(
        self, quantity: str, bus: int, factor: float, row: Mapping[Any, Any], values: Values
    ) -> None:
        self._loads[quantity][bus] -= factor * row["own"]
        part, before = _times(values, factor), self._sums.get((quantity, bus))
        self._sums[quantity, bus] = part if before is None else before + part

    def _add_generator(
        self, kind: str, index: int, quantity: str, row: Mapping[Any, Any], values: Values
    ) -> None:
        (label, fixed), sign = self._generators[kind, index], _INJECTS[kind]
        if quantity == "vm_pu":
            self._columns[f"vg_{self._origin.number(row['bus'])}_pu"] = values
        elif quantity == "in_service":
            self._columns[f"on_{label}"] = values
        elif quantity in ("min_p_mw", "max_p_mw"):
            end = "max" if (quantity == "max_p_mw") == (sign > 0) else "min"
            self._columns[f"p{end}_{label}_mw"] = _times(values, sign)
        elif self._flow:
            self._columns[f"{quantity[0]}g_{label}_{quantity[2:]}"] = _times(values, sign * row["scaling"])
        elif quantity == "p_mw" and (fixed or kind == "sgen"):
            # What a controllable static generator would give is what it has available.
            for end in ("min", "max") if fixed else ("max",):
                self._columns[f"p{end}_{label}_mw"] = _times(values, sign * row["scaling"])
        else:
            advice = "give its max_p_mw or min_p_mw" if quantity == "p_mw" else "leave that out"
            role = "controllable " if kind not in FLEXIBLE or not fixed else ""
            raise InputError(
                f"an optimisation cannot follow the {quantity} of the {role}{kind} {index}: {advice}"
            )

    def finished(self, periods: int) -> dict[str, Values]:
        """As in pandapower, a load without a series of its reactive power keeps that."""
        for (quantity, bus), total in self._sums.items():
            rest = self._loads[quantity][bus]
            self._columns[f"{quantity[0]}d_{bus}_{quantity[2:]}"] = (
                total + rest if abs(rest) > 1e-12 else total
            )
            if ("q_mvar", bus) not in self._sums and self._loads["q_mvar"][bus] != 0:
                self._columns[f"qd_{bus}_mvar"] = np.full(periods, self._loads["q_mvar"][bus])
        return self._columns


def _times(values: Values, factor: float) -> Values:
    return values if factor == 1 else values * factor


def _indices(kind: str, rows: Mapping[Any, Mapping[Any, Any]], columns: pd.Index) -> list[Any]:
    """A column is named for an element's index, or else its name."""
    known: dict[Any, list[Any]] = {}
    for index, row in rows.items():
        known.setdefault(row["name"], []).append(index)
    known |= {name: [index] for index in rows for name in (index, str(index))}
    for column in columns:
        if len(known.get(column, [])) != 1:
            raise InputError(
                f"the profile's column {column!r} is not the index or the name of one {kind} of the net"
            )
    indices = [known[column][0] for column in columns]
    if len(set(indices)) < len(indices):
        raise InputError(f"the profile has two columns for one {kind}")
    return indices
