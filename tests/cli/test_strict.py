"""--strict turns a serious warning into exit status 2, once the work is done."""

import json
from pathlib import Path

import pytest

from nhedge.notices import Notice, Severity
from tests.support import write_spec

COMMANDS = {
    "check": None,
    "value": "value.json",
    "run --no-plots": "results.json",
    "sweep --no-plots --vary seed=1": "sweep.csv",
}


@pytest.fixture
def spec_with(tmp_path, monkeypatch):
    """A spec whose inputs give a notice of some severity."""

    def write(severity):
        notices = [Notice("made_up", "Look again.", severity)]
        monkeypatch.setattr("nhedge.pipeline.inputs.read._unseen_old_ages", lambda inputs: notices)
        return write_spec(tmp_path, paths=100)

    return write


@pytest.mark.parametrize("command", COMMANDS)
def test_a_serious_warning_fails_the_command_after_its_results(cli, spec_with, command):
    arguments = [*command.split(), spec_with(Severity.SERIOUS), "--json"]
    result = cli(*arguments, "--strict", status=2)
    assert "Look again." in json.loads(result.stdout)["warnings"]
    assert "--strict: the work is done, but with 1 serious warning." in result.stderr
    assert not COMMANDS[command] or Path("outputs/spec", COMMANDS[command]).exists()
    cli(*arguments, status=0)


def test_other_warnings_do_not(cli, spec_with):
    assert "Look again." in cli("check", spec_with(Severity.CAUTION), "--strict", status=0).stderr


def test_a_resumed_sweep_fails_again(cli, spec_with):
    arguments = ["sweep", spec_with(Severity.SERIOUS), "--no-plots", "--vary", "seed=1", "--strict"]
    cli(*arguments, status=2)
    assert "Resumed" in cli(*arguments, status=2).stderr


def test_every_spec_of_a_batch_is_still_run(cli, spec_with, tmp_path):
    specs = spec_with(Severity.SERIOUS), write_spec(tmp_path, "second", paths=100)
    cli("run", *specs, "--no-plots", "--strict", "--quiet", status=2)
    assert Path("outputs/second/results.json").exists()
