"""Every public name is documented in NumPy's style, and is in the reference."""

import dataclasses
import doctest
import inspect
import re
from enum import Enum
from functools import cached_property
from pkgutil import resolve_name

import pytest

import cogtwr
from cogtwr.study.scenario import FIELDS
from tests.browser import ROOT

REFERENCE = (ROOT / "docs/reference/python.md").read_text("utf-8")
PUBLIC = {name: x for name in cogtwr.__all__ if callable(x := getattr(cogtwr, name))}
RETURNED = {
    path: resolve_name(path) for path in re.findall(r"^\| `(cogtwr\..+?)`", REFERENCE, re.M)
}
CLASSES = {name: x for name, x in (PUBLIC | RETURNED).items() if inspect.isclass(x)}
HOOKS = {"evaluator", "turn", "on_step"}


def sections(thing):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """Each name of a Parameters or Attributes section, with its type and description."""
    found = re.findall(r"^([*\w, ]+?)((?: :.*)?\n(?:(?:    .*)?\n)*)", section + "\n", re.M)
    return {name.strip("*"): text for names, text in found for name in names.split(", ")}


def parameters(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception | Enum):
        return list(getattr(thing, "__members__", ()))
    return list(inspect.signature(thing).parameters)


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_is_described_and_no_other(name):
    found = sections(PUBLIC[name])
    described = entries(found.get("Parameters", found.get("Attributes", "")))
    assert set(described) == set(parameters(PUBLIC[name]))
    for parameter, text in described.items():
        assert text.partition("\n")[2].strip(), parameter
        assert ("Advanced" in text) == (parameter in HOOKS), parameter


@pytest.mark.parametrize("name", PUBLIC)
def test_it_says_what_it_returns_and_raises_and_has_an_example_that_runs(name):
    thing, found = PUBLIC[name], sections(PUBLIC[name])
    if inspect.isfunction(thing):
        assert ("Returns" in found) == (thing.__annotations__["return"] is not None)
        assert "InputError" in found.get("Raises", "") or not parameters(thing)
    examples = doctest.DocTestParser().get_examples(found["Examples"])
    assert any(example.want for example in examples)
    assert not any(example.options.get(doctest.SKIP) for example in examples)


@pytest.mark.parametrize("name", CLASSES)
def test_every_method_and_property_is_described(name):
    kinds = property | cached_property | classmethod | staticmethod
    bare = [
        member
        for member, value in vars(CLASSES[name]).items()
        if not member.startswith("_") and (isinstance(value, kinds) or inspect.isfunction(value))
        if not value.__doc__
    ]
    assert not bare


@pytest.mark.parametrize("name", RETURNED)
def test_a_returned_object_describes_its_attributes(name):
    kind = RETURNED[name]
    declared = getattr(kind, "_fields", None) or getattr(kind, "__dataclass_fields__", ())
    assert set(entries(sections(kind)["Attributes"])) >= set(declared)


def test_the_reference_lists_every_public_name():
    assert set(re.findall(r"^\| `(\w+)` \|", REFERENCE, re.M)) == set(PUBLIC)
    for constant in set(cogtwr.__all__) - set(PUBLIC):
        assert f"`{constant}`" in REFERENCE


def test_the_help_of_scenario_gives_each_fields_default_range_and_unit():
    described = entries(sections(cogtwr.Scenario)["Parameters"])
    for field in dataclasses.fields(cogtwr.Scenario):
        assert FIELDS[field.name].help in " ".join(described[field.name].split())
    assert (
        "float, default 5.0\n    Relay power, P_C, from -100 to 100 dB."
        in described["relay_power_db"]
    )
    assert "default None" in described["rate_a"] and "0 to 50 bit/s/Hz" in described["rate_a"]
    assert '{"fixed", "optimal"}, default "fixed"' in described["phase_design"]


def test_the_citation_file_has_this_version_and_agrees_with_the_bibtex():
    text = (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.search(r"^version: (.*)", text, re.M)[1] == cogtwr.__version__
    keys = "title|-names|journal|volume|issue|start|end|year"
    values = re.findall(rf'(?:{keys}): "?(.+?)"?$', text, re.M)
    assert values and not [value for value in values if value not in cogtwr.bibtex()]
