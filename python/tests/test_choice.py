"""The exact point under a cap, and the caveats of a certificate."""

import warnings
from pathlib import Path

import pytest

import gridfront


def test_the_exact_point_is_that_of_a_solve_with_the_cap() -> None:
    front = gridfront.solve("ieee30", algorithm="ipm", population=4)
    direct = gridfront.solve("ieee30", objectives=["cost"], caps={"loss": 5}, algorithm="ipm")
    exact = front.state(caps={"loss": 5}, exact=True)
    assert exact.summary["cost_usd_h"] == pytest.approx(direct.compromise["cost_usd_h"], abs=0.01)
    assert (exact.summary["exact"], exact.summary["point"]) == (True, None)
    assert "exact point" in exact.view("state")._repr_html_()
    with pytest.warns(gridfront.GridfrontWarning, match="only the best stored one .* exact=True"):
        assert not front.state(caps={"loss": 5}).summary["exact"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert front.state(caps={"loss": 5}, exact=False).summary["loss_mw"] < 4.9


@pytest.mark.filterwarnings("ignore::gridfront.GridfrontWarning")
def test_a_certificate_has_its_caveats() -> None:
    case = Path(__file__).parents[2] / "testdata" / "solver" / "dc_fed_island.m"
    certificate = gridfront.certify(case, objectives=["cost"]).certificate
    assert certificate is not None
    assert any("DC lines are fixed injections" in caveat for caveat in certificate.caveats)
    assert "infeasible as modelled" in repr(certificate)
