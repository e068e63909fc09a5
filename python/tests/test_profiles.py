"""Profiles as frames and workbooks, and years of power flows against pandapower's."""

import copy
import os

import numpy as np
import pandapower as pp
import pandas as pd
import polars as pl
import pytest
from conftest import command
from nets import every_element, ring, runpp
from pandas.testing import assert_frame_equal

import gridfront

FIGURES = ["loss_mw", "vm_min_pu", "vm_max_pu", "loading_pct"]


def long_day():
    """The day on which Berlin's clocks go back has 25 hours."""
    times = pd.date_range("2026-10-25", periods=25, freq="h", tz="Europe/Berlin")
    return pd.DataFrame({"load": np.linspace(0.6, 1.1, 25), "pg_2_mw": np.linspace(60, 20, 25)}, times)


def test_each_row_is_the_power_flow_of_its_own_case():
    day = long_day()
    flows = gridfront.flow("ieee30", profile=day)
    assert flows.periods.index.equals(day.index) and set(flows.periods["hours"]) == {1}
    assert flows.summary["loss_mwh"] == pytest.approx(flows.periods["loss_mw"].sum())
    case = gridfront.load("ieee30").scale_load(1.1)
    case.generators.loc[1, "pg_mw"] = 20
    alone = gridfront.flow(case)
    assert flows.periods["loss_mw"].iloc[-1] == pytest.approx(alone.summary["loss_mw"], abs=1e-6)
    for name in ("buses", "generators", "branches"):
        last = getattr(flows, name).query("period == 25").drop(columns=["period", "time"])
        assert_frame_equal(last.reset_index(drop=True), getattr(alone, name), atol=1e-5, check_flags=False)
    assert_frame_equal(flows.state(25).buses, alone.buses)
    gridfront.convert("ieee30", "last.m", profile=day, period=25)
    assert gridfront.flow("last.m").summary == pytest.approx(alone.summary)


def test_every_form_of_a_profile_gives_the_same_rows():
    day = long_day()
    naive = day.tz_localize(None).rename_axis("time")
    by_name = naive[["pg_2_mw"]].set_axis(["2"], axis=1)
    with pd.ExcelWriter("day.xlsx") as book:
        pd.DataFrame({"note": ["made up"]}).to_excel(book, sheet_name="About", index=False)
        naive[["load"]].to_excel(book, sheet_name="Day")
        by_name.to_excel(book, sheet_name="pg")
    day.to_csv("day.csv")
    day.to_feather("day.arrow")
    expected = gridfront.flow("ieee30", profile=day).periods[[*FIGURES, "hours"]].to_numpy()
    for profile in (
        "day.csv",
        "day.xlsx",
        "day.arrow",
        pl.from_pandas(day.rename_axis("time").reset_index()),
        pd.DataFrame(np.ascontiguousarray(day), columns=day.columns),
        [naive["load"], {"pg": by_name}],
        {"load": day["load"].tolist(), "pg_2_mw": day["pg_2_mw"]},
    ):
        found = gridfront.flow("ieee30", profile=profile).periods[[*FIGURES, "hours"]]
        np.testing.assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda day: day.drop(day.index[7]), "row 8: there is a gap"),
        (
            lambda day: day.assign(load=day["load"].mask(day["load"] > 1.09)),
            "row 25: column load: the value is missing",
        ),
        (lambda day: day.rename(columns={"load": "demand"}), 'unknown column 2, "demand"'),
        (lambda day: [day[["load"]], day[["pg_2_mw"]].shift(freq="h")], "do not line up"),
        (lambda day: {"load.p_mw": day}, "give the net itself"),
        (lambda day: {"load": 0.5}, "a value for each period"),
    ],
)
def test_a_fault_in_a_frame_names_its_place(change, message):
    with pytest.raises(gridfront.InputError, match=message):
        gridfront.flow("ieee30", profile=change(long_day()))


def test_a_period_without_a_solution_is_a_warning_and_a_row():
    with pytest.warns(gridfront.GridfrontWarning, match="no power flow in 1 of the 5 periods"):
        flows = gridfront.flow(
            "ieee30", profile={"load": [1, 0.9, 9, 1, 0.8]}, out="rows.csv", buses="buses.csv"
        )
    assert flows.periods["converged"].tolist() == [True, True, False, True, True]
    assert pd.read_csv("rows.csv")["loss_mw"].isna().tolist() == [False, False, True, False, False]
    assert pd.read_csv("buses.csv")["period"].unique().tolist() == [1, 2, 4, 5]
    with pytest.raises(gridfront.UnsolvedError):
        flows.state(3)


def assert_as_runpp(net, series, flows, rows, **options):
    buses, branches = (table.set_index("period") for table in (flows.buses, flows.branches))
    for period in rows:
        at = copy.copy(net)
        for (kind, column), values in series.items():
            at[kind] = at[kind].copy()
            at[kind].loc[values.columns, column] = values.iloc[period]
        solved, own = runpp(at, **options), buses.loc[period + 1].set_index("bus")
        np.testing.assert_allclose(own["vm_pu"][solved.bus.index], solved.res_bus["vm_pu"], atol=1e-6)
        np.testing.assert_allclose(own["va_deg"][solved.bus.index], solved.res_bus["va_degree"], atol=1e-6)
        lines = branches.loc[period + 1].query("element_type == 'line'").set_index("element_index")
        np.testing.assert_allclose(
            lines["pf_mw"][solved.line.index], solved.res_line["p_from_mw"].fillna(0), atol=1e-6
        )
        row = flows.periods.iloc[period]
        assert row["vm_min_pu"] == pytest.approx(solved.res_bus["vm_pu"].min(), abs=1e-6)
        assert row["vm_max_pu"] == pytest.approx(solved.res_bus["vm_pu"].max(), abs=1e-6)
        assert row["slack_mw"] == pytest.approx(solved.res_ext_grid["p_mw"].sum(), abs=1e-6)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("constant_power", [True, False])
def test_the_series_of_a_nets_elements_give_what_runpp_gives(constant_power):
    net, random = every_element(), np.random.default_rng(1)
    if constant_power:
        net.load[net.load.filter(like="const_").columns] = 0.0

    def around(kind, column, indices):
        return pd.DataFrame(
            net[kind][column][indices].to_numpy() * random.uniform(0.5, 1.2, (6, len(indices))),
            columns=indices,
        )

    chosen = {
        ("load", "p_mw"): [0, 1, 2],
        ("load", "q_mvar"): [1, 3],
        ("sgen", "p_mw"): [5, 1],
        ("sgen", "q_mvar"): [5],
    }
    chosen |= {("gen", "p_mw"): [8], ("storage", "p_mw"): [0]}
    series = {key: around(*key, indices) for key, indices in chosen.items()}
    flows = gridfront.flow(net, profile=series)
    assert_as_runpp(net, series, flows, [0, 5], tolerance_mva=1e-10, max_iteration=30)
    if constant_power:
        np.testing.assert_allclose(flows.storage["p_mw"], -series["storage", "p_mw"][0])


@pytest.mark.filterwarnings("ignore")
def test_a_factor_on_a_nets_loads_leaves_its_static_generators():
    net = ring()
    pp.create_sgen(net, 1, 25, 3)
    half = copy.deepcopy(net)
    half.load["scaling"] = 0.5
    expected = runpp(half).res_ext_grid["p_mw"].sum()
    for case in (net, gridfront.load(net)):
        assert gridfront.flow(case, profile={"load": [0.5]}).periods["slack_mw"][0] == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore")
def test_a_nets_controllable_storage_is_a_store_over_periods():
    net = ring()
    pp.create_storage(net, 1, 0, 10, soc_percent=20, min_p_mw=-30, max_p_mw=5, controllable=True)
    prices = {"price_0": [10, 10, 40]}
    result = gridfront.solve(net, profile=prices, objectives="cost")
    result.save("day.arrow")
    command("state", "day.arrow", "--storage", "storage.csv")
    stored = pd.read_csv("storage.csv").to_dict("records")
    # It fills from 2 to 10 MWh at no more than 5 MW, and ends where it began.
    assert [row["energy_mwh"] for row in stored[1:]] == pytest.approx([10, 2], abs=1e-3)
    assert stored[0]["p_mw"] >= -5.001 and stored[2]["p_mw"] == pytest.approx(8, abs=1e-3)
    assert stored[0]["name"] == "storage 0"
    with pytest.raises(gridfront.InputError, match="no limit on its energy"):
        gridfront.solve(gridfront.load(net), profile=prices, objectives="cost")


@pytest.mark.slow
@pytest.mark.skipif(not os.environ.get("GRIDFRONT_LONG"), reason="make test-long runs it")
@pytest.mark.filterwarnings("ignore")
def test_a_simbench_year_is_that_of_runpp():
    import simbench

    net = simbench.get_simbench_net("1-MV-rural--1-sw")
    year = simbench.get_absolute_values(net, profiles_instead_of_study_cases=True)
    whole = gridfront.flow(net, profile=year).periods
    assert len(whole) == 35_136 and whole["converged"].all() and set(whole["hours"]) == {0.25}
    assert whole["time"].duplicated().sum() == 4
    worst = [whole["vm_min_pu"].argmin(), whole["vm_max_pu"].argmax(), whole["loading_pct"].argmax()]
    rows = sorted({*np.random.default_rng(1).choice(len(whole), 20).tolist(), *worst})
    sample = {key: values.iloc[rows] for key, values in year.items()}
    flows = gridfront.flow(net, profile=sample)
    np.testing.assert_allclose(flows.periods[FIGURES], whole[FIGURES].iloc[rows], atol=1e-6)
    assert_as_runpp(net, sample, flows, range(len(rows)))
    # The same times as SimBench's file has them, with no column of hours.
    net.profiles["load"][["time"]].assign(load=1).to_csv("times.csv", sep=";", index=False)
    assert set(gridfront.flow(net, profile="times.csv").periods["hours"]) == {0.25}
