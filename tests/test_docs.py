"""The manual's examples run, and its tables match the code. Run as a module to rewrite one."""

import re
import shlex

import pandas as pd
import pytest

from cogtwr.cli import main
from cogtwr.dashboard.state import links
from cogtwr.files.channels.writing import templates
from cogtwr.study.scenario import FIELDS
from tests.browser import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCENARIO_PAGE = ROOT / "docs/scenario.md"
EXAMPLE = re.compile(r"^```(python|toml|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def scenario_table():
    lines = ["| Field | Symbol | Default | Range | Meaning |", "|---|---|---|---|---|"]
    for name, field in FIELDS.items():
        default = "not set" if field.default is None else str(field.default).lower()
        allowed = field.accepted if field.limits else field.accepted.replace('"', "").lower()
        cells = [f"`{name}`{' †' * field.simulated}", field.symbol, default, allowed, field.help]
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text())], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "channels.mat").write_bytes(templates()["channels.mat"])
    namespace = {}
    for language, source in EXAMPLE.findall(page.read_text()):
        if language == "python":
            exec(source, namespace)
        elif language == "toml":
            (tmp_path / "study.toml").write_text(source)
        else:
            for command in re.findall(r"^cogtwr (.*)", source, re.MULTILINE):
                assert main(shlex.split(command)) == 0
    if page.name == "paper.md":
        stated = re.findall(r"^\| \d \| .*? \| (.*?) \|", page.read_text(), re.MULTILINE)
        assert stated == list(pd.read_csv("paper/findings.csv")["verdict"])


def test_the_scenario_table_is_current():
    assert SCENARIO_PAGE.read_text().endswith(scenario_table())


def test_the_example_link_is_sound():
    query = re.search(r"/\?(\S+)", (ROOT / "docs/dashboard.md").read_text())[1]
    assert links.from_query(dict(part.split("=") for part in query.split("&")))[1] == []


def test_links_between_pages_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists()


if __name__ == "__main__":
    SCENARIO_PAGE.write_text(SCENARIO_PAGE.read_text().split("| Field")[0] + scenario_table())
