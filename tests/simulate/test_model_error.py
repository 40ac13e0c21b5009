"""Model error, against its definition and against an independent calculation."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pyarrow.parquet
import pytest
from scipy import stats

import nhedge
from nhedge.streams import BLOCK, Draws, Streams
from nhedge.value.needs import Needs
from nhedge.value.valuation import value_books
from tests.support import BASE, ROOT, US_MALE, hedge, prepare, rate_cube, reference, run, write_spec

PHI = math.exp(-1 / 15)
NORMAL = stats.zscore(stats.norm.ppf((np.arange(2**16) + 0.5) / 2**16))
AGES = range(40, 100)
JUMPS = {"frequency": 0.3, "mean": 0.2, "shape": "flat"}
MODELS = [
    {"model": "lee_carter", "jumps": JUMPS},
    {"model": "cbd"},
    {"model": "apc"},
    {"model": "bootstrap"},
]


def variance_of_sum(t):
    return sum(PHI ** abs(i - j) for i in range(t) for j in range(t))


def plain_log_factor(age, t, path, size=0.02):
    low = age // 10 * 10
    total = variance = 0.0
    for knot, share in ((low, 1 - (age - low) / 10), (low + 10, (age - low) / 10)):
        random, d = Streams(BASE["seed"], "g", 0).random(f"model error {knot}"), []
        for _ in range(t):
            z = NORMAL[random.bit_generator.random_raw(BLOCK // 4).view(np.uint16)[path]]
            d.append(PHI * d[-1] + math.sqrt(1 - PHI**2) * z if d else z)
        scale = share * size * min(1, max(0, (110 - knot) / 50))
        total += scale * sum(d)
        variance += scale**2 * variance_of_sum(t)
    return total - variance / 2


def with_and_without(tmp_path, generator, **changes):
    return [
        prepare(tmp_path, generators={"g": generator | {"model_error": error}}, **changes)[1]["g"]
        for error in (True, False)
    ]


@pytest.mark.parametrize("generator", MODELS, ids=str)
@pytest.mark.parametrize("refit", ["drift", "none"])
def test_each_rate_in_the_run_off_and_at_a_horizon(tmp_path, generator, refit):
    """The data is of 49 years, and ends two years before the valuation date."""
    settings = {"valuation_date": "2020-12-31", "horizon": {"years": 3, "refit": refit}}
    found = []
    for scenarios in with_and_without(tmp_path, generator, **settings):
        forces = scenarios.forces(
            scenarios.tile(Draws(scenarios.streams(0)), slice(7, 8), (None, 3))
        )
        for _ in range(4):
            forces.walk.advance(0)
        found.append(forces.rates(scenarios.populations[0].fitted_ages, AGES).copy())
    extended = 1 + (6 - 3) / (49 - 1 + 3) if refit == "drift" else 1
    for age in (40, 47, 75, 99):
        expected = [plain_log_factor(age, 6, 7), extended * plain_log_factor(age, 3, 7)]
        assert np.log(found[0] / found[1])[age - 40] == pytest.approx(expected, abs=1e-7)


def test_it_has_a_mean_of_one_and_is_half_shared_between_two_sets_of_data(tmp_path):
    populations = {
        "men": US_MALE,
        "more_men": US_MALE | {"scale": 0.9},
        "women": US_MALE | {"sex": "female"},
    }
    both = with_and_without(
        tmp_path, {"model": "lee_carter"}, paths=10_000, populations=populations, portfolios={}
    )
    men, more_men, women = (
        np.divide(*(rate_cube(own, 12, range(60, 61), i)[-1, 0] for own in both)) for i in range(3)
    )
    assert men.mean() == pytest.approx(1, abs=0.007)
    assert np.log(women).var() == pytest.approx(0.02**2 * variance_of_sum(12), rel=0.05)
    assert more_men == pytest.approx(men)
    assert np.corrcoef(np.log([men, women]))[0, 1] == pytest.approx(0.5, abs=0.03)


def test_a_book_and_a_q_forward_see_the_rates_that_are_exported(tmp_path, cli):
    spec = write_spec(
        tmp_path,
        paths=20,
        interest=0,
        generators={"g": {"model": "cbd", "model_error": "3%"}},
        portfolios={
            "annuities": [{"product": "pure_endowment", "age": 88, "term": 5, "amount": 1}]
        },
        instruments={
            "q": {"type": "q_forward", "age": 55, "maturity": 9, "notional": 1000, "fee": 0}
        },
        hedges=hedge(instrument="q", method="fixed", ratio=1),
    )
    cli("simulate", spec, "--export", "--out", "out")
    table = pyarrow.parquet.read_table("out/scenarios/g.parquet")
    table = table.sort_by([(key, "ascending") for key in ("path", "year", "age")])
    rates = table["rate"].to_numpy().reshape(20, -1, 60)
    values = nhedge.run(spec).values["g"]
    assert values["annuities"] == pytest.approx(np.exp(-rates[:, range(5), range(48, 53)].sum(1)))
    assert np.ptp(values["q"] - 1000 * (1 - np.exp(-rates[:, 8, 15]))) < 1e-9


def test_the_best_estimate_and_the_cached_fit_stay_as_they_are(tmp_path, cli):
    plain = nhedge.run(write_spec(tmp_path), out="out", plots=False).results.portfolios[0]
    spec = write_spec(tmp_path, generators={"g": {"model": "lee_carter", "model_error": True}})
    assert "Using the cached" in cli("run", spec, "--out", "out", "--no-plots").stderr
    wider = nhedge.load("out").results.portfolios[0]
    assert wider.best_estimate == plain.best_estimate
    assert wider.standard_deviation > 1.5 * plain.standard_deviation


@pytest.mark.parametrize("model", ["lee_carter", "cbd"])
def test_a_delta_is_the_derivative_of_the_value_with_the_error_in_it(tmp_path, model):
    inputs, scenarios = prepare(
        tmp_path, paths=20, generators={"g": {"model": model, "model_error": "5%"}}
    )
    own, step = scenarios["g"], np.array([1e-4, 0])[: scenarios["g"].generator.kappa.shape[1]]
    up, down = (
        value_books(replace(own, generator=replace(own.generator, kappa=kappa)), inputs.books)
        for kappa in (own.generator.kappa + step, own.generator.kappa - step)
    )
    delta = value_books(own, inputs.books, Needs(delta=True)).figures["delta"]
    delta *= own.generator.loadings[0, 0, 1] / own.generator.direction[0, 0]  # the index's own unit
    assert delta == pytest.approx((up.figures["value"] - down.figures["value"]) / 2e-4, rel=1e-5)


@pytest.mark.parametrize("value", [2, "50%", "yes please", -0.01])
def test_a_size_that_makes_no_sense_is_refused(tmp_path, value):
    with pytest.raises(nhedge.InputError, match=r"generators\.g\.model_error: .*Write"):
        run(tmp_path, generators={"g": {"model": "cbd", "model_error": value}})


@cache
def reference_run(overrides, hmd):
    changes = overrides.replace("../hmd", str(hmd)).split("; ")
    return nhedge.run(ROOT / "tests/reference/history.yaml", changes, data=hmd / "usa").results


@pytest.mark.parametrize("row", reference("model_error.csv"), ids=lambda row: row["value"])
def test_against_an_independent_calculation(hmd, row):
    results = reference_run(row["set"], hmd)
    own = next(r for r in (*results.hedges, *results.portfolios) if r.name == row["name"])
    field, _, name = row["figure"].partition(".")
    found, error = (getattr(each, field) for each in (own, own.standard_errors))
    found, error = (found[name], error[name]) if name else (found, error)
    tolerance = 4 * math.hypot(error, float(row["standard_error"]))
    assert found == pytest.approx(float(row["value"]), abs=tolerance, rel=0.01)
