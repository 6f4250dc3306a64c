"""Every setting of the dashboard, and how an address spells it.

Links outlive releases, so names, spellings and defaults here must not change. Streamlit's own
binding is not used: it puts labels in the address and drops a bad value without a word.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from cogtwr.analysis.required_power import TARGET_LIMITS
from cogtwr.dashboard.state.spelling import field_labels, literal, name_meant, slug, spelt
from cogtwr.errors import InputError, check_integer, check_number, quoted
from cogtwr.model.channels import LINKS, Channels
from cogtwr.precoding.strategies import PAPER_STRATEGIES, find_strategy, strategy_names
from cogtwr.study.fields import Field
from cogtwr.study.metrics import METRICS
from cogtwr.study.scenario import FIELDS, NUMERIC
from cogtwr.study.study import MAX_POINTS, MAX_SEED, MAX_TRIALS, STOP_CHECKS, SWITCHES, Study

VERSION_KEY, LINK_VERSION = "v", "1"
NO_SWEEP = "none"
ANY_UPLOAD = "upload"
FINGERPRINT_LENGTH = 16
MAX_TEXT = 20_000
GAP = "gap"
# The charts that can lead a page, in their usual order, with their headings.
CHARTS = {"rate": "Rate", GAP: "Gap"}
CHARTS |= {slug(x.heading): x.heading for x in METRICS.values() if x.has_interval}
Settings = dict[str, Any]


class Setting(NamedTuple):
    default: Any
    read: Callable[[str, str], Any]  # (name, text) -> value, or an InputError


class _PartlyRead(InputError):
    """A list with bad entries, and the good ones."""

    def __init__(self, problems: list[str], kept: tuple[str, ...]) -> None:
        super().__init__(" ".join(problems))
        self.kept = kept


def _checked(default: Any, check: Callable[..., Any], **limits: Any) -> Setting:
    return Setting(default, lambda name, text: check(name, literal(text), **limits))


def _choice(default: str, choices: Iterable[str]) -> Setting:
    labels = {choice: field_labels(choice) for choice in choices}
    return Setting(default, lambda name, text: name_meant(name, text, labels))


def _field_choice(field: Field) -> Setting:
    labels = {choice: [words] for choice, words in field.choices.items()}
    return Setting(field.default, lambda name, text: name_meant(name, text, labels))


def _text(name: str, text: str) -> str:
    if len(text) > MAX_TEXT:
        raise InputError(f"{name} is longer than {MAX_TEXT:,} characters.")
    return text


def _strategies(name: str, text: str) -> tuple[str, ...]:
    labels = {x.name: [x.label, *x.former_labels] for x in map(find_strategy, strategy_names())}
    names, problems = [], []
    for entry in filter(None, map(str.strip, _text(name, text).split(","))):
        try:
            names.append(name_meant("strategy", entry, labels))
        except InputError as error:
            problems.append(str(error))
    kept = tuple(dict.fromkeys(names))
    if problems:
        raise _PartlyRead(problems, kept or PAPER_STRATEGIES)
    return kept


def _axis(prefix: str, default: str, choices: Iterable[str]) -> dict[str, Setting]:
    end = _checked(None, check_number, low=-1e6, high=1e6)
    return {
        prefix: _choice(default, choices),
        f"{prefix}_from": end,
        f"{prefix}_to": end,
        f"{prefix}_points": _checked(None, check_integer, low=1, high=MAX_POINTS),
        f"{prefix}_values": Setting("", _text),
        f"{prefix}_scale": _choice("linear", ("linear", "log")),
    }


_slug = Setting("", lambda name, text: slug(_text(name, text)))
_count = partial(_checked, check=check_integer, low=1, high=MAX_TRIALS)
_switch = partial(_checked, check=FIELDS["reciprocal"].check)
SETTINGS: dict[str, Setting] = {
    **{
        name: _field_choice(field)
        if field.choices and not field.is_switch
        else _checked(field.default, field.check)
        for name, field in FIELDS.items()
    },
    "strategies": Setting(PAPER_STRATEGIES, _strategies),
    "trials": _count(2000),
    "seed": _checked(1, check_integer, low=0, high=MAX_SEED),
    **{f"stop_{name}": _checked(None, check) for name, check in STOP_CHECKS.items()},
    # On for the links of 0.1.0 too: it adds columns, and changes none.
    "rare_outage": _switch(True),
    "cut_set": _switch(False),
    "channels": Setting("", _text),
    **_axis("sweep", "relay_power_db", (*NUMERIC, NO_SWEEP)),
    "family": _choice(NO_SWEEP, (*FIELDS, NO_SWEEP)),
    "family_values": Setting("", _text),
    "bands": _switch(True),
    "exact": _switch(False),
    "direct": _switch(False),
    "chart": _choice("rate", CHARTS),
    "question": _slug,
    "tab": _slug,
    **_axis("x", "rate_split", NUMERIC),
    **_axis("y", "rate_factor", NUMERIC),
    "target_outage": _checked(0.01, check_number, low=TARGET_LIMITS[0], high=TARGET_LIMITS[1]),
    "trial": _count(1),
    "typed": _switch(False),
    **{link: Setting("", _text) for link in LINKS},
}
_LABELS = {name: field_labels(name) for name in SETTINGS}


def axis_settings(prefix: str, name: str) -> Settings:
    """An axis that sweeps the field `name` over its usual range."""
    parts = (key for key in SETTINGS if key.startswith(f"{prefix}_"))
    return {prefix: name} | {key: SETTINGS[key].default for key in parts}


def names_channels(setting: str, channels: Channels) -> bool:
    """Whether the `channels` setting is content with these."""
    return setting == ANY_UPLOAD or channels.fingerprint.startswith(setting)


def from_query(query: Mapping[str, str]) -> tuple[Settings, list[str]]:
    """The settings in an address, and a message for each part that could not be used."""
    settings, problems = {name: setting.default for name, setting in SETTINGS.items()}, []
    for key, text in query.items():
        try:
            if key == VERSION_KEY:
                if text != LINK_VERSION:
                    raise InputError(f"Its version, {quoted(text)}, is not one this cogtwr knows.")
            elif not key.startswith(("utm_", "fbclid")):  # added by sites that pass links on
                name = name_meant("setting", key, _LABELS)
                settings[name] = SETTINGS[name].read(name, text)
        except InputError as error:
            problems.append(str(error)[:300])
            if isinstance(error, _PartlyRead):
                settings[name] = error.kept
    if settings["tab"] == "paired-differences":  # a tab until 0.3.0
        settings |= {"tab": "", "chart": GAP}
    return settings, problems


def to_query(settings: Mapping[str, Any]) -> dict[str, str]:
    """The settings that differ from their defaults."""
    changed = {name: x for name, x in settings.items() if x != SETTINGS[name].default}
    return {VERSION_KEY: LINK_VERSION} | {name: spelt(x) for name, x in changed.items()}


def study_query(
    study: Study, fingerprint: str | None = None, family: bool = False
) -> dict[str, str]:
    """The address of a study on Compare. Two swept fields are for the Map, unless `family`."""
    settings: Settings = {
        **vars(study.scenario),
        **{"strategies": study.strategies, "trials": study.trials, "seed": study.seed},
        **{f"stop_{name}": value for name, value in study.stop.targets.items()},
        **{name: getattr(study, name) for name in SWITCHES},
        "channels": (fingerprint or "")[:FINGERPRINT_LENGTH],
    }
    numeric = [name for name in study.sweep if name in NUMERIC]
    axes = dict(zip(("x", "y"), numeric, strict=False))
    if family or len(numeric) < 2:
        settings["sweep"] = NO_SWEEP
        axes = {"sweep" if [name] == numeric[-1:] else "family": name for name in study.sweep}
    for prefix, name in axes.items():
        values = study.sweep[name]
        settings[prefix] = name
        if prefix == "family" or values != FIELDS[name].usual_sweep:
            settings[f"{prefix}_values"] = values
    return to_query(settings)
