import pandas as pd
import pytest
from conftest import ROOT

import gridfront


def test_a_front_gains_bounds_and_keeps_its_proofs():
    plain = gridfront.solve("paper1", algorithm="ipm", population=6)
    assert plain.certificate is None
    plain.certify(claims=[{"cost": 795, "loss": 5}, {"loss_mw": 4}]).save("proven.arrow")
    result = gridfront.read("proven.arrow")
    certificate, front = result.certificate, pd.read_feather("proven.arrow")
    assert 0 < certificate.gap < 0.0041 and not certificate.infeasible and certificate.check()
    assert (front.bound_cost_usd_h / front.cost_usd_h).between(0.99, 1).all()
    assert list(certificate.claims.verdict) == ["impossible", "reached"]
    assert certificate.claims.reached_loss_mw[1] <= 4 and certificate.claims.cost_usd_h.isna()[1]
    sums = front[result.objectives] @ certificate.proofs[result.objectives].T
    assert (sums >= certificate.proofs.least).all(axis=None)


def test_given_controls_and_cases():
    published = pd.read_csv(ROOT / "opf/systems/data/paper1_published.csv")
    front = gridfront.certify("paper1", published, relaxation="standard").front
    compromise = front[(front.cost_usd_h - 833.6576).abs() < 0.01]
    assert compromise.bound_cost_usd_h.item() == pytest.approx(832.798, abs=0.01)
    assert gridfront.certify("ieee30", caps={"loss": 2}).certificate.infeasible
    with pytest.warns(gridfront.GridfrontWarning, match="valve points"):
        assert gridfront.certify("paper2").certificate.relaxed
    with pytest.raises(gridfront.InputError, match="cannot bound the objective l_index"):
        gridfront.certify("ieee30", objectives="l_index")


@pytest.mark.parametrize(
    ("true", "forged", "flaw"),
    [(b'"least":7', b'"least":8', "proves only"), (b'"infeasible":false', b'"infeasible": true', "summary")],
)
def test_a_forged_certificate_fails_its_check(tmp_path, true, forged, flaw):
    data = (ROOT / "testdata/certificates/standard.arrow").read_bytes()
    (tmp_path / "forged.arrow").write_bytes(data.replace(true, forged))
    with pytest.warns(gridfront.GridfrontWarning) as said:
        assert not gridfront.read("forged.arrow").certificate.check()
    assert flaw in str(said[-1].message)
