"""The compiled cache, on a copy of the package that is cut down to one small kernel."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock

from cogtwr.compiled import cache
from tests.browser import ROOT
from tests.no_locks import without_locks

KERNEL = """
from cogtwr.compiled.kernels import kernel
from cogtwr.model.helper import helper

@kernel
def answer(x: float) -> float:
    return helper(x)
"""
HELPER = """
from cogtwr.compiled.kernels import inlined

@inlined
def helper(x):
    return x + 1
"""
INDEXING = """
from cogtwr.compiled.kernels import Reals1, kernel

@kernel
def ninth(x: Reals1) -> float:
    return x[8]
"""
SCRIPT = """
from cogtwr.compiled.kernels import kernels_ready
from cogtwr.model.small import answer
print(kernels_ready(), answer(1.0), "loaded" if answer.compiled.stats.cache_hits else "compiled")
"""


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "site/cogtwr"
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "cogtwr/compiled", copy / "compiled", ignore=skipped)
    for name in ("arrays.py", "errors.py"):
        shutil.copy(ROOT / "cogtwr" / name, copy)
    (copy / "__init__.py").touch()
    (copy / "model").mkdir()
    (copy / "model/small.py").write_text(KERNEL)
    (copy / "model/helper.py").write_text(HELPER)
    return copy


def start(package, prelude="", **environment):
    home = {"XDG_CACHE_HOME": str(package.parents[1] / "home"), "NUMBA_CACHE_DIR": ""}
    return subprocess.Popen(
        [sys.executable, "-B", "-c", prelude + SCRIPT],
        cwd=package.parent,
        env=os.environ | home | environment,
        stdout=subprocess.PIPE,
        text=True,
    )


def run(package, prelude="", **environment):
    return start(package, prelude, **environment).communicate()[0].strip()


def cached_files(package):
    return [path for path in package.glob("compiled/__pycache__/kernel-*/*") if not path.suffix]


def test_an_edit_in_another_file_or_an_upgrade_never_runs_a_stale_kernel(package):
    assert run(package) == "False 2.0 compiled"
    assert run(package) == "True 2.0 loaded"
    helper = package / "model/helper.py"
    before = helper.stat()
    helper.write_text(HELPER.replace("+ 1", "+ 7"))
    os.utime(helper, ns=(before.st_atime_ns, before.st_mtime_ns))  # as an installer may leave it
    assert run(package) == "False 8.0 compiled"
    assert len(list(package.rglob("kernel-*"))) == 1
    assert run(package, "import numba; numba.__version__ += '.1'") == "False 8.0 compiled"


@pytest.mark.slow
def test_of_workers_that_start_together_one_compiles(package):
    workers = [start(package) for _ in range(3)]
    said = sorted(worker.communicate()[0].split(maxsplit=1)[1].strip() for worker in workers)
    assert said == ["2.0 compiled", "2.0 loaded", "2.0 loaded"]


@pytest.mark.slow
def test_a_read_only_install_uses_the_users_cache_or_none(package):
    # A file in the folder's place stops even root, whom permissions would not.
    (package / "compiled/__pycache__").touch()
    assert run(package) == "False 2.0 compiled"
    assert run(package) == "True 2.0 loaded"
    shutil.rmtree(package.parents[1] / "home")
    (package.parents[1] / "home").touch()
    assert run(package) == "False 2.0 compiled"


@pytest.mark.slow
def test_a_zeroed_block_is_found_and_compiled_again(package):
    run(package)
    (file,) = cached_files(package)
    whole = file.read_bytes()
    code = whole.index(b"\x7fELF" if sys.platform == "linux" else b"answer") + 64
    file.write_bytes(whole[:code] + bytes(512) + whole[code + 512 :])
    assert run(package) == "False 2.0 compiled"
    assert run(package) == "True 2.0 loaded"


def test_damage_anywhere_in_the_file_is_found(tmp_path):
    (folder := tmp_path / "numba").mkdir()
    (folder / "code").write_bytes(b"machine code")
    cache.pack_kernel(folder, file := tmp_path / "kernel")
    assert cache.read_kernel(file) == {"code": b"machine code"}
    whole = file.read_bytes()
    for at, byte in enumerate(whole):
        for damaged in (whole[:at], whole[:at] + bytes([byte ^ 1]) + whole[at + 1 :]):
            file.write_bytes(damaged)
            assert not cache.read_kernel(file)


@pytest.mark.slow
@pytest.mark.parametrize("other", ["setting", "machine"])
def test_each_kind_of_processor_has_its_own_kernels(package, other):
    prelude = {
        "setting": "import os; os.environ['NUMBA_CPU_NAME'] = 'generic'",
        "machine": "import llvmlite.binding as b; b.get_host_cpu_name = lambda: 'generic'",
    }[other]
    assert run(package, prelude) == "False 2.0 compiled"
    assert run(package) == "False 2.0 compiled"
    assert run(package, prelude) == "True 2.0 loaded"


def test_the_longest_path_is_short_whatever_a_kernel_is_called(tmp_path, monkeypatch):
    written = []
    monkeypatch.setattr(Path, "write_bytes", lambda path, _: written.append(path))
    monkeypatch.setattr(Path, "replace", lambda _, path: written.append(path))
    monkeypatch.setattr(cache, "kernel_folder", lambda: cache._IN_PACKAGE / cache._NAME)
    cache.pack_kernel(tmp_path, cache.kernel_file("long" * 99))
    assert max(len(str(path)) for path in written) - len(str(cache.PACKAGE.parent)) <= 80


@pytest.mark.slow
def test_without_a_temporary_folder_the_cache_still_serves(package):
    prelude = "import tempfile; tempfile.tempdir = '/no/such/folder'"
    assert [run(package, prelude) for _ in range(2)] == ["False 2.0 compiled", "True 2.0 loaded"]


@pytest.mark.parametrize("error", ["ENOSYS", pytest.param("ENOLCK", marks=pytest.mark.slow)])
@pytest.mark.slow
def test_a_stale_lock_on_a_disk_without_locks_holds_nobody_up(package, error):
    run(package)
    (file,) = cached_files(package)
    file.unlink()
    file.with_suffix(".lock").write_text("1\nanother-machine\n")
    never = "from cogtwr.compiled import loading; loading.WAIT_SECONDS = 1e6"
    process = start(package, f"{without_locks(error)}; {never}")
    try:
        assert process.communicate(timeout=120)[0].strip() == "False 2.0 compiled"
    finally:
        process.kill()
    assert file.exists()


@pytest.mark.slow
def test_a_lock_that_is_never_freed_is_reported_and_passed_by(package, capfd):
    run(package)
    (file,) = cached_files(package)
    file.unlink()
    with FileLock(file.with_suffix(".lock")):
        said = run(package, "from cogtwr.compiled import loading; loading.WAIT_SECONDS = 0.1")
    assert said == "False 2.0 compiled"
    assert "has held a lock" in capfd.readouterr().err


@pytest.mark.slow
def test_the_background_process_fills_the_cache_and_ends(package):
    prelude = (
        "import time; from cogtwr.compiled import background as b\n"
        "b.compile_in_background(['cogtwr.model.small', 'cogtwr.model.gone'])\n"
        "assert b.is_compiling_in_background()\n"
        "while b.is_compiling_in_background(): time.sleep(0.02)"
    )
    assert run(package, prelude) == "True 2.0 loaded"


@pytest.mark.slow
def test_a_kernel_can_be_debugged_as_the_docs_say(package):
    (package / "model/helper.py").write_text(
        HELPER.replace("    return", "    print(x)\n    return")
    )
    assert run(package).splitlines() == ["1.0", "False 2.0 compiled"]
    (package / "model/small.py").write_text(INDEXING)
    script = "import numpy; from cogtwr.model.small import ninth\n"
    script += "try: ninth(numpy.ones(99)[:2])\nexcept IndexError: print('caught')\nexit()"
    assert [run(package, script, NUMBA_BOUNDSCHECK=on) for on in "010"] == ["", "caught", ""]


@pytest.mark.slow
def test_an_edit_under_a_running_process_does_not_reach_the_cache(package):
    helper = package / "model/helper.py"
    edit = f"open({str(helper)!r}, 'w').write({HELPER.replace('+ 1', '+ 7')!r})"
    assert run(package, f"import cogtwr.compiled.kernels; {edit}") == "False 8.0 compiled"
    helper.write_text(HELPER)
    assert run(package) == "False 2.0 compiled"
