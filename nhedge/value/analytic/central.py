"""Best estimates: values on the central projection, with no shocks, jumps or other risk."""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.sections import OLDEST
from nhedge.value.cash_flows.one_life import KINDS
from nhedge.value.cash_flows.two_lives import chunks, policy_values, unit_values
from nhedge.value.cash_flows.weights import WeightedBook
from nhedge.value.policies.book import Book, Survival
from nhedge.value.policies.model_points import Lives

HEADINGS = tuple(dict.fromkeys(kind.heading for kind in KINDS.values()))


def _attained(lives: Lives, years: int) -> Ints:
    return np.minimum(lives.age[:, None] + np.arange(years), OLDEST)


def multiples(scenarios: Scenarios, lives: Lives, years: int) -> Floats:
    """Of the generator's force, [life, policy year]."""
    found, times = np.empty((len(lives), years)), np.arange(years)
    for number, population in enumerate(scenarios.populations):
        own = lives.population == number
        durations = lives.duration[own, None] + times
        found[own] = population.multiples(_attained(lives, years)[own], durations, times)
    return found * lives.rating[:, None]


def hazards(scenarios: Scenarios, lives: Lives, years: int) -> Floats:
    """The central force [life, policy year]."""
    found, ages = multiples(scenarios, lives, years), _attained(lives, years)
    for number, population in enumerate(scenarios.populations):
        assert population.central is not None
        own = lives.population == number
        found[own] *= population.central[ages[own], np.arange(years)]
    return found


def _summed(hazard: Floats) -> Floats:
    return np.column_stack([np.zeros(len(hazard)), np.cumsum(hazard, axis=1)])


def node_survival(scenarios: Scenarios, weighted: WeightedBook) -> Floats:
    years = weighted.single.shape[-1] - 1
    return np.exp(-_summed(hazards(scenarios, weighted.book.nodes.lives, years)))


def central_survival(scenarios: Scenarios, book: Book) -> Survival:
    """At each life's own rating."""
    unrated = book.nodes.lives[book.nodes.offsets[:-1]]
    unrated = replace(unrated, rating=np.ones(len(unrated)))
    years = max(book.basis.limiting_age - int(book.lives.age.min()), 1)
    summed = _summed(hazards(scenarios, unrated, years))
    return lambda lives: np.exp(-book.lives.rating[lives, None] * summed[book.nodes.family[lives]])


def best_estimate(scenarios: Scenarios, weighted: WeightedBook) -> float:
    book = weighted.book
    if book.nodes.exact:
        return float(weighted.value(node_survival(scenarios, weighted)).sum())
    units = unit_values(book, central_survival(scenarios, book))
    return float(sum(book.totals[KINDS[kind].size] @ values for kind, values in units.items()))


def by_policy(scenarios: Scenarios, book: Book) -> dict[str, Floats]:
    """Each policy's value under each of HEADINGS. Premiums are negative."""
    found = {heading: np.zeros(len(book.weight)) for heading in HEADINGS}
    units = unit_values(book, central_survival(scenarios, book))
    for kind, values in policy_values(book, units).items():
        found[KINDS[kind].heading] += values
    return found


def by_year(scenarios: Scenarios, book: Book, discounted: bool) -> dict[str, Floats]:
    """Expected cash flows in each policy year, under each of HEADINGS."""
    years = max(book.basis.limiting_age, int(book.contracts.guaranteed_to.max()))
    found, survival = {h: np.zeros(years) for h in HEADINGS}, central_survival(scenarios, book)
    for chunk in chunks(book):
        flows = chunk.flows(None if discounted else lambda y, f: np.ones((len(y), len(f))))
        curves = chunk.survival(survival, flows.in_force.shape[1])
        for leg, alive in zip(chunk.legs, curves, strict=True):
            in_force, start = flows.in_force[leg.contract], flows.start[leg.contract]
            for kind, flow in flows.kinds.items():
                size = book.totals[KINDS[kind].size][chunk.rows] * leg.share(kind)
                due = flow.opening[leg.contract] * alive[:, :-1]
                due += flow.closing[leg.contract] * alive[:, 1:]
                total = found[KINDS[kind].heading]
                total[: due.shape[1]] += size @ (due * in_force[:, :-1])
                if flow.guaranteed is not None:
                    started = (in_force * alive)[np.arange(len(start)), start]
                    certain = (size * started) @ flow.guaranteed[leg.contract]
                    total[: len(certain)] += certain
    return found


def sensitivities(scenarios: Scenarios, weighted: WeightedBook) -> Floats:
    """The value's derivative in the log of the force [population, attained age, policy year]."""
    lives, survival = weighted.book.nodes.lives, node_survival(scenarios, weighted)
    years = survival.shape[1] - 1
    at_stake = weighted.single.sum(axis=1) * survival
    both = weighted.joint.sum(axis=1) * survival[weighted.pairs].prod(axis=1)
    for life in weighted.pairs.T:
        np.add.at(at_stake, life, both)
    later = np.cumsum(at_stake[:, :0:-1], axis=1)[:, ::-1]
    found = np.zeros((len(scenarios.populations), OLDEST + 1, years))
    cells = lives.population[:, None], _attained(lives, years), np.arange(years)
    np.add.at(found, cells, -hazards(scenarios, lives, years) * later)
    return found
