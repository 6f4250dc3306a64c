"""The pages and links that explain: How it works, the starting points and the Design page."""

import re
from xml.etree import ElementTree

import pytest

from cogtwr import Scenario, direct_outage, simulate, winners
from cogtwr.charts.pictures.network import network_svg
from cogtwr.dashboard.parts.starting_points import STARTING_POINTS
from cogtwr.dashboard.state.links import from_query
from cogtwr.dashboard.state.requests import study_of
from tests.browser import NARROW, click, download
from tests.dashboard.scripted import messages, show


def result_behind(title):
    (point,) = (point for point in STARTING_POINTS if point.title == title)
    settings, problems = from_query(point.query)
    assert not problems
    return simulate(study_of(settings, "family", "sweep"))


def test_unequal_rates_change_the_winner():
    table = winners(result_behind("Unequal rates")).set_index("rate_split")
    assert table["clear"].all()
    assert table["winner"][0.5] == "df-xor"
    assert set(table["winner"].drop(0.5)) == {"df-sup"}


def test_massive_arrays_close_the_gap():
    rates = result_behind("Massive MIMO").table.groupby("antennas")["su_rate"]
    gaps = 1 - rates.min() / rates.max()
    assert gaps.is_monotonic_decreasing
    assert gaps[2] > 0.2
    assert gaps[64] < 0.005


def test_equal_phases_cost_more_than_the_choice_of_strategy():
    table = result_behind("Phase lengths").table
    rates = table.set_index(["phase_design", "relay_power_db", "strategy"])["su_rate"].unstack()
    gains = rates.loc["optimal"] - rates.loc["fixed"]
    assert gains.min(axis=None) > 1 > (rates["df-xor"] - rates["df-sup"]).abs().max()


def test_a_short_phase_one_pays_until_c_fails_to_decode():
    result = result_behind("A fixed split")
    curve = result.table.query("strategy == 'df-xor'").set_index("phase_split")
    assert 0.25 < curve["su_rate"].idxmax() < 0.5
    assert curve["outage"][0.15] > 0.99
    failures = result.causes.query("strategy == 'df-xor' and phase_split == 0.15")
    assert list(failures.query("count > 0")["cause"]) == ["relay_decoding"]


def test_time_division_is_enough_with_one_or_two_antennas():
    table = result_behind("Time division").table
    rates = table.pivot(index="antennas", columns="strategy", values="su_rate")
    ratio = rates.pop("tdma") / rates.max(axis=1)
    assert ratio[1] > 1
    assert ratio[2] == pytest.approx(1, abs=0.05)
    assert ratio.loc[3:].max() < 0.7


def test_relaying_pays_unless_the_relay_is_weak():
    result = result_behind("No relay")
    outages = result.table.groupby("relay_power_db")
    alone = direct_outage(result.study.scenario, "best")
    assert outages["outage_low"].min()[-20] > alone > 100 * outages["outage_high"].max()[0]


def test_the_diagram_says_which_point_it_shows():
    scenario = Scenario(relay_power_db=10, antennas=2)
    picture = ElementTree.fromstring(network_svg(scenario, ["relay_power_db", "antennas"]))
    assert "Shown for PC = 10 dB and M = 2" in "".join(picture.itertext())
    assert picture.get("aria-label").endswith("Shown for Relay power 10 dB and Relay antennas 2.")
    assert "Shown" not in network_svg(scenario)


def test_the_design_page_names_its_phases_and_its_number():
    app = show("design", typed="true", h_a="9,0,0", h_b="0,9,0", g_d="0,0,1")
    assert not messages(app)
    assert [item.value[:7] for item in app.subheader[:2]] == ["Phase 1", "Phase 2"]
    assert [item.label for item in app.metric] == ["D's rate"] * 3
    assert not any(re.search(r"[\\$*]", item.label) for item in app.text_input)
    assert list(app.table[0].value) == ["Receiver", "SINR", "SINR needed"]


def test_deep_outage_crosses_one_in_a_billion():
    table = result_behind("Rare outage").table
    for _, curve in table.groupby("strategy"):
        assert curve["outage_estimate_low"].iloc[0] > 1e-9 > curve["outage_estimate_high"].iloc[-1]
        assert (curve["outage_estimate"] > 0).all()


def test_imperfect_knowledge_costs_much_and_the_robust_design_wins_most_back():
    rates = result_behind("Imperfect CSI").table.set_index(["csi_design", "csi_error"])["su_rate"]
    before, after = rates["trusting"], rates["robust"]
    assert before[0.01] < 0.25 * before[0]
    assert after[0.01] > 0.75 * before[0]


def words(app):
    return " ".join(item.value for item in (*app.markdown, *app.caption)).replace("\\", "")


@pytest.mark.parametrize(("page", "sign"), [("compare", "C backs off"), ("design", "Back-off: ")])
def test_one_click_makes_the_design_robust(page, sign):
    app = show(page, csi_error="0.05")
    assert "robust design allows" in messages(app)
    next(item for item in app.button if item.label == "Use the robust design").click().run()
    assert "robust design allows" not in messages(app)
    assert sign in words(app)
    assert not re.search("Proven optimal|Optimal for", words(app))


@pytest.mark.slow
def test_the_design_page_prints_its_region_and_names_its_parts(site, visit):
    page = visit(f"{site}/design?antennas=3&trial=2&strategies=af,df-xor&tab=beam-weights")
    names = page.get_by_test_id("stMain").locator("[aria-label]")
    names = names.evaluate_all("items => items.map(item => item.ariaLabel)")
    subjects = [name.partition(":")[0] for name in names]  # the legend's entries follow
    assert "Chart of each beam's weight on each antenna under DF-XOR" in subjects
    assert not [name for name in names if re.search(r"[\\$*]", name) or name == "Chart"]
    click(page, "button", "Print figure")
    page.get_by_text(re.compile("Trial 2 of seed 1, .* with M = 3")).first.wait_for()
    assert download(page, "PDF").startswith(b"%PDF")


@pytest.mark.slow
def test_a_newcomer_on_a_phone(site, visit):
    page = visit(site, size=NARROW, scheme="dark")
    page.get_by_test_id("stMain").get_by_role("link", name="How it works").click()
    page.get_by_role("heading", name="Two phases").wait_for()
    page.get_by_role("link", name="Rare outage").wait_for()
    pictures = page.locator("svg[role=img][aria-label]").all()
    assert len(pictures) == 6
    for box in (picture.bounding_box() for picture in pictures):
        assert 0 <= box["x"] < box["x"] + box["width"] <= NARROW["width"]
    click(page, "link", "Unequal rates")
    page.get_by_text("Why?").click()
    page.get_by_text("at the higher of the two rates").wait_for()
    click(page, "button", "Introduction and questions")
    click(page, "link", "How rare")  # from Compare to Compare, which must drop the old sweep
    page.get_by_text("rarer than one in a billion").wait_for()
    assert "rate_split" not in page.url
