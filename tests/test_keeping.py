"""Saving, resuming and pickling a result from Python."""

import io
import pickle
import subprocess
import sys
import time
import zipfile
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.cli import main
from cogtwr.precoding import strategies
from cogtwr.progress import progress_bar
from cogtwr.study.running.evaluator import Evaluator
from tests.browser import ROOT
from tests.cli.folders import contents, holds_result_of, saved_trials
from tests.oracle import DATA
from tests.study.running.trained_module import beams

STUDY = Study(sweep={"relay_power_db": [0, 10]}, strategies=["df-xor", "af"], trials=60)


@pytest.fixture(scope="module")
def result():
    return cogtwr.simulate(STUDY)


@pytest.mark.parametrize("suffix", ["zip", "json", "ZIP"])
def test_a_saved_result_opens_whole_where_its_precoder_is_unknown(tmp_path, suffix):
    cogtwr.register_strategy("mine", partial(beams, share=0.4), relaying="df-xor")
    result = cogtwr.simulate(replace(STUDY, strategies=["df-xor", "mine"]))
    cogtwr.save_result(result, path := tmp_path / f"mine.{suffix}")
    del strategies._register["mine"]
    opened = cogtwr.read_result(path)
    assert opened.progress == result.progress and opened.table.equals(result.table)
    cogtwr.save_result(opened, path)
    assert cogtwr.read_result(path) == opened
    if suffix == "zip":
        assert b"# First pass your precoder 'mine'" in zipfile.ZipFile(path).read("reproduce.py")


def test_the_files_are_those_of_the_export_command(result, tmp_path):
    for suffix in ("json", "csv", "tex", "zip"):
        cogtwr.save_result(result, tmp_path / f"a.{suffix}")
    out, formats = tmp_path / "out", ["--format", "csv", "latex", "zip"]
    assert main(["export", str(tmp_path / "a.json"), "--out", str(out), *formats]) == 0
    for suffix in ("csv", "tex"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (out / f"results.{suffix}").read_bytes()
    ours, theirs = (zipfile.ZipFile(x) for x in (tmp_path / "a.zip", out / "results.zip"))
    assert ours.namelist() == theirs.namelist()


@pytest.mark.parametrize(
    ("suffix", "load"),
    [("npz", np.load), ("mat", partial(loadmat, squeeze_me=True)), ("xlsx", pd.read_excel)],
)
def test_other_programs_read_every_column(tmp_path, suffix, load):
    sweep = {"phase_design": ["fixed", "optimal"], "reciprocal": [False, True]}
    result = cogtwr.simulate(replace(STUDY, sweep=sweep, rare_outage=True))
    cogtwr.save_result(result, path := tmp_path / f"a.{suffix}")
    loaded = load(io.BytesIO(path.read_bytes()))
    for name, column in result.table.items():
        found = pd.Series(loaded[name], name=name).astype(column.dtype)
        pd.testing.assert_series_equal(found, column, rtol=1e-14, atol=0)


def test_a_saved_table_is_not_called_a_damaged_result(result, tmp_path):
    cogtwr.save_result(result, tmp_path / "mine.csv")
    with pytest.raises(cogtwr.InputError, match=r"is a table\. Only a \.zip or a \.json"):
        cogtwr.read_result(tmp_path / "mine.csv")


def test_bad_arguments_are_named_and_write_nothing(result, tmp_path):
    for arguments, message in (
        ((result, tmp_path / "a.pkl"), r"must end in \.zip, .* or \.tex, not 'a\.pkl'"),
        ((result, tmp_path / "no" / "a.zip"), "There is no folder"),
        ((result, tmp_path), "must name a file"),
        ((tmp_path / "a.zip", result), r"must be a cogtwr\.Result"),
    ):
        with pytest.raises(cogtwr.InputError, match=message):
            cogtwr.save_result(*arguments)
    for folder in (True, "", __file__):
        with pytest.raises(cogtwr.InputError, match="must name a folder"):
            cogtwr.simulate(STUDY, folder=folder)
    assert not list(tmp_path.iterdir())


def test_a_folder_is_resumed_extended_and_shared_with_the_command(tmp_path, monkeypatch):
    study, folder = Study(strategies=["df-xor"], trials=15_000), tmp_path / "runs" / "a"
    blocks, tally = [], Evaluator.tally

    def interrupted_once(self, block, *more):
        blocks.append(block.index)
        if blocks == [0, 1]:
            raise KeyboardInterrupt
        return tally(self, block, *more)

    with monkeypatch.context() as patch:
        patch.setattr(Evaluator, "tally", interrupted_once)
        with pytest.raises(KeyboardInterrupt):
            cogtwr.simulate(study, folder=folder)
        assert saved_trials(folder) == 5000 and (folder / "results.csv").exists()
        assert cogtwr.simulate(study, folder=str(folder)) == cogtwr.read_result(folder)
        (tmp_path / "s.toml").write_text(cogtwr.study_to_toml(replace(study, trials=20_000)))
        assert main(["run", str(tmp_path / "s.toml"), "--out", str(folder)]) == 0
        cogtwr.simulate(study := replace(study, trials=25_000), folder=folder, workers=2)
    assert blocks == [0, 1, 1, 2, 3, 4] and holds_result_of(folder, study)
    before = contents(folder)
    with pytest.raises(cogtwr.InputError, match="differs in seed"):
        cogtwr.simulate(replace(study, seed=2), folder=folder)
    assert contents(folder) == before


def test_a_retrained_precoder_starts_again_on_measured_channels(tmp_path):
    channels = cogtwr.draw_channels(Scenario(antennas=3), 40)
    cogtwr.register_strategy("mine", partial(beams, share=0.4), relaying="df-xor")
    study = Study(scenario=Scenario(csi_error=0.01), strategies=["mine"])
    first = cogtwr.simulate(study, channels, folder=tmp_path)
    assert cogtwr.simulate(study, channels, folder=tmp_path) == first
    cogtwr.register_strategy("mine", partial(beams, share=0.1), relaying="df-xor")
    with pytest.warns(UserWarning, match="'mine' has changed.*run.before-1.json") as caught:
        second = cogtwr.simulate(study, channels, folder=tmp_path)
    assert caught[0].filename == __file__
    assert second.progress == cogtwr.simulate(study, channels).progress != first.progress
    assert cogtwr.read_result(tmp_path / "run.before-1.json") == first


def test_a_printed_result_pickles(result):
    fresh = pickle.dumps(replace(result))
    shown = repr(result)
    assert len(pickle.dumps(result)) == len(fresh)
    assert (copy := pickle.loads(pickle.dumps(result))) == result and repr(copy) == shown


@pytest.mark.parametrize("release", ["0_2_0", "0_3_0"])
def test_a_result_that_a_release_pickled_has_every_table_as_it_was(release, tmp_path):
    folder = DATA / f"release_{release}" / "pickled"
    result = pickle.loads((folder / "result.pickle").read_bytes())
    tables = {"results": result.table, "winners": cogtwr.winners(result)}
    tables |= {each: getattr(result, each) for each in ("differences", "causes", "wins")}
    for stem, table in tables.items():
        pinned = pd.read_csv(folder / f"{stem}.csv")
        pd.testing.assert_frame_equal(table, pinned, check_dtype=False, rtol=1e-9, atol=0)
    assert "mine" in repr(result) and result.versions["cogtwr"] == release.replace("_", ".")
    cogtwr.save_result(result, tmp_path / "a.json")
    assert cogtwr.read_result(tmp_path / "a.json") == result == pickle.loads(pickle.dumps(result))


_POOL = """
import multiprocessing, cogtwr
def printed(seed):
    print(result := cogtwr.simulate(cogtwr.Study(seed=seed, trials=20), progress=True))
    return result
if __name__ == "__main__":
    here = printed(1)
    multiprocessing.set_start_method("spawn")
    with multiprocessing.Pool(1) as pool:
        assert pool.map(printed, [1]) == [here]
"""


@pytest.mark.slow
def test_a_program_can_still_choose_its_start_method_and_map_over_a_pool(tmp_path):
    (script := tmp_path / "script.py").write_text(f"import sys; sys.path[0] = {str(ROOT)!r}{_POOL}")
    subprocess.run([sys.executable, script], check=True, timeout=300)


def test_the_progress_bar_moves_on_slow_work_after_fast_work(capsys):
    with progress_bar(10**7, mininterval=0.01) as bar:
        for step in (10**6, 10**6, 1):
            time.sleep(0.02)
            capsys.readouterr()
            bar.update(step)
        assert "2.00M" in capsys.readouterr().err
