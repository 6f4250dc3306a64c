r"""Maths between dollar signs in a printed label, such as $P_{\mathrm{out}}$.

A formula is read against a fixed list of commands, and written anew in a form that Matplotlib and
LaTeX both set. Whatever does not pass is text, so no other command can reach LaTeX.
"""

import re
import textwrap
from collections import deque

from cogtwr.files.exports.tex_text import MATH_SIGNS

_LISTS = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "pi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi "
    "Pi Sigma Upsilon Phi Psi Omega ell infty partial nabla prime times cdot pm mp circ ast star "
    "dagger oplus otimes leq geq neq ll gg approx sim propto in to rightarrow leftarrow "
    "leftrightarrow perp mid langle rangle ldots cdots sum prod int log ln exp min max arg det Pr "
    "sin cos tan quad , ; ! { } | %"
)
SYMBOLS = frozenset(f"\\{name}" for name in _LISTS.split(" ")) | {"\\ "}
_STYLES = "mathrm mathbf mathit mathsf mathcal mathbb boldsymbol"
_ACCENTS = "bar hat tilde dot vec overline widehat widetilde sqrt"
# How many arguments each takes.
COMMANDS = {f"\\{name}": 1 for name in f"{_STYLES} {_ACCENTS}".split()} | {r"\frac": 2}
# These need amsmath or amssymb. A document that has neither gets the plainer command.
FALLBACKS = {r"\text": r"\textrm", r"\mathbb": r"\mathbf", r"\boldsymbol": r"\mathbf"}
_SWITCHES = {r"\rm": r"\mathrm", r"\bf": r"\mathbf", r"\it": r"\mathit", r"\cal": r"\mathcal"}
_SPELLINGS = {sign: source for sign, source in MATH_SIGNS.items() if not sign.isascii()}
_SPELLINGS |= {r"\le": r"\leq", r"\ge": r"\geq", r"\ne": r"\neq", r"\dots": r"\ldots", "%": r"\%"}
_SPELLINGS |= {"≤": r"\leq", "≥": r"\geq", "'": r"^\prime", "~": "\\ ", r"\left": "", r"\right": ""}
_SPELLINGS |= {r"\operatorname": r"\mathrm", r"\bm": r"\boldsymbol"}
_DEEPEST = 5  # braces within braces. Matplotlib's parser is slow beyond that.

_TOKEN = re.compile(r"\\text(?:rm)? ?\{[A-Za-z0-9 .,:;()/+=-]+\}|\\[A-Za-z]+|\\.|\S")
_PLAIN = re.compile(r"[A-Za-z0-9+\-=<>()\[\]|/,.:;!?*]")
# Prices are no formulas: "$5 or $6" ends in a space, and "$5-$6" before a digit.
_SPAN = re.compile(r"(?<!\\)\$(?:(?! )[^$\n]{1,80}(?<! )|(?=[^$]*[\\_^])[^$\n]{1,80})\$(?!\d)")


class _NotMaths(Exception):
    """Its argument is the token at fault."""


def pieces(label: str) -> list[str]:
    r"""Text and formulas in turn. The first and the last are text, which may be empty.

    >>> pieces(r"$P_{\rm out}$ at $5 or $6")
    ['', '$P_{\\mathrm{out}}$', ' at $5 or $6']
    """
    found, start, place = [], 0, 0
    while span := _SPAN.search(label, place):
        try:
            found += [label[start : span.start()], _formula(span[0])]
            start = place = span.end()
        except _NotMaths:
            place = span.start() + 1
    return [*found, label[start:]]


def maths_notes(label: str) -> list[str]:
    """Why something that looks like a formula is printed as it was typed."""
    notes = []
    for span in (span for text in pieces(label)[::2] for span in _SPAN.findall(text)):
        try:
            _formula(span)
        except _NotMaths as fault:
            unknown = str(fault).startswith("\\") and str(fault) not in COMMANDS | _SWITCHES
            why = (
                f"{fault} is not among the maths commands" if unknown else "it is no valid formula"
            )
            notes.append(f"{span} is printed as text, because {why}.")
    return notes


def letters_in(label: str) -> int:
    """About how many letters wide it is printed."""
    parts = pieces(label)
    marks = re.sub(r"\\math[a-z]+|\\text|[${}_^]", "", "".join(parts[1::2]))
    return len("".join(parts[::2])) + len(_TOKEN.findall(marks))


def filled(label: str, width: int) -> str:
    """Like `textwrap.fill`, but a formula counts as one letter and is never broken."""
    parts = pieces(label.replace("\0", " "))
    formulas = iter(parts[1::2])
    return re.sub("\0", lambda _: next(formulas), textwrap.fill("\0".join(parts[::2]), width))


def _formula(span: str) -> str:
    spelt = (_SPELLINGS.get(token, token) for token in _TOKEN.findall(span[1:-1]))
    tokens = deque([*(part for token in spelt for part in _TOKEN.findall(token)), "$"])
    return f"${_sequence(tokens, '$', 0)}$"


def _sequence(tokens: deque[str], end: str, depth: int) -> str:
    """Up to `end`, which is used up."""
    source, scripts = "", ""
    while (token := tokens.popleft()) != end or not source:
        if token in _SWITCHES and depth < _DEEPEST:
            return f"{source}{_SWITCHES[token]}{{{_sequence(tokens, end, depth + 1)}}}"
        if token in ("_", "^") and token not in scripts:
            source += token + _argument(tokens, depth)
            scripts += token
        else:
            gap = " " if re.search(r"\\[A-Za-z]+$", source) and token.isalpha() else ""
            source, scripts = source + gap + _item(token, tokens, depth), ""
    return source


def _argument(tokens: deque[str], depth: int) -> str:
    item = _item(tokens.popleft(), tokens, depth)
    return item if item.startswith("{") else f"{{{item}}}"


def _item(token: str, tokens: deque[str], depth: int) -> str:
    if token in SYMBOLS or _PLAIN.fullmatch(token):
        return token
    if token.startswith(r"\text") and token.endswith("}"):
        return r"\text" + token[token.index("{") :]
    if token == "{" and depth < _DEEPEST:
        return f"{{{_sequence(tokens, '}', depth + 1)}}}"
    if token in COMMANDS and depth < _DEEPEST and tokens[0] != "[":
        deeper = depth + (tokens[0] != "{")
        arguments = "".join(_argument(tokens, deeper) for _ in range(COMMANDS[token]))
        if token == r"\mathbb":  # which Matplotlib would otherwise slant
            return rf"\mathrm{{{token}{arguments}}}"
        # Matplotlib makes only plain letters bold in this way.
        if token != r"\boldsymbol" or re.fullmatch(r"\{(\\[A-Za-z]+|[A-Za-z0-9]+)\}", arguments):
            return token + arguments
    raise _NotMaths(token)
