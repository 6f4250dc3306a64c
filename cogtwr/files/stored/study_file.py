"""Study files: TOML with the names of `Study`, `Scenario` and `Stop`."""

import math
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import tomli_w

from cogtwr.errors import InputError, as_type, check_integer, check_name, is_nothing, quoted
from cogtwr.files.source import MEGABYTE, Source, decode_text, read_bytes
from cogtwr.study.scenario import FIELDS, Scenario, check_field
from cogtwr.study.study import SWITCHES, Stop, Study

STUDY_FORMAT = 4
_PLAIN_KEYS = ("strategies", "trials", "seed", *SWITCHES)
_KEYS = ("format", *_PLAIN_KEYS, "channels", "scenario", "sweep", "stop")
_NUMBER = r"-?\d{1,9}(?:\.\d{1,9})?"
_COLON_RANGE = re.compile(
    rf"^[ \t]*(?P<name>\w{{1,40}}) *= *\[? *(?P<first>{_NUMBER}) *: *"
    rf"(?:(?P<step>{_NUMBER}) *: *)?(?P<last>{_NUMBER})",
    re.MULTILINE,
)
_ODD_SPACE = re.compile(r"^[^#\n]*?([\xa0\u2000-\u200b\u202f\u3000])", re.MULTILINE)
_MOST_LISTED = 25


class StudyFile(NamedTuple):
    """`channels` is the fingerprint of the measured channels that the study needs, if any."""

    study: Study
    channels: str | None


def read_study(source: Source) -> Study:
    """Read a study from a TOML file, as the dashboard and `study_to_toml` write it.

    Every key is optional (docs/guides/long-runs.md). A `channels` fingerprint in the file is not
    part of the `Study`, so pass those channels to `simulate` yourself.

    Parameters
    ----------
    source : str, path, bytes or binary file
        A path, or the file's content, of at most 1 MB. A `str` is always a path.

    Returns
    -------
    Study
        Ready for `simulate`.

    Raises
    ------
    InputError
        If the file cannot be read, is not TOML, is of a newer format, or has an unknown key or a
        bad value. A precoder of your own must be registered first.

    Examples
    --------
    >>> import cogtwr
    >>> cogtwr.read_study(b"sweep.antennas = [2, 4]").sweep
    {'antennas': (2, 4)}
    """
    return read_study_file(source).study


def read_study_file(source: Source) -> StudyFile:
    text = decode_text(read_bytes(source, MEGABYTE))
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        advice = _odd_space(text) + _as_a_list(text)
        raise InputError(f"The study file is not valid TOML: {error}.{advice}") from None
    return from_document(document)


def _odd_space(text: str) -> str:
    """Text that is copied from a page or a PDF has spaces that look like any other."""
    if not (found := _ODD_SPACE.search(text)):
        return ""
    line, name = text.count("\n", 0, found.end()) + 1, unicodedata.name(found[1]).lower()
    return f" Line {line} has an invisible {name}. Delete it, or type a plain space instead."


def _as_a_list(text: str) -> str:
    """Advice on a range in MATLAB's notation, if the text has one."""
    if not (found := _COLON_RANGE.search(text)):
        return ""
    first, step, last = (float(found[part] or 1) for part in ("first", "step", "last"))
    count = math.floor((last - first) / step + 1e-9) + 1 if step else 0
    values = [f"{first + index * step:.10g}" for index in range(min(count, _MOST_LISTED))]
    listed = ", ".join(values) + " and so on" * (count > _MOST_LISTED)
    return f" TOML has no ranges, so write each value: {found['name']} = [{listed}]"


def study_to_toml(study: Study, channels: str | None = None) -> str:
    """The text of a study file, for `read_study`, `cogtwr run` or the dashboard.

    Parameters
    ----------
    study : Study
        Its defaults are written out too.
    channels : str, optional
        The `fingerprint` of measured `Channels`. `cogtwr run` then accepts only those.

    Returns
    -------
    str
        TOML, to be saved as UTF-8.

    Raises
    ------
    InputError
        If an argument has the wrong type.

    Examples
    --------
    >>> import cogtwr
    >>> text = cogtwr.study_to_toml(cogtwr.Study(seed=7))
    >>> cogtwr.read_study(text.encode()).seed
    7
    """
    if not (isinstance(channels, str) or is_nothing(channels)):
        raise InputError(f"channels must be the channels' fingerprint, not {quoted(channels)}.")
    return tomli_w.dumps(to_document(as_type("study", study, Study), channels or None))


def to_document(study: Study, channels: str | None) -> dict[str, Any]:
    document = {
        "format": STUDY_FORMAT,
        "strategies": list(study.strategies),
        "trials": study.trials,
        "seed": study.seed,
        **{name: getattr(study, name) for name in SWITCHES},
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
    if channels is not None:
        _check_fingerprint(channels)
    study = kind(
        scenario=Scenario(**_section(document, "scenario", FIELDS)),
        sweep=_section(document, "sweep", FIELDS),
        stop=Stop(**_section(document, "stop", vars(Stop()))),
        **{key: document[key] for key in _PLAIN_KEYS if key in document},
    )
    return StudyFile(study, channels)


def _check_fingerprint(channels: object) -> None:
    if not isinstance(channels, str) or not re.fullmatch("[0-9a-f]{64}", channels):
        raise InputError(
            f"channels must be a fingerprint that cogtwr wrote, not {quoted(channels)}. "
            "Give a channel file with --channels."
        )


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
        if keys is FIELDS:
            check_field(f"[{name}] key", key)
        else:
            check_name(f"[{name}] key", key, keys)
    return section
