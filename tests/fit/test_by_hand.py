"""The steps from a fit to a projection, each against its formula."""

import numpy as np
import pytest

from nhedge.fit.joint import fit_history
from nhedge.fit.parameters import smoothed_factor
from nhedge.fit.time_series import fit_arima
from tests.support import US_MALE, prepare, rate_cube

MEN = US_MALE | {"ages": "60-99", "years": "1995-2018"}
APC = {"g": {"model": "apc", "cohort_arima": [0, 1, 0], "clipped_cohorts": 2, "jump_off": "fitted"}}
BOOK = {"b": [{"product": "annuity", "age": 60, "amount": 1, "population": "men"}]}


def test_a_random_walk_as_an_arima():
    """The steps are 1, 3, 2 and 6: of mean 3, and sample variance 14 / 3."""
    found = fit_arima(np.array([0.0, 1, 4, 6, 12]), (0, 1, 0), 3)
    assert found.mean == pytest.approx([15, 18, 21])
    assert found.response == pytest.approx([(14 / 3) ** 0.5] * 3)


def test_the_smoothed_jump_off_on_two_ages():
    """2500 ((a - 1.3)^2 + (b - 1)^2 + (a - b)^2) is least at a = 1.2 and b = 1.1."""
    found = smoothed_factor(np.array([3250.0, 2500.0]), np.array([2500.0, 2500.0]))
    assert found == pytest.approx([1.2, 1.1])


def test_each_cohort_keeps_its_own_effect_and_later_ones_continue_the_drift(tmp_path):
    inputs, scenarios = prepare(tmp_path, populations={"men": MEN}, generators=APC, portfolios=BOOK)
    (fit,) = fit_history(inputs.spec.generators["g"], inputs.past.history)
    kappa, gamma = fit.kappa[0], dict(zip(fit.cohorts.tolist(), fit.gamma, strict=True))
    assert max(gamma) == 2018 - 60 - 2
    for born in range(max(gamma) + 1, 2023 - 60 + 1):
        gamma[born] = gamma[born - 1] + np.diff(fit.gamma).mean()
    in_2023 = kappa[-1] + 5 * np.diff(kappa).mean()
    expected = [fit.alpha[age - 60] + in_2023 + gamma[2023 - age] for age in range(60, 100)]
    assert np.log(scenarios["g"].generator.central(5)[:, 5]) == pytest.approx(expected, rel=1e-10)


def test_two_populations_new_cohorts_are_correlated_as_the_past_ones_were(tmp_path):
    populations = {"men": MEN, "women": MEN | {"sex": "female"}}
    inputs, scenarios = prepare(
        tmp_path, paths=4000, populations=populations, generators=APC, portfolios=BOOK
    )
    fits = fit_history(inputs.spec.generators["g"], inputs.past.history)
    past = np.corrcoef([np.diff(fit.gamma) for fit in fits])[0, 1]
    # The period index cancels between two ages, which leaves the new cohort's effect.
    logs = [np.log(rate_cube(scenarios["g"], 1, range(60, 71), i)[0]) for i in (0, 1)]
    assert past > 0.5
    assert np.corrcoef([m[0] - m[-1] for m in logs])[0, 1] == pytest.approx(past, abs=0.03)
