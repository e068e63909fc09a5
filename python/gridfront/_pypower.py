"""Hands a PYPOWER dict to the engine, also one that pandapower's `to_ppc` made."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ._engine import InputError, warn
from ._tables import encode_fields

# PYPOWER and pandapower keep their working state under these keys.
_WORKING_STATE = {"internal", "order", "om", "x", "mu", "var", "lin", "nln", "cost", "raw"}


def encode(case: Mapping[str, Any], flow: bool) -> bytes:
    if isinstance(case.get("internal"), Mapping) and "branch_is" in case["internal"]:
        case = _from_to_ppc(case, flow)
    return encode_fields(_rows(case, ""), {"gridfront.case": str(case.get("name", "case"))})


def _from_to_ppc(ppc: Mapping[str, Any], flow: bool) -> Mapping[str, Any]:
    """Such a dict does not tell what its net held, so the warning names all that it may have lost."""
    if "dcline" in ppc:
        raise InputError("to_ppc keeps only the losses of the DC lines: pass the pandapower net itself")
    lost = "any DC lines, how loads depend on the voltage, and the net's indices and names"
    if flow and "gencost" in ppc:
        lost = f"the set points of controllable elements (as the net has costs), {lost}"
    warn(f"a dict from to_ppc has lost {lost}: pass the pandapower net itself")
    case = dict(ppc)
    # In pandapower every rating limits the current, and no load keeps its power factor.
    case["branch_rates_current"] = [[row] for row in range(1, len(ppc["branch"]) + 1)]
    case["gen_fixed_power_factor"] = [[row, 0] for row in range(1, len(ppc["gen"]) + 1)]
    live = np.asarray(ppc["internal"]["branch_is"], bool)
    for key, value in ppc.items():
        # These columns also have the branches that are out of service, which the dict's table has not.
        if key.startswith("branch_") and key != "branch_dc" and np.shape(value) == live.shape:
            case[key] = np.asarray(value)[live]
    return case


def _rows(fields: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any, str | None]]:
    for key, value in fields.items():
        name = f"{prefix}{key}"
        if name in _WORKING_STATE or value is None:
            continue
        if isinstance(value, Mapping):
            yield from _rows(value, f"{name}.")
            continue
        try:
            array = np.atleast_1d(value)
        except ValueError as error:
            raise InputError(f"the case dict: the rows of {name} differ in length") from error
        if array.dtype.kind == "c" and not array.imag.any():
            array = array.real
        if array.dtype.kind not in "biuf" or array.ndim > 2:
            # The engine says so if it needed numbers here, and warns of what it does not know.
            yield from ((name, None, str(cell)) for cell in array.ravel())
        elif array.size:
            yield from ((name, row, None) for row in array.astype(float).reshape(len(array), -1))
