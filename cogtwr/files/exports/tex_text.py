"""Any text as ASCII source that pdflatex sets with no further packages, and its width."""

import re
import unicodedata

from cogtwr.files.channels.writing import EXPORT_FORMAT
from cogtwr.version import __version__

STAMP = f"% cogtwr {__version__}, export format {EXPORT_FORMAT}."
# The paper's symbols, such as P_C.
SYMBOL = re.compile(r"\b([PRdxy])_([A-D]{1,2}|0)\b")
# Those, and the ones of a single letter where they cannot be words. Print sets both in italics.
VARIABLE = re.compile(rf"({SYMBOL.pattern}|\b[MKPnrακεβ](?= = | \(dB\))|(?<= )[MKnrακεβ]$)")

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_GREEK_CAPITALS = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma Sigma T Upsilon Phi X Psi Omega"
)
MATH_SIGNS = {
    chr(first + offset): f"\\{name}" if len(name) > 1 else name
    for first, names in ((ord("α"), _GREEK), (ord("Α"), _GREEK_CAPITALS))
    for offset, name in enumerate(names.split())
}
_LONGEST_WORD = 70
# The widths of Computer Modern at 8 pt, rounded up. Anything else is taken as wide as an M.
_NARROW = {4.26: "0123456789aceogrszt/", 2.37: ".,[]il':;", 2.84: " -jf", 3.4: "()I"}
_WIDTHS = {letter: width for width, letters in _NARROW.items() for letter in letters}


MATH_SIGNS |= {mark: mark for mark in "<>|"} | {"−": "-", "²": "^2", "³": "^3", "°": r"^\circ"}
MATH_SIGNS |= {"×": r"\times", "±": r"\pm", "·": r"\cdot", "≤": r"\le", "≥": r"\ge", "∞": r"\infty"}
MATH_SIGNS |= {"≈": r"\approx", "→": r"\to", "‖": r"\|", "\\": r"\backslash", "~": r"\sim"}
MATH_SIGNS |= {"{": r"\{", "}": r"\}"}
_LETTERS = dict(
    zip("ßæÆœŒøØłŁı", ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"], strict=True)
)
_ESCAPES = (
    {mark: f"\\{mark}" for mark in "&%$#_"}
    | {mark: f"${source}$" for mark, source in MATH_SIGNS.items()}
    | {letter: f"{{\\{name}}}" for letter, name in _LETTERS.items()}
    | {"^": r"\^{}", "“": "``", "”": "''", '"': "''", "’": "'", "‘": "`", "–": "--", "—": "---"}
    | {"[": "{[}", "]": "{]}", "*": "{*}", "…": r"\dots{}"}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)


def escape(text: str) -> str:
    """A letter that LaTeX's standard fonts lack is written as its code point.

    >>> print(escape("λ-reg at P_C, é_中"))
    $\\lambda$-reg at $P_{C}$, \\'{e}\\_\\allowbreak{[}U+4E2D{]}
    """
    text, parts, start = unicodedata.normalize("NFC", " ".join(text.split())), [], 0
    for found in VARIABLE.finditer(text):
        parts += [*map(_letter, text[start : found.start()]), formula(found)]
        start = found.end()
    return "".join([*parts, *map(_letter, text[start:])])


def formula(variable: re.Match[str]) -> str:
    base, _, index = variable[0].partition("_")
    return f"${MATH_SIGNS.get(base, base)}" + (f"_{{{index}}}$" if index else "$")


def _letter(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    if letter.isascii() and letter.isprintable():
        return letter
    parts = unicodedata.normalize("NFKD", letter)
    base, marks = parts[0], parts[1:]
    if base.isascii() and base.isalpha() and marks and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    if parts != letter and all(part.isascii() or part in _ESCAPES for part in parts):
        return "".join(map(_letter, parts))
    return f"\\allowbreak{{[}}U+{ord(letter):04X}{{]}}"


_WIDTHS |= dict.fromkeys("bdhknpquvxyS", 4.73) | dict.fromkeys("ABCDEFGHJKLNOPQRTUVXYZ+", 6.7)


def breakable(source: str) -> str:
    """Lets a line break inside a word that is too long for it."""
    token = r"\$[^$]*\$|\\allowbreak\{\[\}.*?\{\]\}|(?:\\.\{)+\w?\}+|\{.*?\}|\\dots\{\}|\\.|."
    words = re.findall(r"(?:\\\S|\$[^$]*\$|\S)+", source)  # a formula may hold spaces
    return " ".join(
        r"\allowbreak{}".join(re.findall(token, word)) if width_of(word) > _LONGEST_WORD else word
        for word in words
    )


def width_of(source: str) -> float:
    """In points at 8 pt, erring on the wide side."""
    raised = sum(3.7 + 2.6 * (x == "-") for s in re.findall(r"\^\{(-?\d+)\}", source) for x in s)
    shown = re.sub(r"\^\{-?\d+\}|\\allowbreak|[${}]", "", source.replace(r"{\times}", "+"))
    return raised + sum(_WIDTHS.get(letter, 8.8) for letter in re.sub(r"\\[a-zA-Z]+", "M", shown))
