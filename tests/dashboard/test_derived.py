"""A view seen before is not worked out again, and never shows another view's charts."""

import gc
import weakref
from unittest.mock import Mock

import cogtwr
from cogtwr import Study
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.dashboard.state.derived import derived
from tests.dashboard.scripted import figures, show

QUERY = {"sweep_values": "1,10,20"}


def shown(app):
    assert not app.exception
    return figures(app), [text.value for text in app.markdown]


def test_a_value_is_made_again_for_other_options_and_goes_with_its_source():
    result, make = cogtwr.simulate(Study(trials=2)), Mock(side_effect=lambda: {"made"})
    first = derived(result, "name", 1, make)
    assert derived(result, "name", 1, make) is first
    assert derived(result, "other", 1, make) is not first
    last = weakref.ref(derived(result, "name", 2, make))
    assert make.call_count == 3 and last() is not None
    del result
    gc.collect()
    assert last() is None


def test_going_back_to_a_view_builds_no_chart(monkeypatch):
    app = show("compare", **QUERY)
    first, own = shown(app), app.session_state["visitor"]
    own.change(seed=2)
    assert shown(app.run()) != first
    own.change(seed=1)
    monkeypatch.setattr(Plot, "chart", Mock(side_effect=AssertionError))
    assert shown(app.run()) == first


def test_each_way_of_drawing_one_result_gives_what_a_new_visitor_sees():
    app, query = show("compare", **QUERY), dict(QUERY)
    own = app.session_state["visitor"]
    for name, value in (("bands", False), ("exact", True), ("sweep_scale", "log")):
        before = shown(app)
        own.change(**{name: value})
        query[name] = str(value).lower()
        assert before != shown(app.run()) == shown(show("compare", **query))
    assert len(own.results) == 1

    own.image_format = "PNG"
    next(box for box in app.selectbox if box.label == "Measured against").set_value("df-sup")
    charts = figures(app.run())
    assert {chart["config"]["toImageButtonOptions"]["format"] for chart in charts} == {"png"}
    assert charts[1]["layout"]["yaxis"]["title"]["text"].startswith("Lead over DF-SUP")
