"""One solved network."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd

from . import _engine
from ._engine import GridfrontError, InputError, Operand
from ._tables import read_table
from ._view import Source, Viewable


@dataclass(frozen=True, eq=False)
class State(Viewable):
    """A solved network. `summary` has loss_mw, gen_mw, gen_mvar, vm_min and vm_max."""

    summary: dict[str, Any]
    buses: pd.DataFrame
    generators: pd.DataFrame
    branches: pd.DataFrame
    limits: pd.DataFrame | None = None
    """For a point of a front: every limit. The broken ones come first, and then the costliest."""
    dc_lines: pd.DataFrame | None = None
    _made_from: Source | None = field(default=None, repr=False)

    _usual_view: ClassVar[str] = "state"

    def of(self, element_type: str) -> pd.DataFrame:
        """The rows of one table of a pandapower net, such as "line" or "gen", with the net's own index."""
        if "element_type" not in self.branches:
            raise InputError("this state is not that of a pandapower net")
        if element_type == "bus":
            return self.buses
        tables = [table for table in (self.generators, self.branches, self.dc_lines) if table is not None]
        for table in tables:
            if len(rows := table[table["element_type"] == element_type]):
                return rows.set_axis(rows["element_index"].to_numpy("int64"))
        known = ", ".join(pd.concat([table["element_type"] for table in tables]).dropna().unique())
        raise InputError(f"the state has no {element_type!r}: choose from bus, {known}")

    def _source(self) -> Source:
        if self._made_from is None:
            raise GridfrontError("only a state from flow or Result.state can be shown")
        return self._made_from


def solved_state(command: str, operand: Operand, source: Source, extra: Sequence[str] = ()) -> State:
    with _engine.scratch() as folder:
        paths = {
            kind: folder / f"{kind}.arrow" for kind in ("buses", "generators", "branches", "dc_lines", *extra)
        }
        outputs = {"dc_table" if kind == "dc_lines" else kind: path for kind, path in paths.items()}
        summary = json.loads(_engine.run(command, [operand], {**source.flags, **outputs, "json": True}))
        tables = {kind: read_table(path, kind) for kind, path in paths.items()}
    if origin := operand.origin:
        tables = {kind: origin.label(kind, table) for kind, table in tables.items()}
        summary = origin.reworded_within(summary)
    shown = Source(source.operand, {"point": summary["point"]}) if "point" in summary else source
    return State(summary, **tables, _made_from=shown)
