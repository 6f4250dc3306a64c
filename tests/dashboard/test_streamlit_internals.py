"""The dashboard on a Streamlit that has renamed what cogtwr uses of its runtime."""

import sys
from types import SimpleNamespace

import pytest

from cogtwr import Study, study_to_toml
from cogtwr.dashboard.hosting import session
from tests.browser import serve
from tests.tab import Tab

RENAMED = (
    "from cogtwr.dashboard.hosting import session; session._context = session._runtime = object; "
    "from streamlit.web.cli import main; main()"
)


@pytest.mark.slow
def test_the_installed_streamlit_needs_no_fallback(capfd):
    with serve(COGTWR_KEEP_SECONDS="1") as (address, _), Tab(address) as tab:
        with Tab(address) as leaving:
            leaving.go("open").upload("study.toml", study_to_toml(Study(trials=9)).encode())
        assert len(tab.go(trials=9).table())
        tab.listen(2)
    assert "lacks something" not in capfd.readouterr().err


@pytest.mark.slow
def test_pages_uploads_and_downloads_work_without_any_of_it(capfd):
    with (
        serve((sys.executable, "-c", RENAMED, "run", "app.py")) as (address, _),
        Tab(address) as tab,
    ):
        assert set(tab.go().table()["trials"]) == {2000}
        assert "bad.toml" in tab.go("open").upload("bad.toml", b"trials = -1").text
    assert capfd.readouterr().err.count("so Back may keep the newer settings") == 1


def test_a_runtime_that_has_changed_is_left_alone(monkeypatch):
    monkeypatch.setattr(session, "_runtime", object)
    monkeypatch.setattr(session, "_context", lambda: SimpleNamespace(session_id="tab"))
    own = session.Session()
    own.drop_files()
    own.close()
    assert own.connected
