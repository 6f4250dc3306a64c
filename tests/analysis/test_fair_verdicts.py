"""Cases in which true sentences could lead a reader to a false conclusion."""

import html
import io
import json
import pickle
import re
import zipfile
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario
from cogtwr.charts.bundles.views import result_export
from cogtwr.precoding.strategies import add_strategy, find_strategy
from cogtwr.study.scenario import FIELDS
from tests.analysis.claim_checks import checked_summary, in_e_notation
from tests.analysis.summaries import ROBUST, run, said
from tests.browser import ROOT


def register_copy(of="df-xor", **options):
    def copy(channels, system):
        return cogtwr.design(channels, system, of).beams

    cogtwr.register_strategy("copy", copy, relaying=find_strategy(of).relaying, **options)


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({"phase_design": "optimal"}, "copy keeps equal phases"),
        ({"phase_design": "optimal", "phase_split": 0.4}, "copy keeps the fixed split s = 0.4"),
        (ROBUST, "copy keeps a non-robust design"),
        (
            {"phase_design": "optimal", "outage_target": 0.1, **ROBUST},
            "copy keeps a non-robust design, and copy keeps equal phases",
        ),
    ],
)
def test_a_lead_over_an_exact_copy_names_the_freedom_that_the_copy_lacks(settings, kept):
    register_copy()
    summary = said(strategies=["df-xor", "copy"], trials=100, **settings)
    assert summary.headline.startswith("DF-XOR gives D the highest rate")
    assert summary.headline.endswith(f"The comparison is not like for like: {kept}.")
    assert " ".join(summary.lines).count("keeps equal phases") <= 1


def test_nothing_is_called_unequal_where_all_obey_the_settings():
    register_copy()
    assert "like for like" not in repr(run(None, ["df-xor", "copy"], 20, phase_split=0.4))
    assert "like for like" not in repr(run(None, ["adaptive", "zf"], 20, phase_design="optimal"))
    assert "like for like" not in repr(run(None, ["af", "copy"], 20, csi_design="robust"))


def test_a_users_precoder_is_never_called_robust():
    register_copy()
    both = said(strategies=["df-xor", "copy"], trials=50, **ROBUST)
    assert "The robust design of DF-XOR is not proven optimal." in both.caveats
    assert said(strategies=["copy"], trials=50, **ROBUST).all_caveats[0] == (
        "copy keeps a non-robust design."
    )


def test_the_caveat_follows_from_the_declaration_alone():
    add_strategy(replace(find_strategy("df-sup"), name="rigid", label="Rigid", optimal_split=False))
    result = run(None, ["df-sup", "rigid", "adaptive"], 20, phase_design="optimal")
    assert "Rigid and Adaptive's AF keep equal phases." in cogtwr.summarise(result).headline


@pytest.mark.parametrize("distance", [0.5, 2])
def test_a_lead_from_more_time_and_energy_is_not_put_down_to_noise(distance):
    settings = {"strategies": ["af", "zf"], "rate_factor": 1, "secondary_y": distance}
    assert said(**settings).headline.startswith("AF gives")
    optimal = said(phase_design="optimal", **settings)
    assert optimal.headline.startswith("Zero-forcing gives")
    assert "noise" not in optimal.reasons[0]
    assert "so C has more time and energy under Zero-forcing" in optimal.reasons[0]


def test_no_one_of_several_advantages_is_given_as_the_cause():
    # A and B are so loud here that C's noise explains next to none of the lead.
    (reason,) = said(None, ["af", "df-xor"], primary_power_db=50, rate_a=1.5, rate_b=1.5).reasons
    assert "one stream" in reason and "does not show how much each" in reason
    assert "does not show" not in said(strategies=["af", "df-sup"]).reasons[0]
    assert "noise" not in said(strategies=["af", "df-sup"], **ROBUST).reasons[0]


def test_time_division_is_optimal_only_within_its_rules():
    rules = "is optimal only with an XOR and at full power in both slots."
    assert said(strategies=["tdma", "af"]).headline.endswith(rules)
    register_copy("tdma")
    own = cogtwr.summarise(run(strategies=["copy"], trials=20))
    assert own.all_caveats == ["Time division is beyond the paper."]


def test_every_caveat_is_printed_and_a_missed_target_says_by_how_much():
    result = run(trials=500, csi_error=0.2, csi_design="robust", outage_target=0.001)
    summary, worst = checked_summary(result), result.table["outage"].max() / 0.001
    assert f"the outage is up to {worst:.0f} times the target." in " ".join(summary.caveats)
    for shown in (str(result), html.unescape(result._repr_html_())):
        assert all(sentence in shown for sentence in (summary.verdict, *summary.all_caveats))


def test_exports_and_captions_carry_the_caveats_too():
    register_copy()
    result = run(None, ["tdma", "copy"], 20, phase_design="optimal", **ROBUST)
    export, summary = result_export(result), cogtwr.summarise(result)
    in_zip = json.loads(zipfile.ZipFile(io.BytesIO(export.to_zip())).read("versions.json"))
    in_excel = pd.read_excel(io.BytesIO(export.to_excel()), sheet_name="about").iloc[0]
    whole = " ".join([summary.verdict, *summary.all_caveats])
    assert in_zip["summary"] == in_excel["summary"] == whole
    caption = export.sheets["su_rate"]().caption
    assert summary.all_caveats[0] in caption and "copy keeps a non-robust design" in caption
    assert "at full power in both slots" in caption


def test_a_summary_holds_only_text_for_json_and_keeps_its_claims_in_a_pickle():
    summary = said(trials=20)
    assert json.loads(json.dumps(vars(summary))) == json.loads(json.dumps(asdict(summary)))
    assert pickle.loads(pickle.dumps(summary)).claims == summary.claims != []


def test_the_rarest_outage_is_not_credited_to_the_leader():
    result = run(trials=1000, rare=True, antennas=8, relay_power_db=20, phase_split=0.3)
    summary = checked_summary(result)
    assert summary.headline.startswith("DF-XOR gives")
    pattern = r"Outage is as low as about \de-9 under AF, but about 2e-4 under DF-XOR\."
    assert re.fullmatch(pattern, in_e_notation(summary.caveats[-1]))


def test_a_leader_that_fails_the_primary_users_more_is_said_to():
    summary = said(None, ["af", "df-xor"], relay_power_db=20, phase_split=0.3)
    assert summary.headline.startswith("DF-XOR gives")
    assert summary.caveats[-1].startswith("DF-XOR fails A and B more often than AF: in ")


@pytest.mark.parametrize("measured", [False, True])
def test_more_relay_power_is_advised_only_where_it_would_help(measured):
    channels = cogtwr.draw_channels(Scenario(), 100) if measured else None
    settings = {"strategies": ["af"], "trials": 100, "channels": channels}
    (uplink,) = said(relay_power_db=100, rate_factor=10, **settings).reasons
    assert "lower SNR than its receiver needs, which no relay power mends" in uplink
    assert "more relay power" not in uplink
    assert "more relay power" in said(relay_power_db=-30, **settings).reasons[0]
    unknown = cogtwr.summarise(run(relay_power_db=100, rate_factor=10, **settings))
    assert ("relay power" in unknown.reasons[0]) != measured


def test_each_strategy_gets_its_own_obstacle():
    (reason,) = said(trials=100, relay_power_db=-30, phase_split=0.05).reasons
    assert re.search(
        r"under AF, C finds no beams .* or more relay power\. Most often under", reason
    )
    assert "under DF-XOR and DF-SUP, C cannot decode A and B, which no relay power" in reason
    nulls = said(None, ["zf"], 100, antennas=1, rate_factor=0.5, d_decoding="none").reasons
    assert "no beams that meet the rates, which no relay power mends" in nulls[0]


def test_a_phase_2_that_a_weak_uplink_left_too_short_is_not_blamed_on_power():
    settings = {"antennas": 16, "rate_factor": 15, "phase_design": "optimal"}
    result = run(None, ["df-xor"], 200, **settings)
    assert run(None, ["df-xor"], 200, relay_power_db=100, **settings).table["outage"][0] == 1
    assert "finds no beams" in (reason := checked_summary(result).reasons[0])
    assert "more relay power" not in reason


def test_a_users_precoder_gets_the_advice_of_its_relaying():
    cogtwr.register_strategy("none", lambda *_: None, relaying="af", per_realisation=True)
    for power, factor, words in [(-30, 3, "more relay power"), (100, 10, "no relay power mends")]:
        result = run(None, ["none"], 50, relay_power_db=power, rate_factor=factor)
        assert words in cogtwr.summarise(result).reasons[0]


def test_without_a_leader_those_behind_are_still_named():
    summary = said(None, ["df-sup", "adaptive", "af"], 50, rate_split=0.1)
    assert re.fullmatch(r".*; AF is clearly behind, by [\d.]+ bit/s/Hz\.", summary.verdict)


def test_a_loose_tolerance_makes_no_tie_of_a_real_lead():
    register_copy("mrt", tolerance=0.5)
    result = run(strategies=["df-sup", "copy"], rate_factor=1)
    assert 0.01 < -np.diff(result.table["su_rate"])[0] < 0.5
    assert checked_summary(result).headline.startswith("DF-SUP gives D the highest rate")
    assert cogtwr.winners(result)["clear"].all()


def test_every_choice_reads_as_a_noun_after_with():
    assert said({"reciprocal": [False]}).reasons[0].startswith("A and B")
    assert re.match(
        r"With (non-)?reciprocal channels, ", said({"reciprocal": [False, True]}).reasons[0]
    )
    for field in FIELDS.values():
        assert all(
            re.search("channels|design|phases|decoding", x) for x in map(field.noun, field.choices)
        )


def test_the_manuals_gains_at_equal_energy():
    system, channels = Scenario().system, cogtwr.draw_channels(Scenario(), 10_000, seed=1)
    splits = np.arange(5, 76) / 100
    equal_energy = (
        replace(system, phase_split=s, power_c=system.power_c * 0.5 / (1 - s)) for s in splits
    )
    rates = np.array([cogtwr.design(channels, each, "df-xor").rate_d for each in equal_energy])
    gains = np.array([rates.max(axis=0).mean(), rates.mean(axis=1).max()]) / rates[45].mean() - 1
    manual = " ".join((ROOT / "docs/theory/timing.md").read_text("utf-8").split())
    stated = re.search(r"in each trial gains (\d+)%.*?single split, [^,]*, gains (\d+)%", manual)
    assert 100 * gains == pytest.approx([int(x) for x in stated.groups()], abs=1)


def test_the_power_share_of_time_division_is_a_share_of_energy():
    channels = cogtwr.draw_channels(Scenario(), 50)
    found = cogtwr.design(channels, Scenario().system, "tdma")
    at_full_power = (abs(found.beams.secondary) ** 2).sum(axis=1) / Scenario().system.power_c
    assert at_full_power[found.feasible] == pytest.approx(1)
    slot = np.where(found.feasible, found.secondary_time / (1 - found.phase_split), 0)
    table = run(strategies=["tdma"], channels=channels).table
    assert table["su_power_share"][0] == pytest.approx(slot.mean())


def test_zero_forcing_is_not_said_to_ignore_interference():
    result = cogtwr.simulate(cogtwr.Study(strategies=["dpc", "zf"], trials=100))
    (reason,) = cogtwr.summarise(result).reasons
    assert "DPC removes interference by coding, which Zero-forcing cannot." in reason
