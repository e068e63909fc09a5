import pytest
from conftest import TESTDATA
from surface import surface

import gridfront

RELEASES = sorted((TESTDATA / "released").iterdir())


@pytest.fixture(scope="module")
def now():
    return surface()


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_all_that_was_released_is_still_there(release, now):
    then = set((release / "surface.txt").read_text().splitlines())
    demands = {line for line in then | now if " requires " in line}
    assert sorted(then - demands - now) == []
    assert [line for line in demands - then if line.partition(" requires ")[0] in then] == []


@pytest.mark.parametrize("path", sorted(TESTDATA.glob("format*/*.arrow")), ids=lambda path: path.stem)
def test_stored_results_open(path):
    result = gridfront.read(path)
    state = result.state()
    assert state.summary["point"] == result.compromise.name
    if "loss_mw" in result.objectives:
        assert state.summary["loss_mw"] == pytest.approx(result.compromise["loss_mw"], rel=1e-6)
