"""The host's variables, the measure of work, and refusals at the edge of each limit."""

import re
from dataclasses import asdict

import pytest

from cogtwr import InputError, Scenario, Study, draw_channels
from cogtwr.dashboard.hosting import limits
from cogtwr.dashboard.hosting.limits import Limits, host_limits, rows_of, work_of
from tests.browser import ROOT
from tests.dashboard.scripted import figures, messages, show


def test_work_counts_antennas_and_adaptives_parts():
    study = Study(sweep={"antennas": [4, 64]}, strategies=["adaptive", "af"])
    assert work_of(study) == 3 * 2000 * 5


def test_work_counts_rare_outage_only_where_it_is_sampled():
    study = Study(sweep={"csi_error": [0, 0.1]}, strategies=["af"], rare_outage=True)
    assert work_of(study) == (2 + 3) * 2000
    assert work_of(study, draw_channels(Scenario(), 3000)) == 2 * 3000


def test_work_counts_a_robust_design_only_where_there_is_an_error():
    robust = Scenario(csi_design="robust")
    study = Study(scenario=robust, sweep={"csi_error": [0, 0.1]}, strategies=["af"])
    assert work_of(study) == (1 + 5) * 2000


@pytest.mark.parametrize("strategies", [["af"], ["af", "df-xor", "df-sup", "adaptive"]])
def test_the_most_points_that_the_first_release_took_are_still_taken(strategies):
    points = 5_000_000 // (2000 * min(len(strategies), 3))
    sweep = {"relay_power_db": [index / 100 for index in range(points)]}
    study = Study(sweep=sweep, strategies=strategies, rare_outage=True)
    assert work_of(study) <= Limits.max_designs
    assert rows_of(study) <= Limits.max_rows


@pytest.mark.parametrize(("variable", "size"), [("MAX_DESIGNS", 12_000), ("MAX_ROWS", 6)])
def test_a_limit_admits_its_own_size_and_a_refusal_names_it(variable, size, host_sets):
    query = {"sweep_points": "2", "rare_outage": "false"}
    host_sets(**{variable: size})
    assert figures(show("compare", **query))
    host_sets(**{variable: size - 1})
    refused = show("compare", **query)
    assert f"COGTWR_{variable}" in messages(refused)
    assert not figures(refused)
    assert "cogtwr run study.toml" in refused.code[0].value


@pytest.mark.parametrize("text", ["0", "-1", "1.5", "", "many"])
def test_a_bad_variable_is_named(text, host_sets):
    host_sets(CORES=text)
    with pytest.raises(InputError, match="COGTWR_CORES"):
        host_limits()


def test_the_budget_for_uploads_follows_the_largest_unless_it_is_set(host_sets):
    host_sets(MAX_UPLOAD_MB=300)
    assert host_limits().all_uploads_mb == 1200
    host_sets(ALL_UPLOADS_MB=500)
    assert host_limits().all_uploads_mb == 500


def test_the_manual_lists_every_limit_with_its_default():
    manual = (ROOT / "docs" / "guides" / "hosting.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `COGTWR_(\w+)` \| (.*?) \|", manual, re.MULTILINE))
    defaults = {name.upper(): str(value) for name, value in asdict(Limits()).items()}
    assert listed == defaults | {"CORES": listed["CORES"]}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 16),
        ({"cpu.max": "max 100000"}, 16),
        ({"cpu.max": "250000 100000"}, 2),
        ({"cpu.max": "20000 100000"}, 1),
        ({"cpu.max": "6400000 100000"}, 16),
        ({"slice/cpu.max": "300000 100000", "slice/unit/cpu.max": "500000 100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
        ({"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "50000"}, 4),
    ],
)
def test_a_containers_quota_limits_the_cores(files, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(limits.os, "sched_getaffinity", lambda _: range(16), raising=False)
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (tree | {"proc/self/cgroup": "0::/slice/unit"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert limits.usable_cores(tmp_path) == expected
