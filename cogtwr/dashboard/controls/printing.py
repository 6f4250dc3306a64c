"""The "Print figure" dialog: a preview, the files, a caption and the citations."""

from functools import partial
from typing import Any

import streamlit as st

from cogtwr.charts.bundles.export import figure_stem, printed
from cogtwr.charts.described.chart import spoken
from cogtwr.charts.draw.page import PRINT_FORMATS, Page
from cogtwr.charts.draw.pgfplots import to_pgfplots
from cogtwr.charts.results.captioned_figures import Sheets, sheet_title
from cogtwr.dashboard.controls.figure_options import figure_options
from cogtwr.dashboard.hosting.downloads import PREPARING, answer_click, download_button, save_files
from cogtwr.dashboard.hosting.server import memory_gate, page_run
from cogtwr.dashboard.parts.display import plain
from cogtwr.dashboard.state.spelling import slug
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.errors import InputError
from cogtwr.files.exports import citation
from cogtwr.files.exports.tex_text import escape
from cogtwr.study.metrics import METRICS

_WIDTHS = {1: "One column", 2: "Two columns"}
_INKS = {True: "Colour", False: "Black and white"}
_PREVIEW_DPI = 200
_PIXELS_PER_INCH = 125


def print_dialog_button(sheets: Sheets, stem: str, version: str, size: int = 0) -> None:
    """`size` is about how many bytes of data lie behind the figures."""
    if st.button("Print figure", key=f"{stem}-print", icon=":material/print:"):
        _dialog(sheets, stem, version, size)


def citations(version: str) -> None:
    st.code(citation.software_line(version), None, wrap_lines=True)
    st.code(citation.bibtex(version), None, wrap_lines=True)


# Closed just after a click on a file, it leaves the saving to the page.
@st.dialog("Print figure", width="large", on_dismiss="rerun")
@page_run()
def _dialog(sheets: Sheets, stem: str, version: str, size: int) -> None:
    # Kept apart from the widgets, whose state is dropped when the dialog closes.
    last = st.session_state.setdefault("print_page", Page())
    with st.container(horizontal=True, gap="medium"):
        part = _showing(sheets)
        if len(sheets) > 1:
            index = list(sheets).index(part)
            part = st.selectbox("Figure", sheets, index, format_func=sheet_title, width=300)
        columns, colour = (
            _choice("Width", _WIDTHS, last.columns),
            _choice("Ink", _INKS, last.colour),
        )
    page = st.session_state["print_page"] = Page(columns, colour)
    with memory_gate(size):
        sheet = sheets[part]()
    with st.expander("Axes, names and legend"):
        options = figure_options(sheet, f"print-{stem}-{part}")
    with st.container():  # keeps what follows in its place
        try:
            sheet = options.sheet(sheet)
        except InputError as error:
            st.error(plain(str(error)))
            visitor().wanted_files.clear()
            return
    base = figure_stem(stem, part)
    files = {
        kind.upper(): (f"{base}.{kind}", partial(printed, lambda: sheet, page, kind))
        for kind in PRINT_FORMATS
    }
    files["pgfplots"] = (f"{base}.tex", partial(to_pgfplots, [sheet], page.colour))
    figure = st.container(horizontal_alignment="center")
    # A file comes before the preview, which is slow. A dialog cannot update a toast.
    for label, (name, make) in files.items():
        answer_click(name, make, f"print-{label}", size)
    with st.container(horizontal_alignment="center"), st.spinner(PREPARING):
        save_files("figure-downloads")
    with memory_gate(size):
        preview = printed(lambda: sheet, page, "png", _PREVIEW_DPI)
    with figure:
        pixels = round(_PIXELS_PER_INCH * page.inches)
        st.image(preview, width=pixels, alt=f"Preview of the figure: {spoken(sheet.title)}")
        with st.container(horizontal=True, horizontal_alignment="center"):
            for label, (name, make) in files.items():
                download_button(label, name, make, f"print-{label}", icon=":material/download:")
        st.caption(
            f"{page.inches:g} inches wide, with 9 pt text and embedded fonts.",
            text_alignment="center",
        )
    text, latex, cite = st.tabs(["Caption", "Caption for LaTeX", "Cite"])
    text.code(sheet.caption, None, wrap_lines=True)
    latex.code(f"\\caption{{{escape(sheet.caption)}}}", "latex", wrap_lines=True)
    with cite:
        citations(version)


def _showing(sheets: Sheets) -> str:
    """The figure of the tab that is open, or of the leading chart, or else the first."""
    own = visitor()
    parts = {slug(METRICS[part].heading if part in METRICS else part): part for part in sheets}
    leading = own.settings["chart"] if own.page != "map" else ""
    named = (parts[name] for name in (own.settings["tab"], leading) if name in parts)
    return next(named, next(iter(sheets)))


def _choice(label: str, names: dict[Any, str], default: Any) -> Any:
    return st.segmented_control(
        label,
        list(names),
        default=default,
        format_func=names.__getitem__,
        required=True,
        key=f"print-{label}",
    )
