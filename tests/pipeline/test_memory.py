import gzip
import json
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import openpyxl
import psutil
import pytest

from nhedge import machine
from nhedge.machine import MEGABYTE, Memory, Room
from nhedge.parallel import Threads
from nhedge.pipeline import memory
from nhedge.pipeline.jobs import run_jobs
from nhedge.pipeline.listener import Listener
from tests.support import US_MALE, hedge, prepare, write_spec


@pytest.fixture
def leave(monkeypatch):
    """Sets the bytes that are free, beyond the base."""
    monkeypatch.setattr(memory, "SMALL", 0)
    monkeypatch.setattr(Memory, "held", memory.BASE)
    return lambda free: monkeypatch.setattr(Memory, "room", Room(free, "the test"))


def test_too_many_paths_are_refused_at_once_with_a_number_that_fits(
    cli, tmp_path, monkeypatch, leave
):
    run = ["run", write_spec(tmp_path), "--no-plots", "--paths"]
    leave(1234 * 8 * 2)
    cli(*run, 1234)
    monkeypatch.setattr("nhedge.pipeline.commands.run.Generators", None)
    said = cli(*run, 1235, status=2).stderr
    assert re.search("paths: 1,235 paths need .* the test leaves .* Lower paths, use", said)
    leave(memory.LATER + 1234 * 8 * (2 + 2 + memory.WORKING_ARRAYS))
    assert "Lower paths to 1,200," in cli(*run, 10**8, status=2).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_the_number_that_is_offered_fits_under_ulimit(tmp_path):
    def run(paths):
        script = f"ulimit -v 950000; exec $0 -m nhedge run $1 --no-plots --paths {paths}"
        command = ["sh", "-c", script, sys.executable, spec]
        two_cpus = os.environ | {"SLURM_CPUS_PER_TASK": "2"}
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=two_cpus)

    short = [{"product": "term", "age": 70, "term": 2, "amount": 1}]
    spec = write_spec(tmp_path, portfolios={"annuities": short, "cover": short})
    offered = re.search(r"Lower paths to ([\d,]+),", run(10**8).stderr)[1].replace(",", "")
    assert run(offered).returncode == 0


def test_a_sweep_goes_on_past_a_point_that_cannot_fit(cli, tmp_path, leave):
    leave(MEGABYTE)
    sweep = ["sweep", write_spec(tmp_path), "--vary", "paths=1e8,500", "--json", "--no-plots"]
    large, small = json.loads(cli(*sweep, status=2).stdout)["sweep"]
    assert ("of memory" in large["error"], small["ratio"] > 0) == (True, True)


@pytest.mark.parametrize(
    "changes",
    [
        {"hedges": hedge(method="duration"), "evaluation": {"fresh_paths": True}},
        {"hedges": hedge(method="delta"), "evaluation": {"capital": "solvency2"}, "horizon": 1},
        {
            "populations": {"men": US_MALE | {"level_risk": 0.03}},
            "interest": {"rate": 0.04, "volatility": 0.01, "mean_reversion": 0.05},
            "evaluation": {"capital": "solvency2", "fresh_paths": True},
            "sampling_risk": True,
        },
    ],
)
def test_the_estimate_counts_the_arrays_that_are_kept(tmp_path, changes):
    inputs, scenarios = prepare(tmp_path, paths=40, **changes)
    kept = run_jobs(inputs, scenarios, Threads(), Listener()).finished
    rows = sum(len(figure) for own in kept.values() for figure in own.figures.values())
    assert memory.arrays_kept(inputs) == rows


def test_each_period_of_a_rebalanced_hedge_counts(tmp_path):
    inputs, _ = prepare(tmp_path, hedges=hedge(rebalance=10), horizon=30)
    books, as_held, liability, periods = 2, 1, 1, 3
    assert memory.arrays_kept(inputs) == books + as_held + liability + periods


@pytest.mark.parametrize("file", ["b.csv", "b.csv.gz", "b.xlsx"])
@pytest.mark.parametrize("command", ["run", "value", "check"])
def test_too_many_policies_are_refused(cli, tmp_path, leave, file, command):
    rows = [["product", "age", "amount"]] + [["annuity", "65", "1000"]] * 500
    text = "\n".join(map(",".join, rows)).encode()
    (tmp_path / "b.csv").write_bytes(text)
    (tmp_path / "b.csv.gz").write_bytes(gzip.compress(text))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "b.xlsx")
    leave(100_000)
    said = cli(command, write_spec(tmp_path, portfolios={"a": {"file": file}}), status=2).stderr
    assert re.search(rf"portfolios\.a\.file: the policies in .*{file} need", said)


def test_only_the_named_sheet_counts(cli, tmp_path, leave):
    book = openpyxl.Workbook()
    for _ in range(500):
        book.active.append([1, 2, 3])
    few = book.create_sheet("Few")
    for row in (["product", "age", "amount"], ["annuity", 65, 1000]):
        few.append(row)
    book.save(tmp_path / "b.xlsx")
    leave(100_000)
    cli("check", write_spec(tmp_path, portfolios={"a": {"file": "b.xlsx", "sheet": "few"}}))


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_too_many_scenarios_are_refused(cli, tmp_path, leave, suffix):
    cli("simulate", write_spec(tmp_path, paths=20), "--export-format", suffix)
    generators = {"g": {"model": "file", "file": f"outputs/spec/scenarios/g.{suffix}"}}
    leave(100_000)
    said = cli("run", write_spec(tmp_path, generators=generators), status=2).stderr
    assert "generators.g.file: the scenarios in" in said


@pytest.fixture
def roomy(monkeypatch, tmp_path):
    monkeypatch.setattr(Memory, "held", 10 * MEGABYTE)
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    for name in ("MEM_PER_NODE", "MEM_PER_CPU"):
        monkeypatch.delenv(f"SLURM_{name}", raising=False)


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/job/step", {"job/memory.max": 50 * MEGABYTE, "job/step/memory.max": "max"}),
        ("4:memory:/docker/1\n1:cpu:/", {"memory/memory.limit_in_bytes": 50 * MEGABYTE}),
    ],
)
def test_a_cgroups_limit(tmp_path, roomy, own, files):
    for name, text in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert Memory().room == Room(40 * MEGABYTE, "the job's cgroup")


@pytest.mark.parametrize("grant", [{"MEM_PER_NODE": 50}, {"MEM_PER_CPU": 25, "CPUS_ON_NODE": 2}])
def test_slurms_grant(monkeypatch, roomy, grant):
    for name, number in grant.items():
        monkeypatch.setenv(f"SLURM_{name}", str(number))
    assert Memory().room == Room(40 * MEGABYTE, "Slurm's grant")


@pytest.mark.parametrize(("platform", "free"), [("win32", 35), ("darwin", 95)])
def test_the_machines_own_memory(monkeypatch, roomy, platform, free):
    found = SimpleNamespace(total=100 * MEGABYTE, available=30 * MEGABYTE, free=5 * MEGABYTE)
    for name in ("virtual_memory", "swap_memory"):
        monkeypatch.setattr(psutil, name, lambda: found)
    monkeypatch.setattr(machine, "sys", SimpleNamespace(platform=platform))
    assert Memory().room == Room(free * MEGABYTE, "this machine")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_a_shells_limit(tmp_path, flag):
    command = ["sh", "-c", f'ulimit {flag} 900000; exec "$@"', "sh", sys.executable, "-m", "nhedge"]
    command += ["run", write_spec(tmp_path, paths=10**8)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, f"ulimit {flag} leaves" in done.stderr) == (2, True), done.stderr
