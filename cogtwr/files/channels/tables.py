"""Tables in text or in Excel's sheets: columns named after links, a bare matrix or a long table."""

import io
import re
import warnings
from typing import Any

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError, quoted
from cogtwr.files.channels.data_file import DataFile
from cogtwr.files.channels.found import Entry, Found, link_of, single
from cogtwr.files.channels.long_table import is_index, pivot
from cogtwr.files.channels.parts import join_parts
from cogtwr.files.channels.size_limit import NUMBER_BYTES, SizeLimit
from cogtwr.files.channels.stacking import group
from cogtwr.files.channels.variable import Variable, held, stacked
from cogtwr.files.source import TooLarge, decode_text
from cogtwr.files.text_table import (
    SPREADSHEET_ERROR,
    WHOLE_LIST,
    TextTable,
    parse_number,
    read_text_table,
)
from cogtwr.model.axis_roles import role_of
from cogtwr.user_warnings import warn

_PART_FIRST = re.compile(r"(.+)_(re|real|im|imag)_?(\d+)")
_NUMBERED = re.compile(r"(.+?)_?(\d{1,6})")
_NOT_LINEAR = re.compile(r"\W*(db\w*|deg\w*|rad|°)\W*", re.IGNORECASE)
_COUNTERS = ("", "index", "idx", "row", "unnamed_0")


def read_csv(file: DataFile, size_limit: SizeLimit) -> Found:
    return _table_arrays(read_text_table(decode_text(file.whole(size_limit))), size_limit)


def _table_arrays(table: TextTable, size_limit: SizeLimit) -> Found:
    size_limit.reserve((len(table.lines), table.width))
    names = [_tidy(heading) for heading in table.header or [""] * table.width]
    values, problems, labels = _parse(table, [i for i, name in enumerate(names) if is_index(name)])
    if table.header is None:
        return single(next(iter(problems.values())) if problems else _bare_matrix(values))
    if names[0] in _COUNTERS and len(names) > 1:
        problems.setdefault(0, "it counts the rows.")
    names = [name or f"column {i + 1} (unnamed)" for i, name in enumerate(names)]
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise InputError(f"The column {quoted(repeated)} appears twice.")
    for column, unit in enumerate(table.units):
        if _NOT_LINEAR.fullmatch(unit):
            problems[column] = f"its unit is {unit}, and channels are linear complex amplitudes."
    found = Found({f".{x}": problems.get(i) or _column(values[:, i]) for i, x in enumerate(names)})
    join_parts(found, "column")
    _gather_numbered(found)
    join_parts(found, "column")  # again, for x_i_1 and x_q_1
    lines = [number for number, _ in table.rows()] if labels else []
    if not pivot(found, {names[i]: own for i, own in labels.items()}, lines, size_limit):
        _as_matrices(found)
    return found


def _tidy(heading: str) -> str:
    name = re.sub(r"[\W_]+", "_", heading.lower()).strip("_")
    match = _PART_FIRST.fullmatch(name)
    return f"{match[1]}_{match[3]}_{match[2]}" if match else name


def _parse(table: TextTable, kept: list[int]) -> tuple[Array, dict[int, str], dict[int, list[str]]]:
    """The numbers, why some columns have none, and the `kept` columns as text."""
    values = np.empty((len(table.lines), table.width), complex)
    problems: dict[int, str] = {}
    labels: dict[int, list[str]] = {column: [] for column in kept}
    count, first_error = 0, ""
    for count, (line, cells) in enumerate(table.rows(), start=1):
        numbers = [parse_number(cell) for cell in cells]
        for column in (i for i, number in enumerate(numbers) if number is None):
            cell = cells[column]
            why = WHOLE_LIST if cell[0] in "[{" else f"has {quoted(cell)}, which is not a number"
            problems.setdefault(column, f"line {line} {why}.")
            if not first_error and SPREADSHEET_ERROR.fullmatch(cell):
                first_error = f"Line {line} has the spreadsheet error {cell} in column {column + 1}"
        values[count - 1] = [number or 0 for number in numbers]
        for column in kept:
            labels[column].append(cells[column])
    if first_error:  # the table may be read without that column, and nothing else would say so
        warn(f"{first_error}, so that column is not read as numbers.")
    return values[:count], problems, labels


def _narrowed(values: Array) -> Variable:
    return held(values if np.any(values.imag) else values.real)


def _column(values: Array) -> Entry:
    return "the column is empty." if np.isnan(values).all() else _narrowed(values)


def _bare_matrix(values: Array) -> Variable:
    """pandas numbers the rows and columns, and those numbers are not channels."""
    guess = ""
    if np.isnan(values[0, 0]) and min(values.shape) > 1 and _counts(values[0, 1:]):
        values = values[1:, 1:]
    elif len(values) > 1 and values.shape[1] > 1 and _counts(values[0]):
        values, guess = values[1:], "The first row counts up, so it was taken as a header."
    elif len(values) > 2 and values.shape[1] > 1 and _counts(values[:, 0]):
        values, guess = values[:, 1:], "The first column counts up, so it was taken as an index."
    return _narrowed(values)._replace(guess=guess)


def _counts(values: Array) -> bool:
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def _gather_numbered(found: Found) -> None:
    """Turn the columns x_1, x_2, … into one array x."""
    families: dict[str, list[tuple[int, str]]] = {}
    for name in found.whole:
        if match := _NUMBERED.fullmatch(name):
            families.setdefault(match[1], []).append((int(match[2]), name))
    for stem, members in families.items():
        numbers, names = zip(*sorted(members), strict=True)
        entries = [found.whole.pop(name) for name in names]
        reasons = [
            f"in {x[1:]}, {y}" for x, y in zip(names, entries, strict=True) if isinstance(y, str)
        ]
        first = min(numbers[0], 1)
        if numbers != tuple(range(first, first + len(numbers))) or stem in found.whole:
            listed = ", ".join(name[1:] for name in names[:8])
            reasons.append(f"its columns are {listed}; number them 1, 2, 3 and so on.")
        columns = [entry for entry in entries if isinstance(entry, Variable)]
        axis = f"{stem[1:]} number" if role_of(stem) else "numbered column"
        found.whole[stem] = (
            reasons[0]
            if reasons
            else stacked(columns, (len(columns),), [axis], last=True)._replace(rows="always")
        )


def _as_matrices(found: Found) -> None:
    """Give lone columns a second axis. Under names that mean nothing, they are one matrix too."""
    arrays = {name: x for name, x in found.whole.items() if isinstance(x, Variable)}
    lone = {name: x for name, x in arrays.items() if len(x.shape) == 1}
    for name, column in lone.items():
        found.whole[name] = stacked([column], (1,), [""], last=True)._replace(rows="usually")
    columns = {name: x for name, x in lone.items() if not is_index(name[1:])}
    if len(lone) == len(arrays) and len(columns) > 1 and not any(map(link_of, found.whole)):
        for name in columns:
            found.demote(name)
        matrix = stacked(list(columns.values()), (len(columns),), [""], last=True)
        names = [name[1:] for name in columns]
        found.whole[""] = matrix._replace(remark=f"The columns are {names[0]} to {names[-1]}.")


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
        return _table_arrays(read_text_table(*sheets.values()), size_limit)
    return group({title: _sheet(text, size_limit) for title, text in sheets.items()})


def _sheet(text: str, size_limit: SizeLimit) -> Found:
    try:
        return _table_arrays(read_text_table(text), size_limit)
    except TooLarge:
        raise
    except InputError as error:
        return single(str(error))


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
