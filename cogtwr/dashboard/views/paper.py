"""Paper: Figures 2 to 7 simulated afresh, and a verdict on each finding."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cogtwr.analysis.paper import verdicts
from cogtwr.analysis.paper.figures import ALL_SERIES, FIGURES, PaperFigure, Series
from cogtwr.analysis.paper.findings import findings_table, judged_findings
from cogtwr.charts.bundles import figure_export, findings_export
from cogtwr.charts.results.captioned_figures import paper_panels, paper_sheet
from cogtwr.dashboard.controls import sidebar
from cogtwr.dashboard.controls.downloads import export_buttons
from cogtwr.dashboard.hosting.jobs import job
from cogtwr.dashboard.hosting.limits import rows_of, work_of
from cogtwr.dashboard.hosting.refusals import over_limit
from cogtwr.dashboard.parts import result_parts
from cogtwr.dashboard.parts.display import chart, link_to, side_by_side, typeset
from cogtwr.dashboard.state.links import study_query
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.study.result import Result

_BADGES = {
    verdicts.HOLDS: "green",
    verdicts.IN_PART: "orange",
    verdicts.FAILS: "red",
    verdicts.TOO_CLOSE: "gray",
}
_PLACES = {"holds_at": "Holds", "fails_at": "Fails", "too_close_at": "Too close to call"}


def show() -> None:
    trials, seed, rare_outage = (visitor().settings[x] for x in ("trials", "seed", "rare_outage"))
    with st.sidebar:
        sidebar.trials()
        sidebar.rare_outage()
        st.caption(
            typeset(
                "All else is the paper's set-up. M is the number of antennas at the relay, P_C its "
                "power and d_AC its place between A and B. K scales the rate that A and B demand, "
                "and α is A's share of it."
            )
        )
        contents = [f"[Figure {f.number}](#figure-{f.number}): {f.title}" for f in FIGURES]
        st.markdown("\n".join(f"- {line}" for line in [*contents, "[Findings](#findings)"]))

    st.title("The paper, reproduced")
    st.caption(
        "R. Wang, M. Tao and Y. Liu, “Optimal Linear Transceiver Designs for Cognitive Two-Way "
        "Relay Networks”, IEEE Transactions on Signal Processing 61(4), 2013. Every curve is "
        "simulated here and now, with its 95% confidence interval. Each finding stands under a "
        "figure, and is tested at every point that it covers in the figures that it cites. More "
        "trials settle more of the close calls."
    )
    studies = {series: series.study(trials, seed, rare_outage) for series in ALL_SERIES}
    if over_limit(sum(map(work_of, studies.values())), sum(map(rows_of, studies.values()))):
        command = f"cogtwr paper --out paper --trials {trials} --seed {seed}"
        st.code(command if rare_outage else f"{command} --no-rare-outage", "bash")
        return
    results: dict[Series, Result] = {}
    places = {}  # a finding draws on later figures too, so it is filled in at the end
    with job(list(studies.values())) as running:
        for figure in FIGURES:
            st.subheader(f"Figure {figure.number}. {figure.title}", f"figure-{figure.number}")
            found = running.results([studies[s] for s in figure.series], partial(_panels, figure))
            own = dict(zip(figure.series, found, strict=True))
            with st.container():
                if not any(result.table.empty for result in found):
                    _figure(figure, own)
            places[figure.number] = st.container()
            if not all(result.finished for result in found):
                return
            results |= own
    findings = judged_findings(results)
    _place_findings(findings, places)
    _summary(findings)
    with st.container(horizontal=True):
        export_buttons(
            findings_export(findings_table(findings), results), stem="findings", without="pgfplots"
        )


def _panels(figure: PaperFigure, key: str, *results: Result, lettered: bool = True) -> None:
    result_of = dict(zip(figure.series, results, strict=True)).__getitem__
    charts = paper_panels(figure, result_of, lettered)
    for panel, drawn in side_by_side(list(zip(figure.panels, charts, strict=True)), 2):
        st.caption(typeset(f"{drawn.title}, {panel.fixed_settings}"))
        chart(drawn, f"{key}-{drawn.title}")


def _figure(figure: PaperFigure, results: Mapping[Series, Result]) -> None:
    result_parts.unsolved_warning(figure.table(results.__getitem__))
    _panels(figure, f"figure-{figure.number}", *results.values())
    export = figure_export(figure, results)
    if figure.added:
        st.markdown(
            "**Not in the paper's figure:** the same trials, for the findings that cite it."
        )
        added = replace(figure, panels=figure.added, title=f"{figure.title}, in added panels")
        _panels(added, f"added-{figure.number}", *results.values(), lettered=False)
        sheet = partial(paper_sheet, added, results.__getitem__)
        export = replace(export, sheets=export.sheets | {"Not in the paper's figure": sheet})
    outages = (result for series, result in results.items() if figure.shows("outage", [series]))
    if notes := dict.fromkeys(note for result in outages for note in result.outage_notes):
        st.caption(typeset(" ".join(notes)))
    with st.container(horizontal=True, vertical_alignment="center"):
        export_buttons(export, stem=f"figure_{figure.number}")
        with st.popover("Open in Compare", icon=":material/stacked_line_chart:"):
            for series, result in results.items():
                link_to("compare", series.label, study_query(result.study))


def _place_findings(findings: list[dict[str, Any]], places: Mapping[int, DeltaGenerator]) -> None:
    """In their order, each under the first of its figures that keeps that order."""
    home = 0
    for row in findings:
        cited = row["figures"]
        home = next((number for number in cited if number >= home), cited[0])
        with places[home].container(border=True, gap="xsmall"):
            st.markdown(_verdict(row))
            st.markdown(typeset(row["evidence"]))
            for column, label in _PLACES.items():
                # A finding that holds needs no list of where: only its undecided cases are news.
                if row[column] and (row["verdict"], column) != (verdicts.HOLDS, "holds_at"):
                    st.caption(f"**{label}:** {typeset(row[column])}")


def _summary(findings: list[dict[str, Any]]) -> None:
    st.subheader("The nine findings at a glance", "findings")
    st.markdown("\n\n".join(map(_verdict, findings)))


def _verdict(row: dict[str, Any]) -> str:
    badge = f":{_BADGES[row['verdict']]}-badge[{row['verdict'].capitalize()}]"
    links = ", ".join(f"[Figure&nbsp;{number}](#figure-{number})" for number in row["figures"])
    return f"{badge} **Finding {row['finding']}.** {typeset(row['claim'])} See {links}."
