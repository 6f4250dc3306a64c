"""The outage of A and B without the relay, as a reference line."""

from collections.abc import Sequence

import numpy as np

from cogtwr.charts.appearance import DASHES
from cogtwr.charts.description import Line
from cogtwr.charts.formulas import formula_at, formula_values, smooth_x
from cogtwr.charts.lines import Variant
from cogtwr.study.outage.direct import direct_outage

NAME = "Without the relay"


def direct_lines(variants: Sequence[Variant], log_x: bool, strategies: int) -> list[Line]:
    """A line for each variant in its dash, or one for all if they agree. The first has the key."""
    lines: list[Line] = []
    for index, variant in enumerate(variants):
        if field := variant.layer.field:
            swept = np.unique(variant.layer.table[field].to_numpy(float)[variant.rows])
            x = smooth_x(field, swept, log_x)
            y = formula_values(direct_outage, variant, x)
            if len(x) == 1:  # one point makes no line
                x, y = x + 0.02 * (abs(x) if x[0] else 1) * np.array([-1, 1]), y.repeat(2)
        else:
            x = np.array([index - 0.45, (index if variants[1:] else strategies - 1) + 0.45])
            y = formula_values(direct_outage, variant, np.zeros(1)).repeat(2)
        if (y > 0).any():
            name = ", ".join(filter(None, [NAME, variant.label]))
            dash = DASHES[index % len(DASHES)] if field else ()
            y, key = np.where(y > 0, y, np.nan), "" if lines else NAME
            lines.append(Line(name, x, y, dash=dash, kind="reference", key=key, group=NAME))
    if len(lines) == len(variants) and all(_same(lines[0], line) for line in lines):
        return [Line(NAME, lines[0].x, lines[0].y, kind="reference", group=NAME)]
    return lines


def direct_notes(variants: Sequence[Variant]) -> list[str]:
    """Why a variant has no line."""
    notes = []
    for variant in variants:
        field, table = variant.layer.field, variant.layer.table
        swept = np.unique(table[field].to_numpy(float)[variant.rows]).tolist() if field else [0]
        answers = (formula_at(direct_outage, variant, x) for x in swept)
        if (answer := next(filter(None, answers), 0)) == 0:
            answer = "A and B have no outage there, which a log axis cannot show."
        notes += [f"No line for “{NAME}”. {answer}"] if isinstance(answer, str) else []
    return notes


def _same(one: Line, other: Line) -> bool:
    return np.array_equal(one.x, other.x) and np.array_equal(one.y, other.y, equal_nan=True)
