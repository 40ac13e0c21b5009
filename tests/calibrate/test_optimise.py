"""Each optimiser against a brute-force search."""

import itertools

import numpy as np
import pytest

from nhedge.calibrate import optimise
from nhedge.calibrate.deviations import Deviations
from nhedge.calibrate.limits import Limits

PATHS = 2000


def sample(seed, instruments):
    """Skewed books that share two risks, in proportions that differ by generator."""
    random = np.random.default_rng(seed)
    risks = np.array([random.normal(size=PATHS), random.gamma(2, size=PATHS)])
    loadings = np.array([[1, 0.4], [-2, -0.3], [-1.5, -1.2]]) * random.uniform(0.7, 1.3, (3, 2))
    values = (loadings @ risks + 0.2 * random.normal(size=(3, PATHS)))[: 1 + instruments]
    return values - values.mean(axis=1, keepdims=True)


def as_tails(samples):
    return [optimise.Tails(each, []) for each in samples], [each.covariance for each in samples]


MEASURES = {
    "variance": (
        lambda s, b: optimise.least_variance([each.covariance for each in s], b),
        lambda p: p.var(axis=-1),
        1e-9,
    ),
    "shortfall": (
        lambda s, b: optimise.least_shortfall(*as_tails(s), b, 0.95),
        lambda p: np.sort(p)[..., -100:].mean(axis=-1),
        1e-6,
    ),
    # VaR is jagged: with 100 paths in the tail, its dips are about 1% deep.
    "var": (
        lambda s, b: optimise.least_value_at_risk(*as_tails(s), b, 0.95),
        lambda p: np.sort(p)[..., -101],
        0.01,
    ),
}


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("generators", [1, 3])
@pytest.mark.parametrize("instruments", [1, 2])
@pytest.mark.parametrize("limits", [(-np.inf, np.inf), (0.0, 0.3)], ids=["free", "bounded"])
def test_no_point_of_a_grid_is_better(measure, generators, instruments, limits):
    solve, risk, tolerance = MEASURES[measure]
    samples = [sample(seed, instruments) for seed in range(generators)]

    def worst(ratios):
        return np.max([risk(s[0] + ratios @ s[1:]) / risk(s[0]) for s in samples], axis=0)

    found = solve(
        list(map(Deviations, samples)), Limits(*(np.full(instruments, limit) for limit in limits))
    )
    axis = np.linspace(max(limits[0], -0.2), min(limits[1], 0.8), 1001 if instruments == 1 else 51)
    grid = np.array(list(itertools.product(axis, repeat=instruments)))
    assert ((limits[0] <= found) & (found <= limits[1])).all()
    assert worst(found) <= worst(grid).min() * (1 + tolerance)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("costs", [(1.0, 3.0), (2.0, -0.5)])
def test_nor_is_any_within_a_budget(measure, costs):
    solve, risk, tolerance = MEASURES[measure]
    values, costs, budget = sample(0, 2), np.array(costs), 0.25
    limits = Limits(np.zeros(2), np.full(2, 0.5), costs=costs).with_budget(budget)
    found = solve([Deviations(values)], limits)
    grid = np.array(list(itertools.product(np.linspace(0, 0.5, 51), repeat=2)))
    affordable = grid[grid @ costs <= budget]
    assert found @ costs <= budget * (1 + 1e-12)
    best = risk(values[0] + affordable @ values[1:]).min()
    assert risk(values[0] + found @ values[1:]) <= best * (1 + tolerance)
