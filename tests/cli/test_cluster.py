"""`cogtwr run` on a real Dask cluster, on loopback."""

import os
import signal
import time
import warnings
from dataclasses import replace

import pytest

import cogtwr
from cogtwr import Stop, Study
from cogtwr.cli import main
from cogtwr.study.running import cluster as cluster_module
from cogtwr.study.running import dask_worker
from cogtwr.study.running.cluster import Cluster
from cogtwr.study.running.run import Run
from cogtwr.study.running.workers import WorkerError
from cogtwr.study.tables import current_versions
from tests.cli.folders import holds_result_of, saved_trials
from tests.cluster import LoopbackCluster, wait_until
from tests.needs import need_module
from tests.study.running import trained_module

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")]
STUDY = Study(
    sweep={"relay_power_db": [0, 4, 9]},
    strategies=["df-sup", "zf"],
    trials=302_000,
    stop=Stop(outages=150),
)
ENDLESS = Study(strategies=["df-sup"], trials=10**9)


@pytest.fixture(scope="module")
def cluster():
    need_module("distributed")
    with LoopbackCluster() as running:
        running.add_worker()
        running.wait_for_workers(1)
        yield running


@pytest.fixture
def client(cluster):
    with need_module("distributed").Client(cluster.address, set_as_default=False) as connected:
        yield connected


def test_a_run_waits_for_workers_follows_them_and_outlives_one(caplog):
    need_module("distributed")
    with LoopbackCluster() as empty, Cluster(empty.address) as workers:
        steps = (run := Run(STUDY)).steps(workers)
        wait_until(lambda: next(steps) or "has no workers" in caplog.text)
        doomed = empty.add_worker("--nthreads", "20")
        empty.add_worker()
        wait_until(lambda: workers.size == 21)
        assert "has joined" in caplog.text
        next(steps)
        assert len(workers._unfinished) > 12
        doomed.kill()
        list(steps)
        wait_until(lambda: workers.size == 1)
    assert run.result().progress == cogtwr.simulate(STUDY).progress


def test_dask_gives_the_same_table_with_a_precoder_that_workers_cannot_import(
    cluster, command, out
):
    cogtwr.register_strategy("mine", lambda c, _: (c.g_a.conj(), c.g_d.conj()), relaying="df-xor")
    study = replace(STUDY, strategies=["af", "mine"], trials=52_000, stop=Stop())
    assert main(command(study, "--scheduler", cluster.address)) == 0
    assert holds_result_of(out, study)


def test_a_module_that_dask_workers_have_untrained_runs_in_this_process(cluster, monkeypatch, out):
    cogtwr.register_strategy("mine", trained_module.learned, relaying="df-xor")
    study = Study(strategies=["af", "mine"], trials=10_000)
    with warnings.catch_warnings(action="error", category=UserWarning):
        untrained = cogtwr.simulate(study, scheduler=cluster.address)
    monkeypatch.setitem(trained_module.STATE, "share", 0.4)
    with pytest.warns(UserWarning, match="in this process.*'mine' gives other beams"):
        trained = cogtwr.simulate(study, scheduler=cluster.address, folder=out)
    assert holds_result_of(out, study) and trained.progress != untrained.progress


def test_dask_gives_the_same_table_with_optimal_phases_and_the_bound(cluster):
    sweep, names = {"phase_design": ["fixed", "optimal"]}, ["tdma", "adaptive", "dpc"]
    study = Study(sweep=sweep, strategies=names, trials=16_000, rare_outage=True, cut_set=True)
    remote = cogtwr.simulate(study, scheduler=cluster.address)
    assert remote.table.equals(cogtwr.simulate(study).table)


def test_the_workers_versions_are_checked(cluster, client, command, out, capsys, monkeypatch):
    arguments = command(Study(trials=10_000), "--scheduler", cluster.address)
    for name, value, message in (
        ("__version__", "0.0.1", "but this run has 0.0.1"),
        ("streams_digest", lambda: "other", "draws other random numbers"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(dask_worker, name, value)
            assert main(arguments) == 2
        assert message in capsys.readouterr().err
    with monkeypatch.context() as patch:
        patch.setattr(
            cluster_module, "remote_call", lambda _: b"ccogtwr.of_a_later_release\nrun\n."
        )
        assert main(arguments) == 2
    assert "A worker lacks cogtwr" in capsys.readouterr().err
    client.run(lambda: current_versions().update(numba="0.1"))
    assert main(arguments) == 0
    client.run(lambda: current_versions.cache_clear())
    assert capsys.readouterr().err.count("A worker has numba 0.1") == 1
    assert cogtwr.read_result(out).versions["numba"] == f"{current_versions()['numba']}, 0.1"


def test_ctrl_c_ends_the_workers_tasks(cluster, client, command, start):
    # Tasks that would each take many minutes.
    script = "import cogtwr.cli, cogtwr.study.running.cluster as c; c.SECONDS_PER_WORKER = 999"
    arguments = command(replace(ENDLESS, strategies=["adaptive"]), "--scheduler", cluster.address)
    process = start("-c", f"{script}; exit(cogtwr.cli.main())", *arguments)

    def running_for():
        def age(dask_worker):
            return max((time.time() - x.start_time for x in dask_worker.state.executing), default=0)

        return max(client.run(age).values())

    wait_until(lambda: running_for() > 1.5)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(20) == 130
    assert "Traceback" not in process.said()
    wait_until(lambda: not running_for(), 20)


def test_a_scheduler_that_hangs_is_given_up(cluster, monkeypatch):
    with pytest.raises(WorkerError, match="was lost"), Cluster(cluster.address) as workers:
        cluster.scheduler.suspend()
        monkeypatch.setattr(cluster_module, "_SILENT_SECONDS", 0.5)
        try:
            list(Run(ENDLESS).steps(workers))
        finally:
            cluster.scheduler.resume()


def test_a_lost_scheduler_is_one_line_and_keeps_the_work(cluster, command, out, start):
    """Last, as it ends the cluster."""
    process = start("-m", "cogtwr", *command(ENDLESS, "--scheduler", cluster.address))
    wait_until(lambda: saved_trials(out))
    cluster.scheduler.kill()
    assert process.wait(30) == 1
    assert process.said().endswith(f"cogtwr: The Dask scheduler at {cluster.address} was lost.\n")
    assert "Traceback" not in process.said()
    assert (out / "results.csv").exists()
