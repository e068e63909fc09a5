"""The keyword `switch`, and the buses in a table of what may be built."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._engine import InputError, Operand
from ._origin import Origin


def net_switches(posing: Mapping[str, Any]) -> str | list[int] | None:
    """What `switch` chooses of a pandapower net's own: "all", or the indices of some rows of net.switch."""
    switch = posing.get("switch")
    if isinstance(switch, pd.DataFrame) and "et" in switch:
        return switch.index.tolist()
    return switch if isinstance(switch, str) and switch == "all" else None


def check_switches(posing: Mapping[str, Any], origin: Origin | None) -> None:
    """Takes a case that is no net. One that was made of a net has lost the choice."""
    chosen = net_switches(posing)
    if isinstance(chosen, list) or chosen and origin and origin.has_switches:
        raise InputError("to choose among a pandapower net's switches, give the net itself as the case")


def without_net_switches(posing: Mapping[str, Any], cases: Sequence[Operand]) -> dict[str, Any]:
    """A net's switches are a part of its case, and so need no flag."""
    have = [case.origin is not None and case.origin.operated is not None for case in cases]
    if net_switches(posing) is None or not any(have):
        return dict(posing)
    if not all(have):
        raise InputError("with switch, the cases must all be pandapower nets, or none")
    return {**posing, "switch": None}


def buses_text(cell: Any, origin: Origin | None) -> Any:
    """Spells a candidate's buses, which may be a list, with the case's own numbers."""
    if np.ndim(cell) == 0 and pd.isna(cell):
        return None
    text = " ".join(map(str, cell)) if np.ndim(cell) else str(cell)
    return re.sub(r"(?<![\d.-])\d+", lambda bus: str(origin.number(int(bus[0]))), text) if origin else text
