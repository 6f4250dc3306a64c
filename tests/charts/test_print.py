import inspect
import io
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.text import Text
from PIL import Image

import cogtwr
from cogtwr import draw_figure, save_figure
from cogtwr.charts.described.markers import marks_of
from cogtwr.charts.draw.page import Page
from cogtwr.charts.draw.print_style import lettering, print_settings
from cogtwr.charts.draw.printed import print_figure, print_file
from cogtwr.charts.results.captioned_figures import curve_sheets
from cogtwr.files.stored.result_file import result_to_json
from tests.browser import ROOT
from tests.charts.samples import RESULT, busy_plot, family, grid, renamed, swept, unswept
from tests.needs import need_program


def output(program, *arguments):
    return subprocess.check_output([need_program(program), *arguments], text=True)


@pytest.mark.parametrize("kind", ["pdf", "eps"])
def test_the_usual_figure_is_a_column_wide_with_embedded_fonts_that_are_not_type_3(kind, tmp_path):
    path, pdf = tmp_path / f"figure.{kind}", tmp_path / "figure.pdf"
    with matplotlib.rc_context({"pdf.fonttype": 3, "font.size": 4, "savefig.bbox": "tight"}):
        caption = save_figure(family(), path, "outage", colour=False)
        assert matplotlib.rcParams["font.size"] == 4
    if kind == "eps":
        output("gs", "-q", "-dEPSCrop", "-sDEVICE=pdfwrite", "-o", pdf, path)
    assert re.search(r"Page size: +252 x", output("pdfinfo", pdf))
    fonts = output("pdffonts", pdf).splitlines()[2:]
    assert fonts and all("TrueType" in font and font.split()[-5] == "yes" for font in fonts)
    words = output("pdftotext", pdf, "-").replace(" ", "")
    assert all(word in words for word in ("DF-XOR", "DF-SUP", "M=8", "Outageprobability"))
    for fact in ("K = 3", "Rayleigh", "100 trials per point", "seed 1", cogtwr.__version__):
        assert fact in caption
    assert "M =" not in caption


@pytest.mark.parametrize(
    ("result", "options"),
    [
        (family, {"curves": {"W" * 80: ([0, 9], [0.5, 0.1]), r"_$\x{ 中": ([1], [0.2])}}),
        (lambda: renamed("λ_" + "W" * 38), {"columns": 2}),
        (unswept, {"pins": [unswept(antennas=2, reciprocal=True), unswept(antennas=8)]}),
        (grid, {}),
        (family, {"legend": "below", "exact": True}),
    ],
)
def test_text_is_large_enough_and_on_the_page_and_the_legend_covers_nothing(result, options):
    figure = draw_figure(result(), "outage", **options)
    with print_settings():
        figure.canvas.draw()
        left, bottom, right, top = figure.get_tightbbox().extents
        boxes = [legend.get_window_extent() for legend in figure.legends]
        boxes += [axes.get_window_extent() for axes in figure.axes]
    width, height = figure.get_size_inches()
    assert width == {1: 3.5, 2: 7.16}[options.get("columns", 1)]
    assert min(left, bottom, width - right, height - top) > -0.01
    assert not any(a.padded(-0.5).overlaps(b) for a, b in combinations(boxes, 2))
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 8


@pytest.mark.parametrize(
    ("metric", "more"),
    [
        ("su_rate", ["$M$ = 2", "$M$ = 3", "$M$ = 4"]),
        ("outage", ["Exact (thin lines)", "Measured"]),
    ],
)
def test_a_figure_holds_the_lines_and_intervals_of_the_screen(metric, more):
    sheet = curve_sheets(busy_plot())[metric]()
    figure, lines = print_figure(sheet, Page()), sheet.panels[0].lines
    axes = figure.axes[0]
    printed = {line.get_xydata().tobytes() for line in axes.lines}
    shown = [np.column_stack([line.x, line.y]) for line in lines if len(line.x) and line.joined]
    assert len(shown) >= 6 and all(points.tobytes() in printed for points in shown)
    assert len(axes.patches) == sum(line.band() is not None for line in lines)
    assert len(axes.containers) == sum(bool(marks.bars) for marks in marks_of(sheet.panels[0]))
    assert axes.patches or axes.containers
    names = [text.get_text() for legend in figure.legends for text in legend.get_texts()]
    assert {"DF-XOR", *more} <= set(names)


def test_threads_print_what_one_thread_does_and_black_and_white_has_no_colour():
    sheet, before = curve_sheets(busy_plot())["su_rate"](), dict(matplotlib.rcParams.copy())
    jobs = [(Page(colour=False), "png"), (Page(), "png"), (Page(2), "pdf")]

    def work(job):
        return print_file(sheet, *job, dpi=50)

    with ThreadPoolExecutor(3) as pool:
        files = list(pool.map(work, jobs))
    assert files == [work(job) for job in jobs]
    assert dict(matplotlib.rcParams.copy()) == before
    grey, coloured = (np.asarray(Image.open(io.BytesIO(data)))[..., :3] for data in files[:2])
    assert not np.ptp(grey, axis=2).any() and np.ptp(coloured, axis=2).any()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.jpg", {}, "figure format"),
        ("a.pdf", {"metric": "rate"}, "Did you mean 'su_rate'"),
        ("a.pdf", {"columns": 3}, "columns"),
        ("a.pdf", {"logx": True}, "Did you mean 'log_x'"),
        ("a.pdf", {"log_x": True}, "above 0"),
        ("a.pdf", {"pins": [unswept()]}, "same last field"),
        ("a.pdf", {"pins": [swept()] * 5}, "at most 4 pins"),
        ("a.pdf", {"pins": [RESULT.table]}, "cogtwr.Result"),
        ("a.pdf", {"curves": {"mine": ([1, 2], [3])}}, "equally long"),
        ("a.pdf", {"curves": {"mine": ([10**400], [3])}}, "finite"),
        ("a.pdf", {"pins": 3}, "pins must be a list"),
        ("a.pdf", {"metric": ["outage"]}, "Unknown metric"),
        ("a.pdf", {"metric": "winners"}, "two swept fields"),
        ("a.pdf", {"x_limits": 3}, r"\(low, high\)"),
        ("a.pdf", {"x_limits": (0, np.nan)}, "x_limits must be from"),
        ("a.pdf", {"x_limits": (30, None)}, "must rise"),
        ("a.pdf", {"x_limits": (1, 1)}, "must rise"),
        ("a.pdf", {"metric": "outage", "y_limits": (0, 1)}, "logarithmic"),
        ("a.pdf", {"y_label": "x" * 81}, "at most 80"),
        ("a.pdf", {"names": {"af": "Mine"}}, "Unknown curve name"),
        ("a.pdf", {"names": {"AF": " "}}, "is empty"),
        ("a.pdf", {"names": ["AF"]}, "names must map"),
        ("a.pdf", {"legend": "uper left"}, "Did you mean 'upper left'"),
        ("no/a.pdf", {}, "no folder"),
        ("a\0.pdf", {}, "must name a file"),
    ],
)
def test_a_bad_request_is_named_and_writes_nothing(name, options, message, tmp_path):
    with pytest.raises(cogtwr.InputError, match=message):
        save_figure(RESULT, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("wrong", [object(), [[1], 2], 10**400, b"x", np.ones((3, 3)), -1j])
def test_a_wrong_kind_of_any_argument_is_an_input_error(wrong, tmp_path):
    switches = {"log_x", "exact", "direct", "bands", "label_family"}  # which count by their truth
    for name in {"path", *inspect.signature(draw_figure).parameters} - switches:
        with pytest.raises(cogtwr.InputError):
            save_figure(**{"result": RESULT, "path": tmp_path / "a.tex", name: wrong})


def test_a_notebook_gets_the_picture_without_pyplot():
    figure = draw_figure(RESULT, y_label="y" * 80)
    data, size = figure._repr_png_()
    assert Image.open(io.BytesIO(data)).width == pytest.approx(2 * size["width"], abs=1)
    assert figure.canvas.manager is None and figure.dpi == 100


@pytest.mark.parametrize("switch", ["exact", "bands", "log_x"])
def test_a_switch_counts_by_its_truth(switch, tmp_path):
    def source(value):
        save_figure(result, tmp_path / "a.tex", "outage", **{switch: value})
        return (tmp_path / "a.tex").read_bytes()

    result = cogtwr.simulate(cogtwr.Study(sweep={"antennas": [2, 3]}, trials=50))
    on, off = source(True), source(False)
    assert on != off and {source(x) for x in ("yes", 2, [0], np.array(True))} == {on}
    assert {source(x) for x in (None, "", 0.0, [], np.array(False))} == {off}
    for slip in ("no", np.ones(2)):
        with pytest.warns(UserWarning, match="counts as True"):
            assert source(slip) == on


@pytest.mark.slow
def test_a_missing_backend_stops_no_figure(tmp_path):
    (tmp_path / "run.json").write_bytes(result_to_json(swept()))
    script = (
        "import os; from cogtwr.cli import main\n"
        "assert not main(['export', 'run.json', '--out', '.', '--format', 'pdf'])\n"
        "print(os.environ['MPLBACKEND'])"
    )
    assert last_word(script, "missing_inline", tmp_path) == "missing_inline"
    assert (tmp_path / "results_outage.pdf").exists()


@pytest.mark.slow
def test_a_backend_that_exists_is_left_for_the_users_own_plots(tmp_path):
    script = "from cogtwr.charts.print_figures import printer; printer(); import matplotlib\n"
    assert last_word(script + "print(matplotlib.get_backend())", "svg", tmp_path) == "svg"


def last_word(script, backend, folder):
    environment = os.environ | {"MPLBACKEND": backend, "PYTHONPATH": str(ROOT)}
    said = subprocess.check_output([sys.executable, "-c", script], cwd=folder, env=environment)
    return said.decode().split()[-1]


def test_a_font_that_is_uninstalled_gives_way_to_the_code_point(tmp_path, monkeypatch):
    ours, letter = font_manager.fontManager.ttflist, "⌔"  # which only the font below has
    file = Path(shutil.copy(font_manager.findfont("DejaVu Sans Mono"), tmp_path))
    (tmp_path / "spoilt.ttf").write_text("no font")
    files = [tmp_path / "gone.ttf", tmp_path / "spoilt.ttf", file]
    listed = [font_manager.FontEntry(str(x), name="Mine", weight=400) for x in files]
    base = [entry for entry in ours if entry.name in ("STIXGeneral", "DejaVu Sans")]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", listed + base)
    assert lettering(letter)["fontfamily"][-1] == "Mine"
    file.unlink()
    figure = draw_figure(swept(), x_label=letter)
    figure.savefig(io.BytesIO(), format="pdf")
    assert figure.axes[0].get_xlabel() == "[U+2314]"
