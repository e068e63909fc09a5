import re

import pytest
from conftest import ROOT


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("page", ["python.md", "pandapower.md", "profiles.md", "feeders.md"])
def test_the_manuals_code_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    names = {}
    for block in blocks:
        if "gridfront.study(" not in block:  # studies take long, and have tests of their own
            exec(block, names)
    assert names["result"].feasible
