import moocore
import numpy as np
import pandas as pd
import psutil
import pytest
from conftest import FOUR_BUS, ROOT
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import gridfront
from gridfront.pymoo import Problem


def test_the_published_vectors_by_name_and_by_order():
    published = pd.read_csv(ROOT / "opf/systems/data/paper1_published.csv", index_col="source")
    with gridfront.Evaluator("paper1") as evaluator:
        scores = evaluator.evaluate(published.iloc[:, ::-1])
        by_order = evaluator.evaluate(published.to_numpy()[:, :24])
        assert evaluator.evaluate(np.empty((0, 24))).shape == (0, 4)
    pd.testing.assert_series_equal(
        scores["loss_mw"], published["published_loss_mw"], atol=1e-3, check_names=False
    )
    assert scores["feasible"].all()
    np.testing.assert_array_equal(by_order, scores)


def test_it_outlives_bad_rows_and_ends_with_its_block():
    before = psutil.Process().children()
    with gridfront.Evaluator(FOUR_BUS) as evaluator:
        for controls, cause in [
            ([[1, 2]], "need 3 columns"),
            ([[50, 1, np.nan]], "row 1: vg_20_pu is nan"),
            (pd.DataFrame({"pg_20_mw": [1]}), "missing column: vg_10_pu"),
        ]:
            with pytest.raises(gridfront.InputError, match=cause):
                evaluator.evaluate(controls)
        assert list(evaluator.evaluate([[1e6, 1, 1], [50, 1.03, 1.02]])["violation"]) == [np.inf, 0]
    assert psutil.Process().children() == before
    with pytest.raises(gridfront.GridfrontError, match="closed"):
        evaluator.evaluate([[50, 1, 1]])
    with pytest.raises(gridfront.InputError, match="needs emission data"):
        gridfront.Evaluator("ieee118", objectives="emission")


def test_pymoo_is_scored_in_the_same_study():
    gridfront.study(FOUR_BUS, "study", algorithms="nsga2", seeds=1, evaluations=3000)
    with gridfront.Evaluator(FOUR_BUS) as evaluator:
        problem = Problem(evaluator)
        found = minimize(problem, NSGA2(pop_size=100), ("n_eval", 3000), seed=1)
    summary = gridfront.add_run(
        "study", FOUR_BUS, problem.frame(found.X), algorithm="pymoo", seed=1, evaluations=3000
    )
    [scale] = summary.attrs["gridfront"]["references"]
    scaled = (found.F - scale["ideal"]) / np.subtract(scale["nadir"], scale["ideal"])
    assert list(summary["algorithm"]) == ["nsga2", "pymoo"]
    assert summary["hypervolume"][1] == pytest.approx(moocore.hypervolume(scaled, ref=1.1))
    np.testing.assert_array_equal(gridfront.read("study/four_bus/pymoo-1.arrow").front.iloc[:, :2], found.F)


def test_voltages_and_flows_are_those_of_a_state(result):
    with gridfront.Evaluator("paper1") as evaluator:
        rows = result.front.iloc[[0, 5, 9]].copy()
        rows.iloc[1, rows.columns.get_loc("pg_2_mw")] = 1e6
        states = evaluator.states(rows)
        assert len(evaluator.states(rows.iloc[:0])) == 0
    state = result.state(9)
    for table in (state.buses, state.generators, state.branches):
        for column in table.columns.intersection(list(gridfront.States.__annotations__)).drop(
            "bus", "ignore"
        ):
            np.testing.assert_allclose(getattr(states, column)[2], table[column], atol=1e-9, err_msg=column)
    assert list(states.bus) == list(state.buses["bus"]) and np.isnan(states.pf_mw[1]).all()
    np.testing.assert_allclose(states.loss_mw.sum(axis=1)[[0, 2]], rows["loss_mw"].iloc[[0, 2]])


def test_it_passes_on_the_models_warnings():
    case = gridfront.load(FOUR_BUS)
    case.generators.loc[1, "pmax_mw"] = np.inf
    with pytest.warns(gridfront.GridfrontWarning, match="infinite power limit"):
        gridfront.Evaluator(case).close()


@pytest.mark.parametrize("repair", [False, True])
def test_pymoo_gets_the_steps_and_the_repair(repair):
    taps = pd.DataFrame({"branch": [11, 12, 15, 36], "min": 0.9, "max": 1.1, "step": 0.0125})
    with gridfront.Evaluator("ieee30", data=taps) as evaluator:
        problem = Problem(evaluator, repair=repair)
        found = minimize(problem, NSGA2(pop_size=40), ("n_gen", 5 if repair else 25), seed=1)
        controls = problem.frame(found.X)
        scores = evaluator.evaluate(controls)
    steps = (controls["tap_11"] - 0.9) / 0.0125
    np.testing.assert_allclose(steps, steps.round(), atol=1e-9)
    assert scores["feasible"].all()
    np.testing.assert_array_equal(scores[evaluator.objectives], found.F)
