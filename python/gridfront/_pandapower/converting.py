"""Puts a case together from the parts of a net."""

from collections.abc import Mapping
from typing import Any

import pandapower
import pandas as pd

from .._case import Case
from .._engine import InputError
from .._origin import Origin
from . import costs, network, units
from .reading import Outages, Reading
from .stores import stores_of
from .switches import Chosen


def from_json(data: bytes, name: str) -> Mapping[str, Any]:
    """pandapower checks which classes the file may name."""
    try:
        net = pandapower.from_json_string(data.decode("utf-8-sig"), convert=True)
    except Exception as error:  # its reader raises any kind
        raise InputError(f"{name}: not a net from pandapower's to_json: {error}") from error
    if not isinstance(net, pandapower.pandapowerNet) or getattr(net.bus, "empty", True):
        raise InputError(f"{name}: not a net from pandapower's to_json")
    return net  # type: ignore[no-any-return]


def convert(
    net: Any,
    flow: bool,
    q_limits: bool = False,
    outages: Outages = None,
    periods: bool = False,
    switch: Chosen = None,
) -> Case:
    """Reads a net as `runpp` does for a power flow, and otherwise as `runopp` does. It changes nothing.

    With `outages` of any element, each static generator is a generator of the case, so that it can be lost.
    Over `periods` it is one too, and storage becomes stores. `switch` chooses those that may change.
    """
    try:
        reading = Reading(net, flow, q_limits, outages, periods, switch)
        buses, branches, switches = network.tables(reading)
        generators, dc_lines = units.generators(reading), units.dc_lines(reading)
        units.hold_voltages(reading, buses, generators, dc_lines)
        if not flow:
            units.limit_voltages(reading, buses)
            generators, dc_lines = costs.add(reading, generators, dc_lines)
        if reading.apart.any():
            generators = pd.concat([generators, units.static_generators(reading, buses)], ignore_index=True)
        stores = {"stores": stores_of(reading)} if periods else {}
    except InputError:
        raise
    except (UserWarning, ValueError, LookupError, TypeError, ArithmeticError, NotImplementedError) as error:
        raise InputError(f"the pandapower net cannot be read: {type(error).__name__}: {error}") from error
    tables = {"generators": generators, "branches": branches, "dc_lines": dc_lines, **stores}
    rows = {name: list(table.pop("element")) for name, table in tables.items()}
    own = net.get("user_pf_options", {})
    origin = Origin(
        reading.buses,
        reading.inner,
        rows,
        bool(own.get("enforce_q_lims")),
        outages is not None,
        not net.switch.empty,
        reading.switching.operated,
    )
    head = {
        "Name": str(net.name or "net"),
        "BaseMVA": float(net.sn_mva),
        "Warnings": reading.warnings,
        "Rules": {
            "Slack": "distributed" if own.get("distributed_slack") else "single",
            "QLimits": "pandapower",
        },
    }
    return Case({"buses": buses, "switches": switches, **tables}, {"network": head}, origin)
