"""The sidebar's control for the phase lengths, and what the pages say beside it."""

import pytest

from cogtwr.dashboard.state.links import from_query
from cogtwr.dashboard.state.requests import study_of
from tests.dashboard.scripted import figures, messages, show

SMALL = {"sweep_points": "2", "x_points": "2", "y_points": "2", "rare_outage": "false"}


def control(app):
    return next(item for item in app.sidebar.segmented_control if "Phase lengths" in item.label)


def split_sliders(app):
    return [item for item in app.sidebar.slider if item.label.startswith("Phase split")]


def timing(app):
    settings = app.session_state["visitor"].settings
    return settings["phase_design"], settings["phase_split"]


def captions(app):
    return " ".join(item.value for item in app.main.caption)


def mentions(app, words="spends more of C's energy"):
    texts = (item.value.replace("\\", "") for item in (*app.main.markdown, *app.main.caption))
    return sum(words in text for text in texts)


@pytest.mark.parametrize("page", ["compare", "map", "design"])
def test_one_control_sets_both_fields(page):
    app = show(page, phase_design="optimal", **SMALL)
    control(app).set_value("Equal").run()
    assert (control(app).value, split_sliders(app)) == ("Equal", [])
    assert "beyond the paper" in control(app).label
    control(app).set_value("Fixed").run()
    split_sliders(app)[0].set_value(0.3).run()
    assert timing(app) == ("fixed", 0.3)
    assert mentions(app) == (2 if page == "design" else 1)  # also by its table of gains
    assert mentions(app, "not like for like: AF keeps equal phases") == 1
    control(app).set_value("Optimal").run()
    assert (timing(app), split_sliders(app)) == (("optimal", 0.5), [])
    control(app).set_value("Equal").run()
    assert timing(app) == ("fixed", 0.5)
    assert "Unequal phases" not in captions(app)


def test_the_slider_stays_as_it_passes_a_half():
    app = show("compare", phase_split="0.3", **SMALL)
    split_sliders(app)[0].set_value(0.5).run()
    assert (control(app).value, len(split_sliders(app))) == ("Fixed", 1)


@pytest.mark.parametrize(
    ("page", "axis"), [("compare", "sweep"), ("compare", "family"), ("map", "y")]
)
def test_a_swept_split_overrides_optimal_phases(page, axis):
    query = SMALL | {axis: "phase_split"}
    app = show(page, phase_design="optimal", **query)
    assert not app.error
    assert (control(app).value, control(app).disabled, split_sliders(app)) == ("Fixed", True, [])
    assert figures(app) == figures(show(page, **query)) != []
    assert timing(app) == ("optimal", 0.5)  # for when the sweep ends


def test_a_family_of_phase_lengths_leaves_the_split_to_set():
    app = show("compare", family="phase_design", strategies="df-xor", **SMALL)
    assert (control(app).value, control(app).disabled) == (None, True)
    assert len(split_sliders(app)) == 1
    assert mentions(app) == 1
    assert not mentions(app, "AF keeps")
    settings, _ = from_query({"family": "phase_design", "sweep": "phase_split"})
    points = study_of(settings, "family", "sweep").points
    assert {point.phase_design for point in points} == {"fixed", "optimal"}


def test_a_pinned_gain_keeps_its_assumption():
    app = show("compare", phase_design="optimal", **SMALL)
    next(item for item in app.button if item.label == "Pin").click().run()
    control(app).set_value("Equal").run()
    assert mentions(app) == 1


def test_the_paper_page_ignores_the_visitors_timing():
    def content(**query):
        app = show("paper", rare_outage="false", **query)
        assert not messages(app)
        assert not app.sidebar.segmented_control
        return figures(app), [item.value for item in (*app.markdown, *app.caption)]

    plain = content()
    assert len(plain[0]) > 10
    assert content(phase_design="optimal", phase_split="0.2", strategies="tdma") == plain
