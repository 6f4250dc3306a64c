import re
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cogtwr
from cogtwr.charts.bundles import result_export
from cogtwr.charts.described.figure_options import FigureOptions
from cogtwr.charts.described.markers import marks_of
from cogtwr.charts.draw.pgfplots import to_pgfplots
from cogtwr.charts.results.breakdowns import causes_chart
from cogtwr.charts.results.captioned_figures import chart_sheet, curve_sheets
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from cogtwr.files.exports.latex import to_latex
from cogtwr.files.exports.tex_text import escape
from cogtwr.model.channels import Resampling
from cogtwr.precoding.strategies import check_strategy_name
from tests.charts.samples import (
    RESULT,
    busy_plot,
    design_figures,
    exported,
    family,
    grid,
    renamed,
    swept,
    unswept,
)
from tests.needs import need_program

NAMES = ["λ-reg", "my_idea 2.0+", "Größe ñ ą ǖ", "Ж中٣ſ½", "W" * 40, "中" * 40, "Ωω" * 20, "x_D"]
AWKWARD = r"[1] 50% & $x_{#}^~\end, a=b *|<>" + '"é'


def compiled(folder, package, *sources):
    """The text of an `article` made of these, none of which may run off the page."""
    body = b"".join(sources).decode("ascii")
    preamble = f"\\documentclass{{article}}\\usepackage{{{package}}}\\begin{{document}}\n"
    (folder / "a.tex").write_text(f"{preamble}{body}\n\\end{{document}}")
    command = [need_program("pdflatex"), "-interaction=nonstopmode", "-no-shell-escape", "a.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True)
    log = (folder / "a.log").read_text("latin-1")
    assert re.findall(r"^(?:!|Overfull|Missing character).*", log, re.MULTILINE) == []
    assert done.returncode == 0
    command = [need_program("pdftotext"), "-layout", "a.pdf", "-"]
    return subprocess.check_output(command, cwd=folder, encoding="utf-8")


def test_tables_fit_an_article_whatever_their_names_and_size(tmp_path):
    usual = cogtwr.simulate(cogtwr.Study(sweep={"relay_power_db": range(0, 21, 2)}, trials=200))
    deep = {f"outage_estimate{end}": x for end, x in (("", 1e-120), ("_low", 0), ("_high", 2e-118))}
    wide = family().table.assign(
        **deep, unsolved=1, trials=np.arange(24) * 10**7, strategy="W" * 40
    )
    notes = pd.DataFrame({"finding": [1, 2], "claim": [AWKWARD * 6, "α"], "evidence": "word " * 60})
    busy = result_export(swept(), plot=busy_plot(AWKWARD)).main_table()
    tables = [usual.table, grid().table, wide, notes, busy, RESULT.table[:0]]
    sources = [to_latex(table) for table in tables + [renamed(name).table for name in NAMES]]
    sources.append(to_latex(grid().table, [f"Channels: {Resampling(10_000, 48)}"]))
    text = compiled(tmp_path, "booktabs", *sources)
    assert "pool of 48" in text
    assert sources[0].count(b"begin{tabular}") == 1
    for row in usual.table.itertuples():
        assert f"{row.su_rate:.3f} [{row.su_rate_low:.3f}, {row.su_rate_high:.3f}]" in text
    assert "λ-reg" in text and "U+4E2D" in text and "(1.00 [0, 200.00])×10−120" in text


@pytest.mark.slow
def test_every_letter_that_a_name_may_hold_compiles(tmp_path):
    letters = [x for x in map(chr, range(0x110000)) if re.fullmatch(r"\w", x)]
    check_strategy_name("".join(letters[::4000]))
    sources = {re.sub(r"U\+\w+", "U+0", escape(letter)) for letter in letters}
    assert len(sources) > 500
    compiled(tmp_path, "booktabs", "\n\n".join(sorted(sources)).encode())


@pytest.mark.slow
def test_every_kind_of_picture_compiles_and_fits(tmp_path):
    estimate = np.geomspace(0.3, 1e-200, 8)
    deep = {f"outage_estimate{end}": estimate for end in ("", "_low", "_high")}
    logarithmic = cogtwr.simulate(replace(swept().study, sweep={"antennas": [1, 2, 16]}, trials=1))
    plots = [
        (busy_plot(AWKWARD), "outage"),
        (Plot(Layer(swept().table.assign(**deep))), "outage"),
        (Plot(Layer.of(logarithmic), log_x=True), "su_power_share"),
        (Plot(Layer.of(unswept()), [Layer.of(unswept(antennas=2))], exact=True), "outage"),
        *((Plot(Layer.of(renamed(name))), "su_rate") for name in NAMES[:6]),
    ]
    sheets = [curve_sheets(plot)[metric]() for plot, metric in plots]
    looks = [
        FigureOptions(y_limits=(3, 3.001), x_limits=(7, 7.01), legend="upper left"),
        FigureOptions(label_family=True, names={"M = 4": AWKWARD}, x_label=AWKWARD, legend="below"),
    ]
    sheets += [each.sheet(curve_sheets(busy_plot())["su_rate"]()) for each in looks]
    maps = [result_export(grid()).sheets[name]() for name in ("outage", "winners")]
    rare = cogtwr.simulate(replace(unswept(antennas=32).study, rare_outage=True))
    maps += [*design_figures(), chart_sheet(causes_chart(rare.causes), [])]
    sheets += [FigureOptions(y_limits=(3, 3.001)).sheet(design_figures()[2])]
    text = compiled(tmp_path, "pgfplots", to_pgfplots(sheets), to_pgfplots(maps, in_colour=False))
    assert all(
        word in text.replace(" ", "")
        for word in ("λ-reg", "M=3", "Upperlimit", "Tie", "80%", "AtD")
    )


@pytest.mark.parametrize("metric", ["su_rate", "outage"])
def test_pgfplots_holds_the_lines_and_intervals_of_the_screen(metric):
    plot = busy_plot()
    source = to_pgfplots([curve_sheets(plot)[metric]()]).decode()
    plotted = {
        name: np.array(re.findall(r"\(([^,]+),([^)]+)\)", points), float)
        for name, points in re.findall(r"^% (.*)\n\\addplot.*coordinates \{(.*)\};", source, re.M)
    }
    lines = [line for line in plot.chart(metric).lines if np.isfinite(line.y).any()]
    joined = [line for line in lines if line.joined]
    assert len(joined) >= 6
    for line in joined:
        np.testing.assert_allclose(plotted[escape(line.name)].T, [line.x, line.y], rtol=1e-5)
    bands, bars = source.count("-- cycle"), source.count("error bars")
    assert bands == sum(line.band() is not None for line in lines)
    assert bars == sum(bool(marks.bars) for marks in marks_of(plot.chart(metric)))
    assert bands + bars > 1
    assert exported("pgfplots").count(b"begin{axis}") == 3
