"""Runs the examples of the README and the manual, and follows their links."""

import re
import shlex
import shutil

import pytest
from conftest import ROOT, TESTDATA, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The guide and the installation have tests of their own, and the others show nothing to run.
WITHOUT_EXAMPLE = {
    "guide",
    "installing",
    "glossary",
    "upgrading",
    "model",
    "checks",
    "performance",
    "developing",
}
RUN_WHOLE = {"README", "python", "pandapower"}


def examples(page):
    found = re.findall(
        r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )
    # Studies on Dask and make have tests of their own.
    found = [
        (language, code)
        for language, code in found
        if "gridfront.study(" not in code and "make run" not in code
    ]
    return found if page.stem in RUN_WHOLE else found[:1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("page", [p for p in PAGES if p.stem not in WITHOUT_EXAMPLE], ids=lambda p: p.stem)
def test_each_page_opens_with_an_example_that_runs(page):
    shutil.copytree(ROOT / "notebooks" / "data", "data")
    for extension in ("raw", "rop"):
        shutil.copy(TESTDATA / "psse" / f"works.{extension}", f"grid.{extension}")
    names = {}
    assert examples(page)
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
            continue
        for line in code.splitlines():
            command(*shlex.split(line, comments=True)[1:])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.stem)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link
