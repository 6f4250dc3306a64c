"""Matplotlib's settings, text and marks for a printed figure."""

import io
import pathlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib import font_manager, ft2font
from matplotlib.figure import Figure
from matplotlib.path import Path

from cogtwr.charts.described.appearance import rgb_of
from cogtwr.charts.described.chart import Line
from cogtwr.charts.described.formulas import pieces
from cogtwr.charts.draw.marker_shapes import Outline
from cogtwr.files.exports.tex_text import VARIABLE, formula

FONT_SIZE = 9
LINE_WIDTH = 0.9
MARKER_SIZE = 4.8  # across the circle
_NOTEBOOK_DPI = 125
_HATCHES = {0: "-", 45: "/", 90: "|", 135: "\\"}
# Both come with Matplotlib. STIX is a Times, as in most journals.
_FONTS = ["STIXGeneral", "DejaVu Sans"]
_SETTINGS = {
    "font.family": _FONTS,
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # TrueType, since publishers refuse the default of Type 3
    "ps.fonttype": 42,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "grid.color": "0.87",
    "grid.linewidth": 0.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "lines.scale_dashes": False,
    "hatch.linewidth": 0.4,
    "savefig.dpi": 600,
    "figure.constrained_layout.h_pad": 0.025,
    "figure.constrained_layout.hspace": 0.05,
    "figure.constrained_layout.w_pad": 0.025,
}
# Matplotlib's settings, fonts and formula parser belong to the whole process.
_LOCK = threading.RLock()


@contextmanager
def print_settings() -> Iterator[None]:
    """One thread at a time, with our settings in place of the user's."""
    with _LOCK, matplotlib.style.context(["default", _SETTINGS]):
        yield


class PrintFigure(Figure):
    """A figure that embeds its fonts properly whenever it is saved, and knows its caption."""

    caption = ""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with print_settings():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """What a notebook shows, sharp on a dense screen. It needs no pyplot."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=2 * _NOTEBOOK_DPI)
        return buffer.getvalue(), {"width": round(_NOTEBOOK_DPI * self.get_figwidth())}


def lettering(text: str) -> dict[str, Any]:
    """Properties of a Matplotlib text that shows `text`, with its maths and symbols set."""
    parts, lacking = pieces(text), _lacking(text, _FONTS[0])
    if parts[1:] or (VARIABLE.search(text) and not lacking):
        # Beside maths, Matplotlib takes letters from one font only.
        spelt = {ord(letter): _code_point(letter) for letter in lacking}
        spelt |= {ord("$"): r"\$", ord("\\"): r"$\backslash$"}
        parts[::2] = (VARIABLE.sub(formula, words.translate(spelt)) for words in parts[::2])
        return {"text": "".join(parts), "parse_math": True}
    families = list(_FONTS)
    for letter in set.intersection(*(_lacking(text, family) for family in _FONTS)):
        if family := _family_with(letter):
            families.append(family)
        else:
            text = text.replace(letter, _code_point(letter))
    return {"text": text, "parse_math": False, "fontfamily": families}


def ink(colour: str, strength: float = 1) -> tuple[float, ...]:
    """EPS has no transparency, so a pale colour is mixed with white."""
    return tuple(1 - strength * (1 - value / 255) for value in rgb_of(colour))


def line_style(line: Line) -> dict[str, Any]:
    dash = (0, [length * LINE_WIDTH for length in line.dash]) if line.dash else "solid"
    return {
        "color": ink(line.colour),
        "linewidth": LINE_WIDTH * line.width_scale,
        "linestyle": dash if line.joined else "none",
    }


def marker_style(outline: Outline) -> dict[str, Any]:
    """Matplotlib scales a path by its furthest coordinate, which the size undoes."""
    reach = max(abs(value) for corner in outline for value in corner)
    path = Path([*outline, outline[0]], closed=True)
    return {"marker": path, "markersize": MARKER_SIZE * reach, "markeredgewidth": 0}


def region_style(region: Line) -> dict[str, Any]:
    hatch = "".join(_HATCHES[angle] * region.hatch.density for angle in region.hatch.angles)
    fill = ink(region.colour, region.fill_strength)
    return {"facecolor": fill, "hatch": hatch, "edgecolor": "black"}


def _lacking(text: str, family: str) -> set[str]:
    font = font_manager.get_font(
        font_manager.findfont(font_manager.FontProperties(family=[family]))
    )
    return {letter for letter in text if letter != "\n" and not font.get_char_index(ord(letter))}


def _code_point(letter: str) -> str:
    return f"[U+{ord(letter):04X}]"


def _family_with(letter: str) -> str | None:
    """An installed TrueType font that has a letter which ours lack."""
    if (entry := _font_with(letter)) and not pathlib.Path(entry.fname).exists():
        _font_with.cache_clear()
        entry = _font_with(letter)
    return entry.name if entry else None


@cache
def _font_with(letter: str) -> font_manager.FontEntry | None:
    """Matplotlib's list outlives the fonts in it, so a file may be gone or spoilt."""
    for entry in font_manager.fontManager.ttflist:
        usable = entry.fname.endswith(".ttf") and "Last" not in entry.name
        if usable and entry.style == "normal" and entry.weight == 400:
            with suppress(OSError, RuntimeError):
                if ft2font.FT2Font(entry.fname).get_char_index(ord(letter)):
                    return entry
    return None
