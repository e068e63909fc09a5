"""The quick start and a long run, in a real JupyterLab."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from conftest import ROOT
from playwright.sync_api import expect, sync_playwright

import gridfront

pytestmark = pytest.mark.browser

LONG_RUN = """%%
result := must.M1(kernelext.LoadOrRun(ctx, must.M1(opf.Open("paper1")), opf.Settings{Iterations: 1e9}))
must.M(arrowio.WriteFile("partial.arrow", result))"""


@pytest.fixture
def lab(tmp_path):
    settings = tmp_path / "settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')  # draws every cell
    folders = ["JUPYTER_RUNTIME", "JUPYTER_CONFIG", "JUPYTERLAB_WORKSPACES"]
    env = {
        **os.environ,
        **{f"{name}_DIR": str(tmp_path / "state") for name in folders},
        "JUPYTERLAB_SETTINGS_DIR": str(tmp_path / "settings"),
        "GRIDFRONT_CACHE": str(tmp_path / "cache"),
        "JUPYTER_TOKEN": secrets.token_hex(),
    }
    flags = ["--no-browser", "--ip=127.0.0.1", "--port=0", "--allow-root"]
    offline = [
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *flags, *offline], env=env) as server:
        try:
            while not (tmp_path / f"state/jpserver-{server.pid}-open.html").exists():
                assert server.poll() is None
                time.sleep(0.1)
            yield json.loads((tmp_path / f"state/jpserver-{server.pid}.json").read_text())
        finally:
            server.terminate()


def choose(page, menu, item):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


def test_run_all_see_the_pictures_and_interrupt(lab, tmp_path):
    notebook = nbformat.read(ROOT / "notebooks/01_quickstart.ipynb", as_version=4)
    sources = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells = [nbformat.v4.new_code_cell(source) for source in [*sources, LONG_RUN]]
    nbformat.write(notebook, "start.ipynb")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    assert chromium, "this test needs Chromium on the PATH"
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto(f"{lab['url']}lab/tree/start.ipynb?token={lab['token']}")
        # The state can stay unknown until the first cell.
        expect(page.get_by_text(re.compile(r"Go \(gridfront\) \| (Idle|Unknown)"))).to_be_visible()
        choose(page, "Run", "Run All Cells")

        live = page.get_by_alt_text("the front so far")
        expect(page.locator(".jp-OutputArea progress")).to_have_count(1)
        expect(live).not_to_have_attribute("src", live.get_attribute("src"))
        expect(live).to_have_count(1)  # updated in place
        pictures = page.locator(".jp-RenderedImage img")
        assert pictures.evaluate_all("images => images.map(image => image.naturalWidth > 600)") == [
            True,
            True,
        ]
        expect(page.locator(".jp-OutputArea table")).to_contain_text("best compromise")
        live.scroll_into_view_if_needed()
        page.screenshot(path=tmp_path / "running.png")

        choose(page, "Kernel", "Interrupt Kernel")
        expect(page.get_by_text("paper1 interrupted")).to_be_visible()
        expect(page.get_by_text("Go (gridfront) | Idle")).to_be_visible()
    partial = gridfront.read("partial.arrow")
    assert partial.metadata["stop"] == "interrupted" and len(partial.front) > 50
    assert not list(tmp_path.glob("cache/*/*"))
