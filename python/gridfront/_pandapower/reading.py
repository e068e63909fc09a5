"""A net as pandapower's own conversion sees it, and the checks on what it holds."""

import copy
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandapower.auxiliary import _init_runpp_options
from pandapower.build_bus import _calc_pq_elements_and_add_on_ppc
from pandapower.pd2ppc import _pd2ppc
from pandapower.pf.run_dc_pf import _run_dc_pf
from pandapower.pypower.idx_bus import BUS_TYPE, CID_P, CID_Q, CZD_P, CZD_Q, NONE, PD, QD, VA

from .._engine import InputError
from .._origin import FLEXIBLE, Element
from . import taps
from .columns import column
from .switches import Chosen, Switching

# What may be lost.
Outages = Literal["branches", "any"] | None

_MODELLED = {
    *("bus", "line", "trafo", "trafo3w", "impedance", "switch", "dcline", "shunt", "ward", "xward"),
    *("ext_grid", "gen", "motor", "asymmetric_load", "asymmetric_sgen", *FLEXIBLE),
}
# These carry nothing unless a converter, which is refused, joins them to the AC grid.
_DC_GRID = {"bus_dc", "line_dc", "source_dc", "load_dc"}

# The options of runpp that change its model, with their defaults.
_MODEL_OPTIONS = {
    "calculate_voltage_angles": True,
    "trafo_model": "t",
    "trafo3w_losses": "hv",
    "switch_rx_ratio": 2,
    "neglect_open_switch_branches": False,
    "consider_line_temperature": False,
    "voltage_depend_loads": True,
    "enforce_p_lims": False,
    "enforce_q_lims": False,
}
_SOLVER_OPTIONS = {
    *("algorithm", "init", "init_vm_pu", "init_va_degree", "max_iteration", "tolerance_mva", "numba"),
    *("lightsim2grid", "v_debug", "only_v_results", "use_umfpack", "permc_spec", "recycle"),
    "check_connectivity",
}


def listed(names: Iterable[object]) -> str:
    all_names = [str(name) for name in names]
    return ", ".join(all_names[:5]) + (f" and {len(all_names) - 5} more" if len(all_names) > 5 else "")


def _text(name: Any) -> str:
    return "" if name is None or name is pd.NA or name != name else str(name)


class Reading:
    """One conversion. `ppc` has the grid and the fixed injections, with every row of every branch table."""

    def __init__(
        self,
        net: Any,
        flow: bool,
        q_limits: bool,
        outages: Outages,
        periods: bool = False,
        switch: Chosen = None,
    ) -> None:
        self.net, self.flow, self.outages = net, flow, outages
        self.warnings: list[str] = []
        self._check_tables()
        self._check_taps()
        self.options = self._options(q_limits)
        self.switching = Switching(net, switch)
        self.apart = np.zeros(len(net.sgen), bool)
        """The static generators that keep their set points, but are no part of their buses' loads."""
        self.stores = self._stores() if periods else np.zeros(len(net.storage), bool)
        """The storage that becomes stores, and so is neither a generator nor a part of its bus's load."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self._convert()
        self._number_buses()
        if outages == "any" or periods:
            self._set_apart()

    def warn(self, message: str, elements: Iterable[object]) -> None:
        """Warns if there are any elements, whose list takes the place of {}."""
        if names := listed(elements):
            self.warnings.append(message.replace("{}", names))

    def where(self, table: str, chosen: Any = True) -> list[str]:
        """Names the chosen rows of a table that are in service."""
        rows = self.net[table]
        return [f"{table} {i}" for i in rows.index[(column(rows, "in_service", 1) != 0) & np.asarray(chosen)]]

    def elements(self, table: str, rows: pd.DataFrame, buses: Sequence[str]) -> list[Element]:
        names = rows["name"] if "name" in rows else [""] * len(rows)
        ends = rows[list(buses)].to_numpy(np.int64).tolist()
        return [Element(table, int(i), _text(n), e) for i, n, e in zip(rows.index, names, ends, strict=True)]

    def dispatched(self, table: str) -> NDArray[np.bool_]:
        """Which static generators, loads or stores are units. For runpp none is."""
        controllable = (column(self.net[table], "controllable", 0) != 0) & (not self.flow)
        return np.asarray(controllable & ~self.stores if table == "storage" else controllable)

    def _stores(self) -> NDArray[np.bool_]:
        """In runpp storage follows the voltage with its bus's loads, and so stays among such loads."""
        if not self.flow:
            return np.asarray(column(self.net.storage, "controllable", 0) != 0)
        shares = self.net.load.filter(like="const_").fillna(0).to_numpy(float)
        return np.full(len(self.net.storage), not (shares.any() and self.options["voltage_depend_loads"]))

    def numbers(self, buses: Any) -> NDArray[np.int64]:
        """The numbers in the case of some of the net's buses."""
        return np.asarray(self.number_of_row[self.lookups["bus"][np.asarray(buses, np.int64)]])

    def _check_tables(self) -> None:
        unknown = []
        for name, table in self.net.items():
            skipped = name in _MODELLED | _DC_GRID or name.startswith(("res_", "_"))
            if (
                isinstance(table, pd.DataFrame)
                and not skipped
                and any("bus" in str(c) for c in table.columns)
            ):
                unknown += self.where(name) if "in_service" in table else []
        if unknown:
            raise InputError(
                f"the net has {listed(unknown)}, which gridfront does not model:"
                " take them out of service, or put a gen, a shunt or a dcline in their place"
            )
        for name in sorted(_MODELLED):
            ends = self.net[name].filter(regex="^((from|to|hv|mv|lv)_)?bus$")
            if stray := listed(f"{name} {i}" for i in ends.index[~ends.isin(self.net.bus.index).all(axis=1)]):
                raise InputError(f"net.bus lacks a bus of {stray}: pandapower's drop_buses removes both")
        self.warn("controllers are not run, and all stays as it is set: {}", self.where("controller"))
        unbalanced = self.where("asymmetric_load") + self.where("asymmetric_sgen")
        self.warn("the grid is taken as balanced, with the sum of the phases of {}", unbalanced)
        self.warn("unlike in runopp, the power of {} counts", [] if self.flow else unbalanced)
        lossy = self.where("xward", column(self.net.xward, "r_ohm") != 0)
        self.warn("the loss includes that in the internal resistance of {}", lossy)

    def _check_taps(self) -> None:
        for table, sides in (("trafo", ["hv", "lv"]), ("trafo3w", ["hv", "mv", "lv"])):
            for name, lacking in taps.ignored(self.net[table], sides).items():
                message = f"as in runpp, a tap without a valid {name} stays neutral: {{}}"
                self.warn(message, self.where(table, lacking))

    def _set_apart(self) -> None:
        sgen = self.net.sgen
        fixed = (column(sgen, "in_service") != 0) & ~self.dispatched("sgen")
        buses = self.ppc["bus"][self.lookups["bus"][sgen["bus"].to_numpy(np.int64)]]
        varies = buses[:, [CZD_P, CID_P, CZD_Q, CID_Q]].any(axis=1)
        self.warn(
            "there is no outage of {}, as runpp lets the power vary with the loads at the same bus",
            self.where("sgen", fixed & varies & (self.outages == "any")),
        )
        self.apart = fixed & ~varies & (buses[:, BUS_TYPE] != NONE)

    def _options(self, q_limits: bool) -> dict[str, Any]:
        own = {k: v for k, v in self.net.get("user_pf_options", {}).items() if k not in _SOLVER_OPTIONS}
        if own.pop("tdpf", False):
            raise InputError("the net's user_pf_options ask for tdpf, which gridfront does not model")
        own.pop("distributed_slack", None)  # it is one of the case's rules
        if own.get("trafo_loading") == "current":
            del own["trafo_loading"]
        self.warn("these user_pf_options are left out: {}", sorted(own.keys() - _MODEL_OPTIONS.keys()))
        options = {name: own.get(name, default) for name, default in _MODEL_OPTIONS.items()}
        options["calculate_voltage_angles"] = bool(options["calculate_voltage_angles"])  # "auto" too
        if options["trafo3w_losses"] == "star":
            self.warn("the loss leaves out the iron loss at the star point of {}", self.where("trafo3w"))
        if self.flow:
            return options | {"enforce_q_lims": q_limits}
        changed = [n for n in options if options[n] != _MODEL_OPTIONS[n] and not n.startswith("enforce")]
        self.warn("these user_pf_options hold here, though runopp ignores them: {}", changed)
        return options | {"enforce_p_lims": True, "enforce_q_lims": True}

    def _convert(self) -> None:
        work = copy.copy(self.net)
        for name, table in self.net.items():
            work[name] = table.copy() if isinstance(table, pd.DataFrame | dict) else table
        for name in FLEXIBLE:
            work[name]["in_service"] = work[name]["in_service"].astype(bool) & ~self.dispatched(name)
        work.storage["in_service"] &= ~self.stores
        for name in ("line", "trafo", "trafo3w"):
            work[name]["max_loading_percent"] = 100.0  # so that each rating is the rated current
        taps.mend_star_points(work.trafo3w)
        self.switching.close(work)
        for name in ("ext_grid", "gen"):
            work[name]["vm_pu"] = 1.0  # they may disagree at a bus in an optimisation
        solver = {
            "algorithm": "nr",
            "init": "flat",
            "max_iteration": 10,
            "tolerance_mva": 1e-8,
            "numba": False,
        }
        rest = {"trafo_loading": "current", "check_connectivity": True, "lightsim2grid": False}
        _init_runpp_options(work, **solver, **rest, **self.options)
        work["_pd2ppc_lookups"] = {
            name: np.array([], np.int64) for name in ("bus", "ext_grid", "gen", "branch")
        }
        self.ppc, live = _pd2ppc(work)
        self.lookups, self.impedance_switches = work["_pd2ppc_lookups"], work["_impedance_bb_switches"]
        self._start_angles(live)
        # The loads alone, so that scaling them leaves the static generators as they are.
        alone = {"bus": np.zeros_like(self.ppc["bus"]), "bus_dc": self.ppc["bus_dc"].copy()}
        for name in ("sgen", "asymmetric_sgen"):
            work["_is_elements"][name] = np.zeros(len(work[name]), bool)
        work["_options"]["voltage_depend_loads"] = False
        _calc_pq_elements_and_add_on_ppc(work, alone)
        self.loads = alone["bus"][:, [PD, QD]]

    def _start_angles(self, live: dict[str, Any]) -> None:
        """Newton's method starts from a DC power flow, as in runpp: phase shifts can be large."""
        try:
            angles = _run_dc_pf(copy.deepcopy(live))["bus"][:, VA]
        except (ArithmeticError, ValueError, RuntimeError):
            return  # such as with a branch of no reactance; the engine has a start of its own
        if np.isfinite(angles).all():
            self.ppc["bus"][: len(angles), VA] = angles

    def _number_buses(self) -> None:
        """Buses that switches join go by one of their indices: that of a unit's bus, if there is one."""
        net, row_of = self.net, self.lookups["bus"]
        self.number_of_row = np.full(len(self.ppc["bus"]), -1, np.int64)
        for bus in reversed([*net.ext_grid["bus"], *net.gen["bus"], *net.bus.index]):
            self.number_of_row[row_of[bus]] = bus
        ends = np.unique(self.ppc["branch"][:, :2].real.astype(np.int64))
        inner = ends[self.number_of_row[ends] < 0]
        self.number_of_row[inner] = net.bus.index.max() + 1 + np.arange(len(inner))
        self.inner = {number: number for number in self.number_of_row[inner].tolist()}
        self.inner_names: dict[int, str] = {}
        own = zip(net.bus.index, self.numbers(net.bus.index).tolist(), net.bus["name"], strict=True)
        self.buses = {int(bus): (number, _text(name)) for bus, number, name in own}
