"""A stored front, and the state of its points."""

import json
import operator
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

import numpy as np
import pandas as pd

from . import _engine
from ._certificate import Certificate, Figures, certificate_of, certified
from ._engine import FUNCTIONS, InputError, Operand, UnsolvedError
from ._inputs import Functions, Quantity, check_keywords, joined
from ._origin import Origin
from ._outages import outage_table
from ._state import State, solved_state
from ._tables import PathLike, Table, decode, read_table, write_atomically
from ._view import Source, Style, View, Viewable

if TYPE_CHECKING:
    from typing import TypeAlias

    from matplotlib.axes import Axes

# A row's number, "compromise", or a row of the front itself.
Point: "TypeAlias" = "int | str | pd.Series[Any] | pd.DataFrame | None"


class Choice(TypedDict, total=False):
    """Ways to choose a point: by weights, or as the best in one objective under caps and above floors.

    That is the best stored point, unless `exact` is True: the point is then solved from its neighbours.
    """

    weights: "Sequence[float] | Mapping[Any, float] | pd.Series[Any]"
    least: Quantity
    caps: Mapping[Any, float]
    floors: Mapping[Any, float]
    exact: bool


@dataclass(frozen=True)
class Replay:
    """What came of running a result again. It is true if the result holds."""

    holds: bool
    """A result of this version must come out the same. One of another must give its stored figures."""
    same: bool
    """Every point came out bit for bit."""
    message: str

    def __bool__(self) -> bool:
        return self.holds


class Result(Viewable):
    """A front. Get one from `solve` or `read`."""

    front: pd.DataFrame
    """A row for each point: objectives, violation, feasible, compromise, and the controls.

    With a profile, a control's cell has a value for each period: see `schedules`.
    """
    metadata: dict[str, Any]
    """The file's whole description, as docs/arrow-format.md lists it."""

    _usual_view = "result"

    def __init__(self, data: bytes, source: PathLike) -> None:
        self._data, self._functions = data, Functions()
        self.front, self.metadata = decode(data, source, "front")

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.metadata["settings"])

    @property
    def objectives(self) -> list[str]:
        """The objectives' column names."""
        return [objective["column"] for objective in self.metadata["problem"]["objectives"]]

    @property
    def feasible(self) -> bool:
        return bool(self.front["feasible"].any())

    @property
    def compromise(self) -> "pd.Series[Any]":
        """The row of the best compromise."""
        marked = self.front[self.front["compromise"]]
        if marked.empty:
            raise UnsolvedError("the result has no compromise point")
        return marked.iloc[0]

    @property
    def _origin(self) -> Origin | None:
        return Origin.read(self.metadata["problem"].get("origin"))

    def _source(self) -> Source:
        return Source(self._data)

    @contextmanager
    def _file(self) -> Iterator[Operand]:
        with _engine.scratch() as folder:
            path = folder / "result.arrow"
            path.write_bytes(self._data)
            yield Operand(path, self._origin)

    def _name(self, quantity: Quantity) -> str:
        """An objective may be given by its name, its column or its function."""
        given, objectives = Functions().name(quantity), self.metadata["problem"]["objectives"]
        for objective in objectives:
            if given in (objective["name"], objective["column"]):
                return str(objective["name"])
        raise InputError(
            f"{given} is not among the result's objectives: {joined(o['name'] for o in objectives)}"
        )

    def _row(self, point: Point) -> int | str | None:
        if isinstance(point, pd.DataFrame):
            if len(point) != 1:
                raise InputError(f"a point is one row of the front, but this DataFrame has {len(point)}")
            point = point.iloc[0]
        if not isinstance(point, pd.Series):
            return point if point is None or isinstance(point, str) else operator.index(point)
        # Its label cannot be trusted: the front may have been sorted and numbered anew.
        front = decode(self._data, "the result", "front")[0]
        known = front[front.columns.intersection(point.index)].select_dtypes(float)
        same = np.isclose(known, point[known.columns].to_numpy(float), rtol=1e-12, atol=0, equal_nan=True)
        rows = np.flatnonzero(same.all(axis=1))
        if known.empty or not len(rows):
            raise InputError("the point is no row of this result's front")
        return int(rows[0])

    def _choose(self, point: Point, choice: Choice) -> dict[str, object]:
        """Returns the flags that choose a point."""
        check_keywords(choice, Choice)
        weights, least = choice.get("weights"), choice.get("least")
        caps = [f"{self._name(quantity)}={most}" for quantity, most in (choice.get("caps") or {}).items()]
        caps += [f"{self._name(quantity)}>={x}" for quantity, x in (choice.get("floors") or {}).items()]
        if (point is not None) + (weights is not None) + (least is not None or bool(caps)) > 1:
            raise InputError("choose a point in one way: by its row, by weights, or by least and caps")
        if isinstance(weights, pd.Series) and weights.index.dtype.kind != "i":
            weights = weights.to_dict()
        if isinstance(weights, Mapping):
            by_name = {self._name(quantity): weight for quantity, weight in weights.items()}
            weights = [by_name.get(self._name(column), 0) for column in self.objectives]
        own = [o for o in self.metadata["problem"]["objectives"] if o["own"]]
        return {
            "point": self._row(point),
            "weights": joined(weights),
            "least": None if least is None else self._name(least),
            "cap": caps,
            # As text, since False is no flag, and here it says that a stored point is meant.
            "exact": str(bool(choice["exact"])).lower() if "exact" in choice else None,
            # The engine needs only the names, to choose by the user's own objectives.
            FUNCTIONS: {o["name"]: None for o in own} | self._functions,
        }

    def state(self, point: Point = None, *, period: int | None = None, **choice: Unpack[Choice]) -> State:
        """Solves one point, by default the compromise. Its summary says which `point`, and if `exact`.

        With a profile, its tables have rows for every period, unless a `period` is given, from 1.
        """
        source = Source(self._data, {**self._choose(point, choice), "period": period})
        with self._file() as path:
            return solved_state("state", path, source, ["limits"])

    def schedules(self) -> pd.DataFrame:
        """The controls of a run with a profile, a row for each point and period. `evaluate` takes them."""
        with self._file() as path:
            out = Path(path).with_name("schedules.arrow")
            _engine.run("schedules", [path], {"out": out})
            return read_table(out, "schedules")

    def export(
        self, path: PathLike, point: Point = None, *, period: int | None = None, **choice: Unpack[Choice]
    ) -> None:
        """Writes one point, by default the compromise, as a solved MATPOWER case. A day needs a `period`."""
        flags = {**self._choose(point, choice), "period": period, "out": os.fspath(path)}
        with self._file() as source:
            _engine.run("export", [source], flags)

    def outages(
        self,
        point: Point = None,
        *,
        outages: Table | None = None,
        q_limits: bool = False,
        distributed_slack: bool = False,
        workers: int | None = None,
        period: int | None = None,
        **choice: Unpack[Choice],
    ) -> pd.DataFrame:
        """The power flow after each outage at one point, as `gridfront.outages` gives it."""
        options = {"q_limits": q_limits, "distributed_slack": distributed_slack, "workers": workers}
        return outage_table(self, {**self._choose(point, choice), "period": period}, outages, options)

    def history(self) -> pd.DataFrame:
        """The front after each iteration, of a run solved with `history=True`."""
        with self._file() as path:
            out = Path(path).with_name("history.arrow")
            _engine.run("history", [path], {"out": out})
            return read_table(out, "history")

    def replay(self, *functions: Quantity) -> Replay:
        """Runs the result again. One that was read from a file needs your own functions, if it had any."""
        own = Functions()
        own.names(functions)
        with self._file() as path:
            try:
                said = _engine.run("replay", [path], {"json": True, FUNCTIONS: self._functions | own})
            except UnsolvedError as error:
                said = error._printed
        return Replay(**json.loads(said))

    @property
    def certificate(self) -> Certificate | None:
        """What is proven of the problem, if the result has been certified."""
        return certificate_of(self, self.objectives)

    def certify(
        self,
        *,
        claims: Figures | Sequence[Figures] = (),
        relaxation: Literal["standard", "tight"] | None = None,
        solves: int | None = None,
        progress: bool = True,
    ) -> "Result":
        """Returns the result with proven bounds, as `gridfront.certify` does."""
        data = certified(self, None, {}, claims, relaxation, solves, progress)
        result = Result(data, "the certified result")
        result._functions = self._functions
        return result

    def explore(self) -> View:
        """The explorer, for a notebook. Its `save("front.html")` needs only a browser to open."""
        return self.view("explorer")

    def save(self, path: PathLike) -> None:
        """Writes the whole result as Arrow, which `front.to_feather` cannot. CSV and .xlsx get the front."""
        if Path(path).suffix.lower() in ("", ".arrow", ".feather"):
            return write_atomically(path, self._data)
        with self._file() as source:
            _engine.run("rewrite", [source, os.fspath(path)], {"result": True})

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_functions": Functions()}  # pickle cannot store a lambda

    def plot(self, ax: "Axes | None" = None, label: str | None = None, **style: Unpack[Style]) -> "Axes":
        """Draws the front with Matplotlib. Pass the axes that it returns to overlay another.

        Keywords are those of `view`. The `width` and `height` are for a new figure, without `ax`.
        """
        from ._plot import plot_front

        label = label or self.settings["algorithm"] or "given points"
        return plot_front(self, ax, label, style)

    def __repr__(self) -> str:
        name, objectives = self.metadata["problem"]["name"], ", ".join(self.objectives)
        run = f", {self.settings['algorithm']} with seed {self.settings['seed']}" * bool(
            self.settings["algorithm"]
        )
        return f"<gridfront.Result {name}: {len(self.front)} points in {objectives}{run}>"


def read(path: PathLike) -> Result:
    """Reads a front that the command, a Go program or `Result.save` wrote."""
    return Result(Path(path).read_bytes(), path)
