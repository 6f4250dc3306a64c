"""What a visitor to Compare learns without scrolling."""

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.charts.results.breakdowns import gap_chart
from cogtwr.dashboard.parts.starting_points import STARTING_POINTS
from cogtwr.study.summary.phrases import scenario_line
from tests.browser import CHART, click, expect, settle
from tests.dashboard.scripted import figures, show


@pytest.mark.parametrize(
    ("changes", "sweep", "words"),
    [
        ({}, {}, "A and B each send 1.54 bit/s/Hz at 5 dB: together K = 3 times"),
        ({}, {"relay_power_db": [-5, 20]}, "C has 4 antennas and a power of −5 to 20 dB."),
        ({}, {"rate_split": [0.1, 0.9]}, "A sends 0.309 to 2.78 bit/s/Hz at 5 dB, and B 0.309 to"),
        (
            {"rate_a": 1, "rate_b": 0, "power_b_db": 7, "antennas": 1},
            {},
            "A sends 1 bit/s/Hz at 5 dB, and B 0 at 7 dB. C has 1 antenna and",
        ),
    ],
)
def test_the_scenario_reads_as_one_line(changes, sweep, words):
    assert words in scenario_line(Study(scenario=Scenario(**changes), sweep=sweep))


def test_the_gaps_are_those_of_the_table():
    result = cogtwr.simulate(Study(sweep={"rate_split": [0.1, 0.5]}, trials=300))
    rates = result.table.pivot(index="rate_split", columns="strategy", values="su_rate")
    for line in gap_chart(result).lines:
        assert line.y == pytest.approx((rates.max(axis=1) - rates[line.group]).to_numpy())
        assert np.all((line.low <= line.y) & (line.y <= line.high))


def test_the_charts_share_one_legend():
    app = show("compare", exact="true", sweep_points="2")
    (legend,) = (x.value for x in app.markdown if 'aria-label="Legend"' in x.value)
    assert legend.count(">AF<") == 1 and "xact" in legend
    assert [chart["layout"]["showlegend"] for chart in figures(app)[:4]] == [False] * 4


@pytest.mark.slow
def test_a_laptop_shows_the_question_the_strategies_and_two_charts_without_scrolling(visit, site):
    page = visit(site)
    page.set_viewport_size({"width": 1440, "height": 900})
    settle(page)
    texts = "amplifies and forwards", "by superposition", "gives D the highest rate", "K = 3 times"
    shown = [page.get_by_text(text) for text in texts] + [
        page.locator(CHART).nth(i) for i in (0, 1)
    ]
    for each in (*shown, *(page.get_by_role("link", name=x.brief) for x in STARTING_POINTS)):
        expect(each).to_be_in_viewport(ratio=0.99)
    click(page, "link", STARTING_POINTS[0].brief)
    assert "sweep=rate_split" in page.url
