"""Files that are easily misread, and the hints in messages, followed to the letter."""

import ast
import random
import re
import warnings

import numpy as np
import pytest

import cogtwr
from cogtwr.cli import main
from tests.files.channels.making import AXES, USERS, assert_users, csv, saved, workbook
from tests.oracle import gaussian

PICKED = {"axes": AXES, "users": [0, 1, 2]}
IN_DB = saved(np.save, 20 * np.log10(abs(USERS)) - 53)
POLAR = saved(np.savez, amplitude=abs(USERS), phase=np.angle(USERS))
SEVEN_AXES = saved(np.savez, h_freq=gaussian(np.random.default_rng(0), 1, 1, 12, 1, 4, 5, 6))
OPTION = re.compile(r'\b(axes|users|names|array|antenna_axis)=(\[.*?\]|\{.*?"\}|".*?"|\d)')


def attempt(data, **options):
    """The channels or None, and each message."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return cogtwr.read_channels(data, **options), [str(x.message) for x in caught]
        except cogtwr.InputError as error:
            return None, [str(error)]


def hints(message):
    """The options that each sentence spells out."""
    found = (OPTION.findall(sentence) for sentence in re.split(r"\. |, or ", message))
    return [{name: ast.literal_eval(value) for name, value in own} for own in found if own]


def follow_every_hint(data, options, left=3):
    channels, messages = attempt(data, **options)
    offered = [hint for message in messages for hint in hints(message)]
    for hint in offered:
        followed = {k: x for k, x in options.items() if k != "antenna_axis"} | hint
        if "axes" in hint and "user" not in hint["axes"]:
            followed.pop("users", None)
        result, said = attempt(data, **followed)
        if result is None:  # the next step may need a hint of its own
            assert channels is None and left and hints(said[0]), (messages, followed, said)
            assert hint not in hints(said[0]), (messages, followed, said)
            follow_every_hint(data, followed, left - 1)
    return len(offered)


def test_every_hint_works_when_it_is_followed():
    rng, followed = random.Random(1), 0
    for _ in range(250):
        shape = rng.choices([1, 1, 1, 2, 2, 3, 4, 5], k=rng.randint(1, 7))
        if len(shape) < 4 and rng.random() < 0.3:
            shape[rng.randrange(len(shape))] = 257
        values = gaussian(np.random.default_rng(0), *shape)
        names = rng.choice([["H"], ["H", "G"], ["h_a", "h_b", "g_d"], ["h_a", "up", "down"]])
        data = saved(np.savez, **dict.fromkeys(names, rng.choice([values, values.real])))
        followed += follow_every_hint(data, rng.choice([{}, {"users": [0, 1, 2]}]))
    assert followed > 100


def test_seven_axes_with_one_transmitter_and_one_receiver():
    (hint,) = hints(attempt(SEVEN_AXES)[1][0])
    channels = cogtwr.read_channels(SEVEN_AXES, **hint)
    assert (len(channels), channels.antennas) == (30, 4)


def test_gains_in_db_are_read_with_a_warning_whose_cure_works():
    (warning,) = attempt(IN_DB, **PICKED)[1]
    assert "look like gains in dB" in warning
    cure = re.search("save (.*) instead", warning)[1]
    values = eval(cure, {"x": 20 * np.log10(abs(USERS))})
    assert_users(cogtwr.read_channels(saved(np.save, values), **PICKED), abs(USERS))
    for amplitudes in (100 * USERS.real, 100 * abs(USERS), -abs(USERS) / 100):
        assert attempt(saved(np.save, amplitudes), **PICKED)[1] == []


@pytest.mark.parametrize("options", [{}, PICKED, PICKED | {"array": "amplitude"}])
def test_magnitude_and_phase_are_recognised_and_the_cure_works(options):
    channels, (message,) = attempt(POLAR, **options)
    assert (channels is not None) == ("array" in options)
    cure = re.search("look like magnitude and phase.* Save (.*) instead", message)[1]
    values = eval(cure, {"np": np, "amplitude": abs(USERS), "phase": np.angle(USERS)})
    assert_users(cogtwr.read_channels(saved(np.save, values), **PICKED))


def test_links_with_their_phases_beside_them_are_recognised():
    links = {link: abs(USERS[0]) for link in ("h_a", "h_b", "g_d")}
    data = saved(np.savez, **links, h_b_phase=np.angle(USERS[0]), angle=np.angle(USERS[0]))
    (warning,) = attempt(data, antenna_axis=1)[1]
    assert "h_b and h_b_phase look like" in warning


@pytest.mark.parametrize(("data", "words"), [(IN_DB, "gains in dB"), (POLAR, "and phase")])
def test_the_command_line_says_the_same(data, words, tmp_path, capsys):
    (tmp_path / "file").write_bytes(data)
    main(["channels", str(tmp_path / "file"), "--axes", ",".join(AXES), "--users", "0", "1", "2"])
    assert words in capsys.readouterr().err


WIDE = [list("abcd"), *([row + 0.5, 2.5, 1.5, 7.5] for row in range(5))]
LONG = [["trial", "user", "antenna", "re", "im"], *([*at, 1.5, 2] for at in np.ndindex(2, 3, 2))]
LINKED = [["h_a", "h_b", "g_d", "ratio"], *WIDE[1:]]


@pytest.mark.parametrize("write", [csv, lambda rows: workbook({"Sheet": rows})])
@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (WIDE, {"axes": "user,antenna", "users": [0, 1, 2]}),
        (LONG, {"users": [0, 1, 2]}),
        (LINKED, {}),
    ],
)
def test_a_spreadsheet_error_is_named_with_its_line_in_any_column(rows, options, write):
    for column, name in enumerate(rows[0]):
        damaged = [list(row) for row in rows]
        damaged[2][column] = "#DIV/0!"
        channels, messages = attempt(write(damaged), **options)
        assert re.search("[Ll]ine 3 has[^.]*#DIV/0!", " ".join(messages))
        assert channels or name != "ratio"


@pytest.mark.parametrize("row", [2, 5])
def test_a_row_whose_first_number_a_spreadsheet_cut_is_not_lost_in_silence(row):
    damaged = [list(each) for each in LINKED]
    damaged[row][0] = "######"
    channels, messages = attempt(csv(damaged))
    assert len(channels) == 4
    assert any(f"Line {row + 1} has ###" in message for message in messages)


def test_a_comment_made_of_hashes_is_only_a_comment():
    channels, messages = attempt(b"#####\n### run 2, 5 GHz\n" + csv(LINKED))
    assert len(channels) == 5
    assert not any("###" in message for message in messages)
