"""A file that is made for a download, on a server that others use too."""

import time
from unittest.mock import Mock

import pytest

from cogtwr.dashboard.controls import downloads
from cogtwr.dashboard.hosting import downloads as hosting
from cogtwr.dashboard.hosting.downloads import DOWNLOAD_SECONDS
from cogtwr.errors import InputError
from tests.browser import table_in
from tests.dashboard.scripted import messages, show
from tests.stress import channel_file, use_upload
from tests.tab import Tab


@pytest.mark.slow
def test_a_large_download_outlasts_other_runs_and_is_then_let_go(site):
    with Tab(site) as tab, Tab(site) as other:
        use_upload(tab, channel_file(1.5)).open("design").open_menu("Export")
        url = tab.order("Your channels, as read")
        deadline = time.monotonic() + DOWNLOAD_SECONDS + 30
        for each in (tab, other, other):
            each.open("how")
        assert len(tab.fetch(url).content) > 2**20
        while tab.fetch(url).ok and time.monotonic() < deadline:
            tab.listen(0.5)
        assert tab.fetch(url).status_code == 404


def test_a_click_from_a_browser_that_has_the_old_address_undoes_nothing(site):
    with Tab(site) as tab:
        tab.go(trials=21, sweep="none").type("Trials", 22).settle()
        tab.query = "trials=21&sweep=none"
        assert set(tab.table()["trials"]) == {22}
        assert "trials=22" in tab.query


def test_no_file_is_made_before_a_click_and_a_failure_is_said_once(monkeypatch):
    write = Mock(side_effect=InputError("No room."))
    monkeypatch.setattr(downloads, "to_csv", write)
    app = show("compare", sweep="none")
    write.assert_not_called()
    app.button(key="results-csv").click().run()
    assert "No room." in messages(app) and "No file was saved" in app.toast[-1].value
    assert "No room." not in messages(app.run())
    write.assert_called_once()


def test_a_refused_page_saves_its_study_file_and_not_the_table_that_it_lacks():
    app = show("compare", sweep="none")
    own = app.session_state["visitor"]
    own.change(trials=10**8)
    app.button(key="results-csv").click().run()
    assert app.toast[-1].value == "No file was saved" and not own.made_files
    app.button(key="refused-study").click().run()
    (file,) = own.made_files.values()
    assert "trials = 100000000" in file.data and "ready" in app.toast[-1].value


def test_a_file_in_the_making_keeps_its_settings_through_a_later_change():
    app = show("compare", sweep="none")
    own = app.session_state["visitor"]
    own.wanted_files["results-csv"] = None
    with pytest.MonkeyPatch.context() as patch:  # as if a click had ended the run
        patch.setattr(hosting, "save_files", lambda _: None)
        app.run()
    own.change(trials=41)
    app.run()
    (file,) = own.made_files.values()
    assert set(table_in(file.data)["trials"]) == {40}
