"""What sets the floor of a result's outage curves, in words."""

from contextlib import suppress

from cogtwr.errors import InputError
from cogtwr.precoding.strategies import label_of
from cogtwr.study.outage.exact import outage_floor
from cogtwr.study.outage.link_budget import RELAYING
from cogtwr.study.outage.notes import listed
from cogtwr.study.result import Result

_LEAVE_THE_FLOOR = {"relay_power_db", "secondary_x", "secondary_y"}


def floor_note(result: Result) -> str:
    """The floor's value is given if it has a formula, and the whole sweep shares it."""
    study = result.study
    names = [name for name in study.strategies if name in RELAYING]
    if result.channels or not names or any(x.csi_error or not any(x.rates) for x in study.points):
        return ""
    causes = {}
    if decoders := [name for name in names if name != "af"]:
        causes[decoders[0]] = f"under {listed([*map(label_of, decoders)])}, C cannot decode A and B"
    if "af" in names:
        causes["af"] = "under AF, C hears a message at a lower SNR than its receiver needs"
    for name in causes if study.sweep.keys() <= _LEAVE_THE_FLOOR else ():
        with suppress(InputError):
            if floor := outage_floor(study.points[0], name):
                causes[name] += f" (a floor of {floor:.2g})"
    return f"No relay power helps once the first hop fails: {'; '.join(causes.values())}."
