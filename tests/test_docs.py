"""The manual's examples run and print what it shows. Run as a module to rewrite the field table."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import cogtwr
from cogtwr.cli import main
from cogtwr.dashboard.state import links
from cogtwr.files.channels.writing import templates
from cogtwr.study.scenario import FIELDS
from docs.figures import draw
from tests.browser import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
SCENARIO_PAGE = ROOT / "docs/reference/scenario.md"
# A `text` block straight after an example is what that example prints.
EXAMPLE = re.compile(r"^```(python|toml|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def scenario_table():
    lines = ["| Field | Symbol | Default | Range | Meaning |", "|---|---|---|---|---|"]
    for name, field in FIELDS.items():
        default = "not set" if field.default is None else str(field.default).lower()
        allowed = field.accepted if field.limits else field.accepted.replace('"', "").lower()
        cells = [f"`{name}`{' †' * field.simulated}", field.symbol, default, allowed, field.help]
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(text_of(p))], ids=lambda p: p.name
)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "channels.mat").write_bytes(templates()["channels.mat"])
    namespace = {}
    for language, source, shown in EXAMPLE.findall(text_of(page)):
        capsys.readouterr()
        if language == "python":
            exec(source, namespace)
        elif language == "toml":
            (tmp_path / "study.toml").write_text(source)
        else:
            for command in re.findall(r"^cogtwr (.*)", source, re.MULTILINE):
                assert main(shlex.split(command)) == 0
        if shown:
            assert capsys.readouterr().out.split() == shown.split()
    if page.name == "paper.md":
        stated = re.findall(r"^\| \d \| .*? \| (.*?) \|", text_of(page), re.MULTILINE)
        assert stated == list(pd.read_csv("paper/findings.csv")["verdict"])
    if page.name == "tutorial.md":
        assert namespace["study"] == draw.CHARTS["tutorial"][0]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="the script is for a Unix shell")
def test_the_slurm_script_runs_in_a_plain_shell(tmp_path):
    script = re.search(r"```bash\n(.*?)```", text_of("docs/guides/slurm.md"), re.S)[1]
    (tmp_path / "study.toml").write_text("trials = 100")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    job = os.environ | {"PATH": path, "SLURM_CPUS_PER_TASK": "2"}
    subprocess.run(["bash", "-e", "-c", script], cwd=tmp_path, env=job, check=True)
    assert cogtwr.read_result(tmp_path / "results").finished


def test_the_scenario_table_is_current():
    assert text_of(SCENARIO_PAGE).endswith(scenario_table())


def test_the_example_link_is_sound():
    query = re.search(r"/\?(\S+)", text_of("docs/reference/dashboard.md"))[1]
    assert links.from_query(dict(part.split("=") for part in query.split("&")))[1] == []


def test_links_between_pages_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", text_of(page)):
            assert (page.parent / target).exists(), (page, target)


def test_every_page_that_the_code_names_exists():
    sources = (path for top in ("cogtwr", "benchmarks") for path in ROOT.glob(f"{top}/**/*.py"))
    named = {page for path in sources for page in re.findall(r"docs/[\w/-]+\.md", text_of(path))}
    assert named and not [page for page in named if not (ROOT / page).exists()]


def test_every_guide_starts_with_an_example():
    for page in ROOT.glob("docs/guides/*.md"):
        assert "```" in text_of(page).split("\n## ")[0], page


def test_every_picture_is_shown_and_comes_from_the_script():
    shown = {name for page in PAGES for name in re.findall(r"figures/(\w+\.\w+)\)", text_of(page))}
    assert shown == {path.name for path in draw.FOLDER.glob("*.*g")}
    script = text_of(draw.__file__)
    assert all(Path(name).stem in draw.CHARTS or f'"{name}"' in script for name in shown)


def means(chart, column="su_rate"):
    study = draw.CHARTS[chart][0]
    table = cogtwr.simulate(study).table
    return table.pivot(index=list(study.sweep), columns="strategy", values=column)


def test_each_finding_of_the_theory_holds_in_its_figure():
    leaders = means("rate_split").idxmax(axis=1)
    assert leaders[0.5] == "df-xor" and set(leaders.drop(0.5)) == {"df-sup"}

    outage = means("outage_floor", "outage_estimate")["df-xor"].unstack()
    assert list(outage[15]) == pytest.approx(list(outage[25]), rel=0.2, abs=0)
    assert outage[25].is_monotonic_decreasing

    rates = means("csi_error")
    plain, robust = rates.loc["trusting"], rates.loc["robust"]
    won_back = (robust - plain).iloc[1:] / (plain.iloc[0] - plain.iloc[1:])
    assert (won_back > 0.3).all(axis=None) and robust.iloc[-1].idxmax() == "tdma"

    share = means("cut_set")["dpc"] / means("cut_set", "cut_set_rate")["dpc"]
    assert share[30] > 0.97 and share[0] < 0.5


@pytest.mark.slow
def test_the_script_draws_every_chart_and_the_network(tmp_path):
    draw.draw_network(tmp_path)
    assert text_of(tmp_path / "network.svg") == text_of(draw.FOLDER / "network.svg")
    for chart in draw.CHARTS:
        draw.draw_chart(chart, tmp_path)
        assert (tmp_path / f"{chart}.png").read_bytes().startswith(b"\x89PNG")


if __name__ == "__main__":
    head = text_of(SCENARIO_PAGE).split("| Field")[0]
    SCENARIO_PAGE.write_text(head + scenario_table(), "utf-8")
