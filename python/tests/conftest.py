import subprocess
from pathlib import Path

import pytest

import gridfront
from gridfront._engine import binary

ROOT = Path(__file__).parents[2]
TESTDATA = ROOT / "testdata"
FOUR_BUS = TESTDATA / "four_bus.m"


def command(*words, status=0, **options):
    done = subprocess.run([binary(), *map(str, words)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


@pytest.fixture(autouse=True)
def in_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.fixture(scope="session")
def result():
    return gridfront.solve("paper1", history=True, iterations=60)
