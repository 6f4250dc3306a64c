"""A table as booktabs source that fits the text block of an `article`."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from cogtwr.files.exports.tex_text import STAMP, breakable, escape, width_of
from cogtwr.precoding.strategies import label_of
from cogtwr.study.metrics import CUT_SET, CUT_SET_LABEL, METRICS, OUTAGE, metrics_in
from cogtwr.study.scenario import FIELDS
from cogtwr.study.tables import axes_of

# In points. The text block is 345 by 550, and the type is 8 on 9.5.
_WIDTH, _GAP, _LINES = 345, 6, 46
_WRAP_KEYS, _WRAP_TEXT = 70, 110
_HEADINGS = {
    "label": "Curve",
    "outage_estimate": "Outage",
    "outage_exact": "Exact outage",
    "outage_direct_best": "Outage without the relay",
    CUT_SET: f"{CUT_SET_LABEL} (bit/s/Hz)",
}


class _Column(NamedTuple):
    cells: list[str]  # the heading first
    alignment: str
    width: float
    lines: list[int]


def to_latex(table: pd.DataFrame, notes: Sequence[str] = ()) -> bytes:
    """Of a study's table it keeps the main columns. `notes` stand under it.

    Columns that do not fit continue in a tabular of their own, as do rows past a page's height.
    """
    keys, values, note = _chosen_columns(table)
    rows = table.to_dict("records")
    fixed = [_column(rows, name, _WRAP_KEYS) for name in keys]
    groups: list[list[_Column]] = [[]]
    for column in (_column(rows, name, _WRAP_TEXT) for name in values):
        used = sum(each.width + _GAP for each in (*fixed, *groups[-1]))
        groups += [[]] if groups[-1] and used + column.width > _WIDTH else []
        groups[-1].append(column)
    tabulars = (text for group in groups for text in _tabulars(fixed + group, note))
    return (
        f"{STAMP} Needs \\usepackage{{booktabs}}. Brackets are 95% confidence intervals.\n"
        "\\begingroup\\fontsize{8}{9.5}\\selectfont"
        f"\\setlength{{\\tabcolsep}}{{{_GAP // 2}pt}}\n"
        + "\\par\\bigskip\n".join(tabulars)
        + "".join(f"\\par\\smallskip{{\\raggedright {escape(x)}\\par}}\n" for x in notes)
        + "\\par\\endgroup\n"
    ).encode()


def _chosen_columns(table: pd.DataFrame) -> tuple[list[str], list[str], str]:
    """The columns that name a row, the others, and a note on counts that every row shares."""
    if "outage_high" not in table:
        first, *others = (name for name in table if not name.endswith(("_low", "_high", "_at")))
        return [first], others, ""
    outage = "outage_estimate" if "outage_estimate" in table else "outage"
    values = [outage if metric is OUTAGE else metric.column for metric in metrics_in(table)]
    values += list(table.columns.intersection(["outage_exact", "outage_direct_best", CUT_SET]))
    trials, note = table["trials"].dropna().unique(), ""
    if len(trials) == 1:
        note = f"Trials per point: {trials[0]:,.0f}. Brackets are 95\\% confidence intervals."
    values += [] if note else ["trials"]
    values += ["unsolved"] if table["unsolved"].sum() else []
    return [*axes_of(table), "strategy", *table.columns.intersection(["label"])], values, note


def _tabulars(columns: list[_Column], note: str) -> Iterator[str]:
    cells = zip(*(column.cells for column in columns), strict=True)
    heading, *rows = (" & ".join(row) + r" \\" for row in cells)
    heights = [max(lines) for lines in zip(*(column.lines[1:] for column in columns), strict=True)]
    pages: list[list[str]] = [[]]
    used = 0
    for row, height in zip(rows, heights, strict=True):
        if used and used + height > _LINES:
            pages, used = [*pages, []], 0
        pages[-1].append(row)
        used += height
    alignment = "".join(column.alignment for column in columns)
    foot = [f"\\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}{{{note}}}"] if note else []
    for page in pages:
        opening = [f"\\noindent\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}", r"\toprule", heading]
        yield "\n".join([*opening, r"\midrule", *page, r"\bottomrule", *foot, "\\end{tabular}\n"])


def _column(rows: list[dict[str, Any]], name: str, widest: float) -> _Column:
    field = FIELDS.get(name)
    heading = _HEADINGS.get(name, name.replace("_", " ").capitalize())
    if metric := METRICS.get(name):
        heading = metric.short_label
    if field:
        heading = f"{field.symbol} ({field.unit})" if field.unit else field.symbol or field.label
    cells = [escape(heading), *(_cell(row, name) for row in rows)]
    widths = [width_of(cell) for cell in cells]
    is_text = any(isinstance(row[name], str) for row in rows)
    if not is_text or max(widths) <= widest:
        return _Column(cells, "l" if is_text else "r", max(widths), [1] * len(cells))
    cells = [f"\\parbox[t]{{{widest}pt}}{{\\raggedright {breakable(x)}\\strut}}" for x in cells]
    return _Column(cells, "l", widest, [math.ceil(1.2 * width / widest) for width in widths])


def _cell(row: dict[str, Any], name: str) -> str:
    value = row[name]
    if name in FIELDS and value in FIELDS[name].choices:
        return escape(FIELDS[name].shown(value))
    if isinstance(value, str | bool):
        return escape(label_of(str(value)))
    low, high = row.get(f"{name}_low", math.nan), row.get(f"{name}_high", math.nan)
    if pd.isna(value) or math.isinf(value):
        return "--" if pd.isna(value) else f"${'-' if value < 0 else ''}\\infty$"
    if name in FIELDS and f"{name}_low" not in row:
        return _number(f"{value:.10g}")
    if not math.isfinite(low + high):
        return _number(f"{value:.0f}" if value == round(value) else f"{value:.4g}")
    if 0 < (size := abs(value) or high) < 0.01:
        power = math.floor(math.log10(float(f"{size:.3g}")))
        digits = (f"{x / 10.0**power:.2f}" if x else "0" for x in (value, low, high))
        return "(${}$ [${}$, ${}$])".format(*digits) + f"${{\\times}}10^{{{power}}}$"
    decimals = 4 if size < 0.1 else 3 if size < 10 else 2
    return f"${value:.{decimals}f}$ [${low:.{decimals}f}$, ${high:.{decimals}f}$]"


def _number(text: str) -> str:
    digits, _, exponent = text.partition("e")
    return f"${digits}{{\\times}}10^{{{int(exponent)}}}$" if exponent else f"${digits}$"
