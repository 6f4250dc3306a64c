"""What sets the floor of a result's outage curves, in words."""

from contextlib import suppress

from cogtwr.errors import InputError
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.strategies import declared
from cogtwr.study.outage.exact import outage_floor
from cogtwr.study.outage.link_budget import OUTAGE_MODEL
from cogtwr.study.outage.notes import listed
from cogtwr.study.result import Result
from cogtwr.study.study import Study

_LEAVE_THE_FLOOR = {"relay_power_db", "secondary_x", "secondary_y", "secondary_rate"}
_AMPLIFYING = "C hears a message at a lower SNR than its receiver needs"
_DECODING = "C cannot decode A and B"
_WHOLE_FRAME = f"{_DECODING} even in the whole frame"


def floor_note(result: Result) -> str:
    """The floor's value is given if it has a formula, and the whole sweep shares it."""
    study = result.study
    found = map(declared, study.strategies)
    modelled = [each for each in found if isinstance(each, Strategy) and each.outage_model]
    if result.channels or any(
        OUTAGE_MODEL.unsupported(x) or not any(x.rates) for x in study.points
    ):
        return ""
    groups: dict[str, list[Strategy]] = {_DECODING: [], _WHOLE_FRAME: [], _AMPLIFYING: []}
    systems = [point.system for point in {x.phase_design: x for x in study.points}.values()]
    for each in modelled:
        chooses = all(each.fixed_split(system) is None for system in systems)
        decoding = _WHOLE_FRAME if chooses else _DECODING
        groups[_AMPLIFYING if each.relaying is Relaying.AF else decoding].append(each)
    causes = [
        f"under {listed([x.label for x in group])}, {cause}{_shared_floor(study, group[0].name)}"
        for cause, group in groups.items()
        if group
    ]
    return f"No relay power helps once the first hop fails: {'; '.join(causes)}." * bool(causes)


def _shared_floor(study: Study, strategy: str) -> str:
    with suppress(InputError):
        if study.sweep.keys() <= _LEAVE_THE_FLOOR and (
            floor := outage_floor(study.points[0], strategy)
        ):
            return f" (a floor of {floor:.2g})"
    return ""
