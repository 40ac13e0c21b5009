import csv
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import nhedge
from tests.support import US_MALE, gompertz, hedge, write_hmd, write_spec

OUT = Path("outputs/spec")


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_fit(cli, tmp_path):
    data = gompertz(seed=1)
    generators = {"lc": {"model": "lee_carter"}, "bs": {"model": "bootstrap"}}
    spec = write_spec(
        tmp_path, populations={"p": write_hmd(tmp_path, data)}, generators=generators, portfolios={}
    )
    (fit,) = json.loads(cli("fit", spec, "--json").stdout)["fits"]
    assert (fit["generator"], fit["converged"], fit["parameters"], fit["cells"]) == (
        "lc",
        True,
        148,
        1800,
    )
    assert fit["deviance"] == pytest.approx(1800 - 148, rel=0.1)  # chi-squared, for the true model
    betas = [float(r["value"]) for r in rows(OUT / "parameters.csv") if r["parameter"] == "beta_1"]
    assert sum(betas) == pytest.approx(1)
    assert float(rows(OUT / "central_projection.csv")[0]["m"]) == pytest.approx(data.rates[0, -1])
    assert len(list((OUT / "figures").iterdir())) == 4


def test_a_life_table_has_no_information_criteria(cli, tmp_path):
    result = cli("fit", write_spec(tmp_path), "--no-plots")
    assert "n/a" in result.stdout
    assert "no AIC or BIC" in result.stderr


def test_backtest_sees_only_the_early_years(cli, tmp_path):
    data = gompertz()
    data.deaths[:, -5:] *= 1.25
    spec = write_spec(tmp_path, populations={"p": write_hmd(tmp_path, data)})
    (score,) = json.loads(cli("backtest", spec, "--holdout", 5, "--json").stdout)["backtests"]
    assert (score["held_out"], score["cells"], score["coverage"]) == ("2015-2019", 300, 0)
    assert score["mean_percentage_error"] == pytest.approx(-0.2)
    assert "Hold out fewer" in cli("backtest", spec, "--holdout", 25, status=2).stderr


def test_backtest_bands_cover_the_true_model(cli, tmp_path):
    data = [gompertz(range(60, 70), range(1940, 2020), exposure=3e5, seed=s) for s in range(20)]
    populations = {f"p{i}": write_hmd(tmp_path / str(i), d) for i, d in enumerate(data)}
    generators = {"g": {"model": "lee_carter", "jump_off": "fitted"}}
    spec = write_spec(tmp_path, populations=populations, generators=generators, portfolios={})
    found = json.loads(cli("backtest", spec, "--holdout", 3, "--json", "--no-plots").stdout)
    coverage = [score["coverage_with_sampling"] for score in found["backtests"]]
    assert sum(coverage) / 20 == pytest.approx(0.9, abs=0.07)


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_exported_scenarios_give_the_same_hedge(cli, tmp_path, suffix):
    old = US_MALE | {"ages": "70-89"}
    spec = write_spec(
        tmp_path,
        paths=4200 if suffix == "parquet" else 50,
        limiting_age=95,
        valuation_date="2020-12-31",
        populations={"m": old | {"scale": 0.9}, "f": old | {"sex": "female"}},
        portfolios={
            "a": [{"product": "annuity", "age": "70-75", "amount": 1, "sex": "male"}],
            "i": [{"product": "whole_life", "age": 72, "amount": 1, "sex": "female"}],
        },
        hedges={"H": {"liability": "a", "instrument": "i"}},
    )
    cli("simulate", spec, "--export", "--export-format", suffix)
    setting = f"generators.g={{model: file, file: {OUT.as_posix()}/scenarios/g.{suffix}}}"
    direct, read_back = (
        json.loads(cli("run", spec, "--json", "--no-plots", *more).stdout)["hedges"][0]
        for more in ([], ["--set", setting])
    )
    for key in ("ratios", "mean", "variance"):
        assert read_back[key] == pytest.approx(direct[key], rel=1e-11)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda lines: lines, None),
        (lambda lines: lines[:-1], "missing or repeated"),
        (lambda lines: [*lines[:-1], lines[1]], "missing or repeated"),
        (lambda lines: [*lines[:-1], "19,2020,99,1.5"], "row 81: 1.5 is not a possible q"),
        (lambda lines: [line for line in lines if ",2020," not in line], "need 2019-2020"),
        (lambda lines: [line for line in lines if ",98," not in line], "need 98-99"),
    ],
)
def test_own_scenarios(cli, tmp_path, edit, message):
    cells = [f"{p},{t},{x},0.25" for p in range(20) for t in (2019, 2020) for x in (98, 99)]
    Path("own.csv").write_text("\n".join(edit(["Scenario,Year,Age,qx", *cells])))
    spec = write_spec(
        tmp_path,
        interest=0,
        generators={"g": {"model": "file", "file": "own.csv"}},
        portfolios={"a": [{"product": "pure_endowment", "age": 98, "term": 2, "amount": 16}]},
    )
    result = cli("run", spec, "--json", status=2 if message else 0)
    if message:
        assert message in result.stderr
    else:
        assert json.loads(result.stdout)["portfolios"][0]["mean"] == pytest.approx(9)
        assert "so 20 are used" in result.stderr


def test_a_study_is_drawn_without_titles_if_asked(cli):
    Path("deaths.csv").write_text("age,year,deaths,exposure\n70,2015,200,9000\n71,2015,210,9000")
    write_spec(Path(), populations={"men": US_MALE | {"experience": "deaths.csv"}})
    heights = []
    for options in ([], ["--no-titles"]):
        cli("experience", "spec.yaml", *options)
        with Image.open(OUT / "figures/experience_men.png") as picture:
            heights.append(picture.height)
    assert heights[1] < heights[0]


def test_a_scenario_file_is_judged_on_its_other_half_and_for_its_lapses(cli, tmp_path):
    books = {
        "annuities": [{"product": "annuity", "age": 90, "amount": 1}],
        "cover": [{"product": "whole_life", "age": 88, "amount": 1, "lapse": 0.05}],
    }
    old = {"men": US_MALE | {"ages": "85-99"}}
    spec = write_spec(tmp_path, paths=100, populations=old, portfolios=books, hedges=hedge())
    cli("simulate", spec, "--export")
    from_file = [f"generators.g={{model: file, file: {OUT.as_posix()}/scenarios/g.parquet}}"]
    every = nhedge.run(spec, from_file).values["g"]
    split = nhedge.run(spec, [*from_file, "evaluation.fresh_paths=true", "paths=900"])
    assert split.results.provenance.paths == 100
    assert "so 50 of its paths choose the ratios" in " ".join(split.results.warnings)
    unseen = np.isclose(every["cover"][:, None], split.values["g"]["cover"], 1e-13, 0).any(axis=1)
    assert unseen.sum() == 50
    (_, together), (_, own) = np.cov(every["annuities"][~unseen], every["cover"][~unseen])
    assert split.hedge("H").ratios["cover"] == pytest.approx(-together / own)
    fewer_lapses = nhedge.run(spec, [*from_file, "portfolios.cover.0.lapse=0.045"]).values["g"]
    change = (fewer_lapses["cover"] - every["cover"])[unseen].mean()
    assert split.hedge("H").lapse_sensitivity == pytest.approx(-together / own * change)
