"""A net's costs, as runopp reads them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from pandapower.opf.make_objective import costs_from_areas

from .._engine import InputError
from .reading import Reading

# Coefficients from the constant upwards, or points of power and cost.
Curve = Polynomial | Sequence[tuple[float, float]]
Curves = dict[tuple[str, int, str], Curve]

_CONSUMERS = ("load", "storage", "dcline")
_TERMS = {
    "cost": ["cp0_eur", "cp1_eur_per_mw", "cp2_eur_per_mw2"],
    "reactive_cost": ["cq0_eur", "cq1_eur_per_mvar", "cq2_eur_per_mvar2"],
}


def add(reading: Reading, units: pd.DataFrame, lines: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Adds the columns of the costs. An element without any is free."""
    curves, costless = _curves(reading), reading.net.poly_cost.empty and reading.net.pwl_cost.empty
    if costless:
        reading.warnings.append("the net has no costs: as in runopp, each MW that is generated costs 1")
    unit_cells, line_cells = [], []
    for unit in units["element"]:
        cells = _cells("cost", curves.pop((unit.type, unit.label, "cost"), Polynomial([0, int(costless)])))
        reactive = curves.pop((unit.type, unit.label, "reactive_cost"), None)
        unit_cells.append(cells if reactive is None else cells | _cells("reactive_cost", reactive))
    for line, fixed, share in zip(lines["element"], lines["loss_fixed_mw"], lines["loss_share"], strict=True):
        # runopp prices what the line injects at its from_bus, and the case what it sends.
        forward = reading.net.dcline.at[line.label, "p_mw"] > 0
        injected = Polynomial([0, -1] if forward else [-fixed, 1 - share])
        curve = _of(curves.pop((line.type, line.label, "cost"), Polynomial([0])), injected)
        line_cells.append(_cells("cost", Polynomial([-fixed, -share]) if costless else curve))
    unused = {f"{'the reactive power of ' * (kind != 'cost')}{table} {i}": 0 for table, i, kind in curves}
    reading.warn("costs are left out for what is not dispatched: {}", unused)
    return units.join(pd.DataFrame(unit_cells)), lines.join(pd.DataFrame(line_cells))


def _curves(reading: Reading) -> Curves:
    """Each is a function of the power that its element injects."""
    curves: Curves = {}
    turned, twice, constants = {}, {}, {}

    def put(row: Any, kind: str, curve: Curve, odd: bool) -> None:
        key, name = (row["et"], int(row["element"]), kind), f"{row['et']} {int(row['element'])}"
        if not np.isfinite(curve.coef if isinstance(curve, Polynomial) else np.array(curve)).all():
            raise InputError(f"the cost of {name} has a term that is no finite number")
        twice.update({name: 0} if key in curves else {})
        turned.update({name: 0} if odd and row["et"] in _CONSUMERS else {})
        curves[key] = curve

    for row in reading.net.pwl_cost.to_dict("records"):
        flat = costs_from_areas(row["points"], -1 if row["et"] in _CONSUMERS else 1)
        points = list(zip(flat[::2], flat[1::2], strict=True))
        put(row, "reactive_cost" if row["power_type"] == "q" else "cost", points, len(points) > 2)
    for row in reading.net.poly_cost.to_dict("records"):
        for kind, names in _TERMS.items():
            terms = [float(row[name]) * (-1 if row["et"] in _CONSUMERS else 1) for name in names]
            if kind == "cost" or any(terms):
                put(row, kind, Polynomial(terms), bool(terms[0] or terms[2]))
            if len(reading.net.pwl_cost) and (terms[0] or kind != "cost" and any(terms)):
                constants[f"{row['et']} {int(row['element'])}"] = 0
    reading.warn("as in runopp, only the last of several costs counts for {}", twice)
    reading.warn(
        "as in runopp, the cost is the negative of the given curve at the power injected, not drawn, by {}",
        turned,
    )
    reading.warn(
        "unlike in runopp beside a pwl_cost, the constant and reactive costs count for {}", constants
    )
    return curves


def _of(curve: Curve, inner: Polynomial) -> Curve:
    """Returns curve(inner(x)), for a straight line as inner."""
    if isinstance(curve, Polynomial):
        return Polynomial(curve(inner).coef)
    offset, slope = inner.coef.astype(float).tolist()
    return sorted(((power - offset) / slope, cost) for power, cost in curve)


def _cells(kind: str, curve: Curve) -> dict[str, float]:
    if isinstance(curve, Polynomial):
        return {f"{kind}_c{k}": float(c) for k, c in enumerate(curve.coef)}
    return {
        f"{kind}_point{k}_{name}": float(value)
        for k, point in enumerate(curve)
        for name, value in zip(("power", "cost"), point, strict=True)
    }
