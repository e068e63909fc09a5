"""One solved network."""

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from . import _engine, _inputs
from ._engine import GridfrontError, GridfrontWarning, InputError, Operand, UnsolvedError
from ._nets import is_net, opened
from ._origin import Origin
from ._profile import label_periods
from ._tables import read_table
from ._view import Source, Viewable

# Ten times what the tolerances of the power flow and of the optimisation leave open.
_SAME_STATE = {"vm_pu": 1e-5, "va_deg": 1e-3}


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
    storage: pd.DataFrame | None = field(default=None, kw_only=True)
    design: pd.DataFrame | None = field(default=None, kw_only=True)
    """With candidates or switches: a row for each thing to build, to close and to open."""
    _made_from: Source | None = field(default=None, repr=False)
    _of_net: tuple[Origin, Mapping[str, pd.DataFrame]] | None = field(default=None, repr=False)
    """The engine's own tables, which have the buses that the net lacks."""

    _usual_view: ClassVar[str] = "state"

    def of(self, element_type: str) -> pd.DataFrame:
        """The rows of one table of a pandapower net, such as "line" or "gen", with the net's own index."""
        if "element_type" not in self.branches:
            raise InputError("this state is not that of a pandapower net")
        if element_type == "bus":
            return self.buses
        tables = [
            table
            for table in (self.generators, self.branches, self.dc_lines, self.storage)
            if table is not None
        ]
        for table in tables:
            if len(rows := table[table["element_type"] == element_type]):
                return rows.set_axis(rows["element_index"].to_numpy("int64"))
        known = ", ".join(pd.concat([table["element_type"] for table in tables]).dropna().unique())
        raise InputError(f"the state has no {element_type!r}: choose from bus, {known}")

    def to_pandapower(self, net: Any) -> Any:
        """Returns a copy of the net with this state's set points, so that `runpp` gives this state.

        It warns if the copy's power flow differs all the same, as after an edit of a line's impedance.
        """
        net = opened(net)
        if self._of_net is None:
            raise InputError("this state is not that of a pandapower net")
        if "period" in self.buses and self.buses["period"].nunique() > 1:
            raise InputError("a net holds one period: choose it, as in result.state(period=1)")
        if not is_net(net):
            raise TypeError(f"to_pandapower takes the pandapower net, not a {type(net).__name__}")
        from ._pandapower import write

        written = write(net, *self._of_net)
        if flaw := self._differs_from(written):
            _engine.warn(f"runpp will not give this state, as {flaw}: the case has edits that the net lacks")
        return written

    def _differs_from(self, net: Any) -> str:
        with _engine.scratch() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore", GridfrontWarning)  # the user has had those of the net
            q_limits = _inputs.enforces_q_limits(net)
            path = _inputs.case_path(net, folder / "case.arrow", flow=True, q_limits=q_limits)
            try:
                again = solved_state("flow", path, Source(path, {"q_limits": q_limits})).buses
            except UnsolvedError:
                return "the net has no power flow"
        for name, tolerance in _SAME_STATE.items():
            ours, theirs = self.buses[name], again[name].reindex(self.buses.index)
            for bus in ours.index[~np.isclose(ours, theirs, rtol=0, atol=tolerance, equal_nan=True)]:
                return f"bus {bus} gets the {name} {theirs[bus]:.6g} for {ours[bus]:.6g}"
        return ""

    def _source(self) -> Source:
        if self._made_from is None:
            raise GridfrontError("only a state from flow or Result.state can be shown")
        return self._made_from


def _labelled(origin: Origin, kind: str, table: pd.DataFrame) -> pd.DataFrame:
    repeats = "period" in table and kind not in ("limits", "design") and table["period"].nunique() > 1
    return label_periods(origin, kind, table) if repeats else origin.label(kind, table)


def solved_state(command: str, operand: Operand, source: Source, extra: Sequence[str] = ()) -> State:
    extra = [*extra, "design"] if command == "state" else extra
    with _engine.scratch() as folder:
        paths = {
            kind: folder / f"{kind}.arrow"
            for kind in ("buses", "generators", "branches", "dc_lines", "storage", *extra)
        }
        outputs = {"dc_table" if kind == "dc_lines" else kind: path for kind, path in paths.items()}
        summary = json.loads(_engine.run(command, [operand], {**source.flags, **outputs, "json": True}))
        tables = {kind: read_table(path, kind) for kind, path in paths.items()}
    if "design" not in summary:
        tables.pop("design", None)
    of_net = None
    if origin := operand.origin:
        of_net = (origin, tables)
        tables = {kind: _labelled(origin, kind, table) for kind, table in tables.items()}
        summary = origin.reworded_within(summary)
        summary |= {"vm_min": tables["buses"]["vm_pu"].min(), "vm_max": tables["buses"]["vm_pu"].max()}
    chosen = {"point": summary.get("point"), "period": source.flags.get("period")}
    shown = Source(source.operand, chosen) if chosen["point"] is not None else source
    return State(summary, **tables, _made_from=shown, _of_net=of_net)
