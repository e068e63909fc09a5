"""pandapower nets, against pandapower's own solvers. The written figures are those of its release 3.5.6."""

import copy
import functools
import inspect
import os
import re
from pathlib import Path

import numpy as np
import pandapower as pp
import pandapower.networks
import pandas as pd
import pytest
from nets import every_element, ring, runpp
from pandapower.converter.pypower import to_ppc

import gridfront

pytestmark = pytest.mark.filterwarnings("ignore")


def loss(net):
    return sum(net[f"res_{table}"]["pl_mw"].sum() for table in ("line", "trafo", "trafo3w", "impedance"))


def optimum(net, **keywords):
    return gridfront.solve(net, objectives="cost", algorithm="ipm", **keywords)


@functools.cache
def _feeder():
    net = pp.create_empty_network()
    pp.create_buses(net, 3, 20, min_vm_pu=0.9, max_vm_pu=1.05)
    pp.create_ext_grid(net, 0, vm_pu=1.04, min_p_mw=-30, max_p_mw=30, min_q_mvar=-30, max_q_mvar=30)
    pp.create_line_from_parameters(net, 0, 1, 6, 0.2, 0.13, 0, 0.3)
    pp.create_line_from_parameters(net, 1, 2, 5, 0.2, 0.13, 0, 0.3)
    pp.create_loads(net, [1, 2], [3, 5], [1, 2])
    return net


def feeder(change=None, price=None):
    net = copy.deepcopy(_feeder())
    if price:
        pp.create_poly_cost(net, 0, "ext_grid", price)
    if change:
        change(net)
    return net


def dispatched(net, bus, mw, most, mvar=0, create=pp.create_sgen):
    return create(
        net, bus, mw, controllable=True, min_p_mw=0, max_p_mw=most, min_q_mvar=-mvar, max_q_mvar=mvar
    )


def asymmetric(net):
    pp.create_impedance(net, 0, 2, 0.05, 0.08, 10, rtf_pu=0.07, xtf_pu=0.1)


def costed_flow(net):
    pp.create_poly_cost(net, 0, "ext_grid", 30)
    pp.create_poly_cost(net, dispatched(net, 0, 1, 4), "sgen", 70)


def dc_line(net):
    pp.create_dcline(net, 0, 2, 3, 2, 0.02, 1.04, 1.02)


def zip_load(net):
    net.load[["const_z_p_percent", "const_z_q_percent"]] = 100.0


def current_limit(net):
    pp.create_poly_cost(net, dispatched(net, 2, 1, 6), "sgen", 70)
    net.line["max_loading_percent"] = 55.0


def dispatched_dc_line(net, ends=(1, 2), mw=3, percent=2):
    limits = {"min_q_from_mvar": -2, "max_q_from_mvar": 2, "min_q_to_mvar": -2, "max_q_to_mvar": 2}
    return pp.create_dcline(net, *ends, mw, percent, 0.02, 1.02, 1.02, max_p_mw=5, **limits)


def shifter(net, kv):
    pp.create_transformer_from_parameters(net, 0, 2, 10, 20, kv, 0.5, 8, 0, 0, shift_degree=3)


def free_unit(net):
    dispatched(net, 2, 2, 2, mvar=1)


@pytest.mark.parametrize(
    ("change", "mw"),
    [(asymmetric, 0.686747), (costed_flow, 0.292285), (dc_line, 0.085849), (zip_load, 0.290783)],
)
def test_the_loss_that_to_ppc_gets_wrong(change, mw):
    assert gridfront.flow(feeder(change)).summary["loss_mw"] == pytest.approx(mw, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "cost"), [(current_limit, 364.747), (dispatched_dc_line, 248.074), (free_unit, 184.239)]
)
def test_the_cost_that_to_ppc_gets_wrong(change, cost):
    result = optimum(feeder(change, price=30))
    assert result.compromise["cost_usd_h"] == pytest.approx(cost, abs=1e-3)
    assert result.replay().same


def test_a_to_ppc_dict_still_works_and_warns():
    net = feeder(asymmetric)
    pp.create_line_from_parameters(net, 0, 2, 1, 0.2, 0.13, 0, 0.3, in_service=False)
    with pytest.warns(
        gridfront.GridfrontWarning, match="to_ppc has lost any DC lines.*pass the pandapower net"
    ):
        assert gridfront.flow(to_ppc(net, init="flat")).summary["loss_mw"] == pytest.approx(
            0.686747, abs=1e-6
        )
    with pytest.warns(gridfront.GridfrontWarning, match="set points of controllable elements"):
        gridfront.flow(to_ppc(feeder(costed_flow), init="flat"))
    for change, cost in ((current_limit, 364.747), (free_unit, 184.239)):
        found = optimum(to_ppc(feeder(change, price=30), init="flat", mode="opf"))
        assert found.compromise["cost_usd_h"] == pytest.approx(cost, abs=1e-3)
    with pytest.raises(gridfront.InputError, match="only the losses of the DC lines"):
        optimum(to_ppc(feeder(dispatched_dc_line, price=30), init="flat", mode="opf"))


@pytest.fixture(scope="module")
def mixed():
    return every_element()


@pytest.mark.parametrize("q_limits", [False, True])
def test_every_element_is_found_under_its_own_index(mixed, q_limits):
    before = copy.deepcopy(mixed)
    state, solved = (
        gridfront.flow(mixed, q_limits=q_limits),
        runpp(mixed, enforce_q_lims=q_limits, max_iteration=30),
    )
    assert pp.toolbox.nets_equal(mixed, before)

    def same(ours, theirs):
        pd.testing.assert_series_equal(ours.sort_index(), theirs.sort_index(), check_names=False, atol=1e-6)

    same(state.buses["vm_pu"], solved.res_bus["vm_pu"])
    same(state.buses["va_deg"], solved.res_bus["va_degree"])
    same(state.buses["name"], mixed.bus["name"])
    lines = state.of("line").drop(index=40)  # which switches make a shunt
    same(lines["pf_mw"], solved.res_line["p_from_mw"].drop(index=40))
    same(lines["loading_pct"].drop(index=6), solved.res_line["loading_percent"].drop(index=[6, 40]))
    same(state.of("line")["to_bus"], mixed.line["to_bus"].astype("int64").replace(12, 31))
    same(state.of("trafo")["qt_mvar"], solved.res_trafo["q_lv_mvar"])
    same(state.of("gen")["qg_mvar"], solved.res_gen["q_mvar"])
    same(state.of("ext_grid")["pg_mw"], solved.res_ext_grid["p_mw"])
    same(state.of("dcline")["pt_mw"], -solved.res_dcline["p_from_mw"])  # it runs backwards
    assert state.of("trafo3w")["loss_mw"].sum() == pytest.approx(solved.res_trafo3w.at[6, "pl_mw"])
    assert state.of("line").at[20, "name"] == "=1+1" and state.of("gen").at[8, "name"] == "Süd"


def test_indices_and_names_outlive_a_file_and_an_edit(mixed):
    case = gridfront.load(mixed).add_unit(12, 2, cost=0.5).take_out(4, 31)
    case.branches = case.branches.iloc[::-1]
    emission = pd.DataFrame({"element_type": ["gen", "sgen"], "element_index": [8, 5], "factor": [0.4, 0.1]})
    with pytest.raises(gridfront.InputError, match="ext_grid 4"):
        gridfront.solve(case, objectives="emission", data=emission)
    result = optimum(case, data=emission)
    result.save("mixed.arrow")
    for stored in (gridfront.read("mixed.arrow"), result):
        state = stored.state()
        assert list(state.buses.index) == list(mixed.bus.index) and state.buses.at[12, "name"] == "bus '12'"
        assert state.of("gen").at[8, "pg_mw"] == result.compromise["pg_90_mw"]
        assert state.of("trafo").at[9, "name"] == "T9" and not state.of("line").at[5, "live"]
        assert state.limits.query("element_type == 'sgen'")["element_index"].eq(5).all()
        assert state.limits["element"].str.startswith("sgen 5").any()
    assert (
        gridfront.load("mixed.arrow").generators.query("element_type == 'gen'")["emission_beta"].max() == 0.4
    )
    with gridfront.Evaluator(case) as evaluator:
        np.testing.assert_allclose(evaluator.states(result.front).vm_pu[0], state.buses["vm_pu"])


def test_scaling_the_load_leaves_static_generators_alone():
    net = feeder(lambda net: pp.create_sgen(net, 2, 2, 0.5))
    state = gridfront.flow(gridfront.load(net).scale_load(1.3))
    net.load["scaling"] = 1.3
    assert state.summary["loss_mw"] == pytest.approx(loss(runpp(net)), rel=1e-6)


def test_outages_go_by_the_nets_indices():
    net = feeder(asymmetric)
    chosen = pd.DataFrame({"element_type": ["line"], "element_index": [1]})
    [row] = gridfront.outages(net, outages=chosen).itertuples()
    net.line.loc[1, "in_service"] = False
    assert (row.element_type, row.element_index) == ("line", 1)
    assert row.vm_min_pu == pytest.approx(runpp(net).res_bus["vm_pu"].min())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda net: pp.create_svc(net, 2, 1, -10, 1.0, 145), "has svc 0, which gridfront does not model"),
        (lambda net: pp.create_tcsc(net, 0, 2, 1, -10, 1, 145), "has tcsc 0"),
        (lambda net: pp.create_ssc(net, 2, 0, 5), "has ssc 0"),
        (lambda net: pp.set_user_pf_options(net, tdpf=True), "tdpf"),
        (lambda net: pp.create_gen(net, 0, 1, 1.0), "bus 0 hold different voltages"),
        (lambda net: pp.create_gen(net, 2, np.nan), "there is no p_mw for gen 0"),
        (lambda net: pp.create_gen(net, 2, 1, np.nan), "there is no vm_pu for gen 0"),
        (lambda net: net.bus.drop(index=1, inplace=True), "net.bus lacks a bus of line 0, line 1"),
        (lambda net: net.ext_grid.drop(index=0, inplace=True), "No reference bus"),
    ],
)
def test_what_is_not_modelled_is_refused(change, cause):
    with pytest.raises(gridfront.InputError, match=cause):
        gridfront.flow(feeder(change))


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda net: pp.control.ConstControl(net, "load", "p_mw", 0), "controllers are not run"),
        (lambda net: pp.create_switch(net, 2, 1, "l", closed=False), "no path leads to a slack: load 1"),
        (lambda net: pp.create_load(net, 2, 1, const_z_p_percent=100), "plain mean .* at bus 2"),
        (lambda net: pp.create_gen(net, 0, 1, 1.04), "share the reactive power otherwise .* at bus 0"),
        (
            lambda net: shifter(net, 21),
            "loading_pct goes by the buses' rated voltages, not by those of trafo 0",
        ),
        (lambda net: (shifter(net, 20), pp.set_user_pf_options(net, calculate_voltage_angles="auto")), None),
        (lambda net: pp.set_user_pf_options(net, consider_line_temperature=True), None),
    ],
)
def test_the_loss_is_runpps_and_its_surprises_are_named(change, warning, recwarn):
    net = feeder(change)
    net.line[["temperature_degree_celsius", "alpha"]] = 80.0, 0.004
    mw = gridfront.flow(net).summary["loss_mw"]
    said = pd.Series([str(w.message) for w in recwarn if w.category is gridfront.GridfrontWarning], dtype=str)
    assert said.str.contains(warning).any() if warning else said.empty
    assert mw == pytest.approx(loss(runpp(net)), rel=1e-6)


def test_an_ext_grid_whose_controllable_is_missing_keeps_its_voltage():
    net = ring()
    net.ext_grid["controllable"] = pd.Series([np.nan], dtype=object)
    result = optimum(net)
    assert result.compromise["cost_usd_h"] == pytest.approx(3135.915, abs=1e-3)
    assert result.state().buses.at[0, "vm_pu"] == pytest.approx(1.02)


def test_a_switch_is_loaded_by_its_rated_current():
    net = feeder()
    far = pp.create_bus(net, 20)
    pp.create_load(net, far, 4)
    pp.create_switch(net, 1, far, "b", z_ohm=0.01, in_ka=0.1)
    wanted = runpp(net).res_switch.at[0, "loading_percent"]
    assert gridfront.flow(net).of("switch").at[0, "loading_pct"] == pytest.approx(wanted)
    with pytest.warns(gridfront.GridfrontWarning, match="in_ka does not limit the current of switch 0"):
        optimum(net)


def tapped(table, **tap):
    net = ring()
    mv, lv = pp.create_bus(net, 20), pp.create_bus(net, 10)
    pp.create_load(net, mv, 20, 5)
    tap = {"tap_side": "hv", "tap_neutral": 0, "tap_min": -5, "tap_max": 5, "tap_pos": 3, **tap}
    if table == "trafo":
        pp.create_transformer_from_parameters(net, 1, mv, 40, 110, 20, 0.3, 12, 20, 0.05, **tap)
    else:
        sizes = (110, 20, 10, 60, 40, 20, 11, 9, 13, 0.3, 0.3, 0.3, 30, 0.1)
        pp.create_transformer3w_from_parameters(net, 1, mv, lv, *sizes, **tap)
    return net


@pytest.mark.parametrize("side", ["hv", "mv"])
def test_a_phase_shifter_at_the_star_point_shifts(side):
    net = tapped("trafo3w", tap_side=side, tap_step_degree=2, tap_changer_type="Ideal")
    wanted = runpp(net).res_bus["va_degree"]
    net.trafo3w["tap_at_star_point"] = True
    np.testing.assert_allclose(gridfront.flow(net).buses["va_deg"], wanted, atol=1e-6)


@pytest.mark.parametrize(
    ("table", "lacking", "tap"),
    [
        ("trafo", "tap_changer_type", {"tap_changer_type": None}),
        ("trafo", "tap_side", {"tap_side": None}),
        ("trafo", "tap_neutral", {"tap_neutral": np.nan}),
        ("trafo", "tap_step_percent", {"tap_step_percent": np.nan}),
        ("trafo3w", "tap_step_degree", {"tap_at_star_point": True}),
    ],
)
def test_a_tap_that_runpp_ignores_is_named(table, lacking, tap):
    net = tapped(table, **{"tap_changer_type": "Ratio", "tap_step_percent": 1.5, **tap})
    with pytest.warns(
        gridfront.GridfrontWarning, match=f"without a valid {lacking} stays neutral: {table} 0"
    ):
        state = gridfront.flow(net)
    assert (state.of(table)["ratio"] == 1).all()
    np.testing.assert_allclose(state.buses["vm_pu"], runpp(net).res_bus["vm_pu"], atol=1e-8)


def test_an_open_end_is_not_taken_for_a_bus():
    net = ring()
    long = pp.create_line_from_parameters(net, 0, 2, 150, 0.1, 0.4, 9, 0.5)
    pp.create_switch(net, 2, long, "l", closed=False)
    assert gridfront.flow(net).summary["vm_max"] == pytest.approx(runpp(net).res_bus["vm_pu"].max())
    names = optimum(net).state().limits["element"]
    assert "an open end at bus 2" in list(names) and not names.str.contains(r"bus 4|-4\)").any()


def test_a_net_and_its_data_may_be_files():
    net = ring()
    pp.to_json(net, "net.json")
    data = pd.DataFrame({"element_type": ["gen", "ext_grid"], "element_index": [0, 0], "factor": [0.4, 0.9]})
    data.to_excel("data.xlsx", index=False)
    data.to_csv("data.csv", sep=";", decimal=",", index=False)
    for path in ("data.xlsx", "data.csv"):
        assert list(gridfront.load("net.json", data=path).generators["emission_beta"]) == [0.9, 0.4]
    assert gridfront.flow("net.json").summary["loss_mw"] == pytest.approx(loss(runpp(net)))
    for text in ("{}", "[1, 2", '{"bus": 3}'):
        Path("other.json").write_text(text)
        with pytest.raises(gridfront.InputError, match="other.json: not a net"):
            gridfront.flow("other.json")


def test_a_missing_price_is_not_taken_for_none():
    with pytest.raises(gridfront.InputError, match="cost of ext_grid 0"):
        optimum(feeder(price=np.nan))


def flexible_load(net):
    pp.create_poly_cost(net, dispatched(net, 2, 1, 9, 0.5, pp.create_load), "load", -33)


def storage(net):
    store = pp.create_storage(
        net, 2, 0, 9, controllable=True, min_p_mw=-2, max_p_mw=3, min_q_mvar=0, max_q_mvar=1
    )
    pp.create_poly_cost(net, store, "storage", -20, cp0_eur=3, cp2_eur_per_mw2=-4)


def piecewise(net):
    pp.create_pwl_cost(net, dispatched(net, 2, 1, 6, 1), "sgen", [[0, 2, 10], [2, 6, 31]])


def reactive_cost(net):
    unit = dispatched(net, 2, 1, 6, 3)
    pp.create_poly_cost(net, unit, "sgen", 25, cp2_eur_per_mw2=1, cq1_eur_per_mvar=0.1, cq2_eur_per_mvar2=0.2)


def fixed_gen(net):
    pp.create_gen(net, 2, 2, 1.01, controllable=False, min_p_mw=0, max_p_mw=9, min_q_mvar=-9, max_q_mvar=9)


def limited_gen(net):
    limits = {"min_p_mw": 0, "max_p_mw": 9, "min_q_mvar": -1, "max_q_mvar": 1}
    pp.create_gen(net, 2, 2, 1.0, controllable=True, min_vm_pu=0.95, max_vm_pu=1.01, **limits)


def second_grid(net):
    grid = pp.create_ext_grid(net, 2, 1.03, min_p_mw=0, max_p_mw=5, min_q_mvar=-9, max_q_mvar=9)
    pp.create_poly_cost(net, grid, "ext_grid", 29)


def free_voltage(net):
    net.ext_grid["controllable"] = True


def priced_dc_line(net):
    pp.create_poly_cost(net, dispatched_dc_line(net), "dcline", -2)


def reversed_dc_line(net):
    pp.create_poly_cost(net, dispatched_dc_line(net, (2, 1), -3, 0), "dcline", 0.3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [flexible_load, storage, piecewise, reactive_cost, fixed_gen, limited_gen, second_grid, free_voltage]
    + [priced_dc_line, reversed_dc_line],
)
def test_the_cost_is_runopps(change):
    net = feeder(change, price=30)
    cost = optimum(net).compromise["cost_usd_h"]
    pp.runopp(net, numba=False, init="pf")
    assert cost == pytest.approx(net.res_cost, rel=1e-5)


# runopp converges on these, and on ieee_european_lv_asymmetric, all of whose loads it leaves out.
OPTIMISED = {"GBreducednetwork", "case6ww", "case9", "case14", "case24_ieee_rts", "case30", "case_ieee30"}
OPTIMISED |= {"case33bw", "case39", "case118", "create_cigre_network_lv", "create_cigre_network_mv"}
NO_NETS = {"create_dickert_lv_feeders", "sorted_from_json"}
TOO_LARGE = {"case6470rte", "case6495rte", "case6515rte", "case9241pegase"}
NETWORKS = [
    name
    for name, make in inspect.getmembers(pandapower.networks, inspect.isfunction)
    if make.__module__.startswith("pandapower.networks") and name not in NO_NETS | TOO_LARGE
]


@pytest.mark.slow
@pytest.mark.parametrize("name", NETWORKS)
def test_pandapowers_own_networks(name):
    if re.match("kb_extrem|create_kerber_(land|vor)|case1[38]|case28|lv_", name) and not os.getenv(
        "GRIDFRONT_LONG"
    ):
        pytest.skip("much like another network; GRIDFRONT_LONG=1 takes it too")
    net = getattr(pandapower.networks, name)()
    # Without units that have reactive limits, those change nothing.
    for q_limits in (False, True) if len(net.gen) or "min_q_mvar" in net.sgen else (False,):
        try:
            pp.runpp(net, numba=False, enforce_q_lims=q_limits)
        except pp.LoadflowNotConverged:
            continue
        assert gridfront.flow(net, q_limits=q_limits).summary["loss_mw"] == pytest.approx(loss(net), rel=1e-6)
    if name in OPTIMISED:
        pp.runopp(net, numba=False)
        assert optimum(net).compromise["cost_usd_h"] == pytest.approx(net.res_cost, rel=1e-5)
