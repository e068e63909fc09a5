"""Cases as DataFrames."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import FOUR_BUS
from pypower.api import case30, ppoption, runpf

import gridfront


@pytest.mark.parametrize("name", ["paper4", "ieee30_renewable", FOUR_BUS])
def test_nothing_is_lost_on_the_way_to_python_and_back(name):
    gridfront.convert(name, "direct.m")
    direct = Path("direct.m").read_text()
    gridfront.load(name).save("direct.m")
    assert Path("direct.m").read_text() == direct


def test_a_trial_keeps_its_objectives_and_its_front():
    direct, loaded = (gridfront.solve(c, iterations=5) for c in ("paper2", gridfront.load("paper2")))
    pd.testing.assert_frame_equal(direct.front, loaded.front, check_exact=True)


def test_edits_give_pypowers_flow():
    case, expected = gridfront.load(case30()), case30()
    case.buses["pd_mw"] *= 1.05
    case.scale_load(2, buses=7).take_out(4, 2).add_unit(30, 20, cost=3, pg_mw=12, name="wind")
    case.branches = case.branches.drop(index=14)
    case.branches.loc[99, ["from_bus", "to_bus", "r_pu", "x_pu"]] = 1, 30, 0.1, 0.3
    expected["bus"][:, 2] *= 1.05
    expected["bus"][6, 2:4] *= 2
    expected["bus"][29, 2] -= 12
    expected["branch"][[2, 14], 10] = 0
    expected["branch"] = np.vstack([expected["branch"], [1, 30, 0.1, 0.3, 0, 0, 0, 0, 0, 0, 1, -360, 360]])
    solved, _ = runpf(expected, ppoption(VERBOSE=0, OUT_ALL=0))
    state = gridfront.flow(case)
    np.testing.assert_allclose(state.buses["vm_pu"], solved["bus"][:, 7], atol=1e-8)
    assert state.generators["name"].iloc[-1] == "wind"


def test_tables_may_be_indexed_by_bus():
    plain, indexed = gridfront.load(FOUR_BUS), gridfront.load(FOUR_BUS)
    indexed.buses, indexed.generators = indexed.buses.set_index("bus"), indexed.generators.set_index("bus")
    expected, found = (
        gridfront.flow(c.scale_load(1.2, 30).add_unit(30, 9, pg_mw=5)) for c in (plain, indexed)
    )
    assert found.summary == expected.summary != gridfront.flow(FOUR_BUS).summary
    assert indexed.generators.at[30, "pmax_mw"] == 9


def test_a_wind_farm_is_added_in_one_call():
    case = gridfront.load("ieee30").add_unit(21, 40)
    found = gridfront.solve(case, objectives=["cost", "emission"], algorithm="auto", population=3)
    np.testing.assert_allclose(found.front["pg_21_mw"].iloc[0], 40, atol=1e-3)
    assert gridfront.solve(case, objectives="valve_cost", iterations=5).feasible


def test_taps_follow_their_branches():
    case = gridfront.load("ieee30")
    case.branches = case.branches.drop(index=2)
    with gridfront.Evaluator(case) as evaluator:
        assert list(evaluator.controls.filter(like="tap", axis=0).index) == [
            "tap_10",
            "tap_11",
            "tap_14",
            "tap_35",
        ]
    case.branches = case.branches.drop(index=10)
    with pytest.raises(gridfront.InputError, match="case.taps has branch 11"):
        gridfront.flow(case)


@pytest.mark.parametrize(
    ("table", "column", "value", "cause"),
    [
        ("buses", "pd_mw", "12,5", r'case.buses.loc\[1\]: pd_mw is "12,5", which is no number'),
        ("buses", "pd_mw", None, r"case.buses.loc\[1\]: there is no value for pd_mw"),
        ("branches", "to_bus", 20.5, "to_bus is 20.5, but must be a whole number"),
        ("branches", "to_bus", 99, "unknown bus 99"),
        ("generators", "live", 2, "must be True or False"),
    ],
)
def test_a_bad_cell_is_named(table, column, value, cause):
    case = gridfront.load(FOUR_BUS)
    setattr(case, table, getattr(case, table).astype({column: object}))
    getattr(case, table).loc[1, column] = value
    with pytest.raises(gridfront.InputError, match=cause):
        gridfront.flow(case)


def test_a_mistyped_column_is_named():
    case = gridfront.load(FOUR_BUS)
    case.branches["in_service"] = False
    with pytest.warns(gridfront.GridfrontWarning, match='case.branches: the column "in_service" is not used'):
        gridfront.flow(case)


def test_a_case_and_a_state_show_as_html():
    case = gridfront.load(FOUR_BUS)
    case.name = "<b>mine</b>"
    assert "&lt;b&gt;mine" in case._repr_html_()
    assert "<table" in gridfront.flow(case)._repr_html_()


def test_a_mask_is_not_taken_for_bus_numbers():
    case = gridfront.load("ieee30")
    with pytest.raises(gridfront.InputError, match="not a mask"):
        case.scale_load(2, buses=case.buses["pd_mw"] >= 0)
