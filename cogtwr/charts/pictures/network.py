"""A small picture of a scenario's network."""

from collections.abc import Collection

from cogtwr.charts.pictures.svg import DOTTED, Point, antennas, link, nodes, picture, text
from cogtwr.study.scenario import FIELDS, Scenario
from cogtwr.study.summary.phrases import setting

_WIDTH, _HEIGHT, _MARGIN, _LINE = 340, 220, 48, 18


def network_svg(scenario: Scenario, swept: Collection[str] = (), note: str = "") -> str:
    """Nodes stand to scale. Solid links carry data, and dotted ones are overheard.

    With the names of the `swept` fields, it says which point of the sweep this is. `note`
    is one more line under the picture.
    """
    a, b, c, d = _placed(scenario)
    rate_a, rate_b = scenario.rates
    parts = [
        *(link(node, d, style=DOTTED) for node in (a, b)),
        *(link(node, c, heads=2) for node in (a, b)),
        link(c, d, heads=1),
        antennas(c, scenario.antennas),
        nodes(a, b, c, d),
        text((a[0] - 12, a[1] - 22), f"sends {rate_a:.3g}"),
        text((b[0] + 12, b[1] - 22), f"sends {rate_b:.3g}"),
        text((c[0], c[1] + 48), f"relay, M = {scenario.antennas}"),
        text((d[0], d[1] + (-22 if scenario.secondary_y >= 0 else 30)), "secondary receiver"),
    ]
    description = "A and B exchange data through the relay C, which also sends to D."
    lines = [note] if note else []
    if swept:
        lines.append(f"Shown for {' and '.join(setting(name, scenario) for name in swept)}")
        description += f" Shown for {' and '.join(_spoken(name, scenario) for name in swept)}."
    for number, line in enumerate(lines, start=1):
        parts.append(text((_WIDTH / 2, _HEIGHT + number * _LINE - 4), line, 'opacity=".8"'))
    return picture((_WIDTH, _HEIGHT + _LINE * len(lines)), description, parts)


def _spoken(name: str, scenario: Scenario) -> str:
    field = FIELDS[name]
    return f"{field.label} {field.shown(getattr(scenario, name), 6)} {field.unit}".strip()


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
