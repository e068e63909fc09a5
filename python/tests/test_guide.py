"""Runs the code of docs/guide.md, and the starter notebooks."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT, command
from nbclient import NotebookClient

import gridfront

pytestmark = pytest.mark.slow

GUIDE = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", GUIDE, re.MULTILINE | re.DOTALL)


def executed(notebook, kernel=""):
    """Returns what each cell of code shows, by its type. Nothing may go to standard error."""
    NotebookClient(notebook, kernel_name=kernel, coalesce_streams=True).execute(stderr=subprocess.DEVNULL)
    cells = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    return [
        {
            kind: data
            for output in outputs
            for kind, data in (output.get("data") or {output.name: output.text}).items()
        }
        for outputs in cells
    ]


@pytest.fixture(autouse=True)
def beside_the_data(in_new_folder, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "notebooks" / "data", "data")
    monkeypatch.setenv("GRIDFRONT_CACHE", str(tmp_path / "cache"))


def test_go_python_and_the_command_do_the_same():
    cells = [nbformat.v4.new_code_cell(source) for source in blocks("go")]
    shown = executed(nbformat.v4.new_notebook(cells=cells), "gridfront")
    assert not any("stderr" in cell for cell in shown)
    assert all("image/png" in cell for cell in shown[:4])
    assert "type Settings struct" in shown[4]["stdout"] and "emission_t_h" in shown[5]["stdout"]
    from_go, chosen = gridfront.read("valley.arrow"), Path("chosen.m").read_text()

    names = {}
    exec("\n".join(blocks("python")), names)
    assert names["result"].front.equals(from_go.front) and Path("chosen.m").read_text() == chosen
    for picture in re.findall(r"\]\(guide/(.*?)\)", GUIDE):
        assert Path(picture).exists() and (ROOT / "docs" / "guide" / picture).exists()

    for line in blocks("sh")[0].splitlines():
        command(*shlex.split(line)[1:])


@pytest.mark.parametrize("language", ["go", "python"])
def test_the_starter_runs(language):
    command("new", ".")
    notebook = nbformat.read(f"start_{language}.ipynb", as_version=4)
    nbformat.validate(notebook)
    shown = executed(notebook)
    assert "<iframe" in shown[1]["text/html"] and "image/png" in shown[1] and "image/png" in shown[2]
    assert notebook.metadata.gridfront.version == gridfront.read("front.arrow").metadata["version"]
    assert Path("front.html").stat().st_size > 100_000
