import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import psutil
import pytest
from conftest import TESTDATA
from distributed import Client, LocalCluster
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.spacing import SpacingIndicator
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from scipy.stats import friedmanchisquare, mannwhitneyu

import gridfront
from gridfront._engine import binary


@pytest.mark.parametrize(("case", "seeds"), [("paper1", 5), ("paper3", 12)])
def test_indicators_and_tests_match_other_libraries(case, seeds):
    summary = gridfront.study(case, "study", seeds=seeds, iterations=40)
    [scale] = summary.attrs["gridfront"]["references"]
    reference = pd.read_feather(f"study/{case}/reference_front.arrow").to_numpy()

    def scaled(front):
        return (front - scale["ideal"]) / np.subtract(scale["nadir"], scale["ideal"])

    assert len(summary) == 3 * seeds
    for run in summary.itertuples():
        front = pd.read_feather(f"study/{case}/{run.algorithm}-{run.seed}.arrow")[
            scale["objectives"]
        ].to_numpy()
        n = len(front)
        assert run.hypervolume == pytest.approx(moocore.hypervolume(scaled(front), ref=scale["point"]))
        assert run.igd_plus == pytest.approx(moocore.igd_plus(scaled(front), ref=scaled(reference)))
        # pymoo divides by n where the paper has n - 1.
        assert run.sp == pytest.approx(SpacingIndicator()(front) * np.sqrt(n / (n - 1)))
        # The paper's GD is the root of the summed squares, over n.
        distances = [moocore.igd(reference, ref=point[None]) for point in front]
        assert run.gd == pytest.approx(np.linalg.norm(distances) / n)

    runs = summary.set_index("algorithm")
    for row in gridfront.read_study("study", "statistics").itertuples():
        values = runs.loc[row.algorithm, row.indicator]
        assert (row.mean, row.deviation, row.median) == pytest.approx(
            (values.mean(), values.std(), values.median())
        )
    for indicator, family in gridfront.read_study("study", "tests").sort_values("p").groupby("indicator"):
        for test in family.itertuples():
            expected = mannwhitneyu(runs.loc[test.first, indicator], runs.loc[test.second, indicator])
            assert (test.u, test.p) == pytest.approx((expected.statistic, expected.pvalue))
        assert list(family["p_holm"]) == pytest.approx(list((family["p"] * [3, 2, 1]).cummax().clip(upper=1)))


def test_mean_ranks_and_one_objective_match_scipy():
    cases = ["ieee30", "ieee30_v105", "ieee57"]
    runs = gridfront.study(cases, "study", objectives="loss", seeds=3, evaluations=1500, reference_run=False)
    medians = runs.fillna({"objective": np.inf}).pivot_table("objective", "case", "algorithm", "median")
    ranks, expected = gridfront.read_study("study", "ranks"), friedmanchisquare(*medians.to_numpy().T)
    assert list(ranks["mean_rank"]) == pytest.approx(list(medians.rank(axis=1).mean()))
    assert (ranks["friedman"][0], ranks["p"][0]) == pytest.approx((expected.statistic, expected.pvalue))
    runs = runs[runs["case"] == "ieee30"].set_index("algorithm")["objective"]
    test = (
        gridfront.read_study("study", "tests").query("case == 'ieee30' and indicator == 'objective'").iloc[0]
    )
    assert test["p"] == pytest.approx(mannwhitneyu(runs[test["first"]], runs[test["second"]]).pvalue)


@pytest.mark.slow
def test_the_table_that_nsga2_is_held_to_is_pymoos():
    for row in pd.read_csv(TESTDATA / "reference/pymoo_nsga2.csv").itertuples():
        fronts = [
            minimize(
                get_problem(row.problem), NSGA2(pop_size=100), ("n_eval", row.evaluations), seed=seed + 1
            ).F
            for seed in range(row.seeds)
        ]
        volume = np.mean([moocore.hypervolume(front, ref=1.1) for front in fronts])
        assert volume == pytest.approx(row.mean_hypervolume, rel=0.002)


def wait_for_runs(folder, count):
    deadline = time.monotonic() + 120
    while len(list(Path(folder).glob("*/*-*.arrow"))) < count and time.monotonic() < deadline:
        time.sleep(0.01)


def assert_same_files(folder, other):
    names = sorted(path.relative_to(folder) for path in Path(folder).rglob("*.arrow"))
    assert names == sorted(path.relative_to(other) for path in Path(other).rglob("*.arrow"))
    for name in names:
        tables = [
            pd.read_feather(Path(side, name)).drop(columns="seconds", errors="ignore")
            for side in (folder, other)
        ]
        tables = [
            table[table["indicator"] != "seconds"] if "indicator" in table else table for table in tables
        ]
        pd.testing.assert_frame_equal(*tables, check_exact=True)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    gridfront.study("paper1", folder, seeds=10)
    return folder


def test_after_a_kill_only_the_missing_runs_are_done(undisturbed):
    with subprocess.Popen([binary(), "study", "paper1", "--seeds=10", "--dir=study"]) as first:
        wait_for_runs("study", 3)
        first.kill()
    kept = {path: path.read_bytes() for path in Path("study").glob("*/*-*.arrow")}
    assert 3 <= len(kept) < 30
    gridfront.study("paper1", "study", seeds=10)
    assert all(path.read_bytes() == data for path, data in kept.items())  # a new run would have a new time
    assert_same_files("study", undisturbed)


def local_cluster(**options):
    options["protocol"] = "tcp"
    return LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", **options
    )


def test_dask_loses_no_run_with_a_worker(undisturbed):
    with local_cluster() as cluster, Client(cluster, set_as_default=False) as client:
        victim, runs_at_kill = psutil.Process(cluster.workers[0].pid), []

        def kill():
            wait_for_runs("study", 3)
            victim.kill()
            runs_at_kill.append(len(list(Path("study").glob("*/*-*.arrow"))))

        threading.Thread(target=kill).start()
        client.get_task_stream()  # starts the record
        gridfront.study("paper1", "study", seeds=10, client=client)
        assert len({task["key"] for task in client.get_task_stream() if task["status"] == "OK"}) == 31
    assert runs_at_kill[0] < 30
    assert_same_files("study", undisturbed)


@pytest.mark.slow
@pytest.mark.parametrize("processes", [True, False])
def test_an_interrupt_ends_the_engines_of_a_cluster_and_frees_the_folder(processes):
    engines, refusals = [], []

    def interrupt():
        deadline = time.monotonic() + 120
        while len(engines) < 2 and time.monotonic() < deadline:
            with suppress(psutil.Error):
                engines[:] = [p for p in psutil.Process().children(recursive=True) if "work" in p.cmdline()]
            time.sleep(0.05)
        second = subprocess.run([binary(), "study", "paper1", "--dir=study"], capture_output=True, text=True)
        refusals.append(second.stderr)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    with local_cluster(processes=processes) as cluster, Client(cluster) as client:
        threading.Thread(target=interrupt).start()
        with pytest.raises(KeyboardInterrupt):
            gridfront.study("paper6", "study", iterations=100_000, reference_run=False, client=client)
    _, alive = psutil.wait_procs(engines, timeout=30)
    assert len(engines) == 2 and all(p.status() == psutil.STATUS_ZOMBIE for p in alive)
    assert "in use by another study" in refusals[0]
    assert len(gridfront.study("paper1", "study", seeds=1, iterations=2, reference_run=False)) == 3
