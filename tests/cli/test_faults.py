"""Faults of the machine rather than of the spec: held files, lost output, locales and consoles."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import rich.console

from nhedge.cli import terminal
from nhedge.pipeline.commands import run as run_command
from nhedge.store import disk
from nhedge.store.run import read_run
from tests.support import hedge, write_spec

OUT = Path("outputs/spec")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's devices and locales")


def nhedge(*arguments, **options):
    command = [sys.executable, "-m", "nhedge", *arguments]
    return subprocess.run(command, **{"stderr": subprocess.PIPE} | options, check=False)


def hold(monkeypatch, file):
    """As Excel does on Windows."""
    real = Path.replace

    def replace(source, target):
        if source == file:
            raise PermissionError(errno.EACCES, "It is being used by another process", str(file))
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(disk, "PAUSES", ())


@pytest.mark.parametrize(
    ("command", "file", "work"),
    [
        ("run --no-plots", "results.xlsx", "run.compute"),
        ("sweep --no-plots --vary seed=1", "sweep.csv", "sweep.provenance"),
        ("value", "cash_flows.csv", "value.Generators"),
        ("fit --no-plots", "fits.csv", "fit.read_past"),
        ("backtest --no-plots", "backtests.csv", "backtest.read_past"),
        ("simulate --export", "scenarios/g.parquet", "simulate.Generators"),
    ],
)
def test_an_open_result_is_found_before_the_work(cli, tmp_path, monkeypatch, command, file, work):
    command = [*command.split(), write_spec(tmp_path, paths=20)]
    cli(*command)
    hold(monkeypatch, OUT / file)
    monkeypatch.setattr(
        f"nhedge.pipeline.commands.{work}", lambda *_: pytest.fail("the work began")
    )
    assert f"{OUT / file}: It is being used" in cli(*command, status=1).stderr


def test_a_result_opened_in_mid_run_loses_neither_run(cli, tmp_path, monkeypatch):
    run, real = ["run", write_spec(tmp_path), "--no-plots", "--seed"], run_command.compute
    cli(*run, 1)
    monkeypatch.setattr(
        run_command, "compute", lambda *a: hold(monkeypatch, OUT / "results.xlsx") or real(*a)
    )
    assert f"kept in {OUT / 'kept-1'}" in cli(*run, 2, status=1).stderr
    for seed, folder in enumerate((OUT, OUT / "kept-1"), 1):
        assert read_run(folder).results.provenance.seed == seed


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (OSError(errno.EMFILE, "Too many open files"), "the operating system: Too many open"),
        (OSError(errno.ENOSPC, "No space", "/elsewhere/x"), "/elsewhere/x: No space"),
        (UnicodeEncodeError("utf-8", "x" * 10**6, 0, 1, "no"), "a fault in nhedge: UnicodeEnc"),
        (ValueError("x" * 10**6), "a fault in nhedge: ValueError"),
    ],
)
def test_other_faults_are_short_and_not_the_folders(cli, tmp_path, monkeypatch, error, said):
    def fail(*_):
        raise error

    monkeypatch.delenv("NHEDGE_DEBUG")
    monkeypatch.setattr(run_command, "write_tables", fail)
    specs = write_spec(tmp_path, "a"), write_spec(tmp_path, "b")
    result = cli("run", *specs, "--no-plots", "--json", status=1)
    assert [said in each["error"] for each in json.loads(result.stdout)] == [True, True]
    assert (said in result.stderr, "--out" in result.stderr) == (True, False)
    assert len(result.output) < 2000


def test_an_interruption_after_the_swap_claims_nothing(cli, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(terminal.Terminal, "show", interrupt)
    assert cli("run", write_spec(tmp_path), "--no-plots", status=1).stderr == "Interrupted.\n"


@linux
@pytest.mark.parametrize("fault", ["no reader", "full", "closed"])
def test_lost_output_does_not_stop_later_specs(tmp_path, fault):
    run = "run", write_spec(tmp_path, "a"), write_spec(tmp_path, "b"), "--no-plots"
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe, Path("/dev/full").open("wb") as full:
        options = {
            "no reader": {"stdout": pipe, "stderr": pipe},
            "full": {"stdout": full},
            "closed": {"preexec_fn": lambda: os.close(1)},
        }
        done = nhedge(*run, cwd=tmp_path, **options[fault])
    assert (tmp_path / "outputs/b/results.json").exists()
    assert done.returncode == (fault != "no reader")
    assert fault == "no reader" or b"Error: standard output: " in done.stderr


@linux
def test_names_beyond_ascii_in_the_c_locale(tmp_path):
    (tmp_path / "Genève.csv").write_text("product,age,amount\nannuity,65,1000")
    cover = [{"product": "whole_life", "age": 60, "amount": 1}]
    books = {"annuities": {"file": "Genève.csv"}, "cover": cover}
    names = "Zürich", os.fsdecode("Zürich".encode("latin-1"))
    specs = [write_spec(tmp_path, name, portfolios=books, hedges=hedge()) for name in names]
    env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0"}
    done = nhedge("run", *specs, "--no-plots", "-q", cwd=tmp_path, env=env)
    assert done.returncode == 0, done.stderr
    for name in names:
        assert read_run(tmp_path / "outputs" / name).results.name == "Zürich"


class Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("old_console", "no_colour", "coloured"),
    [(False, "", True), (True, "", False), (False, "1", False)],
)
def test_escape_codes_go_only_where_they_work(monkeypatch, old_console, no_colour, coloured):
    screen = Screen()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("NO_COLOR", no_colour)
    monkeypatch.setattr(rich.console, "detect_legacy_windows", lambda: old_console)
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, screen)
    terminal.Terminal().warn("careful")
    terminal.Terminal().conclude(["It works."])
    assert "careful" in screen.getvalue()
    assert ("\x1b" in screen.getvalue()) == coloured
