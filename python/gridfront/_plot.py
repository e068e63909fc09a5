"""Draws a front with Matplotlib."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
except ImportError as error:
    raise ImportError("plotting needs Matplotlib: pip install matplotlib") from error

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"]
MARKERS = "os^Dv"


def _text(words: str) -> str:
    return words.replace("$", r"\$")  # or Matplotlib reads a formula


def plot_front(points: pd.DataFrame, problem: Mapping[str, Any], ax: Axes | None, label: str) -> Axes:
    names = [
        _text(o["name"].replace("_", " ") + (f" ({o['unit']})" if o["unit"] else ""))
        for o in problem["objectives"]
    ]
    axes: Any = ax
    if ax is None:
        figure = plt.figure(figsize=(7.5, 4.5), layout="constrained")
        axes = figure.add_subplot(projection="3d" if len(names) == 3 else None)
    labels = axes.get_legend_handles_labels()[1]
    series = len([text for text in labels if text != "best compromise"])
    colour = COLOURS[series % len(COLOURS)]
    feasible = points["feasible"].any()
    front = points[points["feasible"]] if feasible else points
    values = front[[o["column"] for o in problem["objectives"]]]
    label = _text(label if feasible else f"{label} (infeasible)")
    dots = {"color": colour, "marker": MARKERS[series % len(MARKERS)], "markersize": 3.5}
    star = {"color": colour, "marker": "*", "markersize": 14, "markeredgecolor": "black", "zorder": 3}
    if len(names) in (2, 3):
        axes.plot(*values.to_numpy().T, linestyle="", label=label, **dots)
        axes.plot(*values[front["compromise"]].to_numpy().T, linestyle="", **star)
        axes.set(**dict(zip(["xlabel", "ylabel", "zlabel"], names, strict=False)))
    else:
        low, high = values.min(), values.max()
        scaled = ((values - low) / (high - low)).fillna(0)
        for line in axes.plot(scaled.to_numpy().T, linewidth=0.5, alpha=0.5, **dots)[:1]:
            line.set_label(label)
        axes.plot(scaled[front["compromise"]].to_numpy().T, **star)
        ranges = [f"{name}\n{a:.5g} to {b:.5g}" for name, a, b in zip(names, low, high, strict=True)]
        axes.set(xticks=range(len(names)), xticklabels=ranges, ylabel="share of the range")
    if "best compromise" not in labels:
        axes.plot([], [], linestyle="", label="best compromise", **{**star, "color": "white"})
    axes.set_title(_text(problem["name"]))
    axes.legend(loc="upper left", bbox_to_anchor=(1.15 if len(names) == 3 else 1.01, 1), frameon=False)
    return axes  # type: ignore[no-any-return]
