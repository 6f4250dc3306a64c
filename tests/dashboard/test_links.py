"""What an address may say, and the study that it stands for."""

import re

import pytest

from cogtwr import InputError, Scenario, Stop, Study
from cogtwr.charts.results.sources import MAX_FAMILY
from cogtwr.dashboard.state import links
from cogtwr.dashboard.state.requests import axis_values, study_of
from cogtwr.dashboard.state.spelling import field_labels
from cogtwr.model.channels import LINKS
from cogtwr.precoding.strategies import label_of, strategy_names
from cogtwr.study.scenario import FIELDS, NUMERIC
from tests.browser import ROOT


def read(**query):
    settings, problems = links.from_query(query)
    assert not problems
    return settings


@pytest.mark.parametrize(
    ("sweep", "prefixes"),
    [
        ({}, ["sweep"]),
        ({"antennas": [2, 7]}, ["sweep"]),
        ({"rate_a": [0.1, 1 / 3], "noise_db": [-1e-7]}, ["x", "y"]),
        ({"antennas": range(2, 9), "relay_power_db": [3, 1]}, ["family", "sweep"]),
    ],
)
def test_a_link_holds_the_whole_study(sweep, prefixes):
    scenario = Scenario(rate_split=1 / 3, reciprocal=True, power_b_db=0, d_decoding="none")
    study = Study(
        scenario=scenario,
        sweep=sweep,
        strategies=["zf", "af"],
        seed=2**53 - 1,
        stop=Stop(rate_width=0.1, outage_width=0.2),
    )
    query = links.study_query(study, family="family" in prefixes)
    assert study_of(read(**query), *prefixes) == study


@pytest.mark.parametrize("text", ["", "nan", "-1e999", "9" * 5000, "<b>", "1,2", "true"])
def test_no_value_in_a_link_escapes_its_check(text):
    settings, problems = links.from_query(dict.fromkeys(links.SETTINGS, text))
    assert len(problems) > 20
    assert (settings["antennas"], settings["trials"]) == (4, 2000)


def test_a_link_takes_every_name_on_screen():
    names = tuple(strategy_names())
    for spell in (str, str.lower, str.upper):
        assert read(strategies=",".join(spell(label_of(x)) for x in names))["strategies"] == names
    for name in NUMERIC:
        assert {read(sweep=label)["sweep"] for label in field_labels(name)} == {name}
    for name, field in FIELDS.items():
        assert all(read(**{name: str(x).capitalize()})[name] == x for x in field.choices)
    assert read(**{"Channel error": "0.1", "How C treats the error": "robust"}) == read(
        csi_error="0.1", csi_design="Robust design"
    )
    assert read(M="2", reciprocal="on") == read(antennas="2", reciprocal="true")


def test_the_good_entries_of_a_list_are_kept():
    settings, problems = links.from_query({"strategies": "AF,df-xro,max-ratio,af"})
    assert settings["strategies"] == ("af", "mrt")
    assert problems == ["Unknown strategy 'df-xro'. Did you mean 'df-xor'?"]
    values, problems = axis_values(read(sweep="M", sweep_values="8,x,0,2.5,2j,nan,8 1;2"), "sweep")
    assert (values, len(problems)) == ((8, 1, 2), 5)
    assert axis_values(read(sweep_values="[- 5, 0 -2]"), "sweep") == ((-5, 0, -2), [])
    with pytest.raises(InputError, match="nothing to use"):
        axis_values(read(sweep_values="x"), "sweep")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:5:20", (0, 5, 10, 15, 20)),
        ("[0 : 5 : 12, 30]", (0, 5, 10, 30)),
        ("-1:1 7", (-1, 0, 1, 7)),
        ("0:0.1:0.3", (0, 0.1, 0.2, 0.3)),
        ("20:-10:0", (20, 10, 0)),
    ],
)
def test_a_list_takes_ranges_as_matlab_does(text, values):
    assert axis_values(read(sweep_values=text), "sweep") == (values, [])


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("0:20:5", "first:step:last"),
        ("0:0:5", "takes no step"),
        ("0::5", "not a range"),
        ("0:1:2:3", "not a range"),
        ("0:inf", "not a range"),
        ("0:1e-300:1", "over 10,000 values"),
        ("0:100:1000", "not 1000."),
    ],
)
def test_a_bad_range_is_left_out_with_its_reason(text, why):
    values, (problem,) = axis_values(read(sweep_values=f"3,{text}"), "sweep")
    assert values == (3,) and why in problem and text in problem


def test_a_range_out_of_bounds_is_refused_by_the_number_that_was_typed():
    for scale in ("linear", "log"):
        with pytest.raises(InputError, match=r"“To” must be from .*, not 1000\.$"):
            study_of(read(sweep_to="1000", sweep_scale=scale), "sweep")
    with pytest.raises(InputError, match="“From”"):
        study_of(read(sweep="M", sweep_from="0"), "sweep")
    assert axis_values(read(sweep_to="1000", sweep_points="1"), "sweep")[0] == (0,)


def test_a_logarithmic_range_has_equal_ratios():
    def values(**query):
        return axis_values(read(sweep_scale="log", **query), "sweep")[0]

    assert values(sweep="M", sweep_to="256", sweep_points="8") == tuple(2**k for k in range(1, 9))
    errors = values(sweep="csi_error", sweep_from="1e-12", sweep_to="1e-2", sweep_points="3")
    assert errors == (1e-12, 1e-7, 1e-2)
    assert all(min(values(sweep=name)) > 0 for name in NUMERIC)
    with pytest.raises(InputError, match="above 0"):
        values(sweep_from="0")


def test_a_family_has_a_limit_and_a_usual_list():
    def family(count):
        listed = ",".join(map(str, range(1, count + 1)))
        return study_of(read(family="antennas", family_values=listed), "family", "sweep")

    assert len(family(MAX_FAMILY).sweep["antennas"]) == MAX_FAMILY
    with pytest.raises(InputError, match=f"up to {MAX_FAMILY} values"):
        family(MAX_FAMILY + 1)
    for name in NUMERIC:
        settings = read(family=name, csi_error="0.1", csi_design="robust")
        assert len(study_of(settings, "family").points) > 1


def test_the_manual_names_every_parameter():
    manual = (ROOT / "docs/reference/dashboard.md").read_text()
    own = set(links.SETTINGS) - set(FIELDS) - set(LINKS)
    assert not [name for name in own if f"`{re.sub('^[xy]_', 'sweep_', name)}`" not in manual]


def test_a_link_that_asks_for_the_snr_is_told_which_fields_set_it():
    for query in ({"snr_db": "10"}, {"sweep": "snr_db"}):
        (problem,) = links.from_query(query)[1]
        assert "relay_power_db" in problem and "sinr_margin_db" not in problem
