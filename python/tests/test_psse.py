"""PSS/E files against their own stored states, and against pypowsybl."""

import importlib.util
import itertools
import math
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import command

pytestmark = pytest.mark.slow

# These store a state that is not theirs: they were edited after it was solved, or never solved.
UNSOLVED = {"wscc9_3wxfr", "ieee39", "N44_BC", "IEEE300Bus", "ThreeMIB_T3W_modified", "c1_scenario_01_case"}
# This national grid comes back to 0.0025 p.u. These are floors on that, with room for harmless change.
ROUGHLY_SOLVED = {"sadi": (4e-3, 0.5)}


def andes_cases():
    return Path(importlib.util.find_spec("andes").origin).parent / "cases"


def flow(path):
    command("flow", path, "--buses", "buses.csv")
    return pd.read_csv("buses.csv", index_col="bus").query("live")[["vm_pu", "va_deg"]]


def stored_state(path):
    """Before the name in version 23, and after it in the others, the voltage has a fixed place."""
    lines = path.read_text("latin-1").splitlines()
    buses = (re.match(r"\s*(\d+)[, ]([^']*)'.*'(.*)", line) for line in lines[3:])
    rows = itertools.takewhile(bool, itertools.dropwhile(lambda bus: not bus, buses))
    after_name = slice(6, 8) if re.search(r", *30\b", lines[0]) else slice(5, 7)
    state = {
        int(row[1]): row[2].replace(",", " ").split()[6:8] or row[3].replace(",", " ").split()[after_name]
        for row in rows
    }
    return pd.DataFrame.from_dict(state, "index", float, ["vm_pu", "va_deg"])


def gives_stored_states_back(folder, least):
    paths = [
        path for path in folder.rglob("*") if path.suffix.lower() == ".raw" and path.stem not in UNSOLVED
    ]
    assert len(paths) >= least
    for path in paths:
        error = (flow(path) - stored_state(path)).abs().max()
        most_pu, most_deg = ROUGHLY_SOLVED.get(path.stem, (6e-5, 0.01))
        assert error.vm_pu < most_pu and error.va_deg < most_deg, path.name


def test_the_solved_files_of_andes_give_their_states_back():
    gives_stored_states_back(andes_cases(), least=6)


@pytest.mark.skipif(
    "GRIDFRONT_RAW" not in os.environ, reason="GRIDFRONT_RAW names no folder of solved RAW files"
)
def test_a_folder_of_solved_files_gives_its_states_back():
    gives_stored_states_back(Path(os.environ["GRIDFRONT_RAW"]), least=1)


BASE_KV = {1: 400, 2: 400, 3: 132, 4: 132, 5: 33}


def transformer(version, codes, windings, impedances):
    """Windings are (bus, kV at this tap, nominal kV, degrees), and impedances (r, x, their MVA base)."""
    cw, cz, cm = codes
    first, _, first_nominal, _ = windings[0]
    g, b = 0.003, -0.02
    if cm == 2:
        own = (first_nominal / BASE_KV[first]) ** 2 * 100
        g, b = g * own * 1e6, math.hypot(g, b) * own / impedances[0][2]
    buses = [winding[0] for winding in windings] + [0]
    pairs = [
        {1: (r * 100 / mva, x * 100 / mva), 2: (r, x), 3: (r * mva * 1e6, math.hypot(r, x))}[cz] + (mva,)
        for r, x, mva in impedances
    ]
    lines = [
        [*buses[:3], "'1'", cw, cz, cm, g, b, 2, "'T'", 1],
        [*itertools.chain(*pairs), *[1.0, 0.0] * (len(pairs) > 1)],
    ]
    for bus, kv, nominal, degrees in windings:
        rest = [degrees, *[0] * (12 if version == 35 else 3), 0, 0]
        lines.append([{1: kv / BASE_KV[bus], 2: kv, 3: kv / nominal}[cw], nominal, *rest])
    if len(windings) == 2:
        del lines[-1][2:]
    return lines


def spelled(version, codes):
    new = version == 35
    rates = ["''", *[0] * 12] if new else [0] * 3
    sections = [
        [[bus, f"'B{bus}'", kv, 3 if bus == 1 else 1, 1, 1, 1, 1.0, 0.0] for bus, kv in BASE_KV.items()],
        [[bus, "'1'", 1, 1, 1, mw, mw / 4] for bus, mw in [(3, 120), (4, 60), (5, 25)]],
        [[4, "'1'", 1, 1.0, 12.0]],
        [[1, "'1'", 0, 0, 999, -999, 1.03, 0, *[0] * new, 500, 0, 1, 0, 0, 1, 1, 100, 999, 0]],
        [
            [1, 2, "'1'", 0.002, 0.02, 0.1, *rates, 0.001, -0.05, 0.002, -0.03, 1],
            [3, 4, "'1'", 0.02, 0.09, 0.01, *rates, 0, 0, 0, 0, 1],
        ],
        *[[]] * new,
        transformer(version, codes, [(1, 410, 420, 3), (3, 135, 138, 0)], [(0.004, 0.14, 250)])
        + transformer(version, codes, [(4, 130, 132, 0), (5, 34, 34.5, 0)], [(0.006, 0.1, 40)])
        + transformer(
            version,
            codes,
            [(2, 395, 380, 0), (4, 134, 140, 1), (5, 32, 30, -2)],
            [(0.003, 0.12, 200), (0.005, 0.09, 60), (0.006, 0.17, 80)],
        ),
        *[[]] * (14 if new else 13 if version == 33 else 12),
    ]
    body = "".join("".join(", ".join(map(str, line)) + "\n" for line in [*lines, [0]]) for lines in sections)
    path = Path("spelled.raw")
    path.write_text(f"0, 100.0, {version}, 0, 0, 50.0\nmade up\n\n" + "0\n" * new + body + "Q\n")
    return path


def agrees_with_pypowsybl(path, vm, degrees):
    import pypowsybl

    network = pypowsybl.network.load(Path(path).resolve())  # its working folder is fixed on import
    settings = pypowsybl.loadflow.Parameters(
        distributed_slack=False,
        use_reactive_limits=False,
        provider_parameters={"newtonRaphsonConvEpsPerEq": "1e-10"},
    )
    assert pypowsybl.loadflow.run_ac(network, settings)[0].status.name == "CONVERGED"
    buses = network.get_bus_breaker_view_buses().join(
        network.get_voltage_levels().nominal_v, on="voltage_level_id"
    )
    ours = flow(path).loc[[int(name[1:]) for name in buses.index]]
    np.testing.assert_allclose(ours.vm_pu, buses.v_mag / buses.nominal_v, rtol=0, atol=vm)
    np.testing.assert_allclose(
        ours.va_deg - ours.va_deg.iloc[0], buses.v_angle - buses.v_angle.iloc[0], 0, degrees
    )


@pytest.mark.parametrize("codes", list(itertools.product([1, 2, 3], [1, 2, 3], [1, 2])), ids=str)
@pytest.mark.parametrize("version", [32, 33, 35])
def test_every_spelling_of_the_transformers_agrees_with_pypowsybl(version, codes):
    agrees_with_pypowsybl(spelled(version, codes), 1e-9, 1e-7)


def test_a_winding_without_impedance_agrees_with_pypowsybl():
    agrees_with_pypowsybl(andes_cases() / "wscc9" / "wscc9_3wxfr.raw", 1e-6, 1e-4)
