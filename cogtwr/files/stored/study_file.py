"""Study files: TOML with the names of `Study`, `Scenario` and `Stop`."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import tomli_w

from cogtwr.errors import InputError, check_integer, check_name, quoted
from cogtwr.files.source import MEGABYTE, Source, decode_text, read_bytes
from cogtwr.study.scenario import FIELDS, Scenario
from cogtwr.study.study import Stop, Study

STUDY_FORMAT = 3
_PLAIN_KEYS = ("strategies", "trials", "seed", "rare_outage")
_KEYS = ("format", *_PLAIN_KEYS, "channels", "scenario", "sweep", "stop")


class StudyFile(NamedTuple):
    """`channels` is the fingerprint of the measured channels that the study needs, if any."""

    study: Study
    channels: str | None


def read_study(source: Source) -> Study:
    """The study in a TOML file."""
    return read_study_file(source).study


def read_study_file(source: Source) -> StudyFile:
    try:
        document = tomllib.loads(decode_text(read_bytes(source, MEGABYTE)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"The study file is not valid TOML: {error}.") from None
    return from_document(document)


def study_to_toml(study: Study, channels: str | None = None) -> str:
    """The text of a study file.

    >>> read_study(study_to_toml(Study(seed=7)).encode()).seed
    7
    """
    return tomli_w.dumps(to_document(study, channels))


def to_document(study: Study, channels: str | None) -> dict[str, Any]:
    document = {
        "format": STUDY_FORMAT,
        "strategies": list(study.strategies),
        "trials": study.trials,
        "seed": study.seed,
        "rare_outage": study.rare_outage,
        "channels": channels,
        "scenario": {name: x for name, x in vars(study.scenario).items() if x is not None},
        "sweep": {name: list(values) for name, values in study.sweep.items()},
        "stop": study.stop.targets,
    }
    return {key: value for key, value in document.items() if value not in (None, {})}


def from_document(document: Mapping[str, Any], kind: type[Study] = Study) -> StudyFile:
    check_format("study file", document.get("format", STUDY_FORMAT), STUDY_FORMAT)
    for key in document:
        if key in FIELDS:
            raise InputError(f"{key} belongs under [scenario].")
        check_name("key", key, _KEYS)
    channels = document.get("channels")
    if channels is not None and not re.fullmatch("[0-9a-f]{64}", str(channels)):
        raise InputError(
            f"channels must be a fingerprint that cogtwr wrote, not {quoted(channels)}. "
            "Give a channel file with --channels."
        )
    study = kind(
        scenario=Scenario(**_section(document, "scenario", FIELDS)),
        sweep=_section(document, "sweep", FIELDS),
        stop=Stop(**_section(document, "stop", vars(Stop()))),
        **{key: document[key] for key in _PLAIN_KEYS if key in document},
    )
    return StudyFile(study, channels)


def check_format(what: str, found: Any, newest: int) -> None:
    if check_integer("format", found, 1, 1000) > newest:
        raise InputError(
            f"This {what} has format {quoted(found)}, and this cogtwr reads format {newest}. "
            "If a newer cogtwr wrote it, upgrade."
        )


def _section(document: Mapping[str, Any], name: str, keys: Iterable[str]) -> dict[str, Any]:
    section = document.get(name, {})
    if not isinstance(section, dict):
        raise InputError(f"{name} must be a table that starts with the line [{name}].")
    for key in section:
        if key in _PLAIN_KEYS:
            raise InputError(f"{key} is under [{name}], but belongs above the first [table].")
        check_name(f"[{name}] key", key, keys)
    return section
