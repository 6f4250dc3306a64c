"""What each release gave and stored. Its own code wrote its folder in tests/data."""

import json
import shutil
from dataclasses import replace
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import cogtwr
from cogtwr.cli import main
from tests.oracle import DATA

RELEASES = [DATA / f"release_0_{minor}_0" for minor in (1, 2, 3)]
COUNTS = ["strategy", "trials", "outages", "unsolved", "stopped_by"]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def assert_matches(table, path, study):
    pinned = pd.read_csv(path)
    assert table[COUNTS].to_dict("list") == pinned[COUNTS].to_dict("list")
    table = table[pinned.columns].copy()
    if RELEASES[0] in path.parents:
        # With under 50 trials served, that release's intervals of the means were too narrow.
        few = pinned["trials"] - pinned["outages"] < 50
        for metric in ("su_rate", "su_power_share"):
            ends = [f"{metric}_low", f"{metric}_high"]
            assert (table.loc[few, ends[1]] >= pinned.loc[few, ends[1]] * (1 - 1e-5)).all()
            table.loc[few, ends] = pinned.loc[few, ends]
    rare = pinned.filter(regex="^outage_estimate").columns
    if len(rare):
        # In `covering_mixture`, rounding chooses among equal tilts, so even the release gives
        # other estimates on another processor. There, each lies within the other's interval.
        paired_modes = [
            (x.system.optimises_split and name != "af")
            or (not x.has_equal_phases and name == "adaptive")
            for x in study.points
            for name in study.strategies
        ]
        tied = np.array(paired_modes) & (pinned["outage_estimator"] == "importance")
        for one, two in ((table[tied], pinned[tied]), (pinned[tied], table[tied])):
            ends = two["outage_estimate_low"], two["outage_estimate_high"]
            assert one["outage_estimate"].between(*ends).all()
        table.loc[tied, rare] = pinned.loc[tied, rare]
    pd.testing.assert_frame_equal(table, pinned, check_dtype=False, rtol=1e-5, atol=1e-12)
    pd.testing.assert_frame_equal(table[rare], pinned[rare], check_dtype=False, rtol=1e-5, atol=0)


@pytest.mark.parametrize(
    "path",
    sorted(DATA.glob("release_*/tables/*.toml")),
    ids=lambda path: f"{path.parts[-3]}-{path.stem}",
)
def test_every_strategy_gives_the_released_table(path):
    study = cogtwr.read_study(path)
    assert_matches(cogtwr.simulate(study).table, path.with_suffix(".csv"), study)


@each_release
def test_a_run_that_the_release_left_unfinished_resumes(release, tmp_path):
    folder = shutil.copytree(release / "interrupted", tmp_path / "run")
    assert not cogtwr.read_result(folder).finished
    assert main(["run", str(release / "interrupted.toml"), "--out", str(folder)]) == 0
    study = cogtwr.read_result(folder).study
    assert_matches(pd.read_csv(folder / "results.csv"), release / "interrupted.csv", study)


@pytest.mark.parametrize(
    "name", ["0_2_0/interrupted", "0_2_0/robust", "0_3_0/interrupted", "0_3_0/correlated"]
)
def test_a_run_folder_opens_with_every_table_as_it_was(name):
    folder = DATA / f"release_{name}"
    result = cogtwr.read_result(folder)
    tables = {"results": result.table, "winners": cogtwr.winners(result)}
    tables |= {each: getattr(result, each) for each in ("differences", "causes", "wins")}
    for stem, table in tables.items():
        pinned = pd.read_csv(folder / f"{stem}.csv")
        pd.testing.assert_frame_equal(table, pinned, check_dtype=False, rtol=1e-9, atol=0)


def test_a_robust_run_never_mixes_two_methods(tmp_path, capsys):
    folder = shutil.copytree(RELEASES[1] / "robust", tmp_path / "run")
    study = replace(cogtwr.read_study(RELEASES[1] / "robust.toml"), trials=10_000)
    (tmp_path / "study.toml").write_text(cogtwr.study_to_toml(study))
    command = ["run", str(tmp_path / "study.toml"), "--out", str(folder)]
    assert main(command) == 0 and "starts again" in capsys.readouterr().err
    assert cogtwr.read_result(folder).table.equals(cogtwr.simulate(study).table)
    kept = (folder / "run.before-1.json").read_bytes()
    assert kept == (RELEASES[1] / "robust/run.json").read_bytes()
    assert main(command) == 0 and "robust" not in capsys.readouterr().err


def test_a_correlated_run_never_mixes_two_estimates(tmp_path, capsys):
    folder = shutil.copytree(RELEASES[2] / "correlated", tmp_path / "run")
    study = cogtwr.read_result(folder).study
    (tmp_path / "study.toml").write_text(cogtwr.study_to_toml(study))
    command = ["run", str(tmp_path / "study.toml"), "--out", str(folder)]
    assert main(command) == 0 and "channel estimates" in capsys.readouterr().err
    assert cogtwr.read_result(folder).table.equals(cogtwr.simulate(study).table)
    kept = (folder / "run.before-1.json").read_bytes()
    assert kept == (RELEASES[2] / "correlated/run.json").read_bytes()
    assert main(command) == 0 and "estimates" not in capsys.readouterr().err


def test_a_finished_robust_run_stays_as_it_is_until_it_is_extended(tmp_path, capsys):
    document = json.loads((RELEASES[1] / "robust/run.json").read_text())
    document["study"] |= {"trials": 5000, "sweep": {"relay_power_db": [20]}}
    (tmp_path / "run.json").write_text(
        json.dumps(document | {"progress": document["progress"][1:]})
    )
    earlier = cogtwr.read_result(tmp_path)
    for trials, said in ((5000, "keeps the robust"), (5000, "keeps the robust"), (5001, "again")):
        assert cogtwr.read_result(tmp_path).table.equals(earlier.table)
        (tmp_path / "s.toml").write_text(
            cogtwr.study_to_toml(replace(earlier.study, trials=trials))
        )
        assert main(["run", str(tmp_path / "s.toml"), "--out", str(tmp_path)]) == 0
        assert said in capsys.readouterr().err


@pytest.mark.parametrize(
    ("module", "names"),
    [
        (
            "cogtwr",
            "Beams Channels Design InputError Result Scenario Status Stop Study System __version__ "
            "cross_check decode design draw_channels draw_trial least_power mac_region "
            "read_channels read_result read_study register_strategy required_power score "
            "send_symbols simulate strategy_names study_to_toml winners "
            "PAPER_FIGURES PAPER_SERIES Guard bibtex draw_figure exact_outage judge_findings "
            "outage_floor save_figure summarise "
            "Realisation Resampling direct_outage sinr_targets",
        ),
        ("cogtwr.cli", "main"),
        ("cogtwr.analysis.sentences", "Summary"),
        ("cogtwr.model.decoding", "Decoding"),
        ("cogtwr.model.scoring", "Score"),
        ("cogtwr.model.symbols", "Reception"),
        ("cogtwr.study.findings", "judge_findings"),
        ("cogtwr.study.paper_figures", "ALL_SERIES FIGURES"),
    ],
)
def test_released_names_still_import(module, names):
    assert set(names.split()) <= set(dir(import_module(module)))
