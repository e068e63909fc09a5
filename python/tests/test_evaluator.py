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
