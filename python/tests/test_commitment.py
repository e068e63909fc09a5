import re

import pytest
from conftest import ROOT

import gridfront


def test_the_manuals_commitment_is_stored_and_replays(tmp_path):
    (block,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "commitment.md").read_text(), re.DOTALL)
    names = {}
    exec(block, names)
    result = names["result"]
    generators = result.state().generators
    # The six least outputs are 117 MW, and the first period's load is 99 MW.
    assert not generators[generators["period"] == 1]["live"].all()
    result.save(tmp_path / "night.arrow")
    stored = gridfront.read(tmp_path / "night.arrow")
    assert 0 < stored.front["relaxation_gap_pct"][0] == result.front["relaxation_gap_pct"][0]
    assert stored.replay()
    with pytest.raises(gridfront.InputError, match="cannot decide which generators run"):
        gridfront.solve("ieee30", data=names["rules"], algorithm="nsga2")
