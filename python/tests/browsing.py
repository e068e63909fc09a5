"""Drives the explorer in Chromium as a reader does. Screenshots go to out/screenshots."""

import shutil
from contextlib import contextmanager

from conftest import ROOT
from playwright.sync_api import expect, sync_playwright

SCREENSHOTS = ROOT / "out" / "screenshots"


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    assert path, "this test needs Chromium on the PATH"
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def screenshot(page, name):
    page.screenshot(path=SCREENSHOTS / f"{name}.png")


class Explorer:
    """The explorer as a page of its own, or in a frame of a page."""

    def __init__(self, page, frame=None):
        self.page, self.root = page, frame or page
        self.front = self.root.get_by_role("region", name="The front")
        self.title = self.root.get_by_role("heading", level=2)
        self.panel = self.root.get_by_role("tabpanel")
        self.dots = self.front.locator(".dot")
        expect(self.dots.first).to_be_visible()

    def place(self, point, run=0):
        dot = self.front.locator(f'.dot[data-point="{point}"]').nth(run)
        box = dot.bounding_box() or dot.bounding_box()  # a change of size draws the dots anew
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, point, run=0):
        self.page.mouse.click(*self.place(point, run))

    def press(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()

    def tab(self, name):
        self.root.get_by_role("tab", name=name).click()
        return self.panel

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        download.value.save_as(download.value.suggested_filename)
        return download.value.suggested_filename
