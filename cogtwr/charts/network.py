"""A small picture of the network, as SVG that takes the page's text colour."""

import math

from cogtwr.study.scenario import Scenario

_WIDTH, _HEIGHT, _MARGIN, _RADIUS = 340, 220, 48, 15
_PRIMARY, _SECONDARY = "#5F6672", "#5566CC"
_MOST_ANTENNAS_DRAWN = 8
Point = tuple[float, float]


def network_svg(scenario: Scenario) -> str:
    """Nodes stand to scale. Solid links carry data, and dotted ones are overheard."""
    a, b, c, d = _placed(scenario)
    rate_a, rate_b = scenario.rates
    parts = [
        *(_link(node, d, 'stroke-dasharray="2 5" opacity=".55"') for node in (a, b)),
        *(_link(node, c, 'marker-start="url(#tip)" marker-end="url(#tip)"') for node in (a, b)),
        _link(c, d, 'marker-end="url(#tip)"'),
        _antennas(c, scenario.antennas),
        *(_node(point, name, _PRIMARY) for point, name in ((a, "A"), (b, "B"))),
        *(_node(point, name, _SECONDARY) for point, name in ((c, "C"), (d, "D"))),
        _text((a[0] - 12, a[1] - 22), f"sends {rate_a:.3g}"),
        _text((b[0] + 12, b[1] - 22), f"sends {rate_b:.3g}"),
        _text((c[0], c[1] + 48), f"relay, M = {scenario.antennas}"),
        _text((d[0], d[1] + (-22 if scenario.secondary_y >= 0 else 30)), "secondary receiver"),
    ]
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" font-size="12" text-anchor="middle" '
        'aria-label="A and B exchange data through the relay C, which also sends to D" '
        'style="width: 100%; max-width: 26rem; display: block; margin: auto; overflow: visible">'
        '<marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" markerHeight="5" '
        'orient="auto-start-reverse"><path d="M0 0L8 4L0 8z" fill="currentColor"/></marker>'
        f"{''.join(parts)}</svg>"
    )


def _placed(scenario: Scenario) -> list[Point]:
    x, y = scenario.secondary_x, scenario.secondary_y
    left, right, bottom, top = min(x, 0), max(x, 1), min(y, 0), max(y, 0)
    scale = 1 / max(
        (right - left) / (_WIDTH - 2 * _MARGIN), (top - bottom) / (_HEIGHT - 2 * _MARGIN)
    )
    return [
        (
            _WIDTH / 2 + (px - (left + right) / 2) * scale,
            _HEIGHT / 2 - 6 - (py - (bottom + top) / 2) * scale,
        )
        for px, py in ((0, 0), (1, 0), (scenario.relay_position, 0), (x, y))
    ]


def _link(start: Point, end: Point, style: str) -> str:
    length = math.dist(start, end)
    if length < 2 * _RADIUS + 14:
        return ""
    dx, dy = ((to - at) * (_RADIUS + 3) / length for at, to in zip(start, end, strict=True))
    path = f"M{start[0] + dx:.1f} {start[1] + dy:.1f}L{end[0] - dx:.1f} {end[1] - dy:.1f}"
    return f'<path d="{path}" stroke="currentColor" stroke-width="1.5" {style}/>'


def _antennas(at: Point, count: int) -> str:
    drawn = min(count, _MOST_ANTENNAS_DRAWN)
    places = (at[0] + 9 * (index - (drawn - 1) / 2) for index in range(drawn))
    path = "".join(f"M{x:.1f} {at[1] + 33:.1f}v-8l-3 -5m3 5l3 -5" for x in places)
    return f'<path d="{path}" stroke="currentColor" fill="none"/>'


def _node(at: Point, name: str, colour: str) -> str:
    return (
        f'<circle cx="{at[0]:.1f}" cy="{at[1]:.1f}" r="{_RADIUS}" fill="{colour}"/>'
        f'<text x="{at[0]:.1f}" y="{at[1] + 5:.1f}" fill="white" font-size="15">{name}</text>'
    )


def _text(at: Point, words: str) -> str:
    return f'<text x="{at[0]:.1f}" y="{at[1]:.1f}" fill="currentColor">{words}</text>'
