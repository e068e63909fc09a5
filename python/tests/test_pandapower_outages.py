"""Outages of pandapower nets, and who takes up an imbalance, against pandapower's own solvers."""

import copy

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from nets import element, ring, runpp, without
from pandapower.contingency import run_contingency

import gridfront

pytestmark = pytest.mark.filterwarnings("ignore")


def assert_each_outage_is_runpps(net, table, **options):
    for row in table.itertuples():
        solved = without(net, row.element_type, row.element_index, **options)
        loadings = pd.concat([solved[f"res_{kind}"]["loading_percent"] for kind in ("line", "trafo3w")])
        wanted = (loadings.max(), solved.res_bus["vm_pu"].min(), solved.res_bus["vm_pu"].max())
        assert (row.loading_pct, row.vm_min_pu, row.vm_max_pu) == pytest.approx(wanted, abs=1e-5), row


def test_every_outage_is_runpps():
    net = ring()
    pp.create_gen(net, 3, 25, 1.0)
    spur = pp.create_bus(net, 110)
    pp.create_line_from_parameters(net, 3, spur, 5, 0.1, 0.4, 9, 0.5)
    pp.create_sgen(net, spur, 60, 5, scaling=0.8, index=7)
    pp.create_switch(
        net, 2, pp.create_line_from_parameters(net, 0, 2, 90, 0.1, 0.4, 9, 0.5), "l", closed=False
    )
    mv, lv = pp.create_bus(net, 20), pp.create_bus(net, 10)
    for _ in range(2):
        pp.create_transformer3w(net, 1, mv, lv, "63/25/38 MVA 110/20/10 kV")
    pp.create_loads(net, [mv, lv], [32, 10], [5, 2])
    table = gridfront.outages(net).query("element_type != 'ext_grid'")
    counts = {"line": 7, "gen": 2, "trafo3w": 2, "sgen": 1}
    assert table["element_type"].value_counts().to_dict() == counts
    assert_each_outage_is_runpps(net, table)
    assert table.query("cut_buses > 0")[["element_index", "cut_buses"]].to_numpy().tolist() == [[5, 1]]
    assert table["vm_max_bus"].isin(net.bus.index).all()
    again = gridfront.outages(net, outages=table)
    pd.testing.assert_series_equal(again["loading_pct"], table["loading_pct"], check_index=False)


def test_a_list_by_element_may_be_a_file():
    net = ring()
    pp.create_sgen(net, 3, 40)
    element("sgen", 0).to_csv("lost.csv", sep=";", index=False)
    table = gridfront.outages(net, outages="lost.csv")
    assert list(table["name"]) == ["sgen 0"]
    assert_each_outage_is_runpps(net, table)
    with pytest.raises(gridfront.InputError, match='row 1: "line 9" is no generator and no branch'):
        gridfront.outages(net, outages=element("line", 9))


def test_the_nets_own_option_enforces_reactive_limits():
    net = ring()
    net.gen[["min_q_mvar", "max_q_mvar"]] = -5.0, 5.0
    pp.set_user_pf_options(net, enforce_q_lims=True)
    for case in (net, gridfront.load(net)):
        assert_each_outage_is_runpps(net, gridfront.outages(case, outages="branches"))


def test_the_limit_after_an_outage_is_the_nets():
    net = ring(limit=70)
    net.line["max_loading_percent_nminus1"] = [120, 120, 120, 60, 75]
    found = run_contingency(copy.deepcopy(net), {"line": {"index": net.line.index}}, numba=False)
    table = gridfront.outages(net, outages="branches").sort_values("element_index")
    assert list(table["overloads"] > 0) == list(found["line"]["causes_overloading"])
    assert 0 < (table["overloads"] > 0).sum() < 5


@pytest.mark.parametrize("posed", [{}, {"caps": {"outage_loading": 90}, "outages": "all"}])
def test_a_dispatched_static_generator_holds_no_voltage_after_an_outage(posed):
    net = ring()
    limits = {"min_p_mw": 0, "max_p_mw": 20, "min_q_mvar": -30, "max_q_mvar": 30}
    pp.create_sgen(net, 1, 5, controllable=True, **limits)
    pp.create_sgen(net, 3, 10, controllable=False)
    result = gridfront.solve(net, objectives="cost", algorithm="ipm", **posed)
    table = result.outages().query("element_type != 'ext_grid'")
    assert table.attrs["summary"]["point"] == 0
    assert_each_outage_is_runpps(result.state().to_pandapower(net), table)


@pytest.mark.parametrize("seed", range(4))
def test_a_distributed_slack_is_pandapowers(seed):
    random, net = np.random.default_rng(seed), ring()
    pp.create_gen(net, 3, 25, 1.0, max_p_mw=30, min_p_mw=0)
    pp.create_gen(net, 3, 5, 1.0, scaling=0.5)
    if seed % 2:
        pp.create_ext_grid(net, 1, 1.0)
    for table in (net.gen, net.ext_grid):
        table["slack_weight"] = random.uniform(0, 2, len(table))
    net.load["p_mw"] *= random.uniform(0.5, 1.5, 3)
    pp.set_user_pf_options(net, distributed_slack=True)
    state, solved = gridfront.flow(net), runpp(net)
    np.testing.assert_allclose(state.buses["va_deg"], solved.res_bus["va_degree"], atol=1e-6)
    for kind in ("gen", "ext_grid"):
        np.testing.assert_allclose(state.of(kind)["pg_mw"], solved[f"res_{kind}"]["p_mw"], atol=1e-6)
    net.user_pf_options.clear()
    table = gridfront.outages(net, distributed_slack=True).query("element_type != 'ext_grid'")
    assert_each_outage_is_runpps(net, table, distributed_slack=True)
