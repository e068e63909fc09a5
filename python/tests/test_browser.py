"""The quick start, a long run and the explorer, in a real JupyterLab."""

import contextlib
import json
import os
import re
import secrets
import subprocess
import sys
import time

import nbformat
import pandas as pd
import pytest
from browsing import Explorer, chromium, screenshot
from conftest import ROOT, command
from playwright.sync_api import expect

import gridfront

pytestmark = pytest.mark.browser

LONG_RUN = """%%
result := must.M1(kernelext.LoadOrRun(ctx, must.M1(opf.Open("paper1")), opf.Settings{Iterations: 1e9}))
must.M(arrowio.WriteFile("partial.arrow", result))"""


@pytest.fixture
def lab(tmp_path):
    for extension, file, text in [
        ("notebook", "tracker", '{"windowingMode": "none"}'),  # draws every cell
        ("apputils", "notification", '{"fetchNews": "false"}'),  # asks no question over the page
    ]:
        settings = tmp_path / f"settings/@jupyterlab/{extension}-extension"
        settings.mkdir(parents=True)
        (settings / f"{file}.jupyterlab-settings").write_text(text)
    folders = ["JUPYTER_RUNTIME", "JUPYTER_CONFIG", "JUPYTERLAB_WORKSPACES", "JUPYTER_DATA"]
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
            # JupyterLab can hang as it shuts down, and leaving this block would wait for ever.
            with contextlib.suppress(subprocess.TimeoutExpired):
                server.wait(20)
            server.kill()


def choose(page, menu, item):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


@pytest.fixture
def page(request):
    with chromium() as browser:
        # Playwright would otherwise force the light scheme on every frame.
        page = browser.new_page(viewport={"width": 1500, "height": 1000}, color_scheme="null")
        page.set_default_timeout(90_000)
        yield page
        screenshot(page, request.node.name)


def run_all(page, lab, path, kernel):
    page.goto(f"{lab['url']}lab/tree/{path}?token={lab['token']}")
    # The state can stay unknown until the first cell.
    expect(page.get_by_text(re.compile(rf"{re.escape(kernel)} \| (Idle|Unknown)"))).to_be_visible()
    choose(page, "Run", "Run All Cells")


def use_the_explorer(page):
    frame = page.get_by_title("gridfront explorer").first
    frame.evaluate("frame => frame.scrollIntoView({block: 'center'})")
    explorer = Explorer(page, frame.content_frame)
    explorer.front.get_by_role("application").hover()  # waits until the notebook has stopped scrolling
    explorer.click(20)
    expect(explorer.title).to_have_text("Point 20")
    page.keyboard.press("ArrowRight")
    expect(explorer.title).to_have_text("Point 21")
    expect(explorer.tab("Prices")).to_contain_text("price ($/MWh)")
    point = pd.read_csv(explorer.download("Download CSV"), float_precision="round_trip")
    assert point.cost_usd_h[0] == gridfront.read("front.arrow").front.cost_usd_h[21]
    return explorer


def test_go_run_all_interrupt_and_explore(lab, page, tmp_path):
    notebook = nbformat.read(ROOT / "notebooks/01_quickstart.ipynb", as_version=4)
    sources = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells = [nbformat.v4.new_code_cell(source) for source in [*sources, LONG_RUN]]
    nbformat.write(notebook, "start.ipynb")
    run_all(page, lab, "start.ipynb", "Go (gridfront)")

    last = page.locator(".jp-CodeCell").last
    live = last.get_by_alt_text("the front so far")
    expect(last.locator("progress")).to_have_count(1)
    expect(live).not_to_have_attribute("src", live.get_attribute("src"))
    expect(live).to_have_count(1)  # updated in place
    pictures = page.locator(".jp-RenderedImage img")
    sharp = "images => images.map(image => image.width > 600 && image.naturalWidth >= 2 * image.width)"
    assert pictures.evaluate_all(sharp) == [True, True]
    expect(page.locator(".jp-OutputArea table").first).to_contain_text("best compromise")

    choose(page, "Kernel", "Interrupt Kernel")
    expect(page.get_by_text("paper1 interrupted")).to_be_visible()
    expect(page.get_by_text("Go (gridfront) | Idle")).to_be_visible()
    partial = gridfront.read("partial.arrow")
    assert partial.metadata["stop"] == "interrupted" and len(partial.front) > 50
    assert not list(tmp_path.glob("cache/*/*"))
    use_the_explorer(page)


def test_python_explore_follow_the_theme_and_show_a_picture_if_not_trusted(lab, page):
    command("new", ".")
    run_all(page, lab, "start_python.ipynb", "Python 3 (ipykernel)")
    expect(page.locator(".jp-InputPrompt").last).to_have_text("[4]:")
    explorer = use_the_explorer(page)
    choose(page, "Settings", "Theme")
    page.locator(".lm-Menu").get_by_text("JupyterLab Dark", exact=True).click()
    expect(explorer.root.get_by_role("button", name="Light theme")).to_be_visible()
    expect(page.locator("#jupyterlab-splash")).to_have_count(0)
    screenshot(page, "lab_python_dark")

    # A notebook from someone else is not trusted, so JupyterLab drops its frames.
    data, metadata = gridfront.explore("front.arrow")._repr_mimebundle_()
    output = nbformat.v4.new_output("display_data", data, metadata=metadata)
    cell = nbformat.v4.new_code_cell("result.explore()", outputs=[output])
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), "theirs.ipynb")
    page.goto(f"{lab['url']}lab/workspaces/theirs/tree/theirs.ipynb")
    expect(page.get_by_alt_text("Where scripts may run")).to_be_visible()
    expect(page.get_by_title("gridfront explorer")).to_have_count(0)
    expect(page.locator("#jupyterlab-splash")).to_have_count(0)
