"""Puts the engine's picture of a front on Matplotlib's axes, for a figure of the user's own."""

from typing import Any

import numpy as np

from ._engine import InputError
from ._view import Style, Viewable

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.text import Text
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


_COLOURED = "coloured by the third objective"


def plot_front(result: Viewable, ax: Axes | None, label: str, style: Style) -> Axes:
    if ax is not None and (style.get("width") or style.get("height")):
        raise InputError("width and height are for a new figure: leave out ax, or set its figure's size")
    # Matplotlib lays the figure out, so the engine's own picture keeps its size.
    words: Style = {**style, "width": None, "height": None, "font_size": None}
    sketch = result.view("front", **words)._shown()["sketch"]
    names = [_text(name) for name in sketch["axes"]]
    axes: Any = _new_axes(len(names) == 3, style) if ax is None else ax
    used = [line.get_color() for line in axes.lines]
    look = next((look for look in sketch["looks"] if look["colour"] not in used), sketch["looks"][0])
    dots = {"color": look["colour"], "marker": (look["corners"], 0, -look["turn"]), "markersize": 4}
    star = {**dots, "marker": "*", "markersize": 14, "markeredgecolor": "black", "zorder": 3}
    points = np.transpose(sketch["points"])
    best = np.reshape(sketch["compromise"] or [], (-1, len(points))).T
    if sketch["parallel"]:
        drawn = axes.plot(points, linewidth=0.5, alpha=0.5, **dots)
        axes.plot(best, **star)
        axes.set_xticks(range(len(points)), map("{}\n{}".format, names, sketch["parallel"]))
        axes.set(ylim=(0, 1.35), yticks=[0, 0.5, 1])  # the legend goes above the lines
        names = ["", "share of the range"]
    elif len(points) == 3 and axes.name != "3d":
        _colour(axes, points, dots["marker"], names.pop())
        drawn = axes.plot([], [], linestyle="", markerfacecolor="none", **dots)
        axes.plot(*best[:2], linestyle="", markerfacecolor="none", **star)
    else:
        drawn = axes.plot(*points, linestyle="", **dots)
        axes.plot(*best, linestyle="", **star)
    if not sketch["parallel"]:
        _space_ticks(axes)
    drawn[0].set(label=_text(label if sketch["feasible"] else f"{label} (infeasible)"), gid=sketch["seed"])
    if sketch["proven"]:
        shade = {"color": look["colour"], "alpha": 0.2, "linewidth": 0, "label": sketch["proven_name"]}
        axes.fill(*np.transpose(sketch["proven"]), **shade)
    if "best compromise" not in axes.get_legend_handles_labels()[1]:
        axes.plot([], [], linestyle="", label="best compromise", **{**star, "color": "white"})
    axes.set(title=_text(sketch["title"]), **dict(zip(["xlabel", "ylabel", "zlabel"], names, strict=False)))
    _add_legend(axes, style.get("font_size"))
    return axes  # type: ignore[no-any-return]


def _new_axes(solid: bool, style: Style) -> Any:
    width = style.get("width") or 6.5
    height = style.get("height") or width * (0.9 if solid else 0.7)
    axes: Any = plt.figure(figsize=(width, height), layout="constrained").add_subplot(
        projection="3d" if solid else None
    )
    if solid:
        axes.set_box_aspect(None, zoom=0.8)  # the layout leaves no room for the labels of 3-D axes
    return axes


def _colour(axes: Any, points: Any, marker: Any, name: str) -> None:
    """Flat axes show the third objective as a colour, on one scale for all their fronts."""
    earlier = [dots for dots in axes.collections if dots.get_gid() == _COLOURED]
    scale = earlier[0].norm if earlier else None
    dots = axes.scatter(*points[:2], c=points[2], s=20, marker=marker, norm=scale, gid=_COLOURED)
    dots.norm.autoscale(np.concatenate([front.get_array() for front in [*earlier, dots]]))
    if not earlier:
        axes.figure.colorbar(dots, ax=axes, label=name)


def _space_ticks(axes: Any) -> None:
    axes.ticklabel_format(style="plain", useOffset=False)
    if axes.name == "3d":
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.yaxis.set_major_locator(MaxNLocator(3))
        axes.zaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.zaxis.labelpad = 8
    else:
        axes.xaxis.set_major_locator(_RoomyTicks(steps=[1, 2, 5, 10]))


def _add_legend(axes: Any, font_size: float | None) -> None:
    """It stands within the axes, where `savefig` cannot cut it off. A front leaves a corner free."""
    seeds = [line.get_gid() for line in axes.lines if str(line.get_gid()).startswith("seed ")]
    title = ", ".join(seeds if len(set(seeds)) > 1 else seeds[:1])
    axes.legend(title=title, loc="upper right" if axes.name == "3d" else "best", fontsize=font_size)
    if font_size is None:
        return
    for part in [axes, *(dots.colorbar.ax for dots in axes.collections if dots.colorbar)]:
        part.tick_params(labelsize=font_size)
        for text in part.findobj(Text):
            text.set_fontsize(font_size)
