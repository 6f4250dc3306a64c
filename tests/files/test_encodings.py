"""Text in a legacy code page is read, and the reader is told that names may be garbled."""

import threading

import pytest

import cogtwr
from cogtwr.cli import main
from cogtwr.files.curves import read_curves
from cogtwr.files.stored.table_file import read_table
from cogtwr.user_warnings import warn, warnings_to
from tests.oracle import DATA

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RESULTS = (DATA / "format_2/results.csv").read_text().replace("df-sup", "Метод")
CURVE = "x,Метод\n0,1\n10,2\n"
GARBLED = "Line . then has 'Ìåòîä'.*save the file as UTF-8"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_keeps_a_name_without_a_warning(encoding):
    assert "Метод" in set(read_table(RESULTS.encode(encoding), 2**20)["strategy"])


def test_an_accent_may_be_a_character_of_its_own():
    table = read_table(RESULTS.replace("Метод", "Me\u0301thode").encode(), 2**20)
    assert "M\u00e9thode" in set(table["strategy"])


def test_a_code_page_keeps_the_numbers_and_warns_of_the_name():
    with pytest.warns(UserWarning, match=GARBLED):
        table = read_table(RESULTS.encode("cp1251"), 2**20)
    right = read_table(RESULTS.encode(), 2**20)
    assert table.drop(columns="strategy").equals(right.drop(columns="strategy"))
    with pytest.warns(UserWarning, match=GARBLED):
        assert read_curves(CURVE.encode("cp1251"))[0].y == [1, 2]
    with pytest.warns(UserWarning, match=GARBLED) as seen:
        cogtwr.read_channels("Метод,h_a_1,h_b_1,g_d_1\nx,1,2,3".encode("cp1251"))
    assert len(seen) == 1


def test_the_command_line_shows_the_warning(tmp_path, capsys):
    (curve := tmp_path / "curve.csv").write_bytes(CURVE.encode("cp1251"))
    flags = ["--out", str(tmp_path), "--format", "csv", "--curve", "su_rate", str(curve)]
    assert main(["export", str(DATA / "format_2"), *flags]) == 0
    assert "Warning: The file is not UTF-8" in capsys.readouterr().err


def test_one_thread_does_not_get_the_warnings_of_another():
    mine, theirs = [], []

    def other():
        with warnings_to(theirs.append):
            entered.set()
            done.wait(10)
            warn("theirs")

    entered, done = threading.Event(), threading.Event()
    with warnings_to(mine.append):
        (thread := threading.Thread(target=other)).start()
        entered.wait(10)
        warn("mine")
        done.set()
        thread.join()
    assert (mine, theirs) == (["mine"], ["theirs"])
