"""Phase shifters, and generators that control their reactive power."""

from pathlib import Path

import pandas as pd
import pytest
from conftest import command
from pypower.api import ppoption, runpf
from pypower.case30 import case30

import gridfront

SHIFTS = pd.DataFrame({"branch": [36], "shift_min": [-10], "shift_max": [10]})


@pytest.fixture
def case():
    case = gridfront.load(case30())
    case.shifts = SHIFTS
    case.generators["control"] = ["", "", "", "", "reactive", ""]
    return case


def test_a_point_has_pypowers_power_flow(case):
    result = gridfront.solve(case, objectives="loss", algorithm="ipm")
    point, state, expected = result.compromise, result.state(), case30()
    assert "vg_23_pu" not in point
    assert abs(point["shift_36_deg"]) > 0.1
    expected["branch"][35, 9] = point["shift_36_deg"]
    expected["bus"][22, 1] = 1
    expected["gen"][4, 2] = point["qg_23_mvar"]
    for row in expected["gen"]:
        row[1] = point.get(f"pg_{row[0]:.0f}_mw", 0)
        row[5] = point.get(f"vg_{row[0]:.0f}_pu", 1)
    solved, _ = runpf(expected, ppoption(VERBOSE=0, OUT_ALL=0))
    assert state.buses["vm_pu"].to_numpy() == pytest.approx(solved["bus"][:, 7], abs=1e-7)
    assert state.branches["pf_mw"].to_numpy() == pytest.approx(solved["branch"][:, 13], abs=1e-5)
    assert state.branches["shift_deg"].iloc[35] == point["shift_36_deg"]


def test_the_command_stores_replays_exports_and_certifies_them(case):
    gridfront.convert(case30(), "grid.m")
    SHIFTS.assign(step=0.5).to_csv("shifts.csv", index=False)
    Path("control.csv").write_text("bus,control\n23,reactive\n")
    data = ["--data", "shifts.csv", "--data", "control.csv", "--objectives", "loss"]
    command("solve", "grid.m", *data, "--algorithm", "auto", "--iterations", 10, "--out", "front.arrow")
    result = gridfront.read("front.arrow")
    assert result.metadata["format"] == 3
    assert result.compromise["shift_36_deg"] % 0.5 == 0
    assert result.replay()
    assert 0 <= result.certify().certificate.gap < 0.05

    result.export("best.m")
    exported = gridfront.load("best.m")
    assert exported.shifts.to_numpy().tolist() == [[36, -10, 10, 0.5]]
    assert exported.generators["control"].tolist() == case.generators["control"].tolist()
    loss = gridfront.flow(exported).branches["loss_mw"].sum()
    assert loss == pytest.approx(result.compromise["loss_mw"], abs=1e-6)


def test_a_shifter_follows_its_branch(case):
    case.branches = case.branches.drop(index=case.branches.index[5])
    assert gridfront.Evaluator(case).controls.index[-1] == "shift_35_deg"
    case.branches = case.branches[case.branches["branch"] != 36]
    with pytest.raises(gridfront.InputError, match=r"case\.shifts has branch 36"):
        gridfront.flow(case)
