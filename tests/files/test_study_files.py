import pandas as pd
import pytest

import cogtwr
from cogtwr.files.stored.result_file import result_to_json
from tests.charts.samples import RESULT, STUDY, exported
from tests.oracle import DATA


def test_a_study_file_round_trips():
    text = cogtwr.study_to_toml(STUDY)
    assert cogtwr.read_study(text.encode()) == cogtwr.read_study(text.encode("utf-16")) == STUDY


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("trails = 5", "Did you mean 'trials'"),
        ("[scenario]\nantenas = 4", "Did you mean 'antennas'"),
        ("[sweep]\nrelay_power = [1]", "Did you mean 'relay_power_db'"),
        ("[stop]\noutage = 4", "Did you mean 'outages'"),
        ("strategies = ['dfsup']", "Did you mean 'df-sup'"),
        ("antennas = 4", r"belongs under \[scenario\]"),
        ("[sweep]\nseed = 4", "belongs above"),
        ("scenario = 4", "must be a table"),
        ("format = 99", "upgrade"),
        ("trials = ", "not valid TOML"),
    ],
)
def test_mistakes_in_a_study_file_are_named(text, message):
    with pytest.raises(cogtwr.InputError, match=message):
        cogtwr.read_study(text.encode())


def test_files_of_format_1_still_open_and_their_study_gives_the_same_numbers():
    folder = DATA / "format_1"
    stored = pd.read_csv(folder / "results.csv")
    pd.testing.assert_frame_equal(
        cogtwr.read_result(folder).table[stored.columns], stored, rtol=1e-12
    )
    again = cogtwr.simulate(cogtwr.read_study(folder / "study.toml")).table
    exact = stored["csi_error"] == 0
    pd.testing.assert_frame_equal(again[stored.columns][exact], stored[exact], rtol=1e-5)
    # Its antennas are slightly correlated, which that release's channel estimate ignored.
    assert again["su_rate"].between(stored["su_rate_low"], stored["su_rate_high"]).all()


def test_a_result_opens_where_its_own_strategy_is_not_registered():
    data = result_to_json(RESULT).replace(b'"adaptive"', b'"my_idea"')
    stored = cogtwr.read_result(data)
    assert list(stored.table["su_rate"]) == list(RESULT.table["su_rate"])
    assert r"my\_idea" in exported("latex", stored).decode()


@pytest.mark.parametrize(
    "data", [b"[]", b"{", b"PK", result_to_json(RESULT).replace(b"[300,", b"[301,")]
)
def test_a_damaged_result_is_refused(data):
    with pytest.raises(cogtwr.InputError, match="damaged"):
        cogtwr.read_result(data)


def test_a_no_break_space_is_named_with_its_line_unless_it_is_in_a_comment():
    comment = "# at 5\xa0dB\nseed = 2\n"
    assert cogtwr.read_study(comment.encode()).seed == 2
    with pytest.raises(cogtwr.InputError, match="Line 3 has an invisible no-break space"):
        cogtwr.read_study(f"{comment}trials\xa0= 5".encode())
