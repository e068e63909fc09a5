"""Hands cases, data and settings to the engine: as they are if on disk, and otherwise as Arrow."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict

import pandas as pd
import pyarrow as pa

from . import _case, _net_profile, _planning, _profile, _pypower
from ._engine import FUNCTIONS, InputError, Operand
from ._nets import is_net, opened
from ._origin import Origin
from ._states import Function, Objective
from ._tables import PathLike, Table, flat
from ._tables import table_path as table_path
from ._view import Viewable

# A built-in name or a path; a PYPOWER dict or a pandapower net; a Case or a Result.
AnyCase = PathLike | Mapping[str, Any] | Viewable
Quantity = str | Objective | Function


class Posing(TypedDict, total=False):
    """What to minimise, under which limits, and with which data beside the case."""

    objectives: Quantity | Sequence[Quantity] | None
    sum: Mapping[Any, float] | None
    caps: Mapping[Any, float] | None
    floors: Mapping[Any, float] | None
    hold: str | Sequence[str] | None
    outages: Table | None
    count_splits: bool
    switch: Table | None
    dc_lines: bool
    data: Table | Sequence[Table] | None
    profile: _profile.Profile | None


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


def joined(names: str | Iterable[object] | None) -> str | None:
    return names if names is None or isinstance(names, str) else ",".join(map(str, names))


def check_keywords(given: Mapping[str, Any], allowed: type) -> None:
    known = allowed.__annotations__
    for name in given.keys() - known.keys():
        raise TypeError(f"unexpected keyword argument {name!r}: choose from {', '.join(known)}")
    for name in given.keys() & {"sum", "caps", "floors", "options"}:
        if not isinstance(given[name], Mapping | None):
            raise TypeError(f"{name} takes a dict of names and values, not a {type(given[name]).__name__}")


class Functions(dict[str, Objective]):
    """The user's own functions in one call, by name."""

    def name(self, quantity: Quantity) -> str:
        """Returns the name of any quantity, and notes it if it is the user's own."""
        if isinstance(quantity, str):
            return quantity
        if not isinstance(quantity, Objective):
            if not callable(quantity):
                raise TypeError(f"an objective is a name, a function or an Objective, not {quantity!r}")
            quantity = Objective(getattr(quantity, "__name__", ""), quantity)
        if not quantity.name.isidentifier():
            raise InputError('a function needs a name, as in gridfront.Objective("peak_loading", function)')
        if self.setdefault(quantity.name, quantity).function != quantity.function:
            raise InputError(f"two different functions are named {quantity.name}")
        return quantity.name

    def directed(self, quantity: Quantity) -> str:
        """Returns the name as a list of objectives has it."""
        return ("max:" if isinstance(quantity, Objective) and quantity.maximise else "") + self.name(quantity)

    def names(self, given: Quantity | Iterable[Quantity] | None) -> str | None:
        if given is None:
            return None
        single = isinstance(given, str | Objective) or callable(given)
        return joined(map(self.directed, [given] if single else given))  # type: ignore[arg-type]

    def pairs(self, values: Mapping[Any, float] | None, relation: str = "=") -> list[str]:
        return [f"{self.name(quantity)}{relation}{value}" for quantity, value in (values or {}).items()]


def flags(
    given: Mapping[str, Any], allowed: type, folder: Path, case: Operand | None = None
) -> dict[str, object]:
    """Turns keyword arguments into the command's flags. With its case, a frame may name any bus of a net."""
    check_keywords(given, allowed)
    rest = _planning.without_net_switches(given, [case] if case else [])
    own, origin = Functions(), case.origin if case else None
    data, outages, switch = (rest.pop(name, None) for name in ("data", "outages", "switch"))
    tables = [] if data is None else data if isinstance(data, list | tuple) else [data]
    return {
        "objectives": own.names(rest.pop("objectives", None)),
        "cap": own.pairs(rest.pop("caps", None)) + own.pairs(rest.pop("floors", None), ">="),
        "sum": joined(own.pairs(rest.pop("sum", None))) or None,
        "hold": joined(rest.pop("hold", None)) or None,
        "outages": None if outages is None else _path(outages, folder / "outages.arrow", origin),
        "switch": None if switch is None else _path(switch, folder / "switch.arrow", origin),
        "option": pairs(rest.pop("options", None)),
        "no_repair": not rest.pop("repair", True),
        "data": [_path(table, folder / f"data{i}.arrow", origin) for i, table in enumerate(tables)],
        "profile": _profile.sources(rest.pop("profile", None), folder, case),
        FUNCTIONS: own,
        **rest,
    }


def _path(table: Table, path: Path, origin: Origin | None) -> str:
    if isinstance(table, pd.DataFrame) and {"build", "bus"} <= set(flat(table).columns):
        frame = flat(table)
        return table_path(frame.assign(bus=[_planning.buses_text(bus, origin) for bus in frame["bus"]]), path)
    if origin is None or isinstance(table, str | os.PathLike):
        return table_path(table, path)
    frame = flat(table)
    for column in frame.columns.intersection(["bus", "from_bus", "to_bus"]):
        frame[column] = frame[column].map(origin.number)
    return table_path(frame, path)


def listed(cases: AnyCase | Sequence[AnyCase]) -> Sequence[AnyCase]:
    return [cases] if isinstance(cases, str | os.PathLike | Mapping | Viewable) else cases


def enforces_q_limits(case: AnyCase) -> bool:
    """Whether a case is of a net whose user_pf_options ask for reactive limits."""
    if is_net(case):
        return bool(case.get("user_pf_options", {}).get("enforce_q_lims"))
    origin = _stored_origin(case) if isinstance(case, str | os.PathLike) else getattr(case, "_origin", None)
    return origin is not None and origin.q_limits


def _outages_in(posing: Mapping[str, Any]) -> Literal["branches", "any"] | None:
    outages = posing.get("outages")
    if outages is not None:
        return "branches" if isinstance(outages, str) and outages == "branches" else "any"
    return "any" if "outage_" in repr([posing.get(key) for key in ("objectives", "sum", "caps")]) else None


def case_path(
    case: AnyCase, path: Path, posing: Mapping[str, Any] = {}, *, flow: bool = False, q_limits: bool = False
) -> Operand:
    """Returns a name or a path as it is, and writes any other case to the given path.

    With `flow`, a pandapower net is read as `runpp` reads it, and otherwise as `runopp` does.
    `posing` has the call's keywords, which decide what some of a net's elements become.
    """
    case = opened(case)
    if isinstance(case, str | os.PathLike):
        origin = _stored_origin(case)
        _planning.check_switches(posing, origin)
        return Operand(case, origin)
    net, periods = case if is_net(case) else None, posing.get("profile") is not None
    if is_net(case):
        from ._pandapower import convert

        case = convert(case, flow, q_limits, _outages_in(posing), periods, _planning.net_switches(posing))
    else:
        _planning.check_switches(posing, getattr(case, "_origin", None))
    if flow and isinstance(case, _case.Case):
        case = case._as_in_runpp(q_limits)
    if periods and isinstance(case, _case.Case):
        case = _net_profile.for_periods(case, flow)
    if isinstance(case, Mapping):
        path.write_bytes(_pypower.encode(case, flow))
        return Operand(path)
    if not isinstance(case, Viewable) or not hasattr(case, "_origin"):
        raise TypeError(
            "a case is a built-in name, a path, a gridfront.Case, a Result, a pandapower net"
            f" or a PYPOWER dict, not a {type(case).__name__}"
        )
    data = case._source().operand
    assert isinstance(data, bytes)
    path.write_bytes(data)
    operand = Operand(path, case._origin)
    if net is not None and isinstance(case, _case.Case):
        operand.converted = _net_profile.Converted(net, case, flow)
    return operand


def result_metadata(path: PathLike) -> bytes | None:
    """Returns what a result's file says of itself, or None for any other path."""
    try:
        with pa.ipc.open_file(os.fspath(path)) as file:
            metadata: dict[bytes, bytes] = file.schema.metadata or {}
            return metadata.get(b"gridfront")
    except (pa.ArrowException, OSError, ValueError):
        return None


def _stored_origin(path: PathLike) -> Origin | None:
    try:
        return Origin.read(json.loads(result_metadata(path) or "{}")["problem"]["origin"])
    except (ValueError, LookupError, TypeError):
        return None  # the engine says what is wrong, if anything is
