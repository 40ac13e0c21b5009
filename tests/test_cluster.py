"""A real scheduler and workers on loopback, each worker in a folder of its own."""

import itertools
import logging
import operator
import re
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, wait
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster, Scheduler, Worker
from distributed.versions import get_versions

from nhedge import slowdowns, waiting
from nhedge.cluster import connect
from nhedge.errors import ClusterError, InputError
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import read_inputs
from nhedge.spec import load_spec
from nhedge.value.valuation import value_books
from tests.support import hedge, write_spec


def scheduler(workers=0, protocol="tcp"):
    """Its own workers are threads of this process."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        protocol=protocol,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


@contextmanager
def worker(address, folder):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address]
    command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with (
        scheduler() as local,
        worker(local.scheduler_address, tmp_path_factory.mktemp("worker")) as first,
        worker(local.scheduler_address, tmp_path_factory.mktemp("worker")) as second,
    ):
        with Client(local, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield local.scheduler_address, (first, second)


@pytest.mark.parametrize("command", [["run"], ["sweep", "--vary", "interest=0.02,0.03,0.04"]])
def test_the_same_results_as_one_machine(cli, tmp_path, cluster, command):
    (tmp_path / "b.csv").write_text("product,age,amount,weight\nannuity,65,1000,500")
    books = {
        "annuities": {"file": "b.csv"},
        "cover": [{"product": "whole_life", "age": 60, "amount": 1, "weight": 500}],
    }
    write_spec(tmp_path, paths=35_000, portfolios=books, hedges=hedge(), sampling_risk=True)
    common = [*command, "spec.yaml", "--json", "--no-plots"]
    there = cli(*common, "--cluster", cluster[0], "--out", "there")
    assert there.stdout == cli(*common, "--out", "here").stdout


def test_a_worker_killed_in_mid_run(tmp_path, cluster):
    address, (first, _) = cluster
    inputs = read_inputs(load_spec(write_spec(tmp_path, paths=200_000)))
    scenarios = Generators().scenarios(inputs)["g"]
    with connect(address) as workers:
        found = value_books(scenarios, inputs.books, None, workers, lambda done: first.kill())
    assert first.wait() != 0
    assert (found.of("cover") == value_books(scenarios, inputs.books).of("cover")).all()


def test_a_worker_that_joins_late_with_another_version_does_no_work(tmp_path):
    (tmp_path / "nhedge.py").write_text("__version__ = '0.0.1'")
    with scheduler(1) as local, connect(local.scheduler_address) as workers:
        results = workers.map(operator.add, 1, iter(range(50)))
        assert next(results) == 1
        local.scale(0)
        while workers.client.nthreads():  # or the first worker might do all that is left
            time.sleep(0.01)
        with (
            worker(local.scheduler_address, tmp_path),
            pytest.raises(InputError, match=r"the worker tcp://\S+ has nhedge 0\.0\.1"),
        ):
            list(results)


def test_a_worker_with_another_numpy_does_no_work(cluster):
    def rename(version):
        import numpy

        numpy.__version__ = version

    with connect(cluster[0]) as workers:
        workers.client.run(rename, "1.0")
        try:
            with pytest.raises(InputError, match=r"has numpy 1\.0"):
                list(workers.map(operator.add, 1, [1]))
        finally:
            workers.client.run(rename, np.__version__)


@pytest.mark.parametrize(
    ("kind", "package", "version", "message"),
    [
        (Worker, "python", "3.9.2.final.0", r"the worker tcp://\S+ has Python 3\.9, and this"),
        (Scheduler, "distributed", "2023.1.0", r"the scheduler has Dask 2023\.1\.0, and this"),
    ],
)
def test_another_python_or_dask_is_refused_on_connecting(
    cli, tmp_path, monkeypatch, kind, package, version, message
):
    def versions(self, packages=None):
        found = get_versions()
        return found | {"packages": found["packages"] | {package: version}}

    def older_identity(comm=None, **keywords):
        raise TypeError("unexpected keyword argument")

    monkeypatch.setattr(kind, "versions", versions)
    with scheduler(1) as local:
        if kind is Scheduler:  # with which no client can start
            local.scheduler.handlers["identity"] = older_identity
        result = cli("run", write_spec(tmp_path), "--cluster", local.scheduler_address, status=2)
    assert re.search(message, result.stderr)


def test_a_worker_whose_numba_is_broken_is_only_slower(tmp_path, monkeypatch):
    (tmp_path / "numba.py").write_text("raise OSError('Could not load libllvmlite')")
    monkeypatch.setattr(slowdowns, "_reported", {})
    inputs = read_inputs(load_spec(write_spec(tmp_path)))
    scenarios = Generators().scenarios(inputs)["g"]
    with (
        scheduler() as local,
        worker(local.scheduler_address, tmp_path),
        connect(local.scheduler_address) as workers,
        pytest.warns(slowdowns.Slowdown, match=r"On the worker \S+ Numba cannot be used"),
    ):
        found = value_books(replace(scenarios, compiled=True), inputs.books, None, workers)
    assert (found.of("cover") == value_books(scenarios, inputs.books).of("cover")).all()


def count_time_in_polls(monkeypatch):
    """Each look at the clock finds it 0.2 s later, however long this machine really took."""
    clock = SimpleNamespace(monotonic=itertools.count(step=0.2).__next__, sleep=time.sleep)
    monkeypatch.setattr("nhedge.cluster.time", clock)
    monkeypatch.setattr("nhedge.cluster.POLL_SECONDS", 0.01)
    monkeypatch.setattr(waiting, "SILENT_SECONDS", 0)


def test_waiting_for_workers_is_said_and_ends(cli, tmp_path, monkeypatch):
    def until_the_scheduler_answers(calls, seconds, until=ALL_COMPLETED):
        """Or a slow answer that there are no workers would be taken for no answer."""
        return wait(calls, None if until == FIRST_COMPLETED else seconds, until)

    monkeypatch.setenv("NHEDGE_WAIT", "0.5")
    monkeypatch.setattr("nhedge.cluster.wait", until_the_scheduler_answers)
    count_time_in_polls(monkeypatch)
    with scheduler() as local:
        result = cli("run", write_spec(tmp_path), "--cluster", local.scheduler_address, status=1)
    assert "Waiting up to 0.5 s" in result.stderr
    assert "has no workers, after 0.5 s" in result.stderr


def test_waiting_for_a_frozen_scheduler_is_said_and_ends(monkeypatch):
    said, frozen, thaw = [], threading.Event(), threading.Event()

    def freeze():
        frozen.set()
        thaw.wait()

    monkeypatch.setattr("nhedge.cluster.CLOSE_SECONDS", 0.2)
    with scheduler(1) as local:
        try:
            with connect(local.scheduler_address, said.append) as workers:
                said.clear()  # connecting may have been slow too
                local.loop.add_callback(freeze)
                frozen.wait()
                count_time_in_polls(monkeypatch)
                with pytest.raises(ClusterError, match=r"does not answer, after 0\.5 s"):
                    list(replace(workers, patience=0.5).map(operator.add, 1, [1]))
        finally:
            thaw.set()
    assert said == ["The scheduler does not answer. Waiting up to 0.5 s."]


def test_a_lost_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("nhedge.cluster.CLOSE_SECONDS", 0.2)
    with scheduler(1) as local, connect(local.scheduler_address) as workers:
        results = workers.map(operator.add, 1, iter(range(50)))
        next(results)
        local.close()
        with pytest.raises(ClusterError, match="connection to the scheduler was lost"):
            list(results)
    assert not logging.getLogger("distributed.client").isEnabledFor(logging.ERROR)


def test_an_error_in_the_work_is_not_blamed_on_the_scheduler(tmp_path):
    with (
        scheduler(1) as local,
        connect(local.scheduler_address) as workers,
        pytest.raises(FileNotFoundError),
    ):
        list(workers.map(open, tmp_path / "absent", ["r"]))


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_tls_comes_from_dasks_configuration(cli, tmp_path):
    command = ["openssl", "req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=test"]
    subprocess.run([*command, "-keyout", "key", "-out", "cert"], check=True, capture_output=True)
    tls = {"distributed.comm.tls.ca-file": "cert"}
    for role in ("client", "scheduler", "worker"):
        tls[f"distributed.comm.tls.{role}"] = {"cert": "cert", "key": "key"}
    run = ["run", write_spec(tmp_path), "--json", "--no-plots"]
    with dask.config.set(tls), scheduler(1, "tls") as local:
        there = [*run, "--cluster", local.scheduler_address]
        assert there[-1].startswith("tls://")
        assert cli(*there).stdout == cli(*run).stdout
        for file, message in ((None, "TLS needs certificates"), ("absent", "cannot be used")):
            with dask.config.set({"distributed.comm.tls.ca-file": file}):
                assert message in cli(*there, status=2).stderr
