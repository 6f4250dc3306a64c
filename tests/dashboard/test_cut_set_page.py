"""The cut-set bound and dirty-paper coding on the dashboard."""

import pytest

import cogtwr
from cogtwr.dashboard.state.links import from_query, study_query
from cogtwr.dashboard.state.requests import study_of
from tests.dashboard.scripted import figures, messages, show
from tests.dashboard.test_design_page import words


def drawn(app):
    return {trace["name"] for figure in figures(app) for trace in figure["data"] if "name" in trace}


def test_the_switch_draws_the_bound_and_says_the_leaders_share():
    app = show("compare", sweep="none", trials="200")
    assert "Cut-set bound" not in drawn(app)
    next(x for x in app.toggle if x.label == "Cut-set bound").set_value(True).run()
    table = cogtwr.simulate(cogtwr.Study(trials=200, cut_set=True)).table
    share = (table["su_rate"] / table["cut_set_rate"]).max()
    assert "Cut-set bound" in drawn(app)
    assert (
        f"DF-XOR reaches {share:.0%} of the cut-set bound; the bound may not be attainable. "
        "The bound is beyond the paper."
    ) in words(app)


def test_the_chart_says_what_dpc_is_and_where_the_bound_does_not_hold():
    app = show("compare", strategies="af,dpc", sweep="none", phase_split="0.7", cut_set="true")
    assert "The cut-set bound holds at the set split, so not for AF." in words(app)
    assert "DPC is dirty-paper coding, which is beyond the paper, as is the bound." in words(app)


def test_a_link_keeps_the_bound():
    study = cogtwr.Study(strategies=["dpc"], cut_set=True)
    assert study_of(from_query(study_query(study))[0], "family", "sweep") == study


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("compare", {"sweep": "csi_error", "sweep_points": "2"}),
        ("map", {"csi_error": "0.1", "x_points": "2", "y_points": "2"}),
        ("design", {"csi_error": "0.1"}),
    ],
)
def test_with_a_csi_error_dpc_is_declined_by_name_and_the_others_run(page, query):
    app = show(page, strategies="df-xor,dpc", **query)
    assert "DPC is left out, since it needs perfect CSI." in messages(app)
    assert figures(app) and not app.error
    assert "DPC" not in drawn(app)


def test_alone_it_is_refused():
    assert "needs perfect CSI" in messages(show("compare", strategies="dpc", csi_error="0.1"))


@pytest.mark.parametrize(
    ("typed", "order"),
    [
        ({"g_a": "3,0", "g_b": "3,0", "g_d": "1,1"}, "A and B together, then D"),
        ({"g_a": "3,0", "g_b": "0,2", "g_d": "1,1"}, "B, then D, then A"),
        ({"g_a": "3,0", "g_b": "0,2", "g_d": "1,1", "rate_a": "0", "rate_b": "0.5"}, "D, then A"),
    ],
)
def test_design_shows_the_bound_and_the_order_of_encoding(typed, order):
    links = {"h_a": "3,0", "h_b": "0,3"} | {k: x for k, x in typed.items() if k.startswith("g")}
    query = {"strategies": "dpc", "typed": "true", "tab": "symbols"}
    app = show("design", **query, **links | typed)
    channels = cogtwr.Channels(**{k: list(map(float, x.split(","))) for k, x in links.items()})
    scenario = cogtwr.Scenario(**{k: float(x) for k, x in typed.items() if k not in links})
    assert not messages(app)
    assert f"Order of encoding: **{order}**." in words(app)
    bound = cogtwr.cut_set_bound(channels, scenario.system)[0]
    assert f"The cut-set bound is **{bound:.3f} bit/s/Hz**" in words(app)
    assert "no symbols are simulated" in words(app)
