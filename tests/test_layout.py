import re
import subprocess
import sys

from tests.browser import ROOT

LAYERS = [
    "interrupts",
    "version",
    "wording",
    "errors",
    "user_warnings",
    "progress",
    "arrays",
    "compiled",
    "model",
    "precoding",
    "study",
    "analysis",
    "files",
    "charts",
    "dashboard",
    "cli",
]


def test_imports_run_one_way():
    for path in (ROOT / "cogtwr").rglob("*.py"):
        own, source = (
            path.relative_to(ROOT / "cogtwr").parts[0].removesuffix(".py"),
            path.read_text(),
        )
        if own in LAYERS and "A released import path" not in source:
            for used in re.findall(r"from cogtwr\.(\w+)", source):
                assert LAYERS.index(used) <= LAYERS.index(own), path
            assert own == "dashboard" or not re.search(r"(import|from) streamlit", source), path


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
