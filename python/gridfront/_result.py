"""A stored front, and the state of its points."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

import pandas as pd
import pyarrow as pa
from pyarrow import feather

from . import _engine
from ._engine import InputError, UnsolvedError
from ._inputs import PathLike, joined, pairs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT = 1


def decode(data: bytes, source: PathLike, kind: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Returns one of gridfront's Arrow tables and its description."""
    try:
        table = feather.read_table(pa.BufferReader(data))
        table.validate(full=True)
        metadata = json.loads((table.schema.metadata or {}).get(b"gridfront", b"{}"))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{source}: not a whole Arrow file of gridfront's: {error}") from error
    if not isinstance(metadata, dict) or metadata.get("table") != kind:
        raise InputError(f"{source}: not a gridfront {kind} table")
    if metadata.get("format") != FORMAT:
        raise InputError(f"{source}: format version {metadata.get('format')} needs a newer gridfront")
    return table.to_pandas(), metadata


def read_table(path: Path, kind: str) -> pd.DataFrame:
    frame, metadata = decode(path.read_bytes(), path, kind)
    frame.attrs["gridfront"] = metadata
    return frame


def write_atomically(path: PathLike, data: bytes) -> None:
    target = Path(path).resolve()
    temporary = target.with_name(f".gridfront-{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


@dataclass(frozen=True, eq=False)
class State:
    """A solved network. `summary` has loss_mw, gen_mw, gen_mvar, vm_min and vm_max."""

    summary: dict[str, Any]
    buses: pd.DataFrame
    generators: pd.DataFrame
    branches: pd.DataFrame
    limits: pd.DataFrame | None = None
    """For a point of a front: every limit, the worst first."""


def solved_state(
    command: str, operand: object, flags: Mapping[str, object], extra: Sequence[str] = ()
) -> State:
    with _engine.scratch() as folder:
        paths = {kind: folder / f"{kind}.arrow" for kind in ("buses", "generators", "branches", *extra)}
        summary = json.loads(_engine.run(command, [operand], {**flags, **paths, "json": True}))
        return State(summary, **{kind: read_table(path, kind) for kind, path in paths.items()})


class Choice(TypedDict, total=False):
    """Ways to choose a point: by weights, or as the least in one objective under caps."""

    weights: Sequence[float]
    least: str
    caps: Mapping[str, float]


def _choice_flags(point: int | None, choice: Choice) -> dict[str, object]:
    rest: dict[str, Any] = dict(choice)
    return {
        "point": point,
        "weights": joined(rest.pop("weights", None)),
        "cap": pairs(rest.pop("caps", None)),
        **rest,
    }


class Result:
    """A front. Get one from `solve` or `read`."""

    front: pd.DataFrame
    """A row for each point: objectives, violation, feasible, compromise, and the controls."""
    metadata: dict[str, Any]
    """The file's whole description, as docs/arrow-format.md lists it."""

    def __init__(self, data: bytes, source: PathLike) -> None:
        self._data = data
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

    @contextmanager
    def _file(self) -> Iterator[Path]:
        with _engine.scratch() as folder:
            path = folder / "result.arrow"
            path.write_bytes(self._data)
            yield path

    def state(self, point: int | None = None, **choice: Unpack[Choice]) -> State:
        """Solves one point, by default the compromise. Its summary says which `point` that is."""
        with self._file() as path:
            return solved_state("state", path, _choice_flags(point, choice), ["limits"])

    def export(self, path: PathLike, point: int | None = None, **choice: Unpack[Choice]) -> None:
        """Writes one point, by default the compromise, as a solved MATPOWER case."""
        with self._file() as source:
            _engine.run("export", [source], {**_choice_flags(point, choice), "out": os.fspath(path)})

    def history(self) -> pd.DataFrame:
        """The front after each iteration, of a run solved with `history=True`."""
        with self._file() as path:
            out = path.with_name("history.arrow")
            _engine.run("history", [path], {"out": out})
            return read_table(out, "history")

    def save(self, path: PathLike) -> None:
        """Writes the Arrow file as the engine made it, which `front.to_feather` would not."""
        write_atomically(path, self._data)

    def plot(self, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draws the front with Matplotlib. Pass the axes that it returns to overlay another."""
        from ._plot import plot_front

        label = label or self.settings["algorithm"] or "given points"
        return plot_front(self.front, self.metadata["problem"], ax, label)

    def __repr__(self) -> str:
        name, objectives = self.metadata["problem"]["name"], ", ".join(self.objectives)
        return f"<gridfront.Result {name}: {len(self.front)} points in {objectives}>"


def read(path: PathLike) -> Result:
    """Reads a front that the command, a Go program or `Result.save` wrote."""
    return Result(Path(path).read_bytes(), path)
