"""Excel workbooks. Each sheet is read as the text table that it shows."""

import io
import warnings
from typing import Any

from cogtwr.errors import InputError
from cogtwr.files.channels.csv_file import table_arrays
from cogtwr.files.channels.data_file import DataFile
from cogtwr.files.channels.found import Found, single
from cogtwr.files.channels.size_limit import NUMBER_BYTES, SizeLimit
from cogtwr.files.channels.stacking import group
from cogtwr.files.source import TooLarge
from cogtwr.files.text_table import read_text_table


def read_excel(file: DataFile, size_limit: SizeLimit) -> Found:
    from openpyxl import load_workbook  # slow to load

    sheets = {}
    with warnings.catch_warnings(action="ignore"):  # of styles and charts that it skips
        book = load_workbook(io.BytesIO(file.whole(size_limit)), read_only=True, data_only=True)
        for sheet in book.worksheets:
            size_limit.count_variable(0)
            if (text := _as_text(sheet, size_limit)).strip():
                sheets[sheet.title] = text
    if len(sheets) == 1:
        return table_arrays(read_text_table(*sheets.values()), size_limit)
    return group({title: _sheet(text, size_limit) for title, text in sheets.items()})


def _sheet(text: str, size_limit: SizeLimit) -> Found:
    try:
        return table_arrays(read_text_table(text), size_limit)
    except TooLarge:
        raise
    except InputError as error:
        return single(str(error).removesuffix("."))


def _as_text(sheet: Any, size_limit: SizeLimit) -> str:
    sheet.reset_dimensions()  # some writers state them wrongly
    rows, width = [], 0
    for row in sheet.iter_rows(values_only=True):
        cells = ["" if x is None else " ".join(str(x).replace('"', "'").split()) for x in row]
        size_limit.pass_through(NUMBER_BYTES**2 * (len(cells) + 1))
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
        width = max(width, len(cells))
        size_limit.check(NUMBER_BYTES * len(rows) * max(width, 1))
    margin = next((i for i in range(width) if any(len(x) > i and x[i] for x in rows)), 0)
    return "\n".join("\t".join((cells + [""] * (width - len(cells)))[margin:]) for cells in rows)
