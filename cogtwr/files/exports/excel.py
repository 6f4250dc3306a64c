"""Tables as one Excel workbook, whatever their length."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from cogtwr.files.channels.writing import EXPORT_FORMAT
from cogtwr.progress import pause
from cogtwr.version import __version__

SHEET_ROWS = 1_048_575  # Excel's limit, less the heading
MOST_CELLS = 8_000_000  # in a workbook: more take minutes to write, and to open
_WIDEST = 60
_ROWS_PER_STEP = 500


def to_excel(
    tables: Mapping[str, pd.DataFrame],
    left_out: Sequence[str] = (),
    facts: Mapping[str, str] | None = None,
) -> bytes:
    """A sheet for each table, continued on "name 2" if need be, and one on what wrote them.

    `facts` are further columns of the last sheet.
    """
    import xlsxwriter

    about: dict[str, Any] = {"format": EXPORT_FORMAT, "cogtwr": __version__, **(facts or {})}
    if left_out:
        lacking = f"Too large for Excel: {', '.join(left_out)}. The zip has them as CSV."
        about["note"] = f"{lacking} {about.get('note', '')}".strip()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, options) as book:
        bold = book.add_format({"bold": True})
        for name, table in {**tables, "about": pd.DataFrame([about])}.items():
            for number, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS), start=1):
                sheet = book.add_worksheet(f"{name} {number}" if start else name)
                _fill(sheet, table.iloc[start : start + SHEET_ROWS], bold)
    return buffer.getvalue()


def _fill(sheet: Any, table: pd.DataFrame, heading_format: Any) -> None:
    sheet.freeze_panes(1, 0)
    for index, (name, column) in enumerate(table.items()):
        texts = [name, *(x for x in column.head(100) if isinstance(x, str))]
        sheet.set_column(index, index, min(max(10, *map(len, texts)) + 2, _WIDEST))
    sheet.write_row(0, 0, list(table.columns), heading_format)
    for row, cells in enumerate(table.itertuples(index=False, name=None), start=1):
        if row % _ROWS_PER_STEP == 0:
            pause()
        for index, cell in enumerate(cells):
            if isinstance(cell, str):
                sheet.write_string(row, index, cell)
            elif not pd.isna(cell):  # Excel has no infinity, and no NaN but an empty cell
                sheet.write(row, index, cell if math.isfinite(cell) else str(cell))
