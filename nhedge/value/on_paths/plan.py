"""Several instruments' weights, laid out year by year for the walk.

The walk adds up weights times survival in some *totals*. There is one for each instrument's value
and, if wanted, one for its duration. With stochastic interest, each of those is split by the year
of payment, so that it can be discounted on each path.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.simulate.forces import FittedAges
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.sections import OLDEST
from nhedge.value.analytic.central import force_multiples
from nhedge.value.cash_flows.weights import Weights
from nhedge.value.distinct import distinct_rows
from nhedge.value.policies.model_points import Lives

DURATION_SHIFT = 1e-4  # added to and taken from the force of mortality
FIRST_LIVES = 128  # in one matrix of couples' weights


@dataclass(frozen=True)
class LivesInYear:
    """One year, for the lives that follow one set of mortality data and still matter."""

    fitted_ages: FittedAges  # of that data
    lives: slice  # of the plan's lives
    ages: range  # that they span this year
    age_rows: Ints  # each life's place in that range
    multiples: Floats  # each life's force, over the generator's at its age
    one_at_each_age: bool
    unscaled: bool  # there is one life at each age, and it has the generator's own force
    totals: Ints  # that this year adds to; those of values come before those of durations
    weights: Floats  # [total, life], on survival to the year's end
    value_totals: int  # how many of the totals are of values


@dataclass(frozen=True)
class CouplesInYear:
    """One year's weights on the survival of both of two lives, for one total."""

    first: Ints  # of the plan's lives
    second: Ints
    total: int
    weights: Floats  # [first, second]

    @cached_property
    def pairs(self) -> tuple[Ints, Ints, Floats]:
        """The first life, second life and weight of each pair that has one."""
        rows, columns = np.nonzero(self.weights)
        return self.first[rows], self.second[columns], self.weights[rows, columns]


@dataclass(frozen=True)
class RatesInYear:
    """One year's weight on the mean of the source's own q over some ages."""

    fitted_ages: FittedAges
    ages: range
    weight: float
    value_total: int
    duration_total: int | None


@dataclass(frozen=True)
class Year:
    """All that the walk adds up at the end of one year."""

    lives: list[LivesInYear] = field(default_factory=list)
    couples: list[CouplesInYear] = field(default_factory=list)
    rates: list[RatesInYear] = field(default_factory=list)

    @property
    def youngest(self) -> int:
        """The lowest age that the lives need, directly or to extend the old ages from."""
        needed = (min(own.ages.start, own.fitted_ages.first_anchor) for own in self.lives)
        return min(needed, default=OLDEST)


@dataclass(frozen=True)
class Plan:
    """What the walk is to do. It is the same on every path."""

    lives: Lives  # of all the instruments, each once
    places: list[Ints]  # for each instrument, where its own lives are among them
    rows: Ints | slice  # of the totals: each instrument's value, and then each one's duration
    certain: Floats  # [row, year of payment]: the weights on S[0]
    years: list[Year]

    @property
    def youngest_rate(self) -> int:
        """The lowest age of any weight on a rate. Unlike a life's, it does not rise with time."""
        return min((own.ages.start for year in self.years for own in year.rates), default=OLDEST)


def make_plan(scenarios: Scenarios, instruments: Sequence[Weights], durations: bool) -> Plan:
    """New business has the very weights of its portfolio, so the two share their totals."""
    distinct = list(dict.fromkeys(instruments))
    plan = _plan_of_distinct(scenarios, distinct, durations)
    if len(distinct) == len(instruments):
        return plan
    own = np.array([distinct.index(each) for each in instruments])
    rows = np.append(own, own + len(distinct)) if durations else own
    return replace(plan, places=[plan.places[row] for row in own], rows=rows)


def _plan_of_distinct(
    scenarios: Scenarios, instruments: Sequence[Weights], durations: bool
) -> Plan:
    """Merge the instruments' lives, and sort their weights by year."""
    datasets = list(dict.fromkeys(population.fitted_ages for population in scenarios.populations))
    dataset_of = np.array([datasets.index(p.fitted_ages) for p in scenarios.populations])
    every = Lives.joined([each.lives for each in instruments])
    # In this order, lives with the same force lie side by side.
    example, place = distinct_rows(
        [dataset_of[every.population], every.age, every.population, every.rating, every.duration]
    )
    lives = every[example]
    places = np.split(place, np.cumsum([len(each.lives) for each in instruments])[:-1])
    reach = np.zeros(len(lives), dtype=np.int64)
    np.maximum.at(reach, place, np.concatenate([each.reach for each in instruments]))
    last = max(each.last_year for each in instruments)
    years = [Year() for _ in range(last)]

    lags = max((each.lags for each in instruments), key=len)
    payment_years = 1 if len(lags) == 1 else last + int(lags[-1]) + 1

    def total_of(row: int | Ints, lag: int | Ints, t: int) -> Ints:
        return np.asarray(row * payment_years + (t + lags[lag] if payment_years > 1 else 0))

    rows = len(instruments) * (1 + durations)
    single = np.zeros((last + 1, rows, len(lags), len(lives)))
    today = np.zeros((rows, len(lags)))
    for row, (own_lives, pairs, on_one, on_two) in enumerate(_rows(instruments, places, durations)):
        on_one, on_two = on_one[..., : last + 1], on_two[..., : last + 1]
        _, own_lags, times = on_one.shape
        np.add.at(single[:times, row, :own_lags].T, own_lives, on_one)
        today[row, :own_lags] = on_one[..., 0].sum(axis=0) + on_two[..., 0].sum(axis=0)
        for lag in range(own_lags):
            for t, first, second, matrix in _matrices(pairs, on_two[:, lag]):
                total = int(total_of(row, lag, t))
                couples = CouplesInYear(own_lives[first], own_lives[second], total, matrix)
                years[t - 1].couples.append(couples)

    multiples = force_multiples(scenarios, lives, last)
    for number, fitted_ages in enumerate(datasets):
        own_reach = reach * (dataset_of[lives.population] == number)
        for y in range(own_reach.max()):
            needed = np.flatnonzero(own_reach > y)
            span = slice(int(needed[0]), int(needed[-1]) + 1)
            ages, weights = lives.age[span] + y, single[y + 1, ..., span]
            used_rows, used_lags = np.nonzero(weights.any(axis=-1))
            one_at_each_age = bool((np.diff(ages) == 1).all())
            years[y].lives.append(
                LivesInYear(
                    fitted_ages=fitted_ages,
                    lives=span,
                    ages=range(int(ages[0]), int(ages[-1]) + 1),
                    age_rows=ages - ages[0],
                    multiples=multiples[span, y].copy(),
                    one_at_each_age=one_at_each_age,
                    unscaled=one_at_each_age and bool((multiples[span, y] == 1).all()),
                    totals=total_of(used_rows, used_lags, y + 1),
                    weights=weights[used_rows, used_lags],
                    value_totals=int((used_rows < len(instruments)).sum()),
                )
            )
    paid_on_time = int(np.flatnonzero(lags == 0)[0])
    for row, each in enumerate(instruments):
        for on_rate in each.death_rates:
            value_total, duration_total = (
                int(total_of(own, paid_on_time, on_rate.year))
                for own in (row, row + len(instruments))
            )
            years[on_rate.year - 1].rates.append(
                RatesInYear(
                    fitted_ages=scenarios.populations[on_rate.population].fitted_ages,
                    ages=on_rate.ages,
                    weight=on_rate.weight,
                    value_total=value_total,
                    duration_total=duration_total if durations else None,
                )
            )
    certain = np.zeros((rows, payment_years))
    certain[:, : (lags >= 0).sum()] = today[:, lags >= 0]
    return Plan(lives, places, slice(None), certain, years)


def _rows(
    instruments: Sequence[Weights], places: Sequence[Ints], durations: bool
) -> Iterator[tuple[Ints, Ints, Floats, Floats]]:
    """Lives, pairs, and weights on one life and on two: for each value, then each duration."""
    for each, place in zip(instruments, places, strict=True):
        yield place, each.pairs, each.single, each.joint
    if durations:
        for each, place in zip(instruments, places, strict=True):
            yield place, each.pairs, _shifted(each.single, lives=1), _shifted(each.joint, lives=2)


def _shifted(weights: Floats, lives: int) -> Floats:
    """The central difference in e, where adding e to the force multiplies S[t] by exp(-e t)."""
    exposure = lives * np.arange(weights.shape[-1])
    return weights * -np.sinh(DURATION_SHIFT * exposure) / DURATION_SHIFT


def _matrices(pairs: Ints, weights: Floats) -> Iterator[tuple[int, Ints, Ints, Floats]]:
    """Joint weights [pair, t] as small dense matrices: t, first lives, second lives and weights.

    Each matrix has neighbouring first lives, whose partners are of much the same ages.
    """
    matrix_of_pair = np.unique(pairs[:, 0], return_inverse=True)[1] // FIRST_LIVES
    for number in np.unique(matrix_of_pair):
        own = matrix_of_pair == number
        first, i = np.unique(pairs[own, 0], return_inverse=True)
        second, j = np.unique(pairs[own, 1], return_inverse=True)
        dense = np.zeros((weights.shape[1], len(first), len(second)))
        dense[:, i, j] = weights[own].T
        for t, matrix in enumerate(dense[1:], 1):
            if (rows := matrix.any(axis=1)).any():
                columns = matrix.any(axis=0)
                yield t, first[rows], second[columns], matrix[np.ix_(rows, columns)]
