"""Objectives and limits written in Python."""

import pickle

import numpy as np
import psutil
import pytest
from conftest import FOUR_BUS

import gridfront

SMALL = {"population": 30, "iterations": 20}


def total_loss(states):
    return states.loss_mw.sum(axis=1)


def test_a_function_is_minimised_in_batches():
    sizes = []

    def own_loss(states):
        sizes.append(len(states))
        return total_loss(states)

    result = gridfront.solve(
        "ieee30", objectives=["cost", gridfront.Objective("own", own_loss, "MW")], **SMALL
    )
    builtin = gridfront.evaluate("ieee30", result.front).front
    np.testing.assert_allclose(result.front["own_mw"], builtin["loss_mw"], rtol=1e-7)
    assert np.median(sizes) >= 25 and builtin["loss_mw"].min() < 4


def test_a_function_is_a_limit():
    lowest = gridfront.Objective("below_one", lambda s: 1 - s.vm_pu[:, s.bus == 30][:, 0], "p.u.")
    free, capped = (gridfront.solve("ieee30", caps=caps, **SMALL) for caps in (None, {lowest: -0.07}))
    with gridfront.Evaluator("ieee30", caps={lowest: -0.07}) as evaluator:
        assert evaluator.states(capped.front).vm_pu[:, 29].min() >= 1.07
        voltages = evaluator.states(free.front).vm_pu[:, 29]
        assert voltages.min() < 1.07
        assert list(evaluator.evaluate(free.front)["feasible"]) == list(voltages >= 1.07)
    assert capped.state().limits["quantity"].str.contains("below.one").any()


def test_a_stored_result_replays_with_its_function():
    result = gridfront.solve(FOUR_BUS, objectives=["cost", total_loss], workers=2, **SMALL)
    result.save("own.arrow")
    stored = gridfront.read("own.arrow")
    assert result.replay().same and stored.replay(total_loss).same
    assert not stored.replay(gridfront.Objective("total_loss", lambda states: 2 * total_loss(states)))
    with pytest.raises(gridfront.InputError, match=r"own functions \(total_loss\)"):
        stored.replay()
    most = stored.front["total_loss"].median()
    cheapest = stored.front.query("total_loss <= @most")["cost_usd_h"].idxmin()
    assert pickle.loads(pickle.dumps(result)).state(caps={total_loss: most}).summary["point"] == cheapest


def test_an_exception_reaches_the_caller_and_ends_the_engine():
    def failing(states):
        raise FileNotFoundError("my own")

    before = psutil.Process().children()
    with pytest.raises(FileNotFoundError, match="my own"):
        gridfront.solve(FOUR_BUS, objectives=["cost", failing])
    with gridfront.Evaluator(FOUR_BUS, objectives=failing) as evaluator, pytest.raises(FileNotFoundError):
        evaluator.evaluate([50, 1.03, 1.02])
    assert psutil.Process().children() == before


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"objectives": gridfront.Objective("all", lambda s: s.loss_mw.sum())}, "one real number for each"),
        ({"objectives": lambda s: s.loss_mw.sum(axis=1)}, "needs a name"),
        ({"objectives": gridfront.Objective("cost", total_loss)}, "built-in"),
        ({"objectives": total_loss, "algorithm": "ipm"}, "total_loss"),
    ],
)
def test_what_cannot_run_is_named(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        gridfront.solve(FOUR_BUS, **keywords)
