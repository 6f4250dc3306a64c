"""What the pages say about a result, and what they keep in sight."""

import copy

import cogtwr
from cogtwr.model.channels import Resampling
from tests.analysis.test_levels import LEVELS, NORMALISED, UNIT_GAIN
from tests.dashboard.scripted import figures, messages, show

SCOPE = "In the current scenario, not the pinned curves"


def text_of(*groups):
    return " ".join(item.value for group in groups for item in group).replace("\\", "")


def headline(app):
    return next(
        text for item in app.markdown if "gives D the highest rate" in (text := text_of([item]))
    )


def test_the_reason_opens_on_request_and_the_caveats_stay_in_sight():
    app = show("compare", trials="300", sweep_values="-8,10", phase_split="0.4")
    (why,) = (item for item in app.expander if item.label == "Why?")
    assert not why.proto.expanded
    assert "When A and B are served" in text_of(why.markdown)
    for caveat in ("Most trials are outages", "beyond the paper", "keeps its power"):
        assert caveat in headline(app)
        assert caveat not in text_of(why.markdown)


def test_a_headline_above_pinned_curves_says_that_it_is_not_about_them():
    app = show("compare", trials="300", sweep_points="2")
    next(item for item in app.button if item.label == "Pin").click().run()
    assert SCOPE not in headline(app)
    next(item for item in app.slider if item.label.startswith("Rate split")).set_value(0.3).run()
    assert headline(app).startswith(SCOPE)


def test_the_direct_link_is_judged_only_where_it_is_shown():
    query = {"sweep_values": "-30,10", "rate_factor": "1"}
    captions = text_of(show("compare", direct="true", **query).caption)
    assert "gain from the relay at $P_{C}$ = 10 dB, and would do better alone at" in captions
    assert "better alone" not in text_of(show("compare", **query).caption)


def test_a_kept_result_does_not_outlive_the_record_of_its_pool():
    plain = cogtwr.draw_channels(cogtwr.Scenario(), 200)
    pooled = copy.copy(plain)
    pooled.resampling = Resampling(200, 48)
    app = show("compare", sweep_points="2")
    for channels in (plain, pooled, plain):
        own = app.session_state["visitor"]
        own.channels, own.channels_name = channels, "own.npz"
        own.settings["channels"] = app.query_params["channels"] = channels.fingerprint[:12]
        assert ("a pool of 48" in headline(app.run())) == (channels is pooled)


def test_the_channels_page_warns_of_levels_that_do_not_fit():
    app = show("channels", noise_db="-100", relay_power_db="25", primary_power_db="25")
    app.file_uploader[0].set_value([("own.npz", (LEVELS / "physical.npz").read_bytes(), "x/y")])
    assert UNIT_GAIN in messages(app.run())
    next(item for item in app.radio if item.label == "Levels").set_value("together")
    assert NORMALISED in messages(app.run())


def test_the_map_gives_the_upper_end_of_the_power_and_the_aim_of_a_robust_design():
    cell = {"x_points": "1", "y_points": "1", "trials": "2000", "strategies": "df-xor"}
    app = show("map", csi_error="0.01", sinr_margin_db="3", target_outage="0.05", **cell)
    _, power, details = app.table[0].value.iloc[0]
    assert (power, "Above 5.9 dB, more power raises" in details) == ("2.9 dB", True)
    app = show("map", csi_error="0.05", csi_design="robust", **cell)
    assert app.table[0].value.iloc[0, 1].endswith(" dB")
    assert "the robust C aims at an outage of 0.01" in text_of(app.caption)


def test_an_outage_that_cannot_happen_has_no_upper_limit_on_the_page():
    app = show("compare", rate_factor="0", sweep_points="2")
    assert not messages(app)
    assert "Upper limit" not in str(figures(app))
    assert "Upper limit" in str(figures(show("compare", rare_outage="false", sweep_points="2")))
