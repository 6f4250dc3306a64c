"""The outline of each marker, so that Matplotlib, pgfplots and the legend draw the same one."""

import math

Outline = tuple[tuple[float, float], ...]


def _polygon(corners: int, *radii: float, turn: float = 90) -> Outline:
    """Corners at these radii in turn. The first lies `turn` degrees from the x axis."""
    count = corners * len(radii)
    angles = (math.radians(turn + 360 * index / count) for index in range(count))
    return tuple(
        (round(radius * math.cos(angle), 2) + 0.0, round(radius * math.sin(angle), 2) + 0.0)
        for radius, angle in zip(radii * corners, angles, strict=True)
    )


def _cross(turn: float) -> Outline:
    arms = (
        _polygon(4, radius, turn=turn + off) for radius, off in ((1.3, -14), (1.3, 14), (0.45, 45))
    )
    return tuple(corner for arm in zip(*arms, strict=True) for corner in arm)


# By Plotly's names. The unit is the circle's radius, and the others are about as heavy.
OUTLINES: dict[str, Outline] = {
    "circle": _polygon(20, 1),
    "square": _polygon(4, 1.27, turn=45),
    "diamond": _polygon(4, 1.3),
    "triangle-up": _polygon(3, 1.4),
    "triangle-down": _polygon(3, 1.4, turn=270),
    "triangle-left": _polygon(3, 1.4, turn=180),
    "triangle-right": _polygon(3, 1.4, turn=0),
    "star": _polygon(5, 1.5, 0.6),
    "x": _cross(45),
    "cross": _cross(0),
    "pentagon": _polygon(5, 1.15),
    "hexagon": _polygon(6, 1.1),
    "hexagram": _polygon(6, 1.35, 0.75),
    "diamond-tall": _polygon(2, 1.5, 0.75),
    "diamond-wide": _polygon(2, 0.75, 1.5),
    "hourglass": ((-1, 1), (1, 1), (-1, -1), (1, -1)),
    "bowtie": ((-1, 1), (-1, -1), (1, 1), (1, -1)),
}
# It hangs from the marker of an upper limit.
ARROW: Outline = (
    *((0.15, 0), (0.15, -3), (0.7, -3)),
    (0, -4.6),
    *((-0.7, -3), (-0.15, -3), (-0.15, 0)),
)
KEY_ARROW: Outline = tuple((x, round(0.8 * y + 1.84, 2)) for x, y in ARROW)  # centred, for a legend
