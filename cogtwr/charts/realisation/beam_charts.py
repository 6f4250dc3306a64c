"""Charts that explain one realisation."""

import math
from collections.abc import Sequence

import numpy as np

from cogtwr.analysis.explanation import Explanation
from cogtwr.arrays import power, to_db
from cogtwr.charts.described.appearance import DASHES, GREY, NEUTRAL_COLOURS, style_of
from cogtwr.charts.described.axis_scales import names_axis
from cogtwr.charts.described.boxes import Bars, grouped, stacked
from cogtwr.charts.described.chart import Axis, Chart, Line
from cogtwr.model.phases import mac_region
from cogtwr.model.relaying import Relaying
from cogtwr.model.score_beams import stream_beams
from cogtwr.model.symbols import Reception
from cogtwr.model.system import System
from cogtwr.precoding.strategies import label_of
from cogtwr.wording import signed

STREAMS = {
    "a": ("A's message", NEUTRAL_COLOURS[1]),
    "b": ("B's message", NEUTRAL_COLOURS[3]),
    "ab": ("Both messages", NEUTRAL_COLOURS[4]),
    "relay_noise": ("Relay noise", GREY),
    "secondary": ("D's data", NEUTRAL_COLOURS[0]),
}
# The parts of a frame, as `Explanation.slots` names them.
SLOTS = {
    "uplink": ("A and B send", GREY),
    "together": ("C relays and serves D at once", NEUTRAL_COLOURS[5]),
    "primary": ("C sends the XOR alone", STREAMS["ab"][1]),
    "secondary": ("C serves D alone", STREAMS["secondary"][1]),
    "silent": ("C is silent", GREY),
}
_FLOOR_DB = -30
_DOTS = 500
_CLOUD = 0.43  # the reach of a constellation, where their centres lie 1 apart
_SYMBOLS, _MOST_SAMPLES = 20_000, 640_000  # samples are symbols times antennas


def shared_resource(explanations: Sequence[Explanation]) -> str:
    """Time division gives each stream all of the power in turn, so only energy is shared."""
    return "energy" if any(item.time_division for item in explanations) else "power"


def power_split_chart(items: Sequence[Explanation]) -> Chart:
    resource = shared_resource(items)
    shares = {
        key: [float(getattr(item.design, part)[0]) / item.system.power_c for item in items]
        for part, key in (
            ("primary_power", ("Relaying for A and B", GREY)),
            ("secondary_power", STREAMS["secondary"]),
        )
    }
    subject = f"the shares of C's {resource} for relaying and for D's data"
    titles = f"How C shares its {resource}", f"Share of C's {resource} budget in phase 2"
    return _shares_chart(items, shares, *titles, subject)


def timeline_chart(items: Sequence[Explanation]) -> Chart:
    """The frame under each strategy, from left to right."""
    shares = {
        key: [item.slots.get(slot, 0.0) for item in items]
        for slot, key in SLOTS.items()
        if any(slot in item.slots for item in items)
    }
    titles = "The frame under each strategy", "Share of the frame"
    return _shares_chart(items, shares, *titles, "the frame as a timeline")


def _shares_chart(
    items: Sequence[Explanation],
    shares: dict[tuple[str, str], list[float]],
    title: str,
    axis_title: str,
    subject: str,
) -> Chart:
    """A bar across for each strategy, with the first on top. `shares` are by name and colour."""
    parts = []
    for key, lengths in shares.items():
        upward, silent = lengths[::-1], key == SLOTS["silent"]
        values = [] if silent else [f"{x:.0%}" for x in upward]
        parts.append(Bars(*key, upward, [f"{x:.2%}" for x in upward], values, pale=silent))
    longest = max(1.0, *np.nansum([*shares.values()], axis=0))  # a user's beams may exceed it
    x = Axis(axis_title, limits=(0, 1.03 * longest), percent=True)
    y = names_axis([label_of(item.name) for item in reversed(items)])
    return Chart(title, x, y, stacked(parts, horizontal=True), subject=subject)


def mac_chart(items: Sequence[Explanation]) -> Chart:
    """The MAC region, of the rate pairs that C can decode, at each strategy's phase split."""
    channels, system = items[0].channels, items[0].system
    labels: dict[float, list[str]] = {}
    for item in [item for item in items if item.relaying is not Relaying.AF] or items:
        labels.setdefault(item.phase_split, []).append(label_of(item.name))
    edges = []
    for (split, names), dash in zip(labels.items(), DASHES, strict=False):
        most_a, most_b, total = (x[0] for x in mac_region(channels, system, phase_split=split))
        corners = [0, total - most_b, most_a, most_a], [most_b, most_b, total - most_a, 0]
        whose = f": {', '.join(names)}" if len(labels) > 1 else ""
        edges.append(Line(f"Edge at s = {split:.3g}{whose}", *corners, GREY, dash=dash))
    x, y = rate_axes(system, *(max(*edge.x, *edge.y) for edge in edges))
    title = "Multiple-access (MAC) region at C in phase 1"
    subject = "the multiple-access (MAC) region at C in phase 1, and the rates that A and B demand"
    return Chart(title, x, y, (*edges, demand_marker(system)), subject=subject)


def demand_marker(system: System) -> Line:
    return Line("Demanded", [system.rate_a], [system.rate_b], "#CC3355", "x", kind="points")


def rate_axes(system: System, *rates: float) -> list[Axis]:
    """For R_A and R_B, both long enough for these rates and the demanded ones."""
    reach = 1.08 * max(*rates, system.rate_a, system.rate_b) or 1
    return [Axis(f"Rate that {user} sends (bit/s/Hz)", limits=(0, reach)) for user in "AB"]


def received_chart(item: Explanation, beside: Sequence[Explanation] = ()) -> Chart:
    """Each stream's power at A, B and D before cancellation, on the scale of those `beside`."""
    parts = []
    for stream, key in STREAMS.items():
        if stream in item.received["d"]:
            levels = _over_noise(item, stream)
            lengths = [max(level - _FLOOR_DB, 0) for level in levels]
            parts.append(Bars(*key, lengths, [f"{signed(level, '.1f')} dB" for level in levels]))
    top = max(x for one in (item, *beside) for s in one.received["d"] for x in _over_noise(one, s))
    y = Axis("Power over the noise (dB)", limits=(_FLOOR_DB, max(top, 0) + 3), signed=True)
    x, lines = names_axis(["At A", "At B", "At D"]), grouped(parts, base=_FLOOR_DB)
    return _under(item, "the power of each stream at A, B and D", x, y, lines)


def _over_noise(item: Explanation, stream: str) -> list[float]:
    """Under time division, a receiver listens only in its own slot."""
    return [
        -math.inf
        if item.time_division and (node == "d") != (stream == "secondary")
        else to_db(item.received[node][stream][0] / getattr(item.system, f"noise_{node}"))
        for node in "abd"
    ]


def weights_chart(item: Explanation) -> Chart:
    """The magnitude of each beam's weight on each antenna, with its phase on hover."""
    streams = stream_beams(item.channels, item.system, item.relaying, item.design.beams)
    parts = [
        Bars(
            *STREAMS[stream],
            np.abs(beam),
            [f"{abs(x):.3g} at {signed(np.angle(x, deg=True), '.0f')}°" for x in beam],
        )
        for stream, (beam,) in item.streams(streams).items()
    ]
    count, top = item.channels.antennas, float(np.max([part.lengths for part in parts]))
    ticks = tuple(range(1, count + 1)) if count <= 12 else ()
    x = Axis("Antenna", limits=(0.5, count + 0.5), ticks=ticks)
    y = Axis("Magnitude of the weight", limits=(0, 1.05 * top or 1))
    return _under(item, "each beam's weight on each antenna", x, y, grouped(parts, first=1))


def receptions_of(item: Explanation, seed: int) -> dict[str, Reception]:
    """At each receiver that is sent something."""
    receptions = item.symbols(min(_SYMBOLS, _MOST_SAMPLES // item.channels.antennas), seed)
    return {node: found for node, found in receptions.items() if item.sinrs[node]}


def constellation_chart(item: Explanation, receptions: dict[str, Reception]) -> Chart:
    """The samples at each receiver, side by side, each cloud on a scale of its own."""
    lines, cross = [], _CLOUD * np.array([-1, 1, np.nan, -1j, 1j])
    for place, (node, reception) in enumerate(receptions.items()):
        dots = reception.samples[:_DOTS]
        dots = dots / max(1.5, float(np.sqrt(np.quantile(power(dots), 0.98))))
        dots = (place + _CLOUD * dots[np.maximum(abs(dots.real), abs(dots.imag)) <= 1]).round(4)
        name, colour = f"At {node.upper()}", style_of(item.name).colour
        lines.append(Line(name, place + cross.real, cross.imag, kind="guide", key=""))
        lines.append(Line(name, dots.real, dots.imag, colour, kind="dots", key=""))
    x = names_axis([f"At {node.upper()}" for node in receptions] or ["Nothing is sent"])
    return _under(item, "the received symbols", x, names_axis([""]), tuple(lines))


def _under(item: Explanation, subject: str, x: Axis, y: Axis, lines: tuple[Line, ...]) -> Chart:
    label = label_of(item.name)
    return Chart(label, x, y, lines, subject=f"{subject} under {label}")
