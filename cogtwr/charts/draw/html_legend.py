"""One legend for several charts, as HTML."""

import html

from cogtwr.charts.described.chart import Chart, Line, shared_keys
from cogtwr.charts.draw.marker_shapes import KEY_ARROW, OUTLINES, Outline
from cogtwr.charts.draw.screen_traces import LINE_WIDTH
from cogtwr.files.exports.tex_text import SYMBOL

_LIST = "display:flex;flex-wrap:wrap;gap:.1rem 1.1rem;list-style:none;margin:0;padding:0"
_ITEM = "display:flex;align-items:center;gap:.4rem;margin:0;padding:0;font-size:.875rem"
_RADIUS, _WIDTH = 4, 40  # pixels


def legend_html(*charts: Chart) -> str:
    """A list of their keys, each once, on one line. Its text takes the page's colour.

    It is empty if they have no keys.
    """
    items = "".join(
        f'<li style="{_ITEM}">{_sample(key)}<span>{_text(key.legend)}</span></li>'
        for key in shared_keys(charts)
    )
    return items and f'<ul role="list" aria-label="Legend" style="{_LIST}">{items}</ul>'


def _text(text: str) -> str:
    """Streamlit would read a colon as the start of an icon, even in HTML."""
    escaped = html.escape(" ".join(text.split())).replace(":", "&#58;")
    return SYMBOL.sub(r"\1<sub>\2</sub>", escaped)


def _sample(key: Line) -> str:
    half, parts = _WIDTH // 2 if key.joined else 8, []
    if key.joined:
        dash = " ".join(f"{length * LINE_WIDTH:g}" for length in key.dash) or "none"
        look = f'stroke-width="{LINE_WIDTH * key.width_scale:g}" stroke-dasharray="{dash}"'
        parts.append(f'<path d="M{-half} 0H{half}" stroke="{key.colour}" {look}/>')
    if key.marker:
        parts.append(_polygon(OUTLINES[key.marker], key.colour))
    elif key.kind == "limit":
        parts.append(_polygon(KEY_ARROW, key.colour))
    name = html.escape(", ".join(filter(None, [key.marker, _stroke(key)])) or "arrow")
    frame = f'width="{2 * half}" height="16" viewBox="{-half} -8 {2 * half} 16" style="flex:none"'
    return f'<svg role="img" aria-label="{name}" {frame}>{"".join(parts)}</svg>'


def _stroke(key: Line) -> str:
    return ("broken line" if key.dash else "solid line") if key.joined else ""


def _polygon(outline: Outline, colour: str) -> str:
    points = " ".join(f"{_RADIUS * x:.3g},{-_RADIUS * y:.3g}" for x, y in outline)
    return f'<polygon points="{points}" fill="{colour}"/>'
