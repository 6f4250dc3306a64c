"""Paper and Open, as a lecturer uses them."""

import re

import pytest

import cogtwr
from cogtwr.analysis.paper.figures import FIGURES
from cogtwr.charts.bundles import result_export
from cogtwr.dashboard.parts.saved_work import read_saved_work
from cogtwr.dashboard.state.visitor import Upload
from tests.browser import CHART, click, expect, upload
from tests.dashboard.scripted import figures, messages, show


def test_each_finding_stands_under_a_figure_that_it_cites():
    app, figure, placed = show("paper", rare_outage="false"), "", {}
    for item in app.main:
        if item.type == "subheader":
            figure = item.value.split(".")[0].removeprefix("Figure ")
        elif item.type == "markdown" and figure.isdigit() and "**Finding" in item.value:
            number = int(re.search(r"Finding (\d)", item.value)[1])
            placed[number] = figure, "".join(re.findall(r"#figure-(\d)", item.value))
    assert list(placed) == list(range(1, 10))
    assert all(home in cited for home, cited in placed.values())
    cited = ["256", "256", "357", "357", "235", "23567", "4", "5", "6"]
    assert [each for _, each in placed.values()] == cited
    titles = [
        tuple(each["layout"][axis]["title"]["text"] for axis in ("xaxis", "yaxis"))
        for each in figures(app)
    ]
    assert sum("position" in x and "utage" in y for x, y in titles) == 2
    assert sum("P \\= 5 dB" in item.value for item in app.main.caption) == len(titles)


def test_a_panel_states_the_settings_that_its_studies_hold():
    for panel in (panel for figure in FIGURES for panel in (*figure.panels, *figure.added)):
        stated = dict(re.findall(r"(\w+) = ([\d.]+)", panel.fixed_settings))
        names = {
            "M": "antennas",
            "P": "primary_power_db",
            "P_C": "relay_power_db",
            "d_AC": "relay_position",
        }
        assert len(stated) == 3
        for point in (point for series in panel.series for point in series.study(1, 1).points):
            assert all(getattr(point, names[key]) == float(x) for key, x in stated.items())


def test_open_says_where_the_switch_for_rare_outages_is():
    result = cogtwr.simulate(cogtwr.Study(sweep={"antennas": [6, 8]}, trials=20))
    app = show("open")
    content, size = read_saved_work("run.zip", result_export(result).to_zip(), 10**7)
    app.session_state["visitor"].uploads.hold("opened", Upload("run.zip", content, size))
    assert not app.run().error, messages(app)
    (note,) = (
        item.value.replace("\\", "") for item in app.caption if "upper limit is" in item.value
    )
    assert "in Compare or Map, and turn on Rare outage there" in note


@pytest.mark.slow
def test_a_zip_runs_again_on_its_own_channels_in_one_click(site, visit):
    channels = cogtwr.draw_channels(cogtwr.Scenario(antennas=3), 30)
    result = cogtwr.simulate(cogtwr.Study(sweep={"relay_power_db": [3, 9]}), channels)
    page = visit(f"{site}/open")
    upload(page, "run.zip", result_export(result, channels).to_zip())
    click(page, "button", "Run this study in Compare")
    expect(page.get_by_role("textbox", name="Trials")).to_have_value("30")
    expect(page.locator(CHART).first).to_be_visible()
    assert "sweep_values=3" in page.url
