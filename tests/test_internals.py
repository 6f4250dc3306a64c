"""docs/development.md lists every use of a library's internals, and each such library is capped."""

import re
import tomllib

import pytest

from tests.browser import ROOT

SIGNS = re.compile(
    r"\b(streamlit|st)\.(runtime|web|proto|elements)\b|data-testid|\.st[A-Z]"
    r"|numba\.core|llvmlite|package_data|\._full[A-Z]|\._module\b"
    r"|worker\.state|from multiprocessing import spawn"
    r"|[(,]\s*_(?!schedules)[a-z]\w*=(?!=)"  # a private keyword argument, but for one of ours
    r"|^(from|import) (?!cogtwr)[\w.]*\._[a-z]",
    re.MULTILINE,
)


@pytest.mark.parametrize(
    "source", ["go.Figure(data, _validate=False)", "jit(\n    _nrt=False,\n)", "import h5py._hl"]
)
def test_private_keywords_and_modules_are_noticed(source):
    assert SIGNS.search(source) and not SIGNS.search(source.replace("_", ""))


def test_every_file_that_uses_internals_is_listed():
    listed = (ROOT / "docs/development.md").read_text().split("## Libraries' internals")[1]
    sources = (path for end in ("py", "js", "css") for path in ROOT.glob(f"cogtwr/**/*.{end}"))
    using = {path.name for path in sources if SIGNS.search(path.read_text())}
    assert {"session.py", "style.css", "vectors.py"} <= using
    assert {name for name in using if not re.search(f"[`/]{name}`", listed)} == set()


@pytest.mark.parametrize("library", ["streamlit", "plotly", "numba", "dask"])
def test_they_are_capped(library):
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = (ROOT / "requirements-core.txt").read_text().splitlines()
    lines += [line for extra in extras["optional-dependencies"].values() for line in extra]
    (requirement,) = {line for line in lines if line.startswith(library)}
    assert ",<" in requirement
