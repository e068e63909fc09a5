import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from conftest import FOUR_BUS, TESTDATA, command
from matpowercaseframes import CaseFrames
from pypower.api import case9, case30, ppoption, runopf, runpf

import gridfront


def pypower_loss(case):
    solved, converged = runpf(case, ppoption(VERBOSE=0, OUT_ALL=0))
    assert converged
    return solved["branch"][:, [13, 15]].sum()


def test_a_pypower_dict():
    assert gridfront.flow(case30()).summary["loss_mw"] == pytest.approx(pypower_loss(case30()), rel=1e-6)
    best = gridfront.solve(case9(), objectives=["cost"], algorithm="ipm").compromise
    assert best["cost_usd_h"] == pytest.approx(5296.6865, rel=1e-6)


@pytest.mark.parametrize("case", ["paper1", "paper4", FOUR_BUS])
def test_pypower_finds_the_same_loss_in_an_export(case):
    result = gridfront.solve(case)
    result.export("point.m")
    tables = CaseFrames("point.m")
    exported = {name: getattr(tables, name).to_numpy(float, copy=True) for name in ("bus", "gen", "branch")}
    exported["bus"][:, 7:9] = 1, 0  # so that it has to solve
    loss = pypower_loss({"version": "2", "baseMVA": tables.baseMVA, **exported})
    assert loss == pytest.approx(result.compromise["loss_mw"], rel=1e-6)


def test_generator_data_as_a_dataframe():
    path = TESTDATA / "four_bus_curves.csv"
    fronts = [
        gridfront.solve(FOUR_BUS, objectives=["valve_cost", "emission"], data=data, iterations=20).front
        for data in (path, pd.read_csv(path, index_col="bus", float_precision="round_trip"))
    ]
    pd.testing.assert_frame_equal(*fronts, check_exact=True)


def test_errors_carry_their_cause():
    with pytest.raises(gridfront.InputError, match='unknown case "--help"'):
        gridfront.solve("--help")
    with pytest.raises(gridfront.InputError, match="the DataFrame: row 1: there is no generator at bus 3"):
        gridfront.solve("ieee30", data=pd.DataFrame({"bus": [3], "d": [1], "e": [2]}))
    with pytest.raises(TypeError, match="populaton"):
        gridfront.solve(populaton=5)
    heavy = case9()
    heavy["bus"][:, 2] *= 10
    with pytest.raises(gridfront.InfeasibleError, match="too little capacity") as caught:
        gridfront.solve(heavy, iterations=5)
    assert not caught.value.result.feasible
    with pytest.raises(gridfront.UnsolvedError, match="no power flow"):
        gridfront.flow(heavy)
    with pytest.warns(gridfront.GridfrontWarning, match="reserve requirements"):
        gridfront.flow({**case9(), "reserves": {"req": np.array([25])}})


@pytest.mark.parametrize("call", ["solve(iterations=10**9)", "study('paper1', 'study', seeds=9999)"])
def test_a_bar_shows_and_an_interrupt_leaves_no_process(call):
    # A shell's background job ignores interrupts, and hands that on.
    code = f"import gridfront, signal as s; s.signal(s.SIGINT, s.default_int_handler); gridfront.{call}"
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as python:
        while (shown := python.stderr.read(1)) not in (b"%", b""):
            pass
        engines = psutil.Process(python.pid).children()
        python.send_signal(signal.SIGINT)
        assert shown == b"%" and b"KeyboardInterrupt" in python.stderr.read()
    assert len(engines) == 1 and not engines[0].is_running()


def test_the_command_ends_with_130_and_the_front_so_far():
    words = ["gridfront", "solve", "--iterations=1000000000", "--progress=json", "--out=front.arrow"]
    with subprocess.Popen(words, executable=gridfront._engine.binary(), stderr=subprocess.PIPE) as engine:
        engine.stderr.readline()
        time.sleep(0.2)
        engine.send_signal(signal.SIGINT)
        engine.communicate()
    assert engine.returncode == 130 and gridfront.read("front.arrow").metadata["stop"] == "interrupted"


@pytest.mark.parametrize("algorithm", ["monba", "nsga2", "ipm", "hybrid"])
def test_an_older_processor_gives_the_same_front(algorithm):
    words = ["ieee30", "--objectives=cost,emission", "--iterations=40", f"--algorithm={algorithm}"]
    command("solve", *words, "--out", Path("front.arrow"))
    assert "same" in command("replay", "front.arrow", env={**os.environ, "GODEBUG": "cpu.all=off"}).stdout


def test_a_point_is_chosen_as_pandas_users_would(result):
    front, best = result.front, result.compromise

    def chosen(*point, **choice):
        return result.state(*point, **choice).summary["point"]

    assert chosen(best) == best.name
    assert chosen(front.sort_values("loss_mw", ignore_index=True).iloc[0]) == front["loss_mw"].idxmin()
    assert (
        chosen(front.nsmallest(1, "cost_usd_h"))
        == chosen(weights={"cost": 1})
        == front["cost_usd_h"].idxmin()
    )
    under = front[front["loss_mw"] <= 5]
    assert chosen(least="cost_usd_h", caps={"loss_mw": 5}) == under["cost_usd_h"].idxmin()
    with pytest.raises(gridfront.InputError, match="no row of this result"):
        result.state(best * 2)
    with pytest.raises(gridfront.InputError, match="in one way"):
        result.state(3, least="cost")


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"population": 0}, "^population is 0"),
        ({"seed": -1}, '^seed is "-1", but must be a whole number from 0'),
        ({"caps": {"los": 5}}, '^caps={"los": 5}: unknown objective'),
        ({"options": {"bat.nothing": 1}}, '^options={"bat.nothing": 1}'),
        ({"objectives": "cost", "sum": {"cost": 1}}, "^give objectives or sum, not both"),
        ({"hold": "taps"}, 'cannot hold "taps"'),
    ],
)
def test_errors_name_keywords_and_no_flags(keywords, cause):
    with pytest.raises(gridfront.InputError, match=cause) as caught:
        gridfront.solve(FOUR_BUS, **keywords)
    assert "--" not in str(caught.value)


def test_a_weighted_sum_with_held_controls_is_stored_and_replays():
    found = gridfront.solve("ieee30", algorithm="auto", sum={"cost": 1, "loss": 40}, hold=["tap", "qc"])
    found.save("sum.arrow")
    best = gridfront.read("sum.arrow").compromise
    assert found.settings["algorithm"] == "ipm" and found.front.filter(regex="^(tap|qc)_").empty
    assert best["weighted_sum"] == pytest.approx(best["cost_usd_h"] + 40 * best["loss_mw"])
    assert gridfront.read("sum.arrow").replay().same


def test_prices_are_pypowers():
    buses = gridfront.solve(case30(), objectives="cost", algorithm="auto").state().buses
    expected = runopf(case30(), ppoption(VERBOSE=0, OUT_ALL=0))["bus"][:, 13]
    np.testing.assert_allclose(buses["price_usd_mwh"], expected, rtol=1e-3)


def test_the_papers_own_rules_run():
    result = gridfront.solve(FOUR_BUS, algorithm="monba2019", iterations=20)
    assert result.settings["algorithm"] == "monba2019" and result.replay().same


def test_a_poor_compromise_is_named():
    with pytest.warns(gridfront.GridfrontWarning, match="% less cost.*auto") as caught:
        gridfront.solve("ieee30", population=20, iterations=2)
    assert caught[0].filename == __file__


def test_results_are_compared_and_show_their_seed(result):
    best = gridfront.solve("paper1", algorithm="ipm", population=20)
    comparison = gridfront.compare({"bats": result, "best": best})
    a, b = (r.front[r.objectives].to_numpy() for r in (result, best))
    dominated = ((b[:, None] <= a).all(axis=2) & (b[:, None] < a).any(axis=2)).any(axis=0).mean()
    assert not comparison.same and comparison.dominated.loc["bats", "best"] == pytest.approx(dominated)
    assert gridfront.compare(result, result).same
    assert "seed 1" in repr(result) and "seed" in result._repr_html_()


def test_weights_in_a_series_go_by_their_labels(result):
    least_loss = result.front["loss_mw"].idxmin()
    assert result.state(weights=pd.Series({"loss_mw": 1, "cost_usd_h": 0})).summary["point"] == least_loss


def test_a_list_for_one_value_is_refused():
    with pytest.raises(TypeError, match="seeds takes one value"):
        gridfront.study("paper1", "study", seeds=[5, 7])
