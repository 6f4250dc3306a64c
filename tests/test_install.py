"""cogtwr installed into a clean environment, and used away from the checkout."""

import subprocess
import sys

import pandas as pd
import pytest

from tests.browser import ROOT, go, serve


@pytest.fixture(params=["wheel", "git"])
def installed(request, tmp_path):
    if request.param not in request.config.getoption("--install"):
        pytest.skip(f"slow, so it runs only with --install {request.param}")
    source = f"git+{ROOT.as_uri()}"
    if request.param == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, ROOT], check=True)
        (source,) = tmp_path.glob("*.whl")
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    subprocess.run([tmp_path / "env/bin/pip", "install", "-q", "--no-compile", source], check=True)
    return tmp_path / "env/bin/cogtwr"


def test_the_installed_command_runs_studies_and_serves_every_page(installed, tmp_path, visit):
    run = [installed, "run", ROOT / "examples/study.toml", "--out", "out", "--workers", "2"]
    subprocess.run(run, cwd=tmp_path, check=True)
    assert list(pd.read_csv(tmp_path / "out/results.csv")["trials"]) == [20_000] * 9
    with serve([installed, "app"], cwd=tmp_path) as (address, _):
        page = visit("about:blank", wait=False)
        for path in ("design", "map", "paper", "channels", "open", ""):
            go(page, f"{address}/{path}?trials=50&x_points=2&y_points=2")
            assert page.title() == f"{path.capitalize() or 'Compare'} · cogtwr"
            assert not page.get_by_test_id("stAlert").count()
        chosen = page.get_by_test_id("stSidebar").get_by_text("DF-XOR", exact=True).first
        assert chosen.evaluate("node => getComputedStyle(node).color") == "rgb(67, 83, 192)"


def test_the_requirements_hold_the_test_tools_and_the_wheel_does_not():
    core, everything = ((ROOT / f"requirements{end}.txt").read_text() for end in ("-core", ""))
    assert 'files = ["requirements-core.txt"]' in (ROOT / "pyproject.toml").read_text()
    assert "-r requirements-core.txt" in everything
    for tool in ("pytest", "hypothesis", "psutil"):
        assert tool in everything
        assert tool not in core
