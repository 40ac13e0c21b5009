"""Paths and their values, against loops over one path at a time on the same random numbers.

The loops follow docs/models.md and docs/time.md. They take only the fitted parameters from nhedge.
"""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.integrate import quad

from nhedge.simulate.forces import Forces, start_walk
from nhedge.streams import BLOCK, Draws, Streams
from tests.support import BASE, US_MALE, gompertz, prepare, run, write_hmd

AGES, FIRST_YEAR, LAST_YEAR = range(60, 85), 1995, 2018
PEOPLE = US_MALE | {"ages": "60-84", "years": f"{FIRST_YEAR}-{LAST_YEAR}"}
YEARS_OF_HISTORY = LAST_YEAR - FIRST_YEAR
PATHS = (0, 1, 7, 19)  # those that are checked, of 20
TERM = 8
JUMPS = {"frequency": 0.4, "mean": 0.2, "sd": 0.1}
GENERATORS = {
    "lee_carter": {"model": "lee_carter"},
    "uncertain_drift": {"model": "cbd", "parameter_uncertainty": "drift"},
    "jumps": {"model": "lee_carter", "jumps": JUMPS},
    "flat_jumps": {"model": "cbd", "jumps": JUMPS | {"shape": "flat"}},
    "apc": {"model": "apc", "clipped_cohorts": 3},
    "m7": {"model": "m7", "clipped_cohorts": 2},
    "bootstrap": {"model": "bootstrap", "block": 3},
}


@dataclass(frozen=True)
class Timing:
    gap: int  # years from the end of the data to the valuation date
    horizon: int | None
    refit: bool = False

    @property
    def years_of_shocks(self):
        return math.inf if self.horizon is None else self.horizon

    @property
    def settings(self):
        horizon = {"years": self.horizon, "refit": "drift" if self.refit else "none"}
        return {
            "valuation_date": f"{LAST_YEAR + self.gap}-12-31",
            "horizon": horizon if self.horizon else None,
        }


def stream(purpose):
    return Streams(BASE["seed"], "g", 0).random(purpose)


def spec_of(generator, timing, **changes):
    """A yearly annuity of 1 in arrears at the youngest age, and one at an older age."""
    line = {"product": "annuity", "amount": 1, "term": TERM, "timing": "arrears"}
    return {
        "paths": 20,
        "limiting_age": AGES.stop,
        "populations": {"p": PEOPLE},
        "generators": {"g": generator},
        "portfolios": {str(age): [line | {"age": age}] for age in (60, 73)},
        **timing.settings,
        **changes,
    }


def annuity(rates, age, gap):
    """At 4%, from m [year after the data, fitted age]."""
    alive, value = 1.0, 0.0
    for t in range(TERM):
        alive *= math.exp(-rates[gap + t][age + t - AGES.start])
        value += alive / 1.04 ** (t + 1)
    return value


def period_indexes(model, setting, timing, years, path):
    """kappa [year after the data, index]."""
    shocks, indexes = stream("period"), model.kappa.shape[1]
    start, fitted_drift, root = model.kappa[0], model.intercept[0], model.shock[0]
    drift = fitted_drift
    if setting.get("parameter_uncertainty") == "drift":
        normals = stream("drift").standard_normal((indexes, BLOCK))[:, path]
        drift = drift + root @ normals / math.sqrt(YEARS_OF_HISTORY)
    kappa, by_year = start, []
    for t in range(years):
        if t < timing.years_of_shocks:
            kappa = kappa + drift + root @ shocks.standard_normal((indexes, BLOCK))[:, path]
            mean_change = (YEARS_OF_HISTORY * fitted_drift + kappa - start) / (
                YEARS_OF_HISTORY + t + 1
            )
        else:
            kappa = kappa + (mean_change if timing.refit else fitted_drift)
        by_year.append(kappa)
    return by_year


def cohort_effects(model, setting, timing, years, path):
    """gamma by year of birth. A cohort is unknown until it reaches the youngest fitted age."""
    oldest, youngest = LAST_YEAR - AGES[-1], LAST_YEAR - AGES[0]
    births = range(oldest, youngest + years + 1)
    if model.gamma is None:
        return dict.fromkeys(births, 0.0)
    gamma, shocks = dict(zip(births, model.gamma[0, 0], strict=False)), stream("cohort")
    for born in range(youngest + 1 - setting["clipped_cohorts"], births.stop):
        shock = shocks.standard_normal(BLOCK)[path]
        if born + AGES[0] <= LAST_YEAR + timing.years_of_shocks:
            for later in range(born, births.stop):
                gamma[later] += model.response[0, 0, later - born] * shock
    return gamma


def jump_sizes(setting, timing, years, path):
    random, sizes = stream("jumps"), [0.0] * years
    for t in range(min(years, timing.years_of_shocks) if "jumps" in setting else 0):
        size = random.normal(JUMPS["mean"], JUMPS["sd"], BLOCK)[path]
        sizes[t] = size if random.random(BLOCK)[path] < JUMPS["frequency"] else 0.0
    return sizes


def model_rates(model, setting, timing, years, path):
    """m [year after the data, fitted age]."""
    kappas = period_indexes(model, setting, timing, years, path)
    gamma = cohort_effects(model, setting, timing, years, path)
    jumps = jump_sizes(setting, timing, years, path)
    flat = setting.get("jumps", {}).get("shape") == "flat"
    alpha, beta = model.loadings[0, :, 0], model.loadings[0, :, 1:]
    rates = np.empty((years, len(AGES)))
    for t in range(years):
        for x, age in enumerate(AGES):
            predictor = alpha[x] + beta[x] @ kappas[t] + gamma[LAST_YEAR + 1 + t - age]
            if not flat:
                predictor += jumps[t] * beta[x, 0] / beta[:, 0].mean()
            if setting["model"] in ("cbd", "m7"):
                force = -math.log(1 - model.factor[0, x] / (1 + math.exp(-predictor)))
            else:
                force = model.factor[0, x] * math.exp(predictor)
            rates[t, x] = force * math.exp(jumps[t] if flat else 0)
    return rates


def bootstrap_rates(observed, setting, timing, years, path):
    """m [year after the data, fitted age], from the observed m [age, year] alone."""
    changes = list(np.diff(np.log(observed)).T)
    random, length = stream("years"), setting["block"]
    log_rate, drawn, rates = np.log(observed[:, -1]), [], []
    for t in range(years):
        if t >= timing.years_of_shocks:
            log_rate = log_rate + np.mean(changes + drawn if timing.refit else changes, axis=0)
        else:
            if t % length == 0:
                first = random.choice(len(changes) - length + 1, BLOCK)[path]
            drawn.append(changes[first + t % length])
            log_rate = log_rate + drawn[-1]
        rates.append(np.exp(log_rate))
    return np.array(rates)


def plain_rates(inputs, scenarios, setting, timing, path):
    years = timing.gap + TERM
    if setting["model"] == "bootstrap":
        return bootstrap_rates(inputs.past.populations["p"].rates, setting, timing, years, path)
    return model_rates(scenarios.generator, setting, timing, years, path)


TIMINGS = [Timing(2, None), Timing(3, 1), Timing(2, 2, refit=True)]


@pytest.mark.parametrize("timing", TIMINGS, ids=str)
@pytest.mark.parametrize("setting", GENERATORS.values(), ids=GENERATORS)
def test_the_value_on_each_path(tmp_path, setting, timing):
    spec = spec_of(setting, timing)
    inputs, scenarios = prepare(tmp_path, **spec)
    values = run(tmp_path, **spec).values["g"]
    for path in PATHS:
        rates = plain_rates(inputs, scenarios["g"], setting, timing, path)
        for age in (60, 73):
            assert values[str(age)][path] == pytest.approx(
                annuity(rates, age, timing.gap), rel=1e-12
            )


@pytest.mark.parametrize("setting", GENERATORS.values(), ids=GENERATORS)
def test_every_rate_at_several_horizons_side_by_side(tmp_path, setting):
    """This reaches the cohorts that are too young to be in any book."""
    inputs, scenarios = prepare(tmp_path, **spec_of(setting, Timing(1, 1, refit=True)))
    scenarios, horizons = scenarios["g"], (None, 4, 1)
    tile = scenarios.tile(Draws(scenarios.streams(0)), slice(5, 9), horizons)
    forces, found = Forces(start_walk(scenarios.generator, tile)), []
    for _ in range(1 + TERM):
        forces.walk.advance(0)
        found.append(forces.rates(scenarios.populations[0].fitted_ages, AGES).copy())
    for i, horizon in enumerate(horizons):
        expected = plain_rates(inputs, scenarios, setting, Timing(1, horizon, refit=True), path=7)
        assert np.array(found)[:, :, 4 * i + 2] == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("assets", ["none", "matched"])
@pytest.mark.parametrize("timing", [Timing(0, None), Timing(2, 3)], ids=str)
def test_stochastic_interest_on_each_path(tmp_path, timing, assets):
    """Interest is known at the valuation date, so a gap in the mortality data adds no shocks."""
    a, sigma, setting = 0.2, 0.02, GENERATORS["lee_carter"]
    interest = {"rate": 0.04, "volatility": sigma, "mean_reversion": a, "assets": assets}
    spec = spec_of(setting, timing, interest=interest)
    inputs, scenarios = prepare(tmp_path, **spec)
    values = run(tmp_path, **spec).values["g"]["73"]

    # Over a year from 0, x(1) and the integral of x are integrals of these against dW(u).
    def in_rate(u):
        return sigma * math.exp(-a * (1 - u))

    def in_integral(u):
        return quad(lambda s: sigma * math.exp(-a * (s - u)), u, 1)[0]

    rate_sd = math.sqrt(quad(lambda u: in_rate(u) ** 2, 0, 1)[0])
    covariance = quad(lambda u: in_rate(u) * in_integral(u), 0, 1)[0]

    def integral(shocks):
        """Of x over these years, as expected from x at each year's end."""
        x = total = 0.0
        for shock in shocks:
            total += x * (1 - math.exp(-a)) / a + covariance / rate_sd * shock
            x = x * math.exp(-a) + rate_sd * shock
        return total

    def payments(rates):
        forces = [rates[timing.gap + t][73 + t - AGES.start] for t in range(TERM)]
        return np.exp(-np.cumsum(forces)) / 1.04 ** np.arange(1, TERM + 1)

    normals = stream("interest").standard_normal((TERM, BLOCK))
    seen = np.arange(TERM) < (timing.horizon or TERM)
    central = payments(scenarios["g"].generator.central(timing.gap + TERM).T[1:])
    covered = central if assets == "matched" else np.zeros(TERM)
    for path in PATHS:
        paid = payments(plain_rates(inputs, scenarios["g"], setting, timing, path))
        expected = covered.sum()
        for t in range(TERM):
            variance = sum(integral(unit[: t + 1]) ** 2 for unit in np.diag(seen))
            factor = math.exp(-integral((normals[:, path] * seen)[: t + 1]) - variance / 2)
            expected += (paid[t] - covered[t]) * factor
        assert values[path] == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("model", ["lee_carter", "apc", "bootstrap"])
def test_a_gap_moves_the_best_estimate_along_the_trend(tmp_path, model):
    data = gompertz(AGES, range(FIRST_YEAR, LAST_YEAR + 1))
    populations = {"p": write_hmd(tmp_path / "d", data)}
    spec = spec_of({"model": model}, Timing(4, None), populations=populations)
    rates = [data.rates[:, -1] * 0.98 ** (t + 1) for t in range(4 + TERM)]
    found = [each.best_estimate for each in run(tmp_path, **spec).results.portfolios]
    assert found == pytest.approx([annuity(rates, age, gap=4) for age in (60, 73)], rel=1e-8)
