import csv
import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml

from tests.support import CONFIGS, gompertz, hedge, write_hmd, write_spec

OUT = Path("outputs/spec")


def test_init_then_run_writes_every_file(cli):
    cli("init", "toy")
    result = cli("run", "toy.yaml", "--paths", 300)
    assert "life table" in result.stdout
    assert "\x1b" not in result.stdout
    out = Path("outputs/toy")
    results = json.loads((out / "results.json").read_text())
    with np.load(out / "present_values.npz", allow_pickle=False) as stored:
        assert stored["values_0_0"].mean() == results["portfolios"][0]["mean"]
    rows = list(csv.DictReader((out / "hedges.csv").read_text().splitlines()))
    assert [float(row["variance"]) for row in rows] == [h["variance"] for h in results["hedges"]]
    figures = {path.stem for path in (out / "figures").glob("*.png")}
    assert figures >= {"grm", "grm_mean_adjusted", "residual", "histogram", "outcomes_P2"}


def test_init_overwrites_nothing(cli):
    Path("starter.yaml").write_text("mine")
    assert "already exists" in cli("init", status=2).stderr
    assert Path("starter.yaml").read_text() == "mine"
    assert "Did you mean 'toy'" in cli("init", "toys", status=2).stderr


def test_the_cache_changes_no_number_and_is_never_used_stale_or_damaged(cli, tmp_path):
    spec = write_spec(tmp_path, populations={"p": write_hmd(tmp_path / "d", gompertz(seed=1))})

    def run(*more):
        return cli("run", spec, "--json", "--no-plots", *more)

    fresh = run("--out", "elsewhere").stdout
    cli("simulate", spec)
    cached = run()
    assert (cached.stdout, "Using the cached" in cached.stderr) == (fresh, True)
    (stored,) = (OUT / "cache").iterdir()
    content = bytearray(stored.read_bytes())
    content[len(content) // 2] ^= 1
    for damage in (content, content[:100], b""):
        stored.write_bytes(damage)
        rebuilt = run()
        assert (rebuilt.stdout, "is damaged" in rebuilt.stderr) == (fresh, True)
    assert "is stale" in run("--set", "generators.g.jump_off=fitted").stderr
    run()
    write_hmd(tmp_path / "d", gompertz(seed=2))
    changed = run()
    assert "is stale" in changed.stderr
    assert json.loads(changed.stdout)["hedges"] != json.loads(fresh)["hedges"]


def test_a_failed_run_leaves_the_last_one(cli, tmp_path):
    spec = write_spec(tmp_path)
    assert cli("run", spec, "--no-plots", "--quiet").output == ""
    before = (OUT / "results.json").read_bytes()
    cli("run", spec, "--set", "interest=0", status=2)
    assert (OUT / "results.json").read_bytes() == before


def test_plot_needs_only_the_folder(cli, tmp_path):
    spec = write_spec(tmp_path)
    assert "no finished run" in cli("plot", spec, status=2).stderr
    cli("run", spec, "--no-plots")
    spec.unlink()
    cli("plot", OUT)
    assert (OUT / "figures/grm.png").exists()
    (OUT / "present_values.npz").write_bytes(b"x")
    assert "damaged" in cli("plot", OUT, status=2).stderr


@pytest.mark.parametrize("ratio", [0, -1])
def test_a_zero_and_a_perfect_hedge_are_drawn(cli, tmp_path, ratio):
    hedges = hedge(instrument="annuities", method="fixed", ratio=ratio)
    cli("run", write_spec(tmp_path, hedges=hedges))
    assert (OUT / "figures/residual.png").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_illustration_1_runs_in_under_300_mb(tmp_path):
    script = (
        "import atexit; atexit.register(lambda: print(open('/proc/self/status').read()));"
        "from nhedge.cli import main; main()"
    )
    command = [
        sys.executable,
        "-c",
        script,
        "run",
        CONFIGS / "illustration1.yaml",
        "-q",
        "--workers",
        "1",
    ]
    status = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert int(status.stdout.split("VmHWM:")[1].split()[0]) < 300 * 1024


def test_a_short_run_loads_only_what_it_uses(tmp_path):
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        "from nhedge.cli import main; main()"
    )
    command = [sys.executable, "-c", script, "run", write_spec(tmp_path), "-q", "--no-plots"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = set(done.stdout.split())
    assert "nhedge.value.valuation" in loaded
    assert not loaded & {"jinja2", "matplotlib", "numba", "pyarrow", "rich", "scipy.optimize"}
    unused = "value.analytic.sampling", "value.analytic.stresses_later", "evaluate.backtest"
    assert not loaded & {f"nhedge.{name}" for name in unused}


def test_check_shows_what_was_read_and_writes_nothing(cli):
    cli("init", "insurer")
    shown = cli("check", "insurer.yaml").stdout
    assert "'Cover' as amount" in shown
    assert "Ignored: 'Policy'" in shown
    totals = json.loads(cli("check", "insurer.yaml", "--json").stdout)["portfolios"][1]["totals"]
    rows = list(csv.DictReader(Path("insurer_life.csv").read_text().splitlines()))
    assert sum(total["rows"] for total in totals) == len(rows)
    assert sum(total["amount"] for total in totals) == sum(
        int(row["Cover"]) * int(row["Lives"]) for row in rows
    )
    assert not Path("outputs").exists()


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_schema_accepts_the_examples_and_rejects_a_typo(cli, path):
    schema = json.loads(cli("schema").stdout)
    spec = json.loads(json.dumps(yaml.safe_load(path.read_text()), default=str))
    validator = jsonschema.validators.validator_for(schema)(schema)
    validator.validate(spec)
    assert not validator.is_valid(spec | {"pathz": 1})


def test_the_schema_is_a_valid_one(cli):
    schema = json.loads(cli("schema").stdout)
    jsonschema.validators.validator_for(schema).check_schema(schema)


def test_help_cuts_no_description_short(cli):
    commands = cli("--help").stdout.split("Commands:")[1]
    assert "backtest" in commands
    assert "..." not in commands
