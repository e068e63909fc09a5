"""Asks the engine for a picture, a table or the explorer. Nothing is drawn in Python."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, TypedDict, Unpack

from . import _engine


class Style(TypedDict, total=False):
    """Fits a picture to a journal. Sizes are in inches, and that of the font in points.

    `labels` replace those of the axes in turn: x and then y, or one for each objective. `currency`, such
    as "€", takes the place of $ in the units, also in tables and the explorer.
    """

    width: float | None
    height: float | None
    font_size: float | None
    labels: str | Sequence[str | None] | None
    currency: str | None


def style_flags(style: Style) -> dict[str, object]:
    for name in style.keys() - Style.__annotations__.keys():
        known = ", ".join(Style.__annotations__)
        raise TypeError(f"unexpected keyword argument {name!r}: choose from {known}")
    flags: dict[str, object] = {name: value for name, value in style.items() if name != "labels"}
    labels = style.get("labels") or []
    return flags | {"label": [labels] if isinstance(labels, str) else [label or "" for label in labels]}


@dataclass(frozen=True)
class Source:
    """What the engine needs to show something: a file's bytes, or a case's name or path, and some flags."""

    operand: bytes | str = field(repr=False)
    flags: Mapping[str, object] = field(default_factory=dict)


class View:
    """A picture, a table or the explorer. A notebook shows it, and `save` writes it."""

    def __init__(self, name: str, sources: Sequence[Source], flags: Mapping[str, object]) -> None:
        self._name, self._sources = name, sources
        self._flags = {**(sources[0].flags if sources else {}), **flags, "view": name}
        self._output: dict[str, Any] | None = None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes HTML, PNG, SVG or PDF, by the path's extension."""
        with _engine.scratch() as folder:
            operands = [_operand(source, folder / str(i)) for i, source in enumerate(self._sources)]
            _engine.run("report", operands, {**self._flags, "out": os.fspath(path)})

    def _shown(self) -> dict[str, Any]:
        if self._output is None:
            with _engine.scratch() as folder:
                self.save(folder / "output.display")
                self._output = dict(json.loads((folder / "output.display").read_bytes()))
        return self._output

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        return self._shown()["data"], self._shown()["metadata"]

    def _repr_html_(self) -> str | None:
        markup: str | None = self._shown()["data"].get("text/html")
        return markup

    def __repr__(self) -> str:
        return f"<gridfront.View {self._name}>"


def _operand(source: Source, folder: Path) -> str:
    if isinstance(source.operand, str):
        return source.operand
    folder.mkdir()
    path = folder / "front.arrow"  # the explorer offers it under this name
    path.write_bytes(source.operand)
    return str(path)


class Viewable:
    """A result, a state or a case, which a notebook shows as a table."""

    _usual_view: ClassVar[str]

    def _source(self) -> Source:
        raise NotImplementedError

    def view(self, name: str | None = None, **style: Unpack[Style]) -> View:
        """One picture or table by its name, such as "front", "diagram" or "limits".

        Keywords: `width` and `height` in inches, `font_size` in points, `labels` and `currency`.
        """
        return View(name or self._usual_view, [self._source()], style_flags(style))

    def _repr_html_(self) -> str | None:
        return self.view()._repr_html_()
