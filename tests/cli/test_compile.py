import os
import subprocess
import sys

import pytest

from cogtwr.cli import compiling, main
from cogtwr.compiled import cache, kernels
from cogtwr.compiled.kernels import every_kernel
from tests.browser import ROOT


def test_success_is_reported_only_when_the_cache_holds_every_kernel(capsys, monkeypatch):
    assert main(["compile"]) == 0
    assert str(cache.kernel_folder()) in capsys.readouterr().out
    monkeypatch.setattr(every_kernel()[-1], "is_cached", lambda: False)  # as on a full disk
    main(["compile"])
    said = capsys.readouterr()
    assert not said.out and "No folder can keep" in said.err


@pytest.mark.parametrize(("folder", "said"), [(ROOT, "only once"), (None, "at every start")])
def test_compiling_is_said_to_happen_once_only_if_it_can_be_kept(folder, said, capsys, monkeypatch):
    monkeypatch.setattr(compiling, "kernels_ready", lambda: False)
    monkeypatch.setattr(kernels, "kernel_folder", lambda: folder)
    compiling.compile_once()
    assert f"This happens {said}" in capsys.readouterr().err


@pytest.mark.slow
def test_disabling_numba_is_refused_in_one_line():
    done = subprocess.run(
        [sys.executable, "-m", "cogtwr", "compile"],
        cwd=ROOT,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert "NUMBA_DISABLE_JIT" in line and "docs/kernels.md" in line
