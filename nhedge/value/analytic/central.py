"""Best estimates: values on the central projection, with no shocks, jumps or other risk."""

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.sections import OLDEST
from nhedge.value.cash_flows.already_paid import part_year_total, part_year_values
from nhedge.value.cash_flows.batches import policy_values, unit_values
from nhedge.value.cash_flows.flows import HEADINGS, KINDS
from nhedge.value.cash_flows.weights import DeathRateWeight, Weights
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.policies.book import Book, Survival
from nhedge.value.policies.model_points import Lives


def attained_ages(lives: Lives, years: int) -> Ints:
    """[life, year from today]."""
    return np.minimum(lives.age[:, None] + np.arange(years), OLDEST)


def force_multiples(scenarios: Scenarios, lives: Lives, years: int) -> Floats:
    """Each life's force of mortality over the generator's, by [life, year from today].

    It holds the life's table, scale and rating, and is the same on every path.
    """
    found, times = np.empty((len(lives), years)), np.arange(years)
    for number, population in enumerate(scenarios.populations):
        own = lives.population == number
        durations = lives.duration[own, None] + times
        found[own] = population.multiples(attained_ages(lives, years)[own], durations, times)
    return found * lives.rating[:, None]


def central_force(scenarios: Scenarios, lives: Lives, years: int) -> Floats:
    """Each life's force of mortality on the central projection, by [life, year from today]."""
    found, ages = force_multiples(scenarios, lives, years), attained_ages(lives, years)
    for number, population in enumerate(scenarios.populations):
        assert population.central is not None
        own = lives.population == number
        found[own] *= population.central[ages[own], np.arange(years)]
    return found


def _integrated(force: Floats) -> Floats:
    """The force summed from today to each time: [life, t]."""
    return np.column_stack([np.zeros(len(force)), np.cumsum(force, axis=1)])


def weighted_survival(scenarios: Scenarios, weights: Weights) -> Floats:
    """Central S[life, t] of the lives that the weights are on."""
    return np.exp(-_integrated(central_force(scenarios, weights.lives, weights.years)))


def central_survival(scenarios: Scenarios, book: Book) -> Survival:
    """Central S of the book's own lives, each at its exact rating."""
    simulated = book.simulated
    unrated = _integrated(central_force(scenarios, simulated.unrated, book.years))

    def survival(lives: Ints) -> Floats:
        return np.exp(-book.lives.rating[lives, None] * unrated[simulated.unrated_of[lives]])

    return survival


def central_rates(scenarios: Scenarios, on_rate: DeathRateWeight) -> Floats:
    """The source's own central force at each of the weight's ages, in its year."""
    central = scenarios.populations[on_rate.population].central
    assert central is not None
    return central[on_rate.ages, on_rate.year - 1]


def by_lag(scenarios: Scenarios, weights: Weights) -> Floats:
    """The weights' present value on the central projection, by [lag, t]."""
    found = weights.value(weighted_survival(scenarios, weights))
    for on_rate in weights.death_rates:
        q = -np.expm1(-central_rates(scenarios, on_rate)).mean()
        found[weights.lags == 0, on_rate.year] += on_rate.weight * q
    return found


def value_of_weights(scenarios: Scenarios, weights: Weights) -> float:
    """What the walk would give on the central projection, with any ratings interpolated."""
    return float(by_lag(scenarios, weights).sum())


def best_estimate(scenarios: Scenarios, instrument: Instrument) -> float:
    """The present value on the central projection, with every rating exact.

    A deal is struck at its best estimate, so apart from its cost it is worth 0.
    """
    if instrument.deal:
        return 0.0
    book = instrument.book
    if book.simulated.exact:
        return value_of_weights(scenarios, instrument.weights)
    units = unit_values(book, central_survival(scenarios, book))
    blend = sum(book.totals[KINDS[kind].size] @ values for kind, values in units.items())
    return float(blend) + part_year_total(book)


def fee_base(scenarios: Scenarios, instrument: Instrument) -> float:
    """What a deal's price is a share of: the best estimate of the benefits that change hands."""
    if instrument.policies is None:
        return value_of_weights(scenarios, instrument.weights)
    benefits = by_policy(scenarios, instrument.book)["benefits"]
    return float((np.abs(instrument.policies.share) * benefits).sum())


def by_policy(scenarios: Scenarios, book: Book) -> dict[str, Floats]:
    """Each policy's best estimate under each of HEADINGS. Premiums are negative."""
    found = {heading: np.zeros(len(book.weight)) for heading in HEADINGS}
    units = unit_values(book, central_survival(scenarios, book))
    for kind, values in (*policy_values(book, units).items(), *part_year_values(book).items()):
        found[KINDS[kind].heading] += values
    return found
