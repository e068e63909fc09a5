"""Executes notebooks, each alone: in a new folder, and with nothing remembered."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbconvert import HTMLExporter


def execute(path: Path, folder: Path) -> nbformat.NotebookNode:
    notebook: nbformat.NotebookNode = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": folder}}
    client = NotebookClient(notebook, resources=resources, record_timing=False, coalesce_streams=True)
    client.execute(stderr=subprocess.DEVNULL)  # GoNB logs every step, and a stack trace on a normal exit
    # A picture that cannot be drawn says so on standard error, and does not fail its cell.
    for number, cell in enumerate(notebook.cells, 1):
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                sys.exit(f"{path}: cell {number}: {output.text}")
    return notebook


def drop_explorers(notebook: nbformat.NotebookNode) -> None:
    """An explorer holds its whole case, so a cell that shows another project's keeps only the picture."""
    for cell in notebook.cells:
        if "picture-only" in cell.metadata.get("tags", []):
            for output in cell.outputs:
                if "image/png" in output.get("data", {}):
                    output.data.pop("text/html", None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, help="keep what they write, and each as HTML, in this folder")
    parser.add_argument("--in-place", action="store_true", help="store the outputs in the notebooks")
    arguments = parser.parse_args()
    for path in arguments.notebooks:
        with tempfile.TemporaryDirectory() as scratch:
            print("executing", path, flush=True)
            os.environ["GRIDFRONT_CACHE"] = str(Path(scratch, "cache"))
            folder = arguments.out or Path(scratch, "work")
            folder.mkdir(parents=True, exist_ok=True)
            if "data/" in path.read_text(encoding="utf-8"):
                shutil.copytree(Path(__file__).with_name("data"), folder / "data", dirs_exist_ok=True)
            notebook = execute(path, folder)
        notebook.metadata["gridfront"] = {"version": version("gridfront")}
        if arguments.in_place:
            drop_explorers(notebook)
            nbformat.write(notebook, path)
        if arguments.out:
            page, _ = HTMLExporter().from_notebook_node(notebook, {"metadata": {"name": path.stem}})
            (folder / f"{path.stem}.html").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
