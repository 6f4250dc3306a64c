"""The two phases and the paper's three strategies, and the frame's timing, as pictures.

A's message is a, B's is b and D's data is d, each in the colour that it has in the Design charts.
"""

from typing import NamedTuple

from cogtwr.charts.pictures.svg import DOTTED, antennas, bar, beam, link, nodes, picture, text
from cogtwr.charts.realisation.beam_charts import SLOTS, STREAMS
from cogtwr.model.relaying import Relaying

_SIZE = (300, 205)
_A, _B, _C, _D = (30, 140), (270, 140), (150, 140), (150, 40)
_LEFT, _RIGHT, _UP = (83, 140), (217, 140), (150, 88)
_MESSAGE = 'font-size="14" font-style="italic"'


class _Relayed(NamedTuple):
    """What reaches A and B, as (label, stream), and what C and then A and B do."""

    to_a: tuple[str, str]
    to_b: tuple[str, str]
    at_c: str
    undo: str
    description: str


_STRATEGIES = {
    Relaying.AF: _Relayed(
        ("a + b + n", "relay_noise"),
        ("a + b + n", "relay_noise"),
        "amplifies",
        "subtracts *{own}*",
        "C amplifies the sum of both messages and its noise, and sends that to A and B.",
    ),
    Relaying.XOR: _Relayed(
        ("a ⊕ b", "ab"),
        ("a ⊕ b", "ab"),
        "decodes, then XORs",
        "XORs with *{own}*",
        "C decodes both messages, and sends their XOR to A and B on one beam.",
    ),
    Relaying.SUP: _Relayed(
        ("b", "b"),
        ("a", "a"),
        "decodes both",
        "subtracts *{own}*",
        "C decodes both messages, and sends A's to B and B's to A on a beam each.",
    ),
}


_FRAMES = {
    "Equal phases": (("uplink", 0.5, "A and B send"), ("together", 0.5, "C sends to A, B and D")),
    "A shorter phase 1": (
        ("uplink", 0.3, "A and B send"),
        ("together", 0.7, "C sends to A, B and D"),
    ),
    "Time division": (
        ("uplink", 0.3, "A and B send"),
        ("primary", 0.25, "*a* ⊕ *b*"),
        ("secondary", 0.45, "*d*"),
    ),
}


def phase_one_svg() -> str:
    parts = [
        *(link(node, _C, heads=1) + link(node, _D, 1, DOTTED) for node in (_A, _B)),
        text((_LEFT[0] + 7, 132), "a", _MESSAGE),
        text((_RIGHT[0] - 7, 132), "b", _MESSAGE),
    ]
    description = "Phase 1: A and B send at once. The relay C hears both, and D overhears them."
    return _scene(description, parts, "sends", "sends", "hears *a + b + n*", "overhears")


def phase_two_svg() -> str:
    parts = [
        *(link(_C, node, heads=1) for node in (_A, _B, _D)),
        text((_LEFT[0] + 7, 132), "b", _MESSAGE),
        text((_RIGHT[0] - 7, 132), "a", _MESSAGE),
        text((_UP[0] + 12, _UP[1] + 6), "d", _MESSAGE),
    ]
    description = "Phase 2: C relays to A and B, and sends its own data to D at the same time."
    return _scene(description, parts, "receives", "receives", "sends all three", "receives")


def strategy_svg(relaying: str) -> str:
    """Phase 2 under "af", "df-xor" or "df-sup"."""
    relayed = _STRATEGIES[Relaying(relaying)]
    parts = [
        beam(_C, node, STREAMS[stream][1]) + text((x, y + 4), label, _MESSAGE)
        for node, (x, y), (label, stream) in (
            (_A, _LEFT, relayed.to_a),
            (_B, _RIGHT, relayed.to_b),
            (_D, _UP, ("d", "secondary")),
        )
    ]
    at_a, at_b = (relayed.undo.format(own=own) for own in "ab")
    return _scene(
        f"{relayed.description} A further beam serves D.", parts, at_a, at_b, relayed.at_c, ""
    )


def timing_svg() -> str:
    """Three frames, whose lengths are only an illustration."""
    width, row, parts = _SIZE[0], 56, []
    for index, (title, slots) in enumerate(_FRAMES.items()):
        left, top = 0.0, index * row
        parts.append(text((0, top + 13), title, 'text-anchor="start"'))
        for slot, share, words in slots:
            parts.append(bar((left, top + 19), (share * width, 26), SLOTS[slot][1], words))
            left += share * width
    description = (
        "Three frames. With equal phases, A and B send for half of the frame. A shorter phase 1 "
        "leaves C more time. Under time division, C sends the XOR and then D's data, in turn."
    )
    return picture((width, row * len(_FRAMES)), description, parts)


def _scene(description: str, parts: list[str], at_a: str, at_b: str, at_c: str, at_d: str) -> str:
    labels = [
        text((_A[0] + 4, _A[1] + 34), at_a),
        text((_B[0] - 4, _B[1] + 34), at_b),
        text((_C[0], _C[1] + 52), at_c),
        text((_D[0], _D[1] - 23), at_d),
    ]
    return picture(_SIZE, description, [*parts, antennas(_C, 4), nodes(_A, _B, _C, _D), *labels])
