"""The notebooks in examples/ run in a real kernel, and are stored without outputs."""

import json

import pytest

from tests.browser import ROOT
from tests.needs import need_module

each_notebook = pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.ipynb")), ids=lambda path: path.stem
)


@each_notebook
def test_it_has_no_outputs_and_skips_only_its_install_from_the_clone(path):
    cells = [x for x in json.loads(path.read_bytes())["cells"] if x["cell_type"] == "code"]
    assert not any(cell["outputs"] or cell["execution_count"] for cell in cells)
    (skipped,) = (cell for cell in cells if "skip-execution" in cell["metadata"].get("tags", ()))
    command, *_, folder = "".join(skipped["source"]).split()
    assert command == "%pip" and (path.parent / folder / "pyproject.toml").is_file()


@pytest.mark.slow
@each_notebook
def test_it_shows_a_table_and_a_figure_and_no_warning(path, tmp_path):
    notebook = need_module("nbformat").read(path, as_version=4)
    need_module("nbclient").execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = {kind for output in outputs for kind in output.get("data", ())}
    assert {"text/html", "image/png"} <= shown
    assert not [output for output in outputs if "Warning" in output.get("text", "")]
