import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest

import nhedge
from nhedge import parallel
from nhedge.pipeline import generators
from nhedge.pipeline.commands import sweep
from tests.support import CONFIGS, hedge, write_spec

OUT = Path("outputs/spec")
GRID = ["--vary", "interest=2%,0.04", "--vary", "hedges.H.method=variance,duration"]


def test_results_are_identical_for_any_number_of_workers(cli):
    options = ["--json", "--no-plots", "--paths", 20_500, "--set", "hedges.tail.method=variance"]
    options += ["--set", "hedges.tail.level=", "--set", "limiting_age=90"]
    one, three = (cli("run", CONFIGS / "decision.yaml", *options, "--workers", n) for n in (1, 3))
    assert one.stdout == three.stdout


def test_a_schedulers_grant_is_respected(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert parallel.granted_cpus() == 1


def test_several_specs_go_on_past_a_failure(cli, tmp_path):
    bad, good = write_spec(tmp_path, "bad", paths="many"), write_spec(tmp_path, "good")
    result = cli("run", bad, good, "--no-plots", "--json", "--out", "all", status=2)
    failed, done = json.loads(result.stdout)
    assert ("not a number" in failed["error"], done["name"]) == (True, "good")
    assert Path("all/good/results.json").exists()
    assert "would both write" in cli("run", good, "other/good.yaml", status=2).stderr


def test_a_sweep_gives_what_separate_runs_give_and_shares_its_work(cli, tmp_path, monkeypatch):
    spec, calls = write_spec(tmp_path), []
    for module, name in ((generators, "fit_generator"), (sweep, "value_at_horizons")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=real: calls.append(f.__name__) or f(*a))
    cli("sweep", spec, "--vary", "interest=2%,0.04", "--vary", "hedges.H.max_ratio=0.1,9")
    assert calls == ["fit_generator", "value_at_horizons", "value_at_horizons"]
    rows = list(csv.DictReader((OUT / "sweep.csv").read_text().splitlines()))
    assert [row["interest"] for row in rows] == ["0.02", "0.02", "0.04", "0.04"]
    for row in rows:
        settings = [f"{key}={row[key]}" for key in ("interest", "hedges.H.max_ratio")]
        assert float(row["variance"]) == nhedge.run(spec, settings).results.hedges[0].variance
    assert (OUT / "figures/sweep.png").exists()


def test_a_sweep_does_not_resume_from_another_numpy(cli, tmp_path, monkeypatch):
    command = ["sweep", write_spec(tmp_path), "--vary", "interest=0.03", "--no-plots"]
    cli(*command)
    assert "Resumed" in cli(*command).stderr
    found = json.loads(cli("run", command[1], "--json", "--no-plots").stdout)
    libraries = found["provenance"]["libraries"]
    assert all(libraries[name] == metadata.version(name) for name in ("numpy", "scipy", "numba"))
    monkeypatch.setattr(
        "nhedge.pipeline.provenance.library_versions",
        lambda: libraries | {"numpy": "2.99.0"},
    )
    assert "Resumed" not in cli(*command).stderr


def test_a_sweep_resumes_but_never_from_other_inputs(cli, tmp_path, monkeypatch):
    (tmp_path / "b.csv").write_text("product,age,amount\nannuity,65,1000")
    books = {
        "annuities": {"file": "b.csv"},
        "cover": [{"product": "whole_life", "age": 60, "amount": 1}],
    }
    command = [
        "sweep",
        write_spec(tmp_path, portfolios=books, hedges=hedge()),
        *GRID,
        "--json",
        "--no-plots",
    ]
    whole, real = cli(*command, "--out", "whole").stdout, sweep.compute

    def interrupted(inputs, *rest):
        if inputs.spec.interest == 0.04:
            raise KeyboardInterrupt
        return real(inputs, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(sweep, "compute", interrupted)
        cli(*command, status=1)
    resumed = cli(*command)
    assert (resumed.stdout, "2 of 4 points" in resumed.stderr) == (whole, True)
    (tmp_path / "b.csv").write_text("product,age,amount\nannuity,65,2000")
    assert "Resumed" not in cli(*command).stderr


def test_a_failed_point_is_a_row_and_an_exit_status(cli, tmp_path):
    spec = write_spec(tmp_path)
    zero, four = json.loads(
        cli("sweep", spec, "--vary", "interest=0,4%", "--json", status=2).stdout
    )["sweep"]
    assert ("cannot offset" in zero["error"], four["ratio"] > 0) == (True, True)
    assert (
        "no comma within a number" in cli("sweep", spec, "--vary", "paths=1,000", status=2).stderr
    )


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_stopped_run_loses_nothing(cli, tmp_path, name):
    spec = write_spec(tmp_path)
    cli("run", spec, "--no-plots")
    before = (OUT / "results.json").read_bytes()
    command = [sys.executable, "-m", "nhedge", "run", spec, "--paths", "2e7"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as child:
        assert "cached" in child.stderr.readline()
        child.send_signal(getattr(signal, name))
        assert "Traceback" not in child.stderr.read()
    assert child.returncode != 0
    assert (OUT / "results.json").read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_run_killed_while_drawing_does_not_block_the_next(cli, tmp_path):
    spec = write_spec(tmp_path)
    with subprocess.Popen(
        [sys.executable, "-m", "nhedge", "run", spec, "-q", "--workers", "2"]
    ) as child:
        while child.poll() is None and not (OUT / ".nhedge/new/figures/figures").exists():
            time.sleep(0.01)
        child.kill()
    cli("run", spec, "--no-plots")
    assert (OUT / "results.json").exists()
    assert not (OUT / ".nhedge/new").exists()


@pytest.mark.skipif(os.name != "posix", reason="limits file sizes")
def test_a_full_disk_loses_nothing(cli, tmp_path):
    import resource

    spec = write_spec(tmp_path)
    cli("run", spec, "--no-plots")
    before = {path: path.read_bytes() for path in OUT.glob("*.*") if path.is_file()}
    child = subprocess.run(
        [sys.executable, "-m", "nhedge", "run", spec, "--paths", "20000"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (child.returncode, "Earlier results are untouched" in child.stderr) == (1, True)
    assert {path: path.read_bytes() for path in before} == before


def test_figures_are_the_same_from_processes_that_start_afresh(cli, tmp_path, monkeypatch):
    """As they must on Windows and macOS."""
    monkeypatch.setattr(parallel, "sys", SimpleNamespace(platform="win32"))
    cli("run", write_spec(tmp_path), "--workers", 2, "--out", "o")
    cli("plot", "o", "--workers", 1, "--out", "again")
    drawn = sorted(Path("o/figures").iterdir())
    assert len(drawn) > 9
    assert all(path.read_bytes() == Path("again/figures", path.name).read_bytes() for path in drawn)


def test_other_processes_do_the_work_only_where_that_pays(monkeypatch):
    monkeypatch.setattr(parallel, "sys", SimpleNamespace(platform="darwin"))
    for items, here in ((3, True), (12, False)):
        with closing(parallel.Processes("builtins:eval", 2, items)) as processes:
            (pid,) = processes.map(["__import__('os').getpid()"])
        assert (pid == os.getpid()) == here


def test_a_blas_that_loads_in_mid_run_keeps_to_one_thread():
    """Or a program's first run would differ from its second in the last digits."""
    code = (
        "from nhedge.parallel import one_blas_thread; one_blas_thread()\n"
        "import scipy.optimize, threadpoolctl\n"
        "print(max((pool['num_threads'] for pool in threadpoolctl.threadpool_info()), default=1))"
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).strip() == b"1"
