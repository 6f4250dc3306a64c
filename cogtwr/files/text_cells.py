"""Lines, cells and numbers as people, spreadsheets and programming languages write them."""

import csv
import re
import unicodedata

from cogtwr.errors import InputError

Line = tuple[int, str]
COMMENT = re.compile(r"\s*(%|#(?!N/A|[A-Z/0]+[!?]))")  # but not a spreadsheet's #DIV/0!
_MISSING = {"", "na", "n/a", "#n/a", "null", "none"}
_SIGNS = re.compile(r"\s*([+-])\s*")
_IMAGINARY_UNIT = re.compile(r"\s*\*?\s*(?:im|[ij])(\)?)$")
_REAL = r"\s*([+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf))\s*"
_PAIR = re.compile(rf"(?<!\w)\({_REAL},{_REAL}\)", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_OPEN_QUOTE = re.compile(r'[,;\t]"[^"]*$|^"[^"]*$')
_LONGEST_CELL_LINES = 20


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
