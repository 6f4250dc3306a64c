"""What a visitor waits for on a cold cache, and what their browser fetches."""

import re
from contextlib import nullcontext
from unittest.mock import Mock

import pytest

from cogtwr.compiled.background import SEARCH_MODULES
from cogtwr.compiled.kernels import every_kernel
from cogtwr.compiled.loading import Kernel
from cogtwr.dashboard.parts import compiling
from tests.browser import CHART, Traffic, expect, go
from tests.dashboard.scripted import figures, messages, show


def test_a_visitor_who_meets_the_compiler_is_told_so(monkeypatch):
    events = []

    def spinner(text, **_):
        events.append(text)
        return nullcontext()

    monkeypatch.setattr(compiling.st, "spinner", spinner)
    monkeypatch.setattr(compiling, "load_kernels", lambda: events.append("compiled"))
    monkeypatch.setattr(compiling, "is_compiling_in_background", lambda: False)
    show("how")
    assert not events
    monkeypatch.setattr(compiling, "kernels_ready", lambda: False)
    show("how")
    assert [event[:20] for event in events] == ["Compiling the solver", "compiled"]


@pytest.fixture
def cold(monkeypatch):
    monkeypatch.setattr(compiling, "kernels_ready", lambda: False)
    monkeypatch.setattr(compiling, "is_compiling_in_background", lambda: True)


def test_the_front_page_waits_for_the_kernels_that_it_calls_and_no_others(cold, monkeypatch):
    called, awaited = set(), set()

    def record(kernel, *arguments, call=Kernel.__call__):
        called.add(kernel)
        return call(kernel, *arguments)

    def warm_up(study, run=compiling.Run):
        run(study).completed()
        awaited.update(called)
        called.clear()
        return Mock()

    monkeypatch.setattr(Kernel, "__call__", record)
    monkeypatch.setattr(compiling, "Run", warm_up)
    assert figures(show("compare", trials="2000", seed="918273"))  # a seed that is not cached
    assert called == awaited < set(every_kernel())
    # The background process starts on these, so the page must need them.
    first = {each for each in every_kernel() if each.function.__module__ in SEARCH_MODULES}
    assert {each.function.__module__ for each in first & awaited} == set(SEARCH_MODULES) != set()


def test_a_bad_link_is_explained_by_its_page_while_the_compiler_runs(cold):
    assert "at least one strategy" in messages(show("compare", strategies=""))
    assert not messages(show("how", strategies=""))


@pytest.mark.slow
def test_a_returning_visitor_fetches_under_100_kb(tabs, site):
    fetched = []
    with tabs.browser.new_context() as visitor:
        for _ in range(2):
            with visitor.new_page() as page:
                traffic = Traffic(page)
                expect(go(page, site).locator(CHART).first).to_be_visible()
                fetched.append(traffic.fetched_bytes)
    assert fetched[0] > 1_000_000 and fetched[1] < 100_000


@pytest.mark.slow
@pytest.mark.parametrize("reply", ["new Response('', {status: 502})", "new Response('<html>')"])
def test_charts_are_drawn_when_the_stored_copy_of_plotly_is_bad(tabs, site, reply):
    with tabs.browser.new_context() as visitor:
        visitor.add_init_script(
            "const usual = fetch; window.fetch = async (address, options) =>"
            f" /plotly/.test(address) ? {reply} : usual(address, options)"
        )
        expect(go(visitor.new_page(), f"{site}/?trials=50").locator(CHART).first).to_be_visible()


@pytest.mark.slow
def test_a_long_run_has_one_stop_button_before_the_browser_can_draw_html(tabs, site):
    with tabs.browser.new_context() as visitor:
        page, held = visitor.new_page(), []
        page.route("**/Html.*.js", lambda request: held.append(request))
        page.goto(f"{site}/?trials=1200000&seed=5")
        expect(page.get_by_text(re.compile(r"precoders: \d+%, about"))).to_be_visible()
        assert held and page.get_by_role("button", name="Stop").count() == 1
