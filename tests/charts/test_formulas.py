"""Maths in a printed figure's labels."""

import random
import re

import pytest
from matplotlib.mathtext import MathTextParser

import cogtwr
from cogtwr.charts.described.formulas import COMMANDS, FALLBACKS, SYMBOLS, pieces
from cogtwr.charts.draw.pgf_lines import label_source
from cogtwr.charts.draw.print_style import lettering, print_settings
from cogtwr.cli import main
from cogtwr.files.stored.result_file import result_to_json
from tests.browser import ROOT
from tests.charts.samples import family, grid, swept, unswept
from tests.charts.test_latex import compiled
from tests.charts.test_options import texts

OUTAGE = r"$P_{\mathrm{out}}$"
USUAL = {
    r"$P_{\rm out}$": OUTAGE,
    r"$ P_\text{out, max} $": r"$P_{\text{out, max}}$",
    r"$\mathbb{E}\left[R_D\right] \le 10^{-3}$": r"$\mathrm{\mathbb{E}}[R_{D}]\leq10^{-3}$",
    r"$\bar\gamma/σ²$": r"$\bar{\gamma}/\sigma^{2}$",
    r"$\frac12 \log_2 \bm\Lambda'$": r"$\frac{1}{2}\log_{2}\boldsymbol{\Lambda}^{\prime}$",
    r"$\alpha x = 5%$": r"$\alpha x=5\%$",
}
TEXT = ["costs $5 or $6", "$5-$6", "US$ 5, US$ 6", "a $ sign", r"\$x$", "$$", "50% & #1_a"]
REFUSED = [r"$\input{a}$", r"$\def\a{b}$", "$^^5cinput$", "$x}{$", "$a_1_2$", "$a#b&$", r"$a\\b$"]
REFUSED += [r"$\text{\end}$", r"$\sqrt[3]{x}$", "$" + "{" * 39 + "x" + "}" * 39 + "$"]


@pytest.mark.parametrize(("typed", "source"), USUAL.items())
def test_ordinary_maths_is_the_same_formula_for_both_printers(typed, source):
    label = f"A {typed} (at $5)"
    assert label_source(label) == lettering(label)["text"] == rf"A {source} (at \$5)"


@pytest.mark.parametrize("label", TEXT + REFUSED)
def test_other_text_stays_text(label):
    assert lettering(label)["text"] == label and not lettering(label)["parse_math"]
    commands = set(re.findall(r"\\([A-Za-z]+)", label_source(label)))
    assert pieces(label) == [label] and commands <= {"backslash"}


def test_a_formula_that_is_printed_as_text_brings_a_warning(tmp_path):
    with pytest.warns(UserWarning, match=r"because \\input is not among the maths commands"):
        cogtwr.save_figure(swept(), tmp_path / "a.tex", names={"DF-XOR": REFUSED[0]})
    with pytest.warns(UserWarning, match="it is no valid formula"):
        cogtwr.save_figure(swept(), tmp_path / "a.tex", x_label="$a_1_2$")


def test_a_long_legend_entry_is_never_broken_inside_a_formula():
    formula = r"$P_{\text{out at A and B}} \leq \alpha x$"
    name = f"Our long name {formula} and as many words again"
    figure = cogtwr.draw_figure(swept(), names={"DF-XOR": name}, legend="upper left")
    shown = texts([figure.axes[0].get_legend()])[0]
    assert "\n" in shown and pieces(formula)[1] in shown


def test_the_command_sets_maths_and_warns_once(tmp_path, capsys):
    (tmp_path / "run.json").write_bytes(result_to_json(swept()))
    flags = ["--y-label", "outage", OUTAGE, "--x-label", r"$\foo$", "--format", "pgfplots"]
    assert not main(["export", str(tmp_path / "run.json"), "--out", str(tmp_path), *flags])
    assert f"ylabel={{{OUTAGE}}}" in (tmp_path / "results_plot.tex").read_text()
    assert capsys.readouterr().err.count(r"\foo is not among") == 1


def test_the_manual_lists_every_command():
    manual = (ROOT / "docs/reference/exports.md").read_text()
    greek = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
    greek += "tau upsilon phi chi psi omega"
    named = {name for name in (*SYMBOLS, *COMMANDS, *FALLBACKS) if name[1:].isalpha()}
    unlisted = named - set(re.findall(r"\\[A-Za-z]+", manual))
    assert {name[1:].lower().removeprefix("var") for name in unlisted} <= set(greek.split())


@pytest.mark.slow
def test_whatever_passes_as_maths_is_set_by_matplotlib_and_by_pdflatex(tmp_path):
    labels = [f"$a{x} b$" for x in sorted(SYMBOLS)] + [f"${x}{{E}}{{y}}$" for x in COMMANDS]
    assert all(len(pieces(label)) == 3 for label in labels)
    tokens, chance = [*"{{}}__^xP1-(|,'% ", *COMMANDS, r"\rm", r"\text{a b}"], random.Random(1)
    drawn = ("$" + " ".join(chance.choices(tokens, k=5)) + "$" for _ in range(600))
    labels += [label for label in drawn if len(pieces(label)) > 1] + [*USUAL, r"\ $x$ $5 中 P_C"]
    assert len(labels) > 150
    with print_settings():
        parser = MathTextParser("path")
        assert all(parser.parse(lettering(label)["text"]).glyphs for label in labels)
    sources = []
    names = {"DF-XOR": rf"{'A long name ' * 2} $\mathbb{{E}}[a, b]_\text{{x y}}$"}
    for result in (family(), grid(), unswept()):
        looks = {"x_label": TEXT[0], "y_label": OUTAGE, "names": names}
        cogtwr.save_figure(result, tmp_path / "b.tex", "outage", **looks)
        sources.append((tmp_path / "b.tex").read_bytes())
    plainer = "".join(rf"\providecommand{{{x}}}{{{plain}}}" for x, plain in FALLBACKS.items())
    body = plainer + "\n\n".join(map(label_source, labels + TEXT + REFUSED[:-1]))
    text = compiled(tmp_path, "pgfplots", *sources, body.encode())
    assert "Pout" in text and "costs $5 or $6" in text and "mathrm" not in text
