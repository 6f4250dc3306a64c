import re
from dataclasses import fields, replace

import cogtwr
from cogtwr.analysis.explanation import Explanation
from cogtwr.files.exports import code
from tests.charts.samples import STUDY
from tests.oracle import random_channels


def run(source):
    assert re.findall(r"^.*import.*", source, re.MULTILINE) == ["import cogtwr"]
    assert set(re.findall(r"cogtwr\.(\w+)", source)) <= set(cogtwr.__all__)
    namespace = {}
    exec(source, namespace)
    return namespace


def test_the_code_of_the_other_views_runs():
    grid = replace(STUDY, sweep={"antennas": [2, 3], "rate_a": [1, 2]})
    assert run(code.map_code(grid, False, 0.1))["result"].table.equals(cogtwr.simulate(grid).table)
    paper = run(code.paper_code(replace(STUDY, trials=5)))
    assert len(paper["findings"]) == 9 and "outage_estimate" not in paper["figures"][2]
    typed = random_channels(1, 3)
    designs = run(code.design_code(STUDY, 7, False, typed))["designs"]
    assert designs["af"].rate_d == cogtwr.design(typed, STUDY.scenario.system, "af").rate_d


def test_the_code_keeps_every_option_of_a_study():
    stop = cogtwr.Stop(rate_width=0.5, outages=3, outage_width=0.4)
    study = replace(STUDY, stop=stop, rare_outage=True, cut_set=True)
    usual = cogtwr.Study()
    assert all(getattr(study, item.name) != getattr(usual, item.name) for item in fields(study))
    assert run(code.study_code(study, False))["study"] == study


def test_the_code_of_a_robust_design_gives_the_pages_rate():
    scenario = cogtwr.Scenario(csi_error=0.05, csi_design="robust", relay_power_db=15)
    study = cogtwr.Study(scenario=scenario, strategies=["df-sup"], trials=1)
    for typed in (None, random_channels(1, 3)):
        design = run(code.design_code(study, 1, False, typed))["designs"]["df-sup"]
        assert design.method[0] == "robust"
        channels, estimate = cogtwr.draw_trial(scenario, 1, study.seed, typed)
        guard = scenario.guard(typed.mean_gains if typed else None)
        shown = Explanation.of("df-sup", channels, scenario.system, estimate, guard)
        assert design.rate_d[0] == shown.design.rate_d[0]
