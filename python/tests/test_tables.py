"""Tables in and out, in each format."""

import datetime
import stat
import zipfile
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import FOUR_BUS, TESTDATA
from pyarrow import feather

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
    with pytest.warns(gridfront.GridfrontWarning, match="front.json is an Arrow file"):
        result.save("front.json")
    pd.testing.assert_frame_equal(gridfront.read("front.json").front, result.front)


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


HOURS = pd.date_range("2026-03-29", periods=2, freq="90min")
TYPES = pd.DataFrame(
    {
        "zoned": HOURS.tz_localize("Europe/Berlin"),
        "day": [datetime.date(2026, 1, 2), None],
        "clock": [datetime.time(1, 5), None],
        "lasts": pd.to_timedelta(["25h30min", "-1.5s"]),
        "month": pd.period_range("2026-01", periods=2, freq="M"),
        "ok": pd.array([True, None], "boolean"),
        "bus": pd.array([7, None], "Int64"),
        "serial": [2**53 + 1, 3],
        "price": [Decimal("-0.10"), Decimal("12345678901234567.89")],
    },
    HOURS,
)


def test_every_type_survives_in_arrow_and_csv():
    gridfront.save_table(TYPES, "types.arrow")
    pd.testing.assert_frame_equal(pd.read_feather("types.arrow"), TYPES.reset_index(names="time"))
    gridfront.save_table(TYPES, "types.csv")
    assert Path("types.csv").read_text().splitlines() == [
        "time,zoned,day,clock,lasts,month,ok,bus,serial,price",
        "2026-03-29 00:00:00,2026-03-29 00:00:00+01:00,2026-01-02,01:05:00,25:30:00,2026-01,true,7,"
        "9007199254740993,-0.10",
        "2026-03-29 01:30:00,2026-03-29 01:30:00+01:00,,,-00:00:01.5,2026-02,,,3,12345678901234567.89",
    ]
    gridfront.save_table(pl.DataFrame({"bus": [7, None]}), "gaps.csv")
    assert pd.read_csv("gaps.csv", dtype="Int64")["bus"].tolist() == [7, pd.NA]


def test_a_workbook_has_real_times_and_text_where_a_cell_would_lose_digits():
    gridfront.save_table(TYPES, "types.xlsx")
    first, second = pd.read_excel("types.xlsx", dtype=object).to_dict("records")
    assert first == {
        "time": datetime.datetime(2026, 3, 29),
        "zoned": "2026-03-29 00:00:00+01:00",
        "day": datetime.datetime(2026, 1, 2),
        "clock": datetime.time(1, 5),
        "lasts": datetime.timedelta(hours=25.5),
        "month": "2026-01",
        "ok": True,
        "bus": 7,
        "serial": "9007199254740993",
        "price": -0.1,
    }
    assert second["time"] == HOURS[1] and second["price"] == "12345678901234567.89" and pd.isna(second["ok"])


@pytest.mark.parametrize("read", [pd.read_feather, pd.read_csv, pd.read_excel])
def test_an_empty_table_keeps_its_columns(read):
    name = {pd.read_feather: "empty.arrow", pd.read_csv: "empty.csv", pd.read_excel: "empty.xlsx"}[read]
    gridfront.save_table(TYPES.iloc[:0], name)
    assert read(name).columns.tolist() == ["time", *TYPES.columns] and read(name).empty


@pytest.mark.parametrize("kind", [pa.decimal32, pa.decimal64, pa.decimal128, pa.decimal256])
def test_decimals_of_every_width_are_numbers(kind):
    prices = pa.array([Decimal("-0.05"), Decimal("31.25")], kind(6, 3))
    feather.write_feather(pa.table({"generator": [1, 2], "price": prices}), "prices.arrow")
    assert gridfront.load(FOUR_BUS, data="prices.arrow").generators["cost_c1"].tolist()[:2] == [-0.05, 31.25]


@pytest.mark.parametrize("kind", ["workbook", "csv", "arrow"])
def test_the_frames_of_a_case_are_a_case_as_pandas_writes_them(kind):
    case = gridfront.load(FOUR_BUS)
    frames = {name: getattr(case, name) for name in ("buses", "generators", "branches", "dc_lines", "taps")}
    frames["network"] = pd.DataFrame({"base_mva": [case.base_mva]})
    path = Path("grid.xlsx" if kind == "workbook" else "grid")
    if kind == "workbook":
        with pd.ExcelWriter(path) as book:
            for name, frame in frames.items():
                frame.to_excel(book, sheet_name=name)
    else:
        path.mkdir()
        for name, frame in frames.items():
            (frame.to_csv if kind == "csv" else frame.to_feather)(path / f"{name}.{kind}")
    pd.testing.assert_frame_equal(gridfront.flow(path).buses, gridfront.flow(FOUR_BUS).buses)
    case.save("again.xlsx")
    pd.testing.assert_frame_equal(gridfront.load("again.xlsx").generators, case.generators)


def test_a_dispatchable_load_made_in_python_keeps_its_power_factor():
    case = gridfront.load(FOUR_BUS)
    for bus in (30, 45):  # the second is added to a table that has the column
        case.add_unit(bus, 1, 1e3, pmin_mw=-4, pmax_mw=0, qmin_mvar=-1, qmax_mvar=0)
    loads = gridfront.solve(case, objectives=["cost"], algorithm="ipm").state().generators.iloc[-2:]
    assert loads["pg_mw"].tolist() == pytest.approx([-4, -4], abs=1e-4)
    assert loads["qg_mvar"].tolist() == pytest.approx([-1, -1], abs=1e-4)


def test_a_load_among_the_controls_is_named():
    controls = CONTROLS.assign(pd_30_mw=5)
    controls.to_csv("controls.csv")
    with pytest.warns(gridfront.GridfrontWarning, match="pd_30_mw.*profile"):
        gridfront.evaluate(FOUR_BUS, controls)
    with gridfront.Evaluator(FOUR_BUS) as evaluator:
        for given in (controls, "controls.csv"):
            with pytest.warns(gridfront.GridfrontWarning, match="pd_30_mw.*profile"):
                evaluator.evaluate(given)


def test_an_unused_column_is_named_on_loading_and_not_again(recwarn):
    data = pd.DataFrame({"generator": ["others"], "factor": [0.4], "fuel": "gas"})
    with pytest.warns(gridfront.GridfrontWarning, match="fuel"):
        case = gridfront.load(FOUR_BUS, data=data)
    gridfront.flow(case)
    assert not recwarn
