"""How strategies appear, the same in every chart and export."""

import zlib
from collections.abc import Iterable
from typing import NamedTuple

from cogtwr.precoding.strategies import OURS, own_names

GREY, BLACK = "#8A8F98", "#000000"
# Serves where a strategy's own colour would mislead: streams, causes and magnitudes.
NEUTRAL_COLOURS = ("#6B7FD7", "#C9A227", GREY, "#B5651D", "#44AA99", "#8E5A9E")

# A map's shades, from the least to the most.
HEAT = ("#FFF3B0", "#FD8D3C", "#9E0026")
GREY_HEAT = ("#E6E6E6", "#1A1A1A")

# Lengths of ink and of gap in turn, in line widths. The empty pattern is a solid line.
Dash = tuple[float, ...]
_DOT: Dash = (1, 1.6)
DASHES: tuple[Dash, ...] = (
    (),
    (4, 2),
    _DOT,
    (5, 1.6, *_DOT),
    (9, 2.5),
    (5, 1.6, *_DOT, *_DOT),
    (1, 4),
    (8, 1.6, 3, 1.6),
    *((ink, gap, *_DOT * dots) for dots in range(4) for gap in (4, 6) for ink in (2.5, 4, 7, 11)),
)


class Hatch(NamedTuple):
    """Lines at these angles, in degrees. They are closer at a higher density."""

    angles: tuple[int, ...] = ()
    density: int = 0


_ANGLES = ((0,), (45,), (135,), (45, 135), (90,), (0, 90))
HATCHES = tuple(Hatch(angles, density) for density in (4, 8, 2) for angles in _ANGLES)


def rgb_of(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


class Style(NamedTuple):
    colour: str
    marker: str


# Okabe and Ito's colour-blind-safe hues, with violet in place of black and yellow,
# which vanish on a dark and a light page, Tol's olive, and a crimson.
_STYLES = {
    "af": Style("#D55E00", "circle"),
    "df-xor": Style("#0A7CC4", "square"),
    "df-sup": Style("#009E73", "triangle-up"),
    "adaptive": Style("#CC79A7", "star"),
    "df-joint": Style("#56B4E9", "diamond"),
    "mrt": Style("#E69F00", "x"),
    "zf": Style("#8470C8", "cross"),
    "tdma": Style("#999933", "triangle-down"),
    "dpc": Style("#D81B60", "triangle-right"),
}
_SPARE = (
    Style("#B5651D", "pentagon"),
    Style("#AA4499", "hexagon"),
    Style("#8C8C8C", "hourglass"),
    Style("#7A9E9F", "triangle-left"),
    Style("#CC6677", "bowtie"),
    Style("#6B7FD7", "diamond-tall"),
    Style("#C9A227", "diamond-wide"),
    Style("#669933", "hexagram"),
)
_FIRST_SPARES = 3  # a user's strategy starts from these, and added curves from the other end


def style_of(strategy: str) -> Style:
    ours = None if own_names([strategy]) else _STYLES.get(strategy.removeprefix(OURS))
    return ours or _SPARE[zlib.crc32(strategy.encode()) % _FIRST_SPARES]


def styles_of(strategies: Iterable[str]) -> dict[str, Style]:
    """Like `style_of`, but two of a user's strategies in one chart never share a style."""
    styles: dict[str, Style] = {}
    for name in dict.fromkeys(strategies):
        taken = styles.values()
        wishes = (style_of(name), *_SPARE, *_STYLES.values())
        styles[name] = next((style for style in wishes if style not in taken), wishes[0])
    return styles


def rank_of(marker: str | None) -> int:
    """The place of a marker's style among all, which picks its dash or hatch in black and white."""
    return [style.marker for style in (*_STYLES.values(), *_SPARE)].index(marker or "")


def added_style(index: int) -> tuple[Style, Dash]:
    """A user's curves take the styles that strategies are least likely to have."""
    return _SPARE[-1 - index % len(_SPARE)], DASHES[(index + 3) % len(DASHES)]
