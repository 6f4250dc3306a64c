import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.charts.bundles import result_export
from cogtwr.charts.described.figure_options import FigureOptions, names_in
from cogtwr.charts.results.breakdowns import gap_chart
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from cogtwr.study.summary.phrases import at_places
from tests.charts.samples import renamed

CLAIMS = {
    "equal": "The two phases are equal.",
    "halves": "Equal phases each take half of the frame.",
    "fixed": "Fixed phases give phase 1 the share s = 0.3 of the frame.",
    "swept": "Fixed phases give phase 1 the share s of the frame.",
    "optimal": "With optimal phases",
    "beyond": "beyond the paper",
    "af": "AF keeps equal phases.",
}


def caption_of(result):
    return result_export(result).sheets["su_rate"]().caption


@pytest.mark.parametrize(
    ("scenario", "sweep", "strategies", "claims"),
    [
        ({}, {}, ["af"], "equal"),
        ({"phase_split": 0.3}, {}, ["df-xor"], "fixed beyond"),
        ({"phase_split": 0.3, "phase_design": "optimal"}, {}, ["af", "zf"], "optimal beyond af"),
        ({}, {"phase_split": [0.3, 0.5]}, ["af", "tdma"], "swept beyond af"),
        ({}, {"phase_design": ["fixed", "optimal"]}, ["df-sup"], "halves optimal beyond"),
    ],
)
def test_a_caption_says_how_the_frame_was_split(scenario, sweep, strategies, claims):
    study = Study(scenario=Scenario(**scenario), sweep=sweep, strategies=strategies, trials=20)
    result = cogtwr.simulate(study)
    caption = caption_of(result)
    assert {name for name, words in CLAIMS.items() if words in caption} == set(claims.split())
    assert ("s = 0.3" in caption) == ("fixed" in claims)
    if "af" in claims:
        assert set(result.table.query("strategy == 'af'")["mean_phase_split"]) == {0.5}


def test_a_users_precoder_is_said_to_keep_the_fixed_split():
    scenario = Scenario(phase_split=0.3, phase_design="optimal")
    caption = caption_of(renamed("mine", cogtwr.simulate(Study(scenario=scenario, trials=5))))
    assert "mine keeps the fixed split s = 0.3 (or 0.5 if it amplifies)." in caption
    assert caption.count("keeps the fixed split") == 1


@pytest.mark.parametrize(("split", "word"), [(0.5, "equal phases"), (0.3, "fixed phases")])
def test_fixed_phases_are_called_equal_where_they_are(split, word):
    sweep = {"phase_design": ["fixed", "optimal"], "relay_power_db": [-30, 5]}
    study = Study(scenario=Scenario(phase_split=split), sweep=sweep, trials=20)
    result = cogtwr.simulate(study)
    sheet = result_export(result, plot=Plot(Layer.of(result))).sheets["su_rate"]()
    assert {word, "optimal phases"} < set(names_in(sheet))
    assert at_places(study, study.points[:2]) == f" with {word}"
    assert word in [key.legend for key in gap_chart(result).keys]
    released = FigureOptions(names={"fixed phases": "Mine"})
    released.check_names(names_in(sheet))
    assert "Mine" in [key.legend for key in released.sheet(sheet).panels[0].keys]
