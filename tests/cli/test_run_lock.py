"""A run's folder on a disk without file locks."""

import os

import pytest

from cogtwr import Study
from cogtwr.cli import main
from cogtwr.files.stored.run_lock import LOCK_FILE, MARKER_FILE, run_lock
from tests.cli.folders import holds_result_of
from tests.no_locks import refusing, without_locks

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no flock")
STUDY = Study(trials=10)
ELSEWHERE = "1\nanother-machine\n"


@pytest.fixture(params=["ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def no_locks(request, monkeypatch):
    monkeypatch.setattr("fcntl.flock", refusing(request.param))


def test_a_run_works_and_still_keeps_a_second_one_out(no_locks, command, out, capsys):
    out.mkdir()
    (out / LOCK_FILE).write_text(ELSEWHERE)  # as a killed run of 0.2.0 leaves it
    with run_lock(out):
        assert main(command(STUDY)) == 2
    assert "marked as in use" in capsys.readouterr().err
    assert main(command(STUDY)) == 0
    assert holds_result_of(out, STUDY)
    assert not (out / MARKER_FILE).exists()


@pytest.mark.parametrize("locks_here", [False, True])
def test_another_machines_marker_names_the_way_out(command, out, capsys, monkeypatch, locks_here):
    if not locks_here:
        monkeypatch.setattr("fcntl.flock", refusing("ENOSYS"))
    out.mkdir()
    (marker := out / MARKER_FILE).write_text(ELSEWHERE)
    assert main(command(STUDY)) == 2
    assert f"delete {marker}" in capsys.readouterr().err
    marker.unlink()
    assert main(command(STUDY)) == 0


def test_a_run_that_was_killed_on_this_machine_resumes(command, out, start, monkeypatch):
    out.mkdir()
    dying = (
        "import os, pathlib, sys; from cogtwr.files.stored.run_lock import run_lock\n"
        "with run_lock(pathlib.Path(sys.argv[1])): os._exit(9)"
    )
    assert start("-c", f"{without_locks('ENOLCK')}; {dying}", out).wait(60) == 9
    assert (out / MARKER_FILE).exists()
    monkeypatch.setattr("fcntl.flock", refusing("ENOLCK"))
    assert main(command(STUDY)) == 0


def test_another_failure_of_the_disk_is_not_taken_for_a_lack_of_locks(command, monkeypatch):
    monkeypatch.setattr("fcntl.flock", refusing("EIO"))
    assert main(command(STUDY)) == 1
