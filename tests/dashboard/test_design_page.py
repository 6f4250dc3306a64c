"""All that Design says and draws holds under any timing."""

import io
import re

import numpy as np
import pytest

import cogtwr
from cogtwr.analysis import tradeoffs
from cogtwr.analysis.explanation import Explanation, explanation_table
from cogtwr.charts.realisation import beam_charts
from cogtwr.dashboard.hosting.scheduler import OverBudget
from cogtwr.dashboard.parts import design_details, display
from cogtwr.dashboard.views import design as design_page
from cogtwr.precoding import strategies
from cogtwr.precoding.strategies import BUILT_IN_NAMES
from tests.dashboard.scripted import figures, messages, show


def explained(names, trial=1, **fields):
    scenario = cogtwr.Scenario(**fields)
    channels, estimate = cogtwr.draw_trial(scenario, trial)
    return [Explanation.of(x, channels, scenario.system, estimate, scenario.guard()) for x in names]


def words(app):
    return " ".join(item.value for item in (*app.markdown, *app.caption)).replace("\\", "")


@pytest.mark.parametrize(
    "query",
    [
        {"phase_design": "optimal", "antennas": "256"},
        {"phase_design": "optimal", "rate_factor": "0", "tab": "symbols"},
        {"phase_design": "optimal", "rate_factor": "50"},
        {"phase_design": "optimal", "csi_error": "0.05", "tab": "symbols"},
        {"phase_design": "optimal", "csi_error": "0.02", "csi_design": "robust", "antennas": "2"},
        {"phase_split": "0.001", "tab": "beam-weights"},
        {"typed": "true", "h_a": "0", "h_b": "0", "g_d": "0"},
    ],
    ids=str,
)
def test_every_strategy_is_drawn_at_the_extremes(query):
    app = show("design", strategies=",".join(BUILT_IN_NAMES), **query)
    messages(app)
    assert not [*app.error, *(x for x in app.warning if "needs perfect CSI" not in x.value)]
    assert not re.search(r"\b(nan|inf)\b|\de-\d", words(app))
    assert all(figure["data"] for figure in figures(app))
    assert ("take C's estimate for the true channels" in words(app)) == ("csi_error" in query)


@pytest.mark.parametrize("error", [0, 0.01])
def test_the_timeline_and_the_thresholds_carry_the_rates(error):
    names = [name for name in BUILT_IN_NAMES if not (error and name == "dpc")]
    items = explained(names, phase_design="optimal", rate_split=0.3, csi_error=error)
    ends = np.zeros(len(items))
    for bars in beam_charts.timeline_chart(items).lines:
        assert bars.x - bars.size[0] / 2 == pytest.approx(ends[bars.y])
        ends[bars.y] += bars.size[0]
    assert ends == pytest.approx(1)
    table = explanation_table(items).set_index("strategy")
    assert table["phase_split"]["af"] == 0.5 != table["phase_split"]["df-xor"]
    carried = table["primary_time"] * np.log2(1 + table["threshold_b"])
    assert carried.to_numpy() == pytest.approx(
        [
            items[0].system.rate_b if x in ("df-xor", "tdma") else items[0].system.rate_a
            for x in table.index
        ]
    )
    rates = table["secondary_time"] * np.log2(1 + table["sinr_d"])
    assert rates.to_numpy() == pytest.approx(table["su_rate"].to_numpy())


def test_what_is_decoded_and_the_mac_region_follow_each_split():
    items = explained(["af", "df-xor"], phase_split=0.1)
    said = design_details.decoded(items).replace("\\", "")
    assert "**AF:** C can decode" in said
    assert "**DF-XOR:** C cannot decode" in said
    (item,) = explained(["df-xor"], phase_design="optimal")
    edge, demand = beam_charts.mac_chart([item]).lines
    slack = (
        edge.x[2] - demand.x[0],
        edge.y[0] - demand.y[0],
        edge.x[1] + edge.y[1] - demand.x[0] - demand.y[0],
    )
    assert min(slack) == pytest.approx(0, abs=1e-9)


def test_adaptive_may_still_amplify_where_c_cannot_decode():
    adaptive, af = explained(["adaptive", "af"], phase_split=0.1, relay_power_db=-20)
    assert adaptive.design.cause[0] == "relay_decoding"
    assert adaptive.needed_power == af.needed_power < np.inf


def test_time_division_shares_energy_and_shows_no_interference():
    (item,) = explained(["tdma"])
    xor, own = beam_charts.received_chart(item).lines
    assert ([*xor.x.round()], [*own.x.round()]) == ([0, 1], [2])
    assert own.y + own.size[1] / 2 == pytest.approx(10 * np.log10(item.sinrs["d"]))
    chart = beam_charts.power_split_chart([item])
    assert "energy" in chart.x.title
    assert chart.lines[1].size[0] == pytest.approx(item.slots["secondary"] / 0.5)
    for node, reception in item.symbols(20_000, 1).items():
        assert reception.sinr == pytest.approx(item.sinrs[node], rel=0.05)


def test_the_downloaded_beams_and_the_code_give_the_pages_rates(monkeypatch):
    exports = []
    monkeypatch.setattr(
        design_page, "export_buttons", lambda export, *_, **__: exports.append(export)
    )
    app = show("design", strategies="df-sup,tdma", phase_design="optimal")
    (export,), ran = exports, {}
    exec(export.code, ran)
    arrays = np.load(io.BytesIO(export.files()["beams.npz"]))
    for name, metric in zip(ran["designs"], app.metric, strict=True):
        primary, secondary, split, time = (
            arrays[f"{name.replace('-', '_')}_{part}"]
            for part in ("primary", "secondary", "phase_split", "primary_time")
        )
        given = ran["channels"], ran["scenario"].system, name, cogtwr.Beams(primary, secondary)
        rate = cogtwr.score(*given, phase_split=split, primary_time=time).rate_d[0]
        assert (
            metric.value
            == f"{rate:.3f} bit/s/Hz"
            == f"{ran['designs'][name].rate_d[0]:.3f} bit/s/Hz"
        )
    assert len(export.all_tables()) == 4
    assert b"Rate pairs that each strategy can serve" in export.web_page()


@pytest.mark.parametrize(
    "query", [{"strategies": "af,tdma", "csi_error": "0.01"}, {"antennas": "1"}]
)
def test_print_figure_offers_every_chart_of_the_page(query, monkeypatch):
    exports, shown = [], set()
    monkeypatch.setattr(
        design_page, "export_buttons", lambda export, *_, **__: exports.append(export)
    )
    monkeypatch.setattr(display, "live_chart", lambda data, _: shown.add(data["name"]))
    for tab in ("received-power", "beam-weights", "symbols"):
        show("design", tab=tab, **query)
    sheets = [make() for make in exports[0].sheets.values()]
    assert {panel.summary for sheet in sheets for panel in sheet.panels} == shown
    assert all("Trial 1 of seed" in sheet.caption for sheet in sheets)
    assert ("C's estimate" in sheets[-1].caption) == ("csi_error" in query)


def test_no_chart_of_phase_two_is_drawn_where_c_is_silent():
    app = show("design", antennas="1")
    assert [item.value for item in app.metric] == ["Outage"] * 3
    assert "How C shares" not in words(app)
    assert "No phase split lets these strategies serve" in words(app)
    channels = cogtwr.draw_trial(cogtwr.Scenario(antennas=1), 1)[0]
    for split in np.arange(1, 20) / 20:
        system = cogtwr.Scenario(phase_split=split).system
        assert cogtwr.design(channels, system, "adaptive").outage[0]


def test_a_users_precoder_is_named_where_it_is_not_traced(monkeypatch):
    monkeypatch.setattr(strategies, "_register", dict(strategies._register))
    cogtwr.register_strategy("mine", lambda c, _: (c.g_a.conj() / 99, 0 * c.g_d), relaying="df-xor")
    app = show("design", strategies="mine,df-xor", phase_design="optimal")
    assert not messages(app)
    assert "and not mine." in words(app)


def test_the_curves_end_when_the_hosts_time_is_spent(monkeypatch):
    def spent():
        raise OverBudget("The time is spent.")

    monkeypatch.setattr(tradeoffs, "pause", spent)
    assert "The time is spent" in messages(show("design"))


def test_each_stream_has_a_colour_of_its_own():
    assert len({colour for _, colour in beam_charts.STREAMS.values()}) == len(beam_charts.STREAMS)
