"""What the elements of a case are called in the pandapower net that it came from."""

import functools
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

COLUMNS = ["element_type", "element_index"]
FLEXIBLE = ("sgen", "load", "storage")
"""The elements that runopp dispatches if they are controllable."""
TABLES = {"generator": "generators", "branch": "branches", "DC line": "dc_lines"}

_ELEMENT = re.compile(r"\b(generator|branch|DC line) (?:row )?(\d+)\b")
_BUS = re.compile(r"\bbus (\d+)\b")
_ENDS = re.compile(r"(?<=\d )\((\d+)-(\d+)\)")
_UNITS = re.compile(r"\bgenerators ((?:\d+ \(bus \d+\)(?:, | and )?)+)")


class Element(NamedTuple):
    """A row of one of the net's tables, such as line 3."""

    type: str | None = None
    label: int | None = None
    name: str = ""
    buses: Sequence[int] = ()

    def __str__(self) -> str:
        return f"{self.type} {self.label}"


@dataclass(frozen=True)
class Origin:
    """The engine keeps it as text with the network, and so in each result."""

    buses: Mapping[int, tuple[int, str]]
    """For each of the net's buses: the one that stands for all that switches join it to, and its name."""
    inner: Mapping[int, int]
    """The buses that the net does not list. A line's end at an open switch maps to the bus there."""
    rows: Mapping[str, Sequence[Element]]
    """The element in each row of the generators, the branches and the DC lines."""
    q_limits: bool = False
    """The net's user_pf_options have enforce_q_lims."""
    for_outages: bool = False
    """The net was read for outages, so its dispatched elements hold no voltages."""
    has_switches: bool = False
    operated: Mapping[str, Sequence[int]] | None = None
    """If the net was read for switching: the switches of each element that may change, such as "line 3"."""

    def text(self) -> str:
        parts = [list(self.buses.items()), list(self.inner.items()), self.rows]
        notes = {
            name: getattr(self, name) for name in ("q_limits", "for_outages", "has_switches", "operated")
        }
        return json.dumps({"pandapower": parts, **notes})

    @staticmethod
    @functools.lru_cache(maxsize=4)
    def read(text: str | None) -> "Origin | None":
        """Returns None for a case from elsewhere."""
        try:
            stored = json.loads(text or "")
            buses, inner, rows = stored["pandapower"]
            elements = {table: [Element(*row) for row in listed] for table, listed in rows.items()}
            return Origin(
                dict(buses),
                dict(inner),
                elements,
                bool(stored.get("q_limits")),
                bool(stored.get("for_outages")),
                bool(stored.get("has_switches")),
                stored.get("operated"),
            )
        except (ValueError, LookupError, TypeError, AttributeError):
            return None

    def element(self, table: str, row: int) -> Element:
        """Rows count from 1. One that was added later is no element of the net."""
        listed = self.rows.get(table, [])
        return listed[row - 1] if 1 <= row <= len(listed) else Element()

    def number(self, bus: Any) -> Any:
        """The number in the case of one of the net's buses."""
        return self.buses[bus][0] if bus in self.buses else bus

    def own_bus(self, element: Element, number: int) -> int:
        """The way back, for an end of an element."""
        return next((b for b in element.buses if self.number(b) == number), self.inner.get(number, number))

    def bus_rows(self, numbers: Sequence[int]) -> dict[int, int]:
        """The row among the case's buses of each of the net's, and then of any that were added."""
        row_of = {number: row for row, number in enumerate(numbers)}
        own = {bus: row_of[number] for bus, (number, _) in self.buses.items() if number in row_of}
        return own | {number: row for number, row in row_of.items() if number not in self.inner}

    def reworded(self, message: str) -> str:
        def own(match: re.Match[str]) -> str:
            element = self.element(TABLES[match[1]], int(match[2]))
            return str(element) if element.type else match[0]

        def each(match: re.Match[str]) -> str:
            return re.sub(r"(\d+) \(bus", r"generator \1 (bus", match[1])

        def ends(match: re.Match[str]) -> str:
            numbers = [self.inner.get(int(end), int(end)) for end in match.groups()]
            return "({}-{})".format(*("star" if number in self.inner else number for number in numbers))

        def bus(match: re.Match[str]) -> str:
            return self._inner_names.get(int(match[1]), match[0])

        message = _ELEMENT.sub(own, _UNITS.sub(each, message))
        return _BUS.sub(bus, _ENDS.sub(ends, message)) if self.inner else message

    @functools.cached_property
    def _inner_names(self) -> dict[int, str]:
        return {
            number: f"the inner bus {number}" if bus == number else f"an open end at bus {bus}"
            for number, bus in self.inner.items()
        }

    def reworded_within(self, value: Any) -> Any:
        """Rewords each text in what JSON gave."""
        if isinstance(value, dict):
            return {key: self.reworded_within(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return [self.reworded_within(inner) for inner in value]
        return self.reworded(value) if isinstance(value, str) else value

    def name_rows(self, table: str, frame: pd.DataFrame) -> pd.DataFrame:
        """Adds the elements to a table that has a row for each unit, branch or DC line."""
        elements = [self.element(table, row + 1) for row in range(len(frame))]
        names = [e.name if e.type else name for e, name in zip(elements, frame["name"], strict=True)]
        return with_elements(frame.assign(name=names), elements)

    def label(self, table: str, frame: pd.DataFrame) -> pd.DataFrame:
        """Puts one of the engine's tables into the net's terms."""
        if table == "buses":
            return self._label_buses(frame)
        if table == "limits":
            elements = [self._named(text) for text in frame["element"]]
            return with_elements(frame.assign(element=frame["element"].map(self.reworded)), elements)
        if table == "design":
            return with_elements(frame, [self.element("branches", row) for row in frame["branch"]])
        if table == "outages":
            return self._label_outages(frame)
        table = "stores" if table == "storage" else table
        frame = self.name_rows(table, frame)
        for column in frame.columns.intersection(["bus", "from_bus", "to_bus"]):
            numbers = enumerate(frame[column].tolist(), 1)
            frame[column] = np.array([self.own_bus(self.element(table, i), n) for i, n in numbers], np.int64)
        return frame

    def _named(self, text: str) -> Element:
        if match := _ELEMENT.match(text):
            return self.element(TABLES[match[1]], int(match[2]))
        bus = re.match(r"bus (\d+)", text)
        return Element("bus", int(bus[1])) if bus and int(bus[1]) in self.buses else Element()

    def _label_outages(self, frame: pd.DataFrame) -> pd.DataFrame:
        def element(kind: str, row: float) -> Element:
            return self.element(TABLES[kind], int(row)) if kind in TABLES and row >= 1 else Element()

        def whole(text: str) -> Element:
            """The windings of one transformer are one element."""
            parts = [element(kind, int(row)) for kind, row in _ELEMENT.findall(text)]
            return parts[0] if len({part[:2] for part in parts}) == 1 else Element()

        lost = list(map(whole, frame["elements"]))
        loaded = [element("branch", row) for row in frame["loading_branch"]]
        # The engine reads the text of a multiple outage back, so that stays in its terms.
        texts = [
            text if not e.type else str(e) if e.type == "trafo3w" else self.reworded(text)
            for e, text in zip(lost, frame["elements"], strict=True)
        ]
        frame = with_elements(frame.assign(elements=texts), lost)
        frame.attrs = self.reworded_within(frame.attrs)
        return frame.assign(
            element_name=[e.name for e in lost], loading_element=[str(e) if e.type else "" for e in loaded]
        )

    def _label_buses(self, frame: pd.DataFrame) -> pd.DataFrame:
        rows = self.bus_rows(frame["bus"].tolist())
        shown = frame.iloc[list(rows.values())].set_axis(list(rows)).copy()
        shown.loc[shown["bus"] != shown.index, ["pd_mw", "qd_mvar", "bs_mvar"]] = (
            0.0  # or sums would be wrong
        )
        shown.loc[~shown["live"], ["vm_pu", "va_deg"]] = np.nan
        names = [self.buses[b][1] if b in self.buses else n for b, n in zip(rows, shown["name"], strict=True)]
        return shown.assign(bus=shown.index, name=names)


def with_elements(frame: pd.DataFrame, elements: Sequence[Element]) -> pd.DataFrame:
    types = pd.Series([element.type for element in elements], frame.index, object)
    labels = pd.Series([element.label for element in elements], frame.index, "Int64")
    return frame.assign(element_type=types, element_index=labels)
