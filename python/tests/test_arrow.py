"""Files cross between Go, pandas and polars."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import FOUR_BUS, TESTDATA, command

import gridfront

READERS = [pd.read_feather, lambda path: pl.read_ipc(path).to_pandas()]


@pytest.mark.parametrize("read", READERS)
def test_plain_readers(read, result):
    result.save("front.arrow")
    front = read("front.arrow")
    pd.testing.assert_frame_equal(front, result.front)
    assert list(front)[:6] == ["cost_usd_h", "loss_mw", "violation", "feasible", "compromise", "pg_2_mw"]
    assert {"vg_13_pu", "tap_36", "qc_29_mvar"} < set(front)
    assert front["feasible"].dtype == front["compromise"].dtype == bool

    front.iloc[:0].to_feather("none.arrow")
    command("evaluate", "paper1", "--controls", "none.arrow", "--out", "empty.arrow")
    empty = read("empty.arrow")
    assert len(empty) == 0 and list(empty.dtypes) == list(front.dtypes)
    assert gridfront.read("empty.arrow").front.empty

    command("flow", FOUR_BUS, "--buses", "buses.arrow")
    assert list(read("buses.arrow")["name"]) == ["Küste", "O'Hill", "Town % 1", 'Works; "east"']


def test_the_metadata_is_json(result):
    result.save("front.arrow")
    metadata = json.loads(pa.ipc.open_file("front.arrow").schema.metadata[b"gridfront"])
    assert (metadata["format"], metadata["version"], metadata["seed"]) == (1, gridfront.__version__, 1)
    assert metadata["settings"] == result.settings and result.settings["iterations"] == 60


def test_the_compromise_follows_the_fuzzy_rule(result):
    f = result.front[result.objectives]
    assert result.compromise.name == ((f.max() - f) / (f.max() - f.min())).sum(axis=1).idxmax()


@pytest.mark.parametrize("compression", [None, "zstd"])
def test_the_way_back_from_pandas(result, compression):
    mine = result.front.iloc[::-7, ::-1].round({"pg_5_mw": 0})
    mine = mine.astype({"pg_2_mw": "int64", "pg_5_mw": "Int32", "vg_1_pu": "float32"})
    mine.index = pd.Index([f"plan {i}" for i in mine.index], name="größe")
    mine["kind"], mine["when"] = pd.Categorical(["a"] * len(mine)), pd.Timestamp("2026-01-01")
    mine.to_feather("mine.feather", **({"compression": compression} if compression else {}))
    command("evaluate", "paper1", "--controls", "mine.feather", "--out", "out.arrow")
    controls = list(result.front)[5:]
    np.testing.assert_array_equal(pd.read_feather("out.arrow")[controls], mine[controls].astype(float))

    mine.loc[mine.index[2], "pg_5_mw"] = pd.NA
    mine.to_feather("mine.feather")
    assert (
        "row 3: column pg_5_mw"
        in command("evaluate", "paper1", "--controls", "mine.feather", status=2).stderr
    )


def test_state_and_history_are_tidy(result):
    state = result.state(least="cost", caps={"loss": 5})
    chosen = result.front.query("loss_mw <= 5")["cost_usd_h"].idxmin()
    assert state.summary["point"] == chosen
    assert (len(state.buses), len(state.generators), len(state.branches)) == (30, 6, 41)
    loss = pytest.approx(result.front["loss_mw"][chosen], abs=1e-5)
    assert state.branches["loss_mw"].sum() == loss
    assert state.generators["pg_mw"].sum() - state.buses["pd_mw"].sum() == loss
    assert state.limits["binds"].is_monotonic_decreasing
    assert state.limits.query("not binds")["excess_pu"].is_monotonic_decreasing

    history = result.history().groupby("iteration")["evaluations"].first()
    assert list(history.index) == list(range(61))
    assert history.iloc[-1] == result.metadata["evaluations"]


@pytest.mark.parametrize(
    "objectives", ["loss", "cost,loss", "cost,loss,emission", "cost,loss,emission,valve_cost"]
)
def test_plot(objectives):
    result = gridfront.solve("ieee30", objectives=objectives, iterations=20)
    axes = result.plot(result.plot(), label="$1 or $2")
    axes.figure.savefig("front.png")
    assert {text.get_text() for text in axes.get_legend().texts} == {
        "monba",
        "best compromise",
        r"\$1 or \$2",
    }


def test_format_1_opens_whole():
    folder = TESTDATA / "format1"
    stored = gridfront.read(folder / "front.arrow")
    assert stored.objectives == ["valve_cost_usd_h", "emission_t_h"] and stored.settings["seed"] == 7
    assert stored.history()["iteration"].max() == 12
    assert {"rate_loss_mw", "cap_rate_voltage_deviation_pu"} < set(
        gridfront.read(folder / "rates.arrow").front
    )
    for table, rows in {"summary": 2, "statistics": 14, "tests": 4}.items():
        assert len(gridfront.read_study(folder / "study", table)) == rows


def test_foreign_files_are_refused(result):
    result.front.to_feather("foreign.arrow")
    with pytest.raises(gridfront.InputError, match="foreign.arrow: not a gridfront front"):
        gridfront.read("foreign.arrow")
    with pytest.raises(gridfront.InputError, match="not a whole Arrow file"):
        gridfront.read(FOUR_BUS)
