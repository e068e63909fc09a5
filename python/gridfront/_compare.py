"""Several results side by side."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from . import _engine
from ._engine import InputError
from ._result import Result, read
from ._tables import PathLike


@dataclass(frozen=True, eq=False)
class Comparison:
    """How the fronts of some results stand to each other."""

    same: bool
    """All have the same points, bit for bit."""
    results: pd.DataFrame
    """A row for each: case, algorithm, seed, version, its feasible points, and their hypervolume."""
    dominated: pd.DataFrame
    """The share of each row's points that a point of each column dominates."""
    scale: pd.DataFrame
    """The ideal and nadir of each objective. Scaled between them, the hypervolume is up to 1.1."""

    def _table(self) -> pd.DataFrame:
        return self.results.join(self.dominated.add_prefix("dominated by "))

    def __repr__(self) -> str:
        return f"{'same' if self.same else 'different'}\n{self._table().to_string()}"

    def _repr_html_(self) -> str:
        return f"<p>The points are {'' if self.same else 'not '}the same.</p>{self._table().to_html()}"


def compare(*results: Result | PathLike | Mapping[str, Result | PathLike]) -> Comparison:
    """Compares two or more results with the same objectives. A dict gives them names of your own."""
    given = [pair for r in results for pair in (r.items() if isinstance(r, Mapping) else [(None, r)])]
    if len(given) < 2 or not all(isinstance(r, Result | str | os.PathLike) for _, r in given):
        raise InputError("compare takes two or more results, or their paths")
    names = pd.Index([i if name is None else name for i, (name, _) in enumerate(given)])
    opened = [r if isinstance(r, Result) else read(r) for _, r in given]
    with _engine.scratch() as folder:
        paths = [folder / f"result{i}.arrow" for i in range(len(opened))]
        for result, path in zip(opened, paths, strict=True):
            path.write_bytes(result._data)
        said = json.loads(_engine.run("compare", paths, {"json": True}))
    rows = pd.DataFrame(said["results"], names).drop(columns="file")
    dominated = pd.DataFrame(rows.pop("dominated_by").tolist(), names, names, float)
    scale = pd.DataFrame(
        {end: said[end] or None for end in ("ideal", "nadir")}, opened[0].objectives, dtype=float
    )
    return Comparison(
        said["same"],
        rows[["case", "algorithm", "seed", "version", "points", "hypervolume"]],
        dominated,
        scale,
    )
