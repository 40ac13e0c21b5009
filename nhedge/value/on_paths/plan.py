"""Several books' weights, laid out for a walk through the years.

A row is one book's value, or its duration. Results are gathered by row and by the year in which
they are discounted, which is one year for all unless interest is stochastic.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.simulate.forces import FittedAges
from nhedge.simulate.scenarios import Scenarios
from nhedge.value.analytic.central import multiples
from nhedge.value.cash_flows.weights import WeightedBook
from nhedge.value.distinct import distinct_rows
from nhedge.value.policies.model_points import Lives

DURATION_SHIFT = 1e-4  # added to and taken from the force of mortality
FIRST_LIVES = 128  # in one matrix of joint weights


@dataclass(frozen=True)
class Step:
    """One year, for the lives on one fitted_ages that still have a weight to come."""

    fitted_ages: FittedAges
    lives: slice
    ages: range
    rows: Ints  # each life's place among the ages
    multiples: Floats
    one_each: bool  # there is one life at each age
    unscaled: bool  # and it has the generator's own force
    targets: Ints
    weights: Floats  # [target, life]; those of values come first
    values: int


@dataclass(frozen=True)
class JointStep:
    first: Ints
    second: Ints
    target: int
    weights: Floats  # [first, second]


@dataclass(frozen=True)
class Plan:
    lives: Lives
    places: list[Ints]  # for each book, where its nodes are among the lives
    today: Floats  # [row, time]: what is certain
    years: list[tuple[list[Step], list[JointStep]]]


def _rows(weights: Floats, durations: bool, lives: int) -> list[Floats]:
    """Adding e to the force of mortality multiplies each life's S[t] by exp(-e t)."""
    if not durations:
        return [weights]
    exposure = lives * np.arange(weights.shape[-1])
    return [weights, weights * -np.sinh(DURATION_SHIFT * exposure) / DURATION_SHIFT]


def make_plan(scenarios: Scenarios, books: Sequence[WeightedBook], durations: bool) -> Plan:
    surfaces = list(dict.fromkeys(population.fitted_ages for population in scenarios.populations))
    surface_of = np.array([surfaces.index(p.fitted_ages) for p in scenarios.populations])
    every = Lives.joined([each.book.nodes.lives for each in books])
    # Lives with the same force come to lie side by side.
    example, place = distinct_rows(
        [surface_of[every.population], every.age, every.population, every.rating, every.duration]
    )
    lives, places = every[example], np.split(place, np.cumsum([len(b.reach) for b in books])[:-1])
    reach = np.zeros(len(lives), dtype=np.int64)
    np.maximum.at(reach, place, np.concatenate([each.reach for each in books]))
    years = int(reach.max())

    lags = max((each.lags for each in books), key=len)
    times = 1 if len(lags) == 1 else years + int(lags[-1]) + 1
    count = len(books) * (1 + durations)
    single = np.zeros((years + 1, count, len(lags), len(lives)))
    joint: list[list[JointStep]] = [[] for _ in range(years + 1)]
    today = np.zeros((count, len(lags)))

    def target(row: int | Ints, lag: int | Ints, t: int) -> Ints:
        return np.asarray(row * times + (t + lags[lag] if times > 1 else 0))

    for number, (each, at) in enumerate(zip(books, places, strict=True)):
        ones, twos = (w[..., : years + 1] for w in (each.single, each.joint))
        both = zip(_rows(ones, durations, 1), _rows(twos, durations, 2), strict=True)
        for row, (own, shared) in zip(range(number, count, len(books)), both, strict=False):
            np.add.at(single[: own.shape[2], row, : own.shape[1]].T, at, own)
            today[row, : own.shape[1]] = own[..., 0].sum(axis=0) + shared[..., 0].sum(axis=0)
            for lag in range(own.shape[1]):
                for t, first, second, matrix in _matrices(each.pairs, shared[:, lag]):
                    joint[t].append(
                        JointStep(at[first], at[second], int(target(row, lag, t)), matrix)
                    )

    factors = multiples(scenarios, lives, years)
    steps: list[list[Step]] = [[] for _ in range(years)]
    for number, fitted_ages in enumerate(surfaces):
        on_it = reach * (surface_of[lives.population] == number)
        for year in range(on_it.max()):
            active = np.flatnonzero(on_it > year)
            cut = slice(int(active[0]), int(active[-1]) + 1)
            ages, weights = lives.age[cut] + year, single[year + 1, ..., cut]
            rows, at_lag = np.nonzero(weights.any(axis=-1))
            one_each = bool((np.diff(ages) == 1).all())
            steps[year].append(
                Step(
                    fitted_ages=fitted_ages,
                    lives=cut,
                    ages=range(int(ages[0]), int(ages[-1]) + 1),
                    rows=ages - ages[0],
                    multiples=factors[cut, year].copy(),
                    one_each=one_each,
                    unscaled=one_each and bool((factors[cut, year] == 1).all()),
                    targets=target(rows, at_lag, year + 1),
                    weights=weights[rows, at_lag],
                    values=int((rows < len(books)).sum()),
                )
            )
    certain = np.zeros((count, times))
    certain[:, : (lags >= 0).sum()] = today[:, lags >= 0]
    return Plan(lives, places, certain, list(zip(steps, joint[1:], strict=True)))


def _matrices(pairs: Ints, weights: Floats) -> Iterator[tuple[int, Ints, Ints, Floats]]:
    """Joint weights [pair, t] as small dense matrices, of neighbouring first lives by partners."""
    batch = np.unique(pairs[:, 0], return_inverse=True)[1] // FIRST_LIVES
    for number in np.unique(batch):
        (first, i), (second, j) = (
            np.unique(p, return_inverse=True) for p in pairs[batch == number].T
        )
        dense = np.zeros((weights.shape[1], len(first), len(second)))
        dense[:, i, j] = weights[batch == number].T
        for t, matrix in enumerate(dense[1:], 1):
            if (rows := matrix.any(axis=1)).any():
                columns = matrix.any(axis=0)
                yield t, first[rows], second[columns], matrix[np.ix_(rows, columns)]
