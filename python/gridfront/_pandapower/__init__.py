"""Makes a case of a pandapower net.

pandapower itself works out the impedances, the switches and the loads, so that they are those of
its own solvers. Its conversion loses the rest, which is read here from the net's tables. Whatever
changes the answer is modelled, refused, or named in a warning.
"""

from typing import Any

import pandapower

from .._case import Case
from .._engine import InputError
from .._origin import Origin

# The conversion uses pandapower's inner functions, and older releases have other tables and rules.
if not (3, 5) <= tuple(map(int, pandapower.__version__.split(".")[:2])) < (4, 0):
    raise ImportError(
        f'gridfront cannot use pandapower {pandapower.__version__}: pip install "pandapower>=3.5,<4"'
    )

from . import costs, network, units
from .reading import Reading

__all__ = ["convert"]


def convert(net: Any, flow: bool, q_limits: bool = False) -> Case:
    """Reads a net as `runpp` does for a power flow, and otherwise as `runopp` does. It changes nothing."""
    try:
        reading = Reading(net, flow, q_limits)
        buses, branches = network.tables(reading)
        generators, dc_lines = units.generators(reading), units.dc_lines(reading)
        units.hold_voltages(reading, buses, generators, dc_lines)
        if not flow:
            units.limit_voltages(reading, buses)
            generators, dc_lines = costs.add(reading, generators, dc_lines)
    except InputError:
        raise
    except (UserWarning, ValueError, LookupError, TypeError, ArithmeticError, NotImplementedError) as error:
        raise InputError(f"the pandapower net cannot be read: {type(error).__name__}: {error}") from error
    tables = {"generators": generators, "branches": branches, "dc_lines": dc_lines}
    origin = Origin(
        reading.buses, reading.inner, {name: list(t.pop("element")) for name, t in tables.items()}
    )
    head = {"Name": str(net.name or "net"), "BaseMVA": float(net.sn_mva), "Warnings": reading.warnings}
    return Case({"buses": buses, **tables}, {"network": head}, origin)
