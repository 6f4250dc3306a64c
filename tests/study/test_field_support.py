"""Each scenario field is read by the stage that it names, and is refused where it is not known."""

from dataclasses import replace

import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.precoding.strategies import BUILT_IN_NAMES, add_strategy, find_strategy
from cogtwr.study.fields import Stage
from cogtwr.study.outage import exact, sampling
from cogtwr.study.outage.link_budget import OUTAGE_MODEL
from cogtwr.study.scenario import FIELDS
from cogtwr.study.study import PastStudy, ignored_settings, refusals

# Every field matters here.
BUSY = Scenario(antennas=3, rate_factor=1.5, csi_error=0.05, csi_design="robust", secondary_rate=1)
PARTS = {part.name: part for name in BUILT_IN_NAMES for part in find_strategy(name).parts}


def with_another(name):
    field = FIELDS[name]
    others = [x for x in field.usual_sweep if x not in (getattr(BUSY, name), 0.5)]
    return replace(BUSY, **{name: others[-1] if others else 0.5})


def table(scenario, strategy="df-sup"):
    result = cogtwr.simulate(Study(scenario=scenario, strategies=[strategy], trials=60))
    return result.table[["su_rate", "outage", "su_outage"]]


def outputs(scenario):
    channels, estimate = cogtwr.draw_trial(scenario, 1)
    return {
        Stage.FADING: channels.fingerprint,
        Stage.ESTIMATE: estimate.fingerprint,
        Stage.SYSTEM: scenario.system,
        Stage.GUARD: scenario.guard(),
        Stage.TALLY: table(scenario).to_csv(),
    }


@pytest.mark.parametrize("name", FIELDS)
def test_a_field_first_shows_in_its_stage_and_changes_the_results(name):
    before, after = outputs(BUSY), outputs(with_another(name))
    changed = [stage for stage in Stage if before[stage] != after[stage]]
    assert changed[:1] == [FIELDS[name].stage]
    assert Stage.TALLY in changed


def test_a_system_field_that_the_system_lacks_stops_everything(monkeypatch):
    monkeypatch.setattr("cogtwr.study.scenario._SYSTEM_OPTIONS", ["secondary_rate"])
    with pytest.raises(TypeError, match="secondary_rate"):
        table(replace(BUSY, relay_power_db=1.2345))  # a scenario whose system is not cached


@pytest.mark.parametrize(
    "support",
    [OUTAGE_MODEL, exact.OUTAGE_FLOOR, exact.EXACT_OUTAGE, *(x.support for x in PARTS.values())],
)
def test_every_field_is_classed_once(support):
    assert sorted([*support.obeys, *support.ignores, *support.refuses]) == sorted(FIELDS)


def test_a_strategy_refuses_a_field_that_it_has_not_heard_of():
    sup = PARTS["df-sup"]
    add_strategy(replace(sup, name="old", obeys=sup.obeys - {"rician_factor", "mac_prelog"}))
    with pytest.raises(cogtwr.InputError, match="'old' needs the default, but rician_factor is 4"):
        Study(strategies=["af", "old"], sweep={"rician_factor": [0, 4]})
    channels, system = cogtwr.draw_channels(Scenario(), 2), Scenario(mac_prelog=1).system
    for function in (cogtwr.design, cogtwr.least_power):
        with pytest.raises(cogtwr.InputError, match="mac_prelog is 1"):
            function(channels, system, "old")


def test_a_refusal_names_the_setting_and_can_be_asked_for_beforehand():
    add_strategy(replace(PARTS["df-sup"], name="exact", refuses={"csi_error": "perfect CSI"}))
    assert refusals(["af", "exact"], [Scenario()]) == {}
    assert refusals(["af", "exact"], [Scenario(), BUSY]) == {
        "exact": "The strategy 'exact' needs perfect CSI, but csi_error is 0.05."
    }
    channels = cogtwr.draw_channels(BUSY, 2)
    for option in ({"estimate": channels}, {"guard": BUSY.guard()}):
        with pytest.raises(cogtwr.InputError, match="'exact' needs perfect CSI, but csi_error"):
            cogtwr.design(channels, BUSY.system, "exact", **option)
    assert PastStudy(scenario=BUSY, strategies=["exact"]).points == [BUSY]


def test_ignored_settings_are_those_in_force_and_change_nothing():
    cogtwr.register_strategy("mine", lambda c, _: (c.g_a.conj(), c.g_d.conj()), relaying="df-xor")
    point = replace(BUSY, phase_design="optimal")
    assert ignored_settings("df-xor", point) == {}
    assert ignored_settings("adaptive", point) == {"phase_design": ("af",)}
    assert set(ignored_settings("mine", point)) == {"phase_design", "csi_design"}
    assert set(ignored_settings("mine", replace(point, csi_error=0))) == {"phase_design"}
    for name in ("af", "mine"):
        defaults = {setting: FIELDS[setting].default for setting in ignored_settings(name, point)}
        assert table(point, name).equals(table(replace(point, **defaults), name))


def test_a_field_that_nobody_has_classed_is_declined_by_name(monkeypatch):
    forgetful = OUTAGE_MODEL._replace(obeys=OUTAGE_MODEL.obeys - {"sinr_margin_db"})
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
