"""Tables in and out, in each format."""

import stat
import zipfile
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from conftest import FOUR_BUS, TESTDATA

import gridfront

CONTROLS = pd.DataFrame({"vg_20_pu": [1.02, 1.01], "pg_20_mw": [50.0, 61.5], "vg_10_pu": 1.03})


def test_the_extension_chooses_the_format(result):
    with pytest.warns(gridfront.GridfrontWarning, match="only an .arrow file keeps the problem"):
        result.save("front.csv")
        result.save("front.xlsx")
    pd.testing.assert_frame_equal(
        pd.read_csv("front.csv", float_precision="round_trip"), result.front, check_dtype=False
    )
    again = gridfront.evaluate("paper1", "front.xlsx").front
    pd.testing.assert_frame_equal(again, result.front, check_exact=True)
    with pytest.raises(gridfront.InputError, match="only .arrow keeps the problem"):
        gridfront.read("front.xlsx")
    with pytest.raises(gridfront.InputError, match="cannot write front.parquet"):
        result.save("front.parquet")


def test_a_name_stays_text_in_a_workbook():
    gridfront.save_table(pd.DataFrame({"name": ["=1+1"], "mw": [2.5]}), "table.xlsx")
    with zipfile.ZipFile("table.xlsx") as book:
        text = "".join(book.read(name).decode() for name in book.namelist() if name.endswith(".xml"))
    assert "=1+1</t>" in text and "<f>" not in text


@pytest.mark.filterwarnings("ignore::gridfront.GridfrontWarning")
@pytest.mark.parametrize("name", ["front.arrow", "front.csv"])
def test_an_overwritten_file_keeps_its_permissions(result, name):
    Path(name).touch()
    Path(name).chmod(0o640)
    result.save(name)
    assert stat.S_IMODE(Path(name).stat().st_mode) == 0o640 and Path(name).stat().st_size > 1000


def test_controls_come_by_name_from_polars_and_from_files():
    frame = pl.from_pandas(CONTROLS).with_columns(note=pl.lit("mine"))
    frame.write_ipc("controls.arrow", compression="lz4")
    gridfront.save_table(frame, "controls.xlsx")
    with gridfront.Evaluator(FOUR_BUS) as evaluator:
        expected = evaluator.evaluate([[50, 1.03, 1.02], [61.5, 1.03, 1.01]])
        with pytest.raises(gridfront.InputError, match="absent.csv"):
            evaluator.evaluate("absent.csv")
        for given in (frame, frame.lazy(), "controls.arrow", Path("controls.xlsx")):
            pd.testing.assert_frame_equal(evaluator.evaluate(given), expected, check_exact=True)


def test_data_comes_from_polars_and_from_a_workbook():
    path = TESTDATA / "four_bus_curves.csv"
    gridfront.save_table(pl.read_csv(path), "curves.xlsx")
    expected, *others = (
        gridfront.evaluate(FOUR_BUS, CONTROLS, objectives=["valve_cost", "emission"], data=data).front
        for data in (path, pl.read_csv(path), "curves.xlsx")
    )
    for front in others:
        pd.testing.assert_frame_equal(front, expected, check_exact=True)


def test_a_column_may_mix_numbers_with_text_or_hold_decimals():
    Path("data.csv").write_text("generator,factor\n1,0.82\nothers,0.37\n")
    frame = pd.DataFrame({"generator": [1, "others"], "factor": [Decimal("0.82"), Decimal("0.37")]})
    expected, found = (gridfront.load(FOUR_BUS, data=data).generators for data in ("data.csv", frame))
    pd.testing.assert_frame_equal(found, expected, check_exact=True)
    assert frame["generator"].tolist() == [1, "others"]
