"""Tables of numbers in text, as people, spreadsheets and programming languages write them."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cogtwr.errors import InputError, quoted
from cogtwr.user_warnings import warn

Line = tuple[int, str]
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")  # such as #DIV/0!
COMMENT = re.compile(rf"\s*(%|(?!#N/A|{SPREADSHEET_ERROR.pattern})#)")
_TOO_WIDE = re.compile(r"#{3,}[,;\t]+[^,;\t]*\d")  # how a spreadsheet shows a number that it cuts
_MISSING = {"", "na", "n/a", "#n/a", "null", "none"}
_SIGNS = re.compile(r"\s*([+-])\s*")
_IMAGINARY_UNIT = re.compile(r"\s*\*?\s*(?:im|[ij])(\)?)$")
_REAL = r"\s*([+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf))\s*"
_PAIR = re.compile(rf"(?<!\w)\({_REAL},{_REAL}\)", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_OPEN_QUOTE = re.compile(r'[,;\t]"[^"]*$|^"[^"]*$')
_LONGEST_CELL_LINES = 20
COMMA_TWICE = (
    "Commas seem to serve as both decimal mark and separator. Write decimal points, or separate "
    "with semicolons."
)
WHOLE_LIST = "holds a whole list in one cell; give each number a column of its own"
_DELIMITERS = ("\t", ";", ",", "|", " ")
_TITLE_LINES = 30
_SUMMARIES = ("total", "totals", "sum", "mean", "average")
_UNIT = re.compile(
    r"[-–—:/ ]*|[\[(].*[\])]|db\w{0,2}|[mµunkg]?(v|w|s|hz|m)(/\w+)*|b(it|ps)\S*|%|°|deg\w*|rad"
    r"|a\.?u\.?|lin(ear)?|units?",
    re.IGNORECASE,
)
_LIST = re.compile(r"[\[{][ (+-]*[\d.][^\]}\[{ ,;]*[ ,;]+[-+(]*\d")
_HALVED = re.compile(r"\s*-?\d+(,\d+)?(, +-?\d+(,\d+)?)+\s*")


def parse_number(cell: str) -> complex | None:
    """The value of a cell, NaN if it is marked as missing, or None if it is not a number.

    >>> [parse_number(cell) for cell in ("1+2i", "(1+-2j)", "1 - 2im", "2,5", "h_a")]
    [(1+2j), (1-2j), (1-2j), (2.5+0j), None]
    """
    text = cell.strip().lower()
    if text in _MISSING:
        return complex("nan")
    text = _SIGNS.sub(
        r"\1", " ".join(text.replace("−", "-").replace(",", ".").replace("．", ".").split())
    )
    text = _IMAGINARY_UNIT.sub(r"j\1", text.replace("+-", "-"))
    # A real number in brackets is an accountant's negative, which Python would read as positive.
    if "_" in text or text == "j" or (text.startswith("(") and "j" not in text):
        return None
    try:
        return complex(text)
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return bool(cell) and parse_number(cell) is not None


def filled_lines(text: str) -> list[Line]:
    """The lines that hold something, with their numbers. A quoted cell may run over several."""
    if "\0" in text:
        raise InputError("This is not a text file, nor any other format that cogtwr reads.")
    lines = unicodedata.normalize("NFC", text).split("\n")  # macOS may write é as e and an accent
    for start, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_QUOTE.search(line.replace('""', "")):
            for end in range(start + 1, min(start + _LONGEST_CELL_LINES, len(lines))):
                if lines[end].count('"') % 2:
                    joined = " ".join(lines[start : end + 1])
                    lines[start : end + 1] = [joined] + [""] * (end - start)
                    break
    return [
        (number, line)
        for number, line in enumerate(lines, 1)
        if line.strip(' \t,;|"\xa0') and not line.startswith("```")
    ]


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of a line. C++ and Fortran write a complex number as a pair, which is one cell.

    >>> split_line("(1,2),(3,-4)", ",")
    ['1.0+2.0j', '3.0-4.0j']
    """
    if "(" in line:
        line = _PAIR.sub(lambda pair: f"{float(pair[1])!r}{float(pair[2]):+}j", line)
    if delimiter == " ":
        return [inside or bare for inside, bare in _WORD.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"A line cannot be split into cells: {error}.") from None
    return [cell.strip() for cell in cells]


@dataclass(frozen=True)
class TextTable:
    """`header` is None if the numbers start without one. `above` is the lines before both."""

    header: list[str] | None
    width: int
    delimiter: str
    lines: list[Line]
    above: list[str]
    units: Sequence[str] = ()

    def rows(self, columns: Sequence[int] | None = None) -> Iterator[tuple[int, list[str]]]:
        """Each line's number and cells. With `columns`, the other cells may hold any remark."""
        marks: dict[str, int] = {}
        for number, line in self.lines:
            cells = split_line(line, self.delimiter)
            if cells[: self.width] == self.header:
                continue  # files joined end to end repeat it
            self._check_length(number, cells, columns)
            if cells[0].lower().rstrip(":") in _SUMMARIES:
                raise InputError(f"Line {number} is a summary, {quoted(cells[0])}. Remove it.")
            cells = cells[: self.width] if columns is None else [cells[i] for i in columns]
            for mark in {".", ","} - marks.keys():
                if any(mark in cell and is_number(cell) for cell in cells):
                    marks[mark] = number
            if len(marks) == 2:
                raise InputError(
                    f"Line {marks['.']} has a number with a point and line {marks[',']} one with "
                    "a comma. Use one decimal mark and no thousands separators."
                )
            yield number, cells

    def _check_length(self, number: int, cells: list[str], columns: Sequence[int] | None) -> None:
        beyond = [cell for cell in cells[self.width :] if cell]
        if columns is None:
            wrong = len(cells) < self.width or bool(beyond)
        else:
            wrong = len(cells) <= max(columns) or any(map(is_number, beyond))
        if wrong and _LIST.search(self.delimiter.join(cells)):
            raise InputError(f"Line {number} {WHOLE_LIST}.")
        if wrong:
            problem = f"Line {number} has {len(cells)} cell{'s' * (len(cells) != 1)}"
            halved = beyond and self.delimiter == "," and not any("." in cell for cell in cells)
            raise InputError(f"{problem}, not {self.width}." + f" {COMMA_TWICE}" * bool(halved))


def read_text_table(text: str) -> TextTable:
    return find_table(filled_lines(text))


def find_table(lines: list[Line]) -> TextTable:
    """Find the first line of numbers, its delimiter, and the header just above it."""
    if cut := next((number for number, line in lines if _TOO_WIDE.match(line)), None):
        warn(f"Line {cut} has ### in place of its first number. Such lines are read as comments.")
    first = [
        (i, line) for i, (_, line) in enumerate(lines[:_TITLE_LINES]) if not COMMENT.match(line)
    ]
    for position, line in first:
        if usable := [mark for mark in _DELIMITERS if _count_numbers(line, mark) >= 2]:
            above = lines[position - 1][1] if position else ""
            # A decimal comma cuts "1,5;2,5" into numbers too, so the header's delimiter wins.
            usable.sort(
                key=lambda mark: not all(map(is_number, filter(None, split_line(line, mark))))
            )
            headed = [mark for mark in _DELIMITERS if mark in usable and mark in above]
            return _table(lines, position, (headed or usable)[0])
    for position, line in first:
        if _LIST.search(line):
            raise InputError(f"Line {lines[position][0]} {WHOLE_LIST}.")
        if all(map(is_number, split_line(line, "\t"))):
            return _table(lines, position, "\t")  # a single column
    raise InputError("No table of numbers was found.")


def _table(lines: list[Line], start: int, delimiter: str) -> TextTable:
    def cells(position: int) -> list[str]:
        found = split_line(lines[position][1].lstrip("#% "), delimiter) if position >= 0 else []
        while found and not found[-1]:
            found.pop()
        return found

    def is_row(position: int) -> bool:
        """A damaged first row is still a row, and must not pass for a header or a title."""
        line, found = lines[position][1], cells(position)
        numbered = any(map(is_number, found)) and not COMMENT.match(line)
        return numbered and (delimiter in line or len(found) == 1)

    width = len(cells(start))
    while start and is_row(start - 1):
        start -= 1
        width = max(width, len(cells(start)))
    body = [(number, line) for number, line in lines[start:] if not COMMENT.match(line)]
    halved = delimiter == "," and all(_HALVED.fullmatch(line) for _, line in body)
    if halved and any(re.search(r",\d", line) for _, line in body):
        raise InputError(COMMA_TWICE)
    top, units = start - 1, []
    others = sum(not _UNIT.fullmatch(cell) for cell in cells(top))
    if len(cells(top - 1)) >= max(width, 2) and others <= len(cells(top)) // 5:
        top, units = top - 1, cells(top)
    header = cells(top)
    # Spaces cut any comment into cells, so there a header must have the right number of them.
    remark = delimiter == " " and COMMENT.match(lines[top][1]) and len(header) != width
    if header and len(header) >= min(width, 2) and not remark:
        return TextTable(header, len(header), delimiter, body, [x for _, x in lines[:top]], units)
    return TextTable(None, width, delimiter, body, [x for _, x in lines[:start]])


def _count_numbers(line: str, delimiter: str) -> int:
    """How many cells are numbers, or 0 if the line is mostly words, as a title is."""
    cells = [cell for cell in split_line(line, delimiter) if cell]
    count = sum(map(is_number, cells))
    return count if count >= len(cells) / (1 if delimiter == " " else 2) else 0
