"""After `state.to_pandapower(net)`, pandapower's own runpp gives the state."""

import copy
import warnings

import numpy as np
import pandapower as pp
import pandapower.networks
import pandas as pd
import pytest
from nets import every_element, ring, runpp

import gridfront

pytestmark = pytest.mark.filterwarnings("ignore")


def written_back(state, net):
    before = copy.deepcopy(net)
    with warnings.catch_warnings():
        warnings.simplefilter("error", gridfront.GridfrontWarning)
        solved = runpp(state.to_pandapower(net), max_iteration=30)
    assert pp.toolbox.nets_equal(net, before)
    np.testing.assert_allclose(solved.res_bus["vm_pu"], state.buses["vm_pu"], atol=1e-6)
    np.testing.assert_allclose(solved.res_bus["va_degree"], state.buses["va_deg"], atol=1e-4)
    for kind in ("ext_grid", "gen"):
        ours = state.of(kind)["pg_mw"]
        np.testing.assert_allclose(solved[f"res_{kind}"]["p_mw"][ours.index], ours, atol=1e-4)
    return solved


def optimum(case, **keywords):
    return gridfront.solve(case, **{"objectives": "cost", "algorithm": "ipm", **keywords}).state()


def test_the_manuals_point_overloads_no_line():
    net = pandapower.networks.case30()
    assert written_back(optimum(net), net).res_line["loading_percent"].max() == pytest.approx(100, abs=1e-3)


def test_every_element_is_written():
    net = every_element()
    limits = {"controllable": True, "min_p_mw": -1, "max_p_mw": 2, "min_q_mvar": -0.3, "max_q_mvar": 0.4}
    pp.create_load(net, 3, 1, scaling=0, **limits)  # beside loads that vary with the voltage
    pp.create_storage(net, 90, 0.5, 4, scaling=0.5, **limits)
    pp.create_ext_grid(net, 7, 1.02, **limits)
    net.dcline["p_mw"] = 1.0
    pp.create_poly_cost(net, 4, "ext_grid", 30)
    pp.create_poly_cost(net, 3, "dcline", -5)
    written_back(optimum(net), net)


def test_a_power_flow_with_reactive_limits_is_written():
    net = every_element()
    written_back(gridfront.flow(net, q_limits=True), net)


def test_the_edits_of_a_case_are_written():
    net = ring()
    case = gridfront.load(net).scale_load(1.2, [1, 3]).take_out(0, 2).add_unit(3, 20, cost=1)
    case.buses.loc[0, "pd_mw"] = 4.0
    solved = written_back(optimum(case, data=pd.DataFrame({"bus": [1], "min": [2], "max": [9]})), net)
    np.testing.assert_allclose(solved.load["p_mw"], [72, 50, 54, 4])
    assert list(solved.sgen["p_mw"]) == [pytest.approx(20, abs=1e-4)] and not solved.line.at[4, "in_service"]
    case.branches["x_pu"] *= 2
    with pytest.warns(gridfront.GridfrontWarning, match="runpp will not give this state, as bus"):
        gridfront.flow(case).to_pandapower(net)


@pytest.mark.parametrize(
    ("table", "winding", "tap"),
    [
        ("trafo", 0, {"tap_side": "hv", "tap_pos": 2}),
        ("trafo", 0, {"tap_side": "lv", "tap_pos": -1}),
        ("trafo", 0, {"tap_side": None, "tap_pos": np.nan}),
        ("trafo3w", 0, {"tap_side": "hv", "tap_pos": 2}),
        ("trafo3w", 1, {"tap_side": "mv", "tap_pos": 0}),
        ("trafo3w", 2, {"tap_side": None, "tap_pos": np.nan}),
    ],
)
def test_ratios_and_shifts_are_written(table, winding, tap):
    net = ring()
    mv, lv = pp.create_bus(net, 20), pp.create_bus(net, 10)
    pp.create_loads(net, [mv, lv], [20, 5], 3)
    if table == "trafo":
        pp.create_transformer(net, 1, mv, "40 MVA 110/20 kV")
    else:
        pp.create_transformer3w(net, 1, mv, lv, "63/25/38 MVA 110/20/10 kV")
    net[table] = net[table].assign(**tap)
    case = gridfront.load(net)
    case.branches.loc[5 + winding, "ratio"] -= 0.03
    case.branches.loc[5 + winding, "shift_deg"] += 4
    case.shifts = pd.DataFrame({"branch": [6 + winding], "shift_min": [-180], "shift_max": [180]})
    solved = written_back(gridfront.flow(case), net)
    if (table, tap["tap_side"]) == ("trafo", "hv"):
        assert solved.trafo.at[0, "tap_pos"] == 0  # two steps of 1.5% down


def test_a_period_is_written_with_its_stores():
    net = ring()
    limits = {"min_p_mw": -30, "max_p_mw": 5, "controllable": True}
    pp.create_storage(net, 1, 0, 10, soc_percent=20, index=4, **limits)
    result = gridfront.solve(net, profile={"price_0": [10, 40], "load": [1, 1.1]}, objectives="cost")
    # It charges at its most while power is cheap, and must end at its first level.
    for period, drawn, percent, load in ((1, 5, 70, 60), (2, -5, 20, 66)):
        solved = written_back(result.state(period=period), net)
        assert list(solved.storage.loc[4, ["p_mw", "soc_percent"]]) == pytest.approx(
            [drawn, percent], abs=1e-3
        )
        assert solved.load.at[0, "p_mw"] == pytest.approx(load)
    day = result.state()
    assert day.of("gen")["period"].tolist() == [1, 2] and day.buses["bus"].tolist() == [0, 1, 2, 3] * 2
    with pytest.raises(gridfront.InputError, match="a net holds one period"):
        day.to_pandapower(net)


def test_another_net_is_refused():
    with pytest.raises(gridfront.InputError, match="not that of a pandapower net"):
        gridfront.flow("ieee30").to_pandapower(ring())
    with pytest.raises(gridfront.InputError, match="the net lacks bus 0"):
        gridfront.flow(ring()).to_pandapower(every_element())
