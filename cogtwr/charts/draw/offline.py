"""Charts as one web page that needs no network."""

import html
from collections.abc import Mapping

import plotly.graph_objects as go

from cogtwr.charts.described.chart import Chart
from cogtwr.charts.draw.plotly_parts import image_config
from cogtwr.charts.draw.screen import screen_figure
from cogtwr.version import __version__


def offline_html(title: str, figures: Mapping[str, Chart | go.Figure]) -> str:
    """Each figure stands under its heading."""
    parts = []
    for index, (heading, chart) in enumerate(figures.items()):
        plain = go.Figure(screen_figure(chart))
        plain.update_layout(height=max(460, plain.layout.height or 0))
        body = plain.to_html(full_html=False, include_plotlyjs=index == 0, config=image_config())
        parts.append(f"<h2>{html.escape(heading)}</h2>\n{body}")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta name="generator" content="cogtwr {__version__}"><title>{html.escape(title)}</title>'
        '</head><body style="font-family: sans-serif; max-width: 56rem; margin: 2rem auto">'
        f"<h1>{html.escape(title)}</h1>\n{''.join(parts)}</body></html>\n"
    )
