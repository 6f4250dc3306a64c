from dataclasses import replace

import pytest

import cogtwr
from cogtwr import PAPER_SERIES, InputError, judge_findings

FIRST = PAPER_SERIES[0]


def run(series, **changes):
    return cogtwr.simulate(replace(series.study(5, 1, rare_outage=False), **changes))


@pytest.fixture(scope="module")
def results():
    return {series: run(series) for series in PAPER_SERIES}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda given: list(given.values()), "must map PAPER_SERIES"),
        (lambda given: dict(enumerate(given.values())), "keys of results"),
        (lambda given: given | {FIRST: given[FIRST].table}, "must be a cogtwr.Result"),
        (lambda given: given | {FIRST: given[PAPER_SERIES[-1]]}, "must sweep relay_power_db"),
        (lambda given: given | {FIRST: run(FIRST, strategies=["af"])}, "trials of df-xor at α"),
        (lambda given: {FIRST: given[FIRST]}, "no case"),
        (lambda given: {s: r for s, r in given.items() if s.axis == "antennas"}, "no case"),
    ],
)
def test_results_that_cannot_be_judged_are_refused(results, change, cause):
    with pytest.raises(InputError, match=cause):
        judge_findings(change(results))


def test_fewer_series_are_judged_on_fewer_cases(results):
    fewer = {series: result for series, result in results.items() if series.axis != "antennas"}
    assert "of 27 cases" in judge_findings(results)["evidence"][0]
    assert "of 20 cases" in judge_findings(fewer)["evidence"][0]
