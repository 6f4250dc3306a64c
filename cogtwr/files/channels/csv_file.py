"""CSV with a row per realisation, and columns such as h_a_1, or h_a_1_re and h_a_1_im."""

import re

import numpy as np

from cogtwr.errors import InputError, quoted
from cogtwr.files.channels.contents import Contents
from cogtwr.files.source import decode_text
from cogtwr.files.text_table import parse_number, read_text_table

_PART_FIRST = re.compile(r"(.+)_(re|real|im|imag)_?(\d+)")
_NUMBERED = re.compile(r"(.+?)_?(\d{1,6})")


def read_csv(data: bytes, contents: Contents) -> None:
    table = read_text_table(decode_text(data))
    if table.header is None:
        raise InputError("The table needs a header that names its columns, such as h_a_1, h_a_2.")
    names = [_tidy(name) or f"column {i + 1} (unnamed)" for i, name in enumerate(table.header)]
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise InputError(f"The column {quoted(repeated)} appears twice.")
    contents.reserve((len(table.lines), table.width))
    rows = []
    for line, cells in table.rows():
        values = [parse_number(cell) for cell in cells]
        for column in (i for i, value in enumerate(values) if value is None):
            reason = f"line {line} has {quoted(cells[column])}, which is not a number"
            contents.unreadable.setdefault(names[column], reason)
        rows.append(np.array([value or 0 for value in values], dtype=complex))
    for name, column_values in zip(names, np.array(rows).T, strict=True):
        if name not in contents.unreadable:
            contents.add(name, column_values)
    contents.join_parts()
    _gather_antennas(contents)


def _tidy(heading: str) -> str:
    name = re.sub(r"[\W_]+", "_", heading.lower()).strip("_")
    match = _PART_FIRST.fullmatch(name)
    return f"{match[1]}_{match[3]}_{match[2]}" if match else name


def _gather_antennas(contents: Contents) -> None:
    """Turn the columns x_1, x_2, … into one array x."""
    links: dict[str, list[tuple[int, str]]] = {}
    for name in [*contents.arrays, *contents.unreadable]:
        if match := _NUMBERED.fullmatch(name):
            links.setdefault(match[1], []).append((int(match[2]), name))
    for link, members in links.items():
        numbers, names = zip(*sorted(members), strict=True)
        reasons = [contents.unreadable.pop(name) for name in names if name in contents.unreadable]
        columns = [contents.arrays.pop(name) for name in names if name in contents.arrays]
        first = min(numbers[0], 1)
        if numbers != tuple(range(first, first + len(numbers))) or link in contents.arrays:
            reasons.append(f"its columns are {', '.join(names[:8])}; number them 1, 2, 3 and so on")
        if reasons:
            contents.arrays.pop(link, None)
            contents.unreadable[link] = reasons[0]
        else:
            contents.arrays[link] = np.array(columns).T
    contents.arrays = {name: x.reshape(len(x), -1) for name, x in contents.arrays.items()}
    contents.by_rows = set(contents.arrays)
