import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandapower
import pandapower.networks
import pandas as pd
import psutil
import pytest
from conftest import FOUR_BUS, TESTDATA, command
from matpowercaseframes import CaseFrames
from pandapower.converter.pypower import to_ppc
from pypower.api import case9, case30, ppoption, runpf

import gridfront


def pypower_loss(case):
    solved, converged = runpf(case, ppoption(VERBOSE=0, OUT_ALL=0))
    assert converged
    return solved["branch"][:, [13, 15]].sum()


def test_a_pypower_dict():
    assert gridfront.flow(case30()).summary["loss_mw"] == pytest.approx(pypower_loss(case30()), rel=1e-6)
    best = gridfront.solve(case9(), objectives=["cost"], algorithm="ipm").compromise
    assert best["cost_usd_h"] == pytest.approx(5296.6865, rel=1e-6)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["case14", "case118", "example_simple", "mv_oberrhein"])
def test_a_pandapower_network_has_pandapowers_loss(name):
    net = getattr(pandapower.networks, name)()
    pandapower.runpp(net, numba=False)
    loss = net.res_line["pl_mw"].sum() + net.res_trafo["pl_mw"].sum()
    assert gridfront.flow(to_ppc(net)).summary["loss_mw"] == pytest.approx(loss, rel=1e-6)


@pytest.mark.filterwarnings("ignore")
def test_a_pandapower_network_has_pandapowers_optimum():
    net = pandapower.networks.case9()
    net.ext_grid["controllable"] = True
    found = gridfront.solve(to_ppc(net, init="flat", mode="opf"), objectives="cost", algorithm="ipm")
    pandapower.runopp(net, numba=False)
    assert found.compromise["cost_usd_h"] == pytest.approx(net.res_cost, rel=1e-4)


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
