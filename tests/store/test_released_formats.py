"""What a released version stored still opens."""

import json
import re
import shutil

import pytest

import nhedge
from nhedge.notices import Severity, texts
from nhedge.store.run import read_run
from tests.support import ROOT

STORED = ROOT / "tests" / "stored"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "format_1", tmp_path / "old")


def test_a_run_folder_is_redrawn(cli, folder):
    cli("plot", folder)
    assert "Solvency II standard formula" in (folder / "report.html").read_text(encoding="utf-8")


def test_its_cache_is_used_and_gives_the_same_paths(cli, folder):
    """The variances are those that the release gives. Its old ages have since been corrected."""
    options = ["--out", folder, "--set", "limiting_age=90", "--json", "--no-plots"]
    result = cli("run", STORED / "spec.yaml", *options)
    assert re.search(r"Using the cached scenarios for \w+, \w+\.", result.stderr)
    variances = [p["variance"] for p in json.loads(result.stdout)["portfolios"]]
    assert variances == pytest.approx(
        [674368240.3349568, 359446715.5412678, 87081219.52782464, 33564862.49080237], rel=1e-9
    )


@pytest.mark.parametrize("release", ["format_1", "release_0_2", "release_0_3", "release_0_4"])
def test_every_stored_figure_is_read(release):
    def holds(old, new):
        if isinstance(old, dict):
            return all(holds(value, new[key]) for key, value in old.items())
        if isinstance(old, list):
            return all(holds(*pair) for pair in zip(old, new, strict=True))
        return old == new

    folder = STORED / release
    run = read_run(folder)
    assert holds(json.loads((folder / "results.json").read_text()), json.loads(run.to_json()))
    assert run.results.hedges[0].standard_deviation ** 2 == pytest.approx(
        run.results.hedges[0].variance
    )


def test_a_folder_of_release_0_2_is_redrawn_with_its_warnings(cli, tmp_path):
    folder = shutil.copytree(STORED / "release_0_2", tmp_path / "old")
    cli("plot", folder)
    assert "Rebalancing" in (folder / "report.html").read_text(encoding="utf-8")
    results = read_run(folder).results
    assert texts(results.notices) == results.warnings
    assert [n.severity for n in results.notices[:2]] == [Severity.NOTE, Severity.CAUTION]


def test_the_cache_of_release_0_2_gives_the_same_figures_and_warnings(cli, tmp_path):
    folder = shutil.copytree(STORED / "release_0_2", tmp_path / "old")
    before = json.loads((folder / "results.json").read_text())
    result = cli("run", STORED / "release_0_2.yaml", "--out", folder, "--json", "--no-plots")
    after = json.loads(result.stdout)
    assert result.stderr.count("Using the cached") == 1
    assert after["warnings"][:2] == before["warnings"][:2]
    for old, new in zip(before["hedges"], after["hedges"], strict=True):
        assert new["variance"] == pytest.approx(old["variance"], rel=1e-6)
        assert new["capital"]["total"] == pytest.approx(old["capital"]["total"], rel=1e-6)


def test_the_paths_of_release_0_3_give_its_figures():
    """A trade's values are stored beside the portfolios', and without its cost."""
    found = nhedge.load(STORED / "release_0_3")
    best, values = found.hedge("best"), found.values["lee_carter"]
    ratio = best.ratios["swap"]
    position = values["annuities"] + values["life"] + ratio * values["swap"] + best.cost
    assert best.cost == pytest.approx(ratio * 0.01 * best.trades["swap"].fee_base)
    assert (position.mean(), position.var(ddof=1)) == pytest.approx((best.mean, best.variance))
    assert found.table("trades").num_rows == 1


def test_a_folder_of_release_0_3_is_redrawn_with_its_trade_and_its_risks(cli, tmp_path):
    folder = shutil.copytree(STORED / "release_0_3", tmp_path / "old")
    cli("plot", folder)
    page = (folder / "report.html").read_text(encoding="utf-8")
    for words in ("swap", "Risk margin", "Level", "Improvement", "Sampling", "has 1 path"):
        assert words in page
    drawn = {path.stem for path in (folder / "figures").iterdir()}
    assert drawn >= {"frontier", "risk_margin", "breaking_point", "solvency_best"}


@pytest.mark.parametrize("release", ["release_0_3", "release_0_4"])
def test_a_later_releases_cache_gives_the_same_figures(cli, tmp_path, release):
    folder = shutil.copytree(STORED / release, tmp_path / "old")
    before = json.loads((folder / "results.json").read_text())
    result = cli("run", STORED / f"{release}.yaml", "--out", folder, "--json", "--no-plots")
    assert result.stderr.count("Using the cached") == 1

    def figures(hedge):
        risks = ("trend", "level", "improvement", "sampling")
        return [
            *hedge["ratios"].values(),
            *(hedge[name] for name in ("variance", "cost")),
            *(hedge["capital"][name] for name in ("total", "risk_margin")),
            *(hedge["risk_split"][f"{risk}_variance"] for risk in risks),
        ]

    for old, new in zip(before["hedges"], json.loads(result.stdout)["hedges"], strict=True):
        assert figures(new) == pytest.approx(figures(old), rel=1e-6)


def test_a_folder_of_release_0_4_gives_its_verdict_and_its_paths():
    """New business at a ratio h has h times the lives, so its own noise grows with the root."""
    found = nhedge.load(STORED / "release_0_4")
    assert "Swap 98% of annuities" in str(found)
    assert found.table("treaties_in_force")["name"].to_pylist() == ["signed"]
    given, values = found.hedge("given"), found.values["lee_carter"]
    noise = found.new_lives["lee_carter"]["sales"]
    sales = 0.25 * (values["sales"] - noise) + 0.5 * noise
    position = values["annuities"] + values["life"] + 0.5 * values["swap"] + sales + given.cost
    assert (position.mean(), position.var(ddof=1)) == pytest.approx((given.mean, given.variance))
    assert found.figure("grm_as_held").axes
