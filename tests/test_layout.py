"""The layers of docs/development.md, against every import in the source."""

import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.browser import ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "cogtwr").rglob("*.py")
}


def imports_of(source, module=""):
    """The modules that `source` may load, at its top, in a function or by `import_module`."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import():
                yield from (alias.name for alias in node.names)
            case ast.ImportFrom():
                assert not node.level, f"{module} has a relative import"
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (name if name in SOURCES else node.module for name in names)
            case ast.Call() if re.search("import_module$|__import__$", ast.unparse(node.func)):
                yield from _named_by(node.args[0], module)


def _named_by(argument, module):
    match argument:
        case ast.Constant(name):
            return [name]
        case ast.JoinedStr([ast.Constant(start), *_]):
            return [name for name in SOURCES if name.startswith(start)]
    assert module == "cogtwr.compiled.kernels", f"{module} imports a name that cannot be seen"
    return []  # it finds the kernels as one finds plugins, and uses no name of theirs


IMPORTS = {name: set(imports_of(path.read_text("utf-8"), name)) for name, path in SOURCES.items()}
RELEASED_PATHS = {
    "cogtwr.study.findings",
    "cogtwr.study.paper_figures",
    "cogtwr.analysis.sentences",
}


def documented_layers():
    """The row of each top-level name in the manual's table."""
    table = (ROOT / "docs/development.md").read_text("utf-8").split("| Under `cogtwr/` |")[1]
    cells = re.findall(r"^\| (.+?) \|", table.split("\n\n")[0], re.M)
    return {name: row for row, cell in enumerate(cells) for name in re.findall(r"`(\w+)", cell)}


def top_of(module):
    return [*module.split("."), "__init__"][1]


@pytest.mark.parametrize(
    "source",
    [
        "import cogtwr.cli",
        "from cogtwr import cli",
        "def late():\n    from cogtwr.cli import main",
        "if TYPE_CHECKING:\n    from cogtwr.cli import main",
        "importlib.import_module('cogtwr.cli').main()",
        "import_module(f'cogtwr.{name}')",
        "__import__('cogtwr.cli')",
    ],
)
def test_no_way_of_importing_is_hidden_from_these_tests(source):
    assert "cogtwr.cli" in imports_of(source)


def test_each_layer_imports_only_from_those_above_it():
    layers = documented_layers()
    assert set(layers) == set(map(top_of, SOURCES))
    upwards = [
        (module, used)
        for module in SOURCES.keys() - RELEASED_PATHS
        for used in IMPORTS[module] & SOURCES.keys()
        if layers[top_of(used)] > layers[top_of(module)] or used in RELEASED_PATHS
    ]
    assert not upwards


def test_no_modules_form_a_cycle():
    try:
        TopologicalSorter(IMPORTS).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_only_the_dashboard_imports_streamlit():
    users = [name for name, used in IMPORTS.items() if any(x.startswith("streamlit") for x in used)]
    assert set(map(top_of, users)) == {"dashboard"}


def test_the_library_loads_no_charting_library_and_not_cvxpy():
    script = "import sys, cogtwr; cogtwr.simulate(cogtwr.Study()).table; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"streamlit", "plotly", "matplotlib", "cvxpy"} & set(loaded)


def test_the_dashboard_starts_before_the_engine_loads_and_every_public_name_follows():
    script = (
        "import sys, cogtwr.dashboard.entry; assert 'numba' not in sys.modules\n"
        "from cogtwr import *; print(Study().trials, hasattr(cogtwr, 'Studies'))"
    )
    said = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert said.split() == ["2000", "False"]
