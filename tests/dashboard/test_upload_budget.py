"""All visitors' uploads stay within one budget, and are let go when the page says they are."""

import gc
import time
import weakref
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

import cogtwr
from cogtwr.dashboard.hosting import session_registry as module
from cogtwr.dashboard.hosting.limits import Limits
from cogtwr.dashboard.hosting.session_registry import SessionRegistry
from cogtwr.dashboard.state.visitor import Upload, Visitor
from cogtwr.study.running.evaluator import Evaluator, OutcomeCache
from tests.dashboard.scripted import show
from tests.stress import channel_file


@pytest.fixture
def host(monkeypatch):
    """A budget of 10 MB, on a clock that the test moves."""
    cache = OutcomeCache(10**6)
    host = SimpleNamespace(
        now=0.0, cache=cache, session_registry=SessionRegistry(Limits(all_uploads_mb=10), cache)
    )
    monkeypatch.setattr(
        module, "time", SimpleNamespace(sleep=time.sleep, monotonic=lambda: host.now)
    )
    return host


def arrive(host, megabytes):
    visitor, session = Visitor(), Mock(connected=True)
    with host.session_registry.active(visitor, session):
        hold(visitor, megabytes)
    return visitor, session


def hold(visitor, megabytes):
    visitor.uploads.hold("file", Upload("", np.zeros(1), int(megabytes * 2**20)))


def test_a_full_server_refuses_and_nobody_loses_anything(host):
    (first, _), (second, _) = arrive(host, 6), arrive(host, 4)
    with pytest.raises(cogtwr.InputError, match=r"Other visitors.*COGTWR_ALL_UPLOADS_MB"):
        hold(second, 4.001)
    with pytest.raises(cogtwr.InputError, match="Your files would take 11 MB"):
        hold(second, 11)
    assert (first.uploads.size, second.uploads.size) == (6 * 2**20, 4 * 2**20)


def test_room_comes_from_those_who_left_and_then_from_the_longest_idle(host):
    idlest, _ = arrive(host, 3)
    host.now = 1
    (idle, _), (left, session) = arrive(host, 3), arrive(host, 3)
    session.connected = False
    host.now = 599
    with pytest.raises(cogtwr.InputError):
        arrive(host, 5)
    host.now = 602
    new, _ = arrive(host, 4)
    assert [own.uploads.evicted for own in (left, idlest, idle)] == [True, False, False]
    hold(new, 7)
    assert [bool(own.uploads.size) for own in (left, idlest, idle)] == [False, False, True]


def test_a_visitor_whose_page_is_running_is_not_idle(host):
    visitor, session = arrive(host, 10)
    with host.session_registry.active(visitor, session):
        host.now = 5000
        with pytest.raises(cogtwr.InputError):
            arrive(host, 1)


def test_an_upload_outlasts_a_short_break_and_then_goes_with_all_that_came_of_it(host):
    visitor, session = arrive(host, 1)
    content = weakref.ref(visitor.uploads.get("file").content)
    channels = cogtwr.draw_channels(cogtwr.Scenario(), 5)
    evaluator = Evaluator(host.cache, owner=visitor.token)
    cogtwr.simulate(cogtwr.Study(trials=5), evaluator=evaluator)
    shared = host.cache.bytes_used
    visitor.results["key"] = cogtwr.simulate(cogtwr.Study(), channels, evaluator=evaluator)
    for host.now, session.connected in ((55, False), (56, True), (111, False)):
        host.session_registry.sweep()
        assert content() is not None
    host.now = 112  # which leaves a sweep to collect the garbage within the 60 s
    host.session_registry.sweep()
    assert content() is None
    assert not visitor.results
    assert host.cache.bytes_used == shared
    session.drop_files.assert_called_once()
    session.close.assert_called_once()


def test_nothing_else_in_a_session_keeps_an_evicted_upload_and_its_visitor_is_told():
    app = show("channels")
    app.file_uploader[0].set_value([("c.npz", channel_file(0.01), "application/zip")]).run()
    next(button for button in app.button if button.label == "Use these channels").click().run()
    uploads = app.session_state["visitor"].uploads
    held = [uploads.get("channels").content, uploads.get("channel files").content.contents]
    held = [weakref.ref(content) for content in held]
    uploads.evict()
    app.run()
    gc.collect()
    assert [content() for content in held] == [None, None]
    assert "Your upload is gone" in app.toast[0].value
