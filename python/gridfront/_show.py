"""Pictures and tables of anything: results, a state, a case, a pandapower net or a path."""

import os
from collections.abc import Mapping, Sequence
from typing import Unpack

from ._nets import is_net, opened
from ._solve import flow, load
from ._view import Source, Style, View, Viewable, style_flags

Subject = Viewable | str | os.PathLike[str]


def view(
    name: str,
    *subjects: Subject | Mapping[str, Subject],
    title: str | None = None,
    marks: Mapping[str, Sequence[float]] | None = None,
    indicator: str | None = None,
    **style: Unpack[Style],
) -> View:
    """A picture or table of results, a state, a case, or a study's folder. docs/notebooks.md lists the names.

    A dict gives results names of your own, and `marks` are further points beside their fronts:
    `view("front", {"today": a, "2030": b}, marks={"published": [834.5, 5.0]})`. For a journal, there are
    `width` and `height` in inches, `font_size` in points, the axes' `labels`, and a `currency` such as "€".
    """
    given = [(load(s) if name == "case" else flow(s)) if is_net(s) else s for s in map(opened, subjects)]
    named = [pair for s in given for pair in (s.items() if isinstance(s, Mapping) else [("", s)])]
    for _, subject in named:
        if not isinstance(subject, Viewable | str | os.PathLike):
            raise TypeError(
                f"cannot show a {type(subject).__name__}: give results, a state, a case or a path"
            )
    if not named:
        raise TypeError("there is nothing to show: give results, a state, a case or a path")
    sources = [s._source() if isinstance(s, Viewable) else Source(os.fspath(s)) for _, s in named]
    if len(named) > 1 and any(isinstance(s, Viewable) and s._usual_view != "result" for _, s in named):
        raise TypeError("only results are shown together: a case or a state is shown alone")
    flags = {
        "name": [label for label, _ in named] if any(label != "" for label, _ in named) else None,
        "title": title,
        "mark": [f"{label}={','.join(map(str, values))}" for label, values in (marks or {}).items()],
        "indicator": indicator,
        **style_flags(style),
    }
    return View(name, sources, flags)


def explore(
    *results: Subject | Mapping[str, Subject], title: str | None = None, currency: str | None = None
) -> View:
    """The explorer of one or several results. Its `save("front.html")` needs only a browser to open."""
    return view("explorer", *results, title=title, currency=currency)
