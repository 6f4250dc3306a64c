"""Tables of numbers as people, spreadsheets, MATLAB and NumPy write them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from cogtwr.errors import InputError, quoted

_DELIMITERS = ("\t", ";", ",", "|", " ")
_TITLE_LINES = 30
_MISSING = {"", "na", "n/a", "#n/a", "null", "none"}
_COMMENT = re.compile(r"\s*(%|#(?!N/A|[A-Z/0]+[!?]))")  # but not a spreadsheet's #DIV/0!
_SIGNS = re.compile(r"\s*([+-])\s*")


def parse_number(cell: str) -> complex | None:
    """The value of a cell, NaN if it is marked as missing, or None if it is not a number.

    >>> [parse_number(cell) for cell in ("1+2i", "(1+-2j)", "1 + -2i", "2,5", "h_a")]
    [(1+2j), (1-2j), (1-2j), (2.5+0j), None]
    """
    text = cell.strip().lower()
    if text in _MISSING:
        return complex("nan")
    text = _SIGNS.sub(r"\1", text.replace("−", "-").replace(",", "."))
    text = re.sub(r"\s*\*?\s*[ij](\)?)$", r"j\1", text.replace("+-", "-"))
    # A real number in brackets is an accountant's negative, which Python would read as positive.
    if "_" in text or text == "j" or (text.startswith("(") and "j" not in text):
        return None
    try:
        return complex(text)
    except ValueError:
        return None


@dataclass(frozen=True)
class TextTable:
    """`header` is None if the numbers start without one."""

    header: list[str] | None
    width: int
    delimiter: str
    lines: list[tuple[int, str]]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each line's number and cells."""
        marks: dict[str, int] = {}
        for number, line in self.lines:
            cells = _split(line, self.delimiter)
            if len(cells) < self.width or any(cells[self.width :]):
                raise InputError(f"Line {number} has {len(cells)} cells, not {self.width}.")
            if cells[: self.width] == self.header:
                continue  # files joined end to end repeat it
            for mark in {".", ","} - marks.keys():
                if any(mark in cell and parse_number(cell) is not None for cell in cells):
                    marks[mark] = number
            if len(marks) == 2:
                raise InputError(
                    f"Line {marks['.']} has a number with a point and line {marks[',']} one with "
                    "a comma. Use one decimal mark and no thousands separators."
                )
            if cells[0].lower().rstrip(":") in ("total", "totals", "sum", "mean", "average"):
                raise InputError(f"Line {number} is a summary, {quoted(cells[0])}. Remove it.")
            yield number, cells[: self.width]


def read_text_table(text: str) -> TextTable:
    """Find the first line of numbers, its delimiter, and the header just above it."""
    if "\0" in text:
        raise InputError("This is not a text file, nor any other format that cogtwr reads.")
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip(' \t,;|"\xa0')
    ]
    for position, (_, line) in enumerate(islice(lines, _TITLE_LINES)):
        usable = [mark for mark in _DELIMITERS if _count_numbers(line, mark) >= 2]
        if usable and not _COMMENT.match(line):
            above = lines[position - 1][1] if position else ""
            # A decimal comma cuts "1,5;2,5" into numbers too, so the header's delimiter wins.
            return _table(lines, position, next((m for m in usable if m in above), usable[0]))
    raise InputError("No table of numbers was found: it needs at least two columns and one row.")


def _table(lines: list[tuple[int, str]], start: int, delimiter: str) -> TextTable:
    def cells(position: int) -> list[str]:
        found = _split(lines[position][1].lstrip("#% "), delimiter) if position >= 0 else []
        while found and not found[-1]:
            found.pop()
        return found

    # A damaged first row is still a row, and must not pass for the header.
    while (
        not _COMMENT.match(lines[start - 1][1])
        and delimiter in lines[start - 1][1]
        and any(cell and parse_number(cell) is not None for cell in cells(start - 1))
    ):
        start -= 1
    body = [(number, line) for number, line in lines[start:] if not _COMMENT.match(line)]
    if len(header := cells(start - 1)) >= 2:
        return TextTable(header, len(header), delimiter, body)
    return TextTable(None, len(cells(start)), delimiter, body)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"A line cannot be split into cells: {error}.") from None
    return [cell.strip() for cell in cells]


def _count_numbers(line: str, delimiter: str) -> int:
    """How many cells are numbers, or 0 if the line is mostly words, as a title is."""
    cells = [cell for cell in _split(line, delimiter) if cell]
    count = sum(parse_number(cell) is not None for cell in cells)
    return count if count >= len(cells) / (1 if delimiter == " " else 2) else 0
