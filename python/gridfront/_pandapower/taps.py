"""Tap changers: those that pandapower's conversion would drop, and the way back from a ratio or a shift."""

from typing import Any

import numpy as np
import pandas as pd

from .columns import column

_KNOWN_TYPES = ["Ratio", "Symmetrical", "Ideal"]


def _texts(rows: pd.DataFrame, name: str) -> "pd.Series[Any]":
    return rows.reindex(columns=[name])[name].astype(object).fillna("")


def _at_star_point(rows: pd.DataFrame) -> Any:
    return column(rows, "tap_at_star_point", 0) != 0


def mend_star_points(trafo3w: pd.DataFrame) -> None:
    """pandapower drops a shifter at the star point, which acts just as one at the terminal does."""
    if "tap_at_star_point" in trafo3w:
        ideal = (_texts(trafo3w, "tap_changer_type") == "Ideal").to_numpy()
        tabled = column(trafo3w, "tap_dependency_table", 0) != 0
        trafo3w["tap_at_star_point"] = _at_star_point(trafo3w) & ~(ideal & ~tabled)


def ignored(rows: pd.DataFrame, sides: list[str]) -> dict[str, Any]:
    """Marks the transformers whose tap is off neutral but changes nothing, by the column that lacks."""
    causes = {}
    for tap in ("tap", "tap2"):
        position, neutral = column(rows, f"{tap}_pos"), column(rows, f"{tap}_neutral")
        percent, degree = column(rows, f"{tap}_step_percent"), column(rows, f"{tap}_step_degree")
        tabled = column(rows, f"{tap}_dependency_table", 0) != 0
        moved = ~np.isnan(position) & (position != np.nan_to_num(neutral))
        kind = _texts(rows, f"{tap}_changer_type")
        turns = kind.isin(["Ratio", "Symmetrical"]).to_numpy() & ~tabled
        before_types = f"{tap}_changer_type" not in rows and f"{tap}_phase_shifter" in rows
        lacking = {
            "changer_type": ~kind.isin(_KNOWN_TYPES).to_numpy() & ~tabled & (not before_types),
            "side": ~_texts(rows, f"{tap}_side").isin(sides).to_numpy(),
            "neutral": np.isnan(neutral) & ~tabled,
            "step_percent": turns & np.isnan(percent),
            "step_degree": turns & _at_star_point(rows) & np.isnan(degree),
        }
        for name, lacks in lacking.items():
            causes[f"{tap}_{name}"] = moved & lacks
            moved = moved & ~lacks
    return causes


def _is_plain(tap: "pd.Series[Any]", kind: str, step: str) -> bool:
    """Whether a tap changer is of some type, and moves by that one kind of step, without a table."""
    steps = {name: tap.get(name) for name in ("tap_step_percent", "tap_step_degree", "tap_dependency_table")}
    used = [name for name, value in steps.items() if pd.notna(value) and value]
    return str(tap.get("tap_changer_type")) == kind and used == [step] and pd.notna(tap.get("tap_neutral"))


def _move(rows: pd.DataFrame, index: int, position: float, name: str = "tap_pos") -> None:
    rows[name] = column(rows, name)
    rows.at[index, name] = round(position) if abs(position - round(position)) < 1e-9 else position


def _position(tap: "pd.Series[Any]", name: str = "tap") -> float:
    """Counts from neutral."""
    return float(np.nan_to_num(pd.Series(tap.get(f"{name}_pos"), dtype=float) - tap[f"{name}_neutral"]).sum())


def scale_ratio(rows: pd.DataFrame, index: int, winding: str, factor: float) -> None:
    """Multiplies the ratio of a transformer's branch, and leaves its impedance, as the engine does.

    pandapower does so only with a tap at the branch's start: the hv side or, for mv and lv, the star point.
    """
    tap: Any = rows.loc[index]
    at_star = bool(_at_star_point(rows.loc[[index]])[0])
    if _is_plain(tap, "Ratio", "tap_step_percent") and str(tap["tap_side"]) == winding:
        step = tap["tap_step_percent"] / 100
        turns = 1 + _position(tap) * step
        if winding == "hv" and not at_star:
            return _move(rows, index, tap["tap_neutral"] + (turns * factor - 1) / step)
        if winding != "hv" and (at_star or turns == 1):
            rows["tap_at_star_point"] = _at_star_point(rows) | (rows.index == index)
            rows.at[index, "tap_step_degree"] = 0.0
            return _move(rows, index, tap["tap_neutral"] + (turns / factor - 1) / step)
    # Otherwise a changer that the transformer lacks is added, with steps of 1%.
    has_three = "mv_bus" in rows
    name = "tap" if has_three or pd.isna(tap.get("tap_pos")) else "tap2"
    if pd.isna(tap.get(f"{name}_pos")):
        added: dict[str, Any] = {
            "side": winding,
            "changer_type": "Ratio",
            "neutral": 0.0,
            "step_percent": 1.0,
            "step_degree": 0.0,
        }
        for key, value in added.items():
            cells = _texts(rows, f"{name}_{key}") if isinstance(value, str) else column(rows, f"{name}_{key}")
            rows[f"{name}_{key}"] = np.where(rows.index == index, value, cells)
        if has_three:
            rows["tap_at_star_point"] = np.where(rows.index == index, winding != "hv", _at_star_point(rows))
        _move(rows, index, 100 * ((factor if winding == "hv" else 1 / factor) - 1), f"{name}_pos")


def add_shift(rows: pd.DataFrame, index: int, winding: str, degrees: float) -> None:
    """Moves an ideal phase shifter, or else changes the transformer's own shift."""
    tap: Any = rows.loc[index]
    if "mv_bus" in rows:
        for side in ("mv", "lv") if winding == "hv" else (winding,):
            rows.at[index, f"shift_{side}_degree"] = tap[f"shift_{side}_degree"] + degrees
    elif _is_plain(tap, "Ideal", "tap_step_degree") and str(tap["tap_side"]) in ("hv", "lv"):
        steps = (1 if tap["tap_side"] == "hv" else -1) * degrees / tap["tap_step_degree"]
        _move(rows, index, tap["tap_neutral"] + _position(tap) + steps)
    else:
        rows.at[index, "shift_degree"] = tap["shift_degree"] + degrees
