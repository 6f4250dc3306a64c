"""The answers to the starting questions, against the tables, as asked and with other settings."""

import random

import pytest

import cogtwr
from cogtwr.dashboard.parts.starting_points import STARTING_POINTS
from cogtwr.dashboard.state.links import from_query
from cogtwr.dashboard.state.requests import study_of
from cogtwr.study.summary.answers import answered
from tests.analysis import bound_checks  # noqa: F401
from tests.analysis.claim_checks import Tables, check_claims

QUESTIONS = pytest.mark.parametrize("question", STARTING_POINTS, ids=lambda point: point.title)
OTHERS = {
    "antennas": ["1", "2", "8"],
    "rate_factor": ["0", "1", "6"],
    "relay_power_db": ["-10", "20"],
    "strategies": ["af", "tdma", "af,mrt", "df-xor,df-joint", "zf,tdma,adaptive"],
    "phase_split": ["0.3"],
    "rare_outage": ["false"],
    "trials": ["1", "5"],
}


def result_of(query):
    settings, problems = from_query(query)
    assert not problems
    return cogtwr.simulate(study_of(settings, "family", "sweep"))


@QUESTIONS
def test_each_question_has_one_true_sentence_and_keeps_the_caveats(question):
    result = result_of(question.query)
    answer, plain = question.answer(result), cogtwr.summarise(result)
    check_claims([answer], Tables(result))
    summary = answered(plain, answer, result.study)
    assert summary.headline == answer.words(result.study)
    assert plain.verdict in (summary.headline, summary.reasons[0])
    lost = set(plain.all_caveats) - {summary.headline, *summary.caveats}
    assert all(text.startswith("Outage is as low as") for text in lost)


@QUESTIONS
def test_with_other_settings_an_answer_is_true_or_withheld(question):
    rng, given = random.Random(question.title), 0
    for _ in range(6):
        changes = {name: rng.choice(OTHERS[name]) for name in rng.sample(list(OTHERS), 2)}
        result = result_of(question.query | {"trials": "60", "sweep_points": "3"} | changes)
        if answer := question.answer(result):
            check_claims([answer], Tables(result))
            given += 1
    assert given
