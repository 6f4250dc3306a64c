import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.study.outage import exact, sampling
from cogtwr.study.outage.link_budget import OUTAGE_MODEL
from cogtwr.study.scenario import FIELDS


@pytest.mark.parametrize("support", [OUTAGE_MODEL, exact.OUTAGE_FLOOR, exact.EXACT_OUTAGE])
def test_every_field_is_classed_once(support):
    assert sorted([*support.understood, *support.declined]) == sorted(FIELDS)


def test_a_field_that_nobody_has_classed_is_declined_by_name(monkeypatch):
    forgetful = OUTAGE_MODEL._replace(understood=OUTAGE_MODEL.understood - {"sinr_margin_db"})
    for module, name in (
        (exact, "EXACT_OUTAGE"),
        (exact, "OUTAGE_FLOOR"),
        (sampling, "OUTAGE_MODEL"),
    ):
        monkeypatch.setattr(module, name, forgetful)
    scenario = Scenario(sinr_margin_db=1, antennas=8)
    for formula in (cogtwr.exact_outage, cogtwr.outage_floor):
        assert formula(Scenario(), "df-sup") > 0
        with pytest.raises(cogtwr.InputError, match="sinr_margin_db is 1"):
            formula(scenario, "df-sup")
    result = cogtwr.simulate(Study(scenario=scenario, trials=50, rare_outage=True))
    assert set(result.table["outage_estimator"]) == {"counted"}
    assert "sinr_margin_db is 1" in result.outage_notes[0]
