"""The power flows of a profile."""

import json
import os
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, TypedDict

import pandas as pd

from . import _engine
from ._engine import GridfrontWarning, Operand, UnsolvedError
from ._profile import label_periods
from ._state import State, solved_state
from ._tables import PathLike, decode, read_table
from ._view import Source, Viewable


class Files(TypedDict, total=False):
    """Tables that the engine writes as it goes, so that they need not fit in memory."""

    out: PathLike | None
    buses: PathLike | None
    generators: PathLike | None
    branches: PathLike | None
    storage: PathLike | None


class Folder:
    """Holds the inputs of a run for as long as it may be asked for more."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="gridfront-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def keep_for(self, state: State) -> None:
        """A state's pictures need its inputs too."""
        weakref.finalize(state, id, self)


def _in_usual_unit(times: "pd.Series[Any]") -> "pd.Series[Any]":
    """pandas takes the same times in two units for different indices."""
    try:
        converted: pd.Series[Any] = times.dt.as_unit(pd.date_range("2000", periods=1).unit)
    except (AttributeError, ValueError):
        return times  # labels, or years that nanoseconds do not reach
    return converted


class Flows(Viewable):
    """A power flow for each period. The long tables are solved for when they are first read."""

    periods: pd.DataFrame
    """A row for each: converged, loss_mw, vm_min_pu, vm_max_pu, loading_pct and more, by time if given."""
    summary: dict[str, Any]
    """The counts of periods and failed ones, loss_mwh, and the extremes with their periods."""

    _usual_view = "duration"

    def __init__(
        self, case: Operand, flags: Mapping[str, object], folder: Folder, files: Files, progress: bool
    ) -> None:
        self._case, self._flags, self._folder, self._progress = case, flags, folder, progress
        out = folder.path / "periods.arrow"
        asked = {name: path for name, path in files.items() if name != "out"}
        self.summary = self._run({**asked, "out": out})
        if copy := files.get("out"):
            _engine.run("rewrite", [out, os.fspath(copy)], {})
        self._data = out.read_bytes()
        self.periods = decode(self._data, out, "periods")[0]
        if "time" in self.periods:
            self.periods["time"] = _in_usual_unit(self.periods["time"])
            self.periods.index = pd.Index(self.periods["time"]).rename(None)
        if origin := case.origin:
            names = {row: origin.element("branches", row) for row in self.periods["loading_branch"].unique()}
            texts = {row: str(element) if element.type else "" for row, element in names.items()}
            self.periods["loading_element"] = self.periods["loading_branch"].map(texts)

    def _run(self, outputs: Mapping[str, object]) -> dict[str, Any]:
        """Periods without a solution are no error: their rows say so."""
        try:
            printed = _engine.run(
                "flow", [self._case], {**self._flags, **outputs, "json": True}, self._progress
            )
        except UnsolvedError as error:
            _engine.warn(str(error))
            printed = error._printed
        return dict(json.loads(printed))

    def _table(self, kind: str, flag: str) -> pd.DataFrame:
        path = self._folder.path / f"{kind}.arrow"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GridfrontWarning)  # the user has had them
            self._run({flag: path})
        table = read_table(path, kind)
        path.unlink()
        return label_periods(self._case.origin, kind, table) if self._case.origin else table

    @cached_property
    def buses(self) -> pd.DataFrame:
        """A row for each bus in each period that converged."""
        return self._table("buses", "buses")

    @cached_property
    def generators(self) -> pd.DataFrame:
        return self._table("generators", "generators")

    @cached_property
    def branches(self) -> pd.DataFrame:
        return self._table("branches", "branches")

    @cached_property
    def dc_lines(self) -> pd.DataFrame:
        return self._table("dc_lines", "dc_table")

    @cached_property
    def storage(self) -> pd.DataFrame:
        return self._table("storage", "storage")

    def state(self, period: int) -> State:
        """The power flow of one period, counted from 1. Without a solution it raises what `flow` does."""
        flags = {name: value for name, value in self._flags.items() if name != "workers"}
        state = solved_state("flow", self._case, Source(self._case, {**flags, "period": period}))
        self._folder.keep_for(state)
        return state

    def _source(self) -> Source:
        return Source(self._data)

    def _repr_html_(self) -> str | None:
        markup: str | None = self.periods._repr_html_()  # type: ignore[operator]
        return markup

    def __repr__(self) -> str:
        return "<gridfront.Flows: {periods} periods, {failed} without a solution>".format(**self.summary)
