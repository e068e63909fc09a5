"""Puts the engine's picture of a front on Matplotlib's axes, for a figure of the user's own."""

from typing import Any

import numpy as np

from ._view import Viewable

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("plotting needs Matplotlib: pip install matplotlib") from error


def _text(words: str) -> str:
    return words.replace("$", r"\$")  # or Matplotlib reads a formula


class _RoomyTicks(MaxNLocator):
    """Matplotlib's own ticks take a label to be three letters wide, which a cost is not."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        axis: Any = self.axis
        for bins in range(min(max(axis.get_tick_space(), 2), 8), 1, -1):
            self.set_params(nbins=bins)
            ticks = np.asarray(super().tick_values(vmin, vmax))
            letters = max(len(f"{tick:.12g}") for tick in ticks) + 2
            if 0.65 * letters * (vmax - vmin) / (ticks[1] - ticks[0]) <= 3 * axis.get_tick_space():
                break
        return ticks


def plot_front(result: Viewable, ax: Axes | None, label: str) -> Axes:
    sketch = result.view("front")._shown()["sketch"]
    solid = len(sketch["axes"]) == 3
    axes: Any = ax
    if ax is None:
        figure = plt.figure(figsize=(8.5 if solid else 7.5, 4.5), layout="constrained")
        axes = figure.add_subplot(projection="3d" if solid else None)
    used = [line.get_color() for line in axes.lines]
    look = next((look for look in sketch["looks"] if look["colour"] not in used), sketch["looks"][0])
    dots = {"color": look["colour"], "marker": (look["corners"], 0, -look["turn"]), "markersize": 4}
    star = {**dots, "marker": "*", "markersize": 14, "markeredgecolor": "black", "zorder": 3}
    label = _text(label if sketch["feasible"] else f"{label} (infeasible)")
    points = np.transpose(sketch["points"])
    best = np.reshape(sketch["compromise"] or [], (-1, len(points))).T
    if sketch["parallel"]:
        drawn = axes.plot(points, linewidth=0.5, alpha=0.5, **dots)
        axes.plot(best, **star)
        axes.set_xticks(range(len(points)), map(_text, sketch["parallel"]))
    else:
        drawn = axes.plot(*points, linestyle="", **dots)
        axes.plot(*best, linestyle="", **star)
        axes.ticklabel_format(style="plain", useOffset=False)
        for axis in (axes.xaxis, axes.yaxis) if solid else (axes.xaxis,):
            axis.set_major_locator(MaxNLocator(3) if solid else _RoomyTicks(steps=[1, 2, 5, 10]))
    drawn[0].set(label=label, gid=sketch["seed"])
    if sketch["proven"]:
        shade = {"color": look["colour"], "alpha": 0.2, "linewidth": 0, "label": "proven out of reach"}
        axes.fill(*np.transpose(sketch["proven"]), **shade)
    if "best compromise" not in axes.get_legend_handles_labels()[1]:
        axes.plot([], [], linestyle="", label="best compromise", **{**star, "color": "white"})
    names = dict(zip(["xlabel", "ylabel", "zlabel"], map(_text, sketch["axes"]), strict=False))
    axes.set(title=_text(sketch["title"]), **names)
    seeds = [line.get_gid() for line in axes.lines if str(line.get_gid()).startswith("seed ")]
    place = {"loc": "upper left", "bbox_to_anchor": (1.15 if solid else 1.01, 1)}
    axes.legend(title=", ".join(seeds if len(set(seeds)) > 1 else seeds[:1]), frameon=False, **place)
    return axes  # type: ignore[no-any-return]
