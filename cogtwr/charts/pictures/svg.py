"""Pieces of small SVG pictures, drawn in the page's text colour so that they suit any theme."""

import html
import math
import re

PRIMARY, SECONDARY = "#5F6672", "#5566CC"
RADIUS = 15
DOTTED = 'stroke-dasharray="2 5" opacity=".6"'
_MOST_ANTENNAS_DRAWN = 8
Point = tuple[float, float]


def picture(size: Point, description: str, parts: list[str]) -> str:
    """`description` is what a screen reader says."""
    return (
        f'<svg viewBox="0 0 {size[0]} {size[1]}" role="img" font-size="12" text-anchor="middle" '
        f'aria-label="{html.escape(description)}" '
        'style="width: 100%; max-width: 26rem; display: block; margin: auto; overflow: visible">'
        f"{''.join(parts)}</svg>"
    )


def nodes(a: Point, b: Point, c: Point, d: Point) -> str:
    return "".join(
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{RADIUS}" fill="{colour}"/>'
        f'<text x="{x:.1f}" y="{y + 5:.1f}" fill="white" font-size="15">{name}</text>'
        for (x, y), name, colour in zip(
            (a, b, c, d), "ABCD", (PRIMARY, PRIMARY, SECONDARY, SECONDARY), strict=True
        )
    )


def link(start: Point, end: Point, heads: int = 0, style: str = "") -> str:
    """A line between two nodes, with an arrowhead at `end` or at both. Close nodes get none."""
    length = math.dist(start, end)
    if length < 2 * RADIUS + 14:
        return ""
    near, far = RADIUS + 3, length - RADIUS - 3
    tips = [f"M{far + 1:.1f} 0l-8 -4v8z", f"M{near - 1} 0l8 -4v8z"][:heads]
    line = f"M{near + 4 * (heads == 2)} 0H{far - 4 * bool(heads):.1f}"
    return (
        f'<g {_towards(start, end)} {style}><path d="{line}" stroke="currentColor" '
        f'stroke-width="1.5"/><path d="{"".join(tips)}" fill="currentColor"/></g>'
    )


def beam(start: Point, end: Point, colour: str) -> str:
    """A lobe from one node to another."""
    tip = math.dist(start, end) - RADIUS - 3
    path = (
        f"M{RADIUS + 1} 0C{tip * 0.6:.1f} -20 {tip:.1f} -24 {tip:.1f} 0"
        f"S{tip * 0.6:.1f} 20 {RADIUS + 1} 0z"
    )
    return (
        f'<path {_towards(start, end)} d="{path}" fill="{colour}" fill-opacity=".28" '
        f'stroke="{colour}" stroke-width="1.5"/>'
    )


def bar(corner: Point, size: Point, colour: str, words: str) -> str:
    """A labelled stretch of time."""
    (x, y), (width, height) = corner, size
    return (
        f'<rect x="{x + 1:.1f}" y="{y:.1f}" width="{width - 2:.1f}" height="{height:.1f}" rx="3" '
        f'fill="{colour}" fill-opacity=".28" stroke="{colour}"/>'
    ) + text((x + width / 2, y + height / 2 + 4), words)


def antennas(at: Point, count: int) -> str:
    drawn = min(count, _MOST_ANTENNAS_DRAWN)
    places = (at[0] + 9 * (index - (drawn - 1) / 2) for index in range(drawn))
    path = "".join(f"M{x:.1f} {at[1] + 33:.1f}v-8l-3 -5m3 5l3 -5" for x in places)
    return f'<path d="{path}" stroke="currentColor" fill="none"/>'


def text(at: Point, words: str, style: str = "") -> str:
    """Symbols such as P_C are set with subscripts, and *this* in italics."""
    subscript = r'<tspan baseline-shift="-3" font-size="9">\1</tspan>'
    words = re.sub(r"_([A-D0]+)", subscript, html.escape(words))
    words = re.sub(r"\*(.+?)\*", r'<tspan font-style="italic">\1</tspan>', words)
    return f'<text x="{at[0]:.1f}" y="{at[1]:.1f}" fill="currentColor" {style}>{words}</text>'


def _towards(start: Point, end: Point) -> str:
    angle = math.degrees(math.atan2(end[1] - start[1], end[0] - start[0]))
    return f'transform="translate({start[0]:.1f} {start[1]:.1f}) rotate({angle:.1f})"'
