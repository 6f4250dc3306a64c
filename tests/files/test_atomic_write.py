import os
from types import SimpleNamespace

import pytest

from cogtwr.files.source import write_atomically


@pytest.fixture
def held_open(tmp_path, monkeypatch):
    """A file that cannot be replaced for some seconds, as on Windows while it is being read."""
    waits, replace, path = [], os.replace, tmp_path / "results.csv"
    path.write_bytes(b"old")
    # In that module alone: other threads sleep too.
    monkeypatch.setattr("cogtwr.files.source.time", SimpleNamespace(sleep=waits.append))

    def hold(seconds):
        def refuse(source, target):
            if sum(waits) < seconds:
                raise PermissionError(13, "Access is denied")
            replace(source, target)

        monkeypatch.setattr(os, "replace", refuse)
        return path

    return hold


def test_a_write_waits_for_a_reader(held_open):
    write_atomically(path := held_open(3), b"new")
    assert path.read_bytes() == b"new"


def test_a_reader_that_stays_is_named_and_the_old_file_is_kept(held_open):
    with pytest.raises(PermissionError, match=r"Close any program.*results\.csv"):
        write_atomically(path := held_open(4), b"new")
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"old"]
