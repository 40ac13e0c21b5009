"""Values at a horizon, with level risk and with stochastic interest."""

import json

import numpy as np
import pytest
import yaml

import nhedge
from nhedge.errors import InputError
from tests.support import (
    BASE,
    CONFIGS,
    US_MALE,
    gompertz,
    hedge,
    prepare,
    rate_cube,
    reference,
    run,
    write_hmd,
    write_spec,
)

ROWS = reference("horizon.csv")
PAPER = yaml.safe_load((CONFIGS / "illustration1.yaml").read_text())["portfolios"]
RATES = {"rate": 0.04, "volatility": 0.01, "mean_reversion": 0.05}


def figure_of(results, row):
    if row["portfolio"] == "annuities":
        own = results.portfolios[0]
        sd = row["figure"] == "standard_deviation"
        return own.standard_deviation if sd else own.tails[0].mean_adjusted_value_at_risk
    name = row["portfolio"]
    (own,) = [each for each in results.hedges if each.name == name]
    if row["figure"] == "second_ratio":
        return own.schedule[1].ratios[name]
    return own.ratios[name] if "ratio" in row["figure"] else own.variance_reduction


@pytest.mark.parametrize(
    ("model", "setting"), dict.fromkeys((r["generator"], r["setting"]) for r in ROWS)
)
def test_against_an_independent_calculation(tmp_path, hmd, model, setting):
    changes, people = yaml.safe_load(setting), US_MALE | {"source": str(hmd / "usa")}
    rebalance, instruments = changes.pop("rebalance", None), ("whole_life", "young_term")
    people["level_risk"] = changes.pop("level_risk", None)
    results = run(
        tmp_path,
        paths=20_000,
        at_limiting_age="expire",
        populations={"annuitants": people, "insured": people},
        generators={"g": {"model": model}},
        portfolios={
            name: [
                PAPER[name][0] | {"population": "insured" if name in instruments else "annuitants"}
            ]
            for name in ("annuities", *instruments)
        },
        hedges={
            n: {"liability": "annuities", "instrument": n, "rebalance": rebalance}
            for n in instruments
        },
        evaluation={"levels": [0.995]},
        **changes,
    ).results
    for row in ROWS:
        if (row["generator"], row["setting"]) == (model, setting):
            expected = pytest.approx(float(row["mean"]), abs=4 * float(row["sd"]), rel=1e-5)
            assert figure_of(results, row) == expected, row


GENERATORS = {
    "jumps": {"model": "lee_carter", "jumps": {"frequency": 0.2, "mean": 0.2}},
    "drift": {"model": "cbd", "parameter_uncertainty": "drift"},
    "cohorts": {"model": "apc"},
    "bootstrap": {"model": "bootstrap"},
}
each_generator = pytest.mark.parametrize("generator", GENERATORS.values(), ids=GENERATORS)
YOUNG = {"b": [{"product": "whole_life", "age": "40-45", "amount": 1000, "weight": 100}]}


@each_generator
def test_a_horizon_past_the_run_off_gives_the_present_value(tmp_path, generator):
    settings = {"generators": {"g": generator}, "portfolios": YOUNG, "paths": 50}
    settings |= {"interest": RATES, "sampling_risk": True}
    whole, late = (run(tmp_path, horizon=h, **settings).values["g"]["b"] for h in (None, 60))
    assert late == pytest.approx(whole, rel=1e-12)


@pytest.mark.parametrize("refit", ["drift", "none"])
@pytest.mark.parametrize("model", ["bootstrap", "lee_carter"])
def test_a_horizon_against_a_plain_loop(tmp_path, model, refit):
    """Both models move each age's log rate in a straight line, so one loop serves."""
    generator = {"model": model} | (
        {"parameter_uncertainty": "drift"} if model != "bootstrap" else {}
    )
    settings = {"generators": {"g": generator}, "paths": 20}
    settings["portfolios"] = {"b": [{"product": "annuity", "age": 70, "amount": 1}]}
    scenarios = prepare(tmp_path, **settings)[1]["g"]
    logs, central = np.log(rate_cube(scenarios, 3)), np.log(scenarios.generator.central(1))
    drift = np.diff(central)
    if refit == "drift":
        drift = (48 * drift + logs[-1] - central[:, :1]) / 51
    logs = [*logs, *(logs[-1] + drift * k for k in range(1, 28))]
    alive = np.exp(-np.cumsum([np.exp(logs[t][30 + t]) for t in range(29)], axis=0))
    found = run(tmp_path, horizon={"years": 3, "refit": refit}, **settings).values["g"]["b"]
    assert found == pytest.approx(1 + 1.04 ** -np.arange(1, 30) @ alive, rel=1e-11)


def test_jumps_and_sampling_risk_count_only_up_to_the_horizon(tmp_path):
    settings = {"populations": {"p": write_hmd(tmp_path / "d", gompertz())}, "horizon": 1}
    settings["portfolios"] = {
        "b": [{"product": "pure_endowment", "age": 70, "term": 9, "amount": 1, "weight": 1e4}]
    }
    jumpy = run(tmp_path, generators={"g": GENERATORS["jumps"]}, **settings).values["g"]["b"]
    assert len(np.unique(jumpy.round(4))) == 2
    (found,) = run(tmp_path, paths=20_000, sampling_risk=True, **settings).results.portfolios
    p = np.exp(-0.98 * gompertz().rates[30, -1])
    assert found.standard_deviation == pytest.approx(
        found.best_estimate * np.sqrt((1 - p) / p / 1e4), rel=0.02
    )


def test_mean_discount_factors_reproduce_the_curve(tmp_path):
    (tmp_path / "c.csv").write_text("maturity,rate\n1,0.01\n20,0.05\n")
    certain = {"product": "annuity", "age": 60, "amount": 1, "timing": "arrears"}
    books = {str(n): [certain | {"term": n, "guarantee": n}] for n in (1, 2, 29, 30)}
    interest = {"curve": "c.csv", "volatility": 0.01, "mean_reversion": 0.05, "assets": "none"}
    found = run(tmp_path, paths=40_000, portfolios=books, interest=interest).values["g"]
    for t, rate in ((2, 0.01 + 0.04 / 19), (30, 0.05)):
        factors = found[str(t)] - found[str(t - 1)]
        assert factors.mean() == pytest.approx((1 + rate) ** -t, abs=4 * factors.std() / 200)
    a = 0.05  # the variance of the integrated rate, as in Brigo and Mercurio
    variance = (0.01 / a) ** 2 * (
        30 + 2 / a * np.exp(-a * 30) - np.exp(-2 * a * 30) / (2 * a) - 1.5 / a
    )
    assert np.log(factors).var() == pytest.approx(variance, rel=0.03)


RICH = {
    "annuities": [
        {"product": "annuity", "age": 63, "start_age": 65, "guarantee": 10, "frequency": 12}
        | {"amount": 100, "second_age": 60, "reversion": 0.5, "premium": 50, "lapse": 0.02}
    ],
    "cover": [
        {"product": "endowment", "age": 60, "term": 20, "amount": 1000, "claims": "immediate"}
    ],
}


@pytest.mark.parametrize("assets", ["matched", "none"])
@pytest.mark.parametrize("volatility", [0, 1e-13])
def test_no_volatility_gives_todays_numbers(tmp_path, assets, volatility):
    interest = RATES | {"volatility": volatility, "assets": assets}
    plain, still = (
        run(tmp_path, portfolios=RICH, interest=i).values["g"] for i in (0.04, interest)
    )
    for name, values in plain.items():
        assert still[name] == pytest.approx(values, rel=1e-9)


def test_matched_assets_leave_no_risk_where_mortality_has_none(tmp_path):
    populations = {"p": write_hmd(tmp_path / "d", gompertz())}
    for each in run(
        tmp_path, portfolios=RICH, populations=populations, interest=RATES
    ).results.portfolios:
        assert each.mean == pytest.approx(each.best_estimate, rel=1e-9)
        assert each.standard_deviation < 1e-8 * each.mean


def test_unmatched_interest_is_said_to_swamp_mortality(tmp_path):
    results = run(tmp_path, interest=RATES | {"assets": "none"}).results
    assert results.portfolios[0].risk_split.interest_share > 0.95
    assert any("interest swamps mortality" in w and "ratio negative" in w for w in results.warnings)


@pytest.mark.parametrize("correlation", [0, 0.6, -1])
def test_level_risk_is_a_lognormal_factor_with_mean_1(tmp_path, correlation):
    people = write_hmd(tmp_path / "d", gompertz()) | {"level_risk": 0.1}
    line = {"product": "pure_endowment", "age": 70, "term": 5, "amount": 1}
    found = run(
        tmp_path,
        paths=20_000,
        interest=0,
        horizon=1,  # which does not shorten it
        level_correlation=correlation,
        populations={"a": people, "b": people},
        portfolios={name: [line | {"population": name}] for name in "ab"},
    )
    own = found.results.portfolios[0]
    factors = np.log(list(found.values["g"].values())) / np.log(own.best_estimate)
    assert (factors.mean(), np.log(factors).std()) == pytest.approx((1, 0.1), abs=0.002)
    assert np.corrcoef(np.log(factors))[0, 1] == pytest.approx(correlation, abs=0.025)
    assert own.risk_split.level_share == pytest.approx(1)


def test_the_sources_of_risk_add_up(tmp_path):
    books = {name: [line | {"weight": 3000}] for name, (line,) in BASE["portfolios"].items()}

    def annuities(level, paths):
        own = {"populations": {"p": US_MALE | {"level_risk": level}}, "sampling_risk": bool(level)}
        return run(tmp_path, portfolios=books, paths=paths, **own).results.portfolios[0]

    trend = annuities(0, 2000).variance
    assert annuities(0.03, 2000).risk_split.trend_variance == pytest.approx(trend)
    whole = annuities(0.03, 10_000)
    split = whole.risk_split
    assert split.trend_variance + split.level_variance + split.sampling_variance == pytest.approx(
        whole.variance, rel=0.03
    )


FILE = {"g": {"model": "file", "file": "x.csv"}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"generators": FILE, "horizon": 1}, "horizon: .*no central projection"),
        ({"generators": FILE, "hedges": hedge(rebalance=5)}, "rebalance: .*no central projection"),
        ({"generators": FILE, "interest": RATES}, "Use assets: none"),
        (
            {
                "generators": {"g": {"model": "cbd", "parameter_uncertainty": "resample"}},
                "horizon": 1,
            },
            "no valuer could see",
        ),
        ({"hedges": hedge(rebalance=5, method="delta")}, "no schedule"),
        ({"hedges": hedge(rebalance=5), "horizon": 1}, "before the first rebalancing"),
        ({"interest": {"rate": 0.04, "volatility": 0.01}}, "needs a mean_reversion"),
        ({"interest": RATES | {"volatility": 1}}, "at most 0.05"),
    ],
)
def test_what_has_no_sound_meaning_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, **changes)


def test_a_run_with_everything_is_redrawn_from_its_folder(cli, tmp_path):
    spec = write_spec(
        tmp_path,
        paths=200,
        interest=RATES,
        sampling_risk=True,
        populations={"p": US_MALE | {"level_risk": 0.02}},
        portfolios={name: [line | {"weight": 1e5}] for name, (line,) in RICH.items()},
        hedges=hedge(rebalance=10),
        evaluation={"capital": "solvency2", "fresh_paths": True},
    )
    stored = json.loads(cli("run", spec, "--no-plots", "--json").stdout)
    cli("plot", spec)
    drawn = {path.stem for path in (tmp_path / "outputs/spec/figures").iterdir()}
    assert drawn >= {"solvency_H", "schedule_H", "run_off", "sensitivity"}
    again = nhedge.run(tmp_path / "outputs/spec/resolved_spec.yaml")
    assert json.loads(again.to_json())["hedges"] == stored["hedges"]
