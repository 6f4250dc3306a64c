"""Rare outage on Compare, Map and Paper."""

import re

import pandas as pd
import pytest

import cogtwr
from cogtwr import Scenario, exact_outage
from cogtwr.dashboard.state import links
from cogtwr.dashboard.state.requests import study_of
from tests.browser import ROOT
from tests.dashboard.scripted import figures, messages, show


def captions(app):
    assert not app.error, messages(app)
    return " ".join(caption.value for caption in app.caption).replace("\\", "")


def test_a_link_of_the_last_release_keeps_its_columns_values():
    released = ROOT / "tests/data/release_0_1_0/tables/default"
    old = cogtwr.read_study(released.with_suffix(".toml"))
    query = links.study_query(old)
    del query["rare_outage"]
    study = study_of(links.from_query(query)[0], "sweep")
    assert study.rare_outage
    values = [x for x in pd.read_csv(released.with_suffix(".csv")) if not re.search("low|high", x)]
    expected = pd.read_csv(released.with_suffix(".csv"))[values]
    pd.testing.assert_frame_equal(cogtwr.simulate(study).table[values], expected, rtol=1e-6)


def test_compare_draws_the_exact_line_under_whole_curves_and_names_the_floor():
    app = show("compare", trials="2000", strategies="df-sup", sweep_values="10,20", exact="true")
    traces = figures(app)[1]["data"]
    drawn = {trace["mode"]: trace["y"] for trace in traces if trace["y"][0]}
    exact = [exact_outage(Scenario(relay_power_db=x), "df-sup") for x in (10, 20)]
    assert [drawn["lines"][0], drawn["lines"][-1]] == pytest.approx(exact)
    assert drawn["markers"] == pytest.approx(exact, rel=0.15)
    assert "No relay power helps once the first hop fails" in captions(app)
    assert "only an upper limit" not in captions(app)


@pytest.mark.parametrize(
    ("query", "reason"),
    [({"rare_outage": "false"}, "turn on rare outage"), ({"strategies": "zf"}, "Zero-forcing")],
)
def test_compare_says_why_a_curve_stops(query, reason):
    text = captions(show("compare", rate_factor="1", sweep_values="20", **query))
    assert re.search(f"only an upper limit.*{reason}|{reason}.*only an upper limit", text)


def test_a_point_stops_on_the_outages_relative_width():
    query = {"sweep": "none", "strategies": "df-sup", "stop_outage_width": "0.2"}
    (row,) = show("compare", trials="100000", **query).dataframe[0].value.to_dict("records")
    assert row["trials"] < 100_000
    assert row["outage_estimate_high"] - row["outage_estimate_low"] <= 0.2 * row["outage_estimate"]


def least_power(**query):
    cell = {"x_points": "1", "y_points": "1", "trials": "500", "strategies": "df-sup"}
    app = show("map", **cell | query)
    return app.table[0].value.iloc[0].str.replace("\\", "").tolist()[1:]


def test_the_map_gives_a_power_only_where_the_trials_resolve_the_target():
    easy = {"antennas": "8", "rate_factor": "1", "target_outage": "1e-12"}
    power = float(least_power(**easy)[0].removesuffix(" dB"))
    scenario = Scenario(antennas=8, rate_factor=1, relay_power_db=power)
    assert exact_outage(scenario, "df-sup") == pytest.approx(1e-12, rel=0.5, abs=0)
    verdict, note = least_power(rare_outage="false", **easy)
    assert (verdict, "Counting needs" in note, "dB" in note) == ("Not resolved", True, False)
    assert least_power(target_outage="0.00001")[0] == "Unreachable"
