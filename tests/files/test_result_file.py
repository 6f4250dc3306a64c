import io
import json
import shutil
import zipfile
from functools import reduce
from operator import getitem

import pandas as pd
import pytest

import cogtwr
from cogtwr.cli import main
from tests.oracle import DATA
from tests.test_released import assert_matches

FOLDER = DATA / "format_2"
WHOLE = ("progress", 0, 0)
STRATEGY, PAIR = (*WHOLE, 0, 0), (*WHOLE, 1, 0)


def test_a_folder_of_format_2_opens_whole_and_its_study_gives_the_same_table():
    stored = pd.read_csv(FOLDER / "results.csv")
    opened, rerun = (
        cogtwr.read_result(FOLDER),
        cogtwr.simulate(cogtwr.read_study(FOLDER / "study.toml")),
    )
    assert opened.study == rerun.study
    pd.testing.assert_frame_equal(opened.table[stored.columns], stored, rtol=1e-12, atol=0)
    counted = stored.columns[~stored.columns.str.startswith("outage_estimate")]
    # Its robust designs are those of method 1, whose rates today's must beat within the target.
    robust, again = stored["csi_error"] > 0, rerun.table[counted]
    pd.testing.assert_frame_equal(again[~robust], stored[counted][~robust], rtol=1e-5)
    assert (again["su_rate"] > stored["su_rate"])[robust].all()
    assert (again["outage"] < opened.study.scenario.outage_target).all()


@pytest.mark.parametrize(
    ("place", "value", "reason"),
    [
        (("study", "trials"), 100, "more trials than the study"),
        (("study", "trials"), 6000, "do not end on a block"),
        (("study", "scenario", "antennas"), 999, "antennas must be from 1 to 256"),
        (("study", "strategies"), ["af"], "for other strategies"),
        (("study", "rare_outage"), False, "stray weights"),
        (("study",), None, "study is missing"),
        (("format",), "two", "format must be a number"),
        (("progress",), [], "another number of points"),
        (WHOLE, 0, "totals are missing"),
        ((*STRATEGY, 0, 0), -1, "impossible count"),
        ((*STRATEGY, 0, 2), 7, "do not add up"),
        ((*STRATEGY, 1, 1), 30.0, "impossible mean"),
        ((*STRATEGY, 1, 1), float("nan"), "not finite"),
        ((*STRATEGY, 1, 2), 1e12, "impossible mean or spread"),
        ((*STRATEGY, 2, 1), 1.5, "impossible mean"),
        ((*STRATEGY, 3), [], "do not add up"),
        ((*STRATEGY, 6, 2), -1.0, "negative"),
        ((*STRATEGY, 6, 0), 0, "impossible weights"),
        ((*PAIR, 2), [4000, 4000], "impossible difference"),
    ],
)
def test_an_impossible_run_is_refused_with_its_path_and_what_to_do(tmp_path, place, value, reason):
    document = json.loads((FOLDER / "run.json").read_bytes())
    reduce(getitem, place[:-1], document)[place[-1]] = value
    (tmp_path / "run.json").write_text(json.dumps(document))
    with pytest.raises(cogtwr.InputError, match=reason) as refusal:
        cogtwr.read_result(tmp_path)
    assert str(refusal.value).startswith(f"{tmp_path / 'run.json'} is damaged")
    assert str(refusal.value).endswith("run the study again in a new folder.")


@pytest.mark.parametrize("kept", [0, 1000])
def test_a_run_cut_short_is_refused_and_left_as_it_is(tmp_path, capsys, kept):
    path = shutil.copytree(FOLDER, tmp_path / "run") / "run.json"
    path.write_bytes(cut := path.read_bytes()[:kept])
    assert main(["run", str(FOLDER / "study.toml"), "--out", str(path.parent)]) == 2
    assert f"{path} is damaged" in capsys.readouterr().err
    assert path.read_bytes() == cut


def small_zip():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("run.json", "{}")
    return bytearray(buffer.getvalue())


def test_a_zip_with_any_one_bit_wrong_is_refused_as_bad_input():
    for bit in range(8 * len(small_zip())):
        data = small_zip()
        data[bit // 8] ^= 1 << bit % 8
        with pytest.raises(cogtwr.InputError):
            cogtwr.read_result(bytes(data))


def test_a_zip_with_a_password_is_said_to_be_encrypted():
    data = small_zip()
    data[data.index(b"PK\x01\x02") + 8] |= 1  # the directory's flag for an encrypted member
    with pytest.raises(cogtwr.InputError, match=r"encrypted\. Unpack it first"):
        cogtwr.read_result(bytes(data))


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "run.json").write_text('{"format": 99}')
    with pytest.raises(cogtwr.InputError, match=r"run\.json: This result has format 99.*upgrade"):
        cogtwr.read_result(tmp_path)


@pytest.mark.parametrize("number", [3, 4])
def test_a_folder_of_each_format_opens_whole_and_its_study_gives_the_same_table(number):
    folder = DATA / f"format_{number}"
    stored = pd.read_csv(folder / "results.csv")
    pd.testing.assert_frame_equal(cogtwr.read_result(folder).table[stored.columns], stored)
    study = cogtwr.read_study(folder / "study.toml")
    assert_matches(cogtwr.simulate(study).table, folder / "results.csv", study)
