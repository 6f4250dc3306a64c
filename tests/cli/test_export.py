import pandas as pd
import pytest
from PIL import Image

from cogtwr.charts.bundles import export as formats
from cogtwr.cli import main
from cogtwr.files.stored.result_file import result_to_json
from tests.charts.samples import RESULT, exported, family, grid, swept

TABLES = {"results" + end for end in (".csv", ".xlsx", ".mat", ".tex", "_plot.tex", ".zip")}
FIGURES = ["results_su_rate", "results_outage", "results_su_power_share"]


def stored(folder, result):
    folder.mkdir(exist_ok=True)
    (folder / "run.json").write_bytes(result_to_json(result))
    return str(folder)


def export(folder, result, *flags):
    status = main(["export", stored(folder, result), "--out", str(folder / "out"), *flags])
    return status, {path.name for path in folder.glob("out/*")}


@pytest.mark.slow
def test_every_format_is_written_by_default(tmp_path):
    figures = {f"{stem}.{kind}" for stem in FIGURES for kind in ("pdf", "eps", "png")}
    assert export(tmp_path, RESULT) == (0, TABLES | figures | {"results_captions.txt"})
    assert (tmp_path / "out/results.tex").read_bytes() == exported("latex")
    assert Image.open(tmp_path / "out/results_outage.png").width == 3.5 * 600


def test_pins_and_curves_reach_the_figures_and_tables(tmp_path):
    (tmp_path / "mine.csv").write_text("x,First,Second\n0,1,2\n10,2,3\n")
    flags = [
        "--pin",
        stored(tmp_path / "pin", swept(antennas=2)),
        "--black-and-white",
        "--no-bands",
    ]
    flags += ["--curve", "su_rate", str(tmp_path / "mine.csv"), "--format", "csv", "pgfplots"]
    assert export(tmp_path, swept(), *flags) == (0, {"results.csv", "results_plot.tex"})
    labels = pd.read_csv(tmp_path / "out/results.csv")["label"].unique()
    assert list(labels) == ["M = 4", "M = 2", "First", "Second"]
    source = (tmp_path / "out/results_plot.tex").read_text()
    assert "Second" in source and "$M$ = 2" in source
    assert "rgb" not in source and "cycle" not in source
    assert main(["export", str(tmp_path), "--out", str(tmp_path), *flags]) == 2
    assert not (tmp_path / "results.csv").exists()


def test_a_large_grid_is_exported_as_maps(tmp_path):
    assert export(tmp_path, grid(), "--format", "pgfplots")[0] == 0
    assert (tmp_path / "out/results_plot.tex").read_text().count("colormap") == 6
    assert export(tmp_path, grid(), "--log-x")[0] == 2


def test_a_format_that_fails_does_not_stop_the_others(tmp_path, monkeypatch, capsys):
    def fail(_):
        raise MemoryError

    monkeypatch.setitem(formats.FORMATS, "xlsx", formats.FORMATS["xlsx"]._replace(write=fail))
    (tmp_path / "out/results.mat").mkdir(parents=True)
    status, names = export(tmp_path, RESULT, "--format", "xlsx", "mat", "csv", "latex")
    assert (status, names) == (1, {"results.mat", "results.csv", "results.tex"})
    errors = capsys.readouterr().err
    assert "results.xlsx: MemoryError" in errors and "results.mat" in errors


@pytest.mark.slow
def test_the_paper_prints_its_figures(tmp_path):
    flags = ["--trials", "20", "--format", "pdf", "pgfplots", "--columns", "2"]
    assert main(["paper", "--out", str(tmp_path), *flags]) == 0
    ends = (".csv", ".html", ".pdf", "_plot.tex", "_captions.txt")
    expected = {f"figure_{number}{end}" for number in range(2, 8) for end in ends}
    assert {path.name for path in tmp_path.iterdir()} == expected | {"findings.csv"}
    assert b"/MediaBox [ 0 0 515.52" in (tmp_path / "figure_2.pdf").read_bytes()
    assert (pd.read_csv(tmp_path / "figure_6.csv")["outage_estimate"] > 0).any()
    findings = (tmp_path / "findings.csv").read_bytes()
    assert findings.startswith(b"\xef\xbb\xbf") and "α".encode() in findings


def test_flags_set_the_axes_names_and_legend_and_a_bad_one_writes_nothing(tmp_path, capsys):
    flags = ["--format", "pgfplots", "--x-limits", "-5", "auto", "--x-label", "SNR"]
    flags += ["--y-limits", "outage", "1e-5", "1", "--y-label", "su_rate", "Throughput"]
    flags += ["--name", "DF-XOR", "Proposed", "--legend", "lower-left", "--label-family"]
    for wrong in (
        ["--name", "DF-X0R", "a"],
        ["--y-limits", "outage", "0", "1"],
        ["--x-limits", "a", "1"],
    ):
        assert export(tmp_path, family(), *flags, *wrong) == (2, set())
    assert "logarithmic" in capsys.readouterr().err
    assert export(tmp_path, family(), *flags)[0] == 0
    source = (tmp_path / "out/results_plot.tex").read_text()
    everywhere = ("xmin=-5,", "xlabel={SNR}", "{{Proposed}}", "legend pos=south west")
    assert [source.count(text) for text in everywhere] == [3] * 4
    assert source.count("ymin=1e-05, ymax=1,") == source.count("ylabel={Throughput}") == 1
    assert "{$M$ = 8};" in source


def test_direct_adds_the_line_and_its_column(tmp_path):
    assert export(tmp_path, swept(), "--direct", "--format", "csv", "pgfplots")[0] == 0
    assert pd.read_csv(tmp_path / "out/results.csv")["outage_direct"].between(0.99, 1).all()
    assert (tmp_path / "out/results_plot.tex").read_text().count("{{Without the relay}}") == 1
