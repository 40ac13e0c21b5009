"""Best estimates: values on the central projection, with no shocks, jumps or other risk."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.sections import OLDEST
from nhedge.value.cash_flows.already_paid import part_year_values, share_paid
from nhedge.value.cash_flows.batches import batches, unit_values
from nhedge.value.cash_flows.flows import HEADINGS, KINDS, ByKind
from nhedge.value.cash_flows.weights import DeathRateWeight, Weights
from nhedge.value.instruments.instrument import Instrument, Signed
from nhedge.value.instruments.legs import PolicyLegs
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


@dataclass(frozen=True)
class Projection:
    """What instruments are worth on one generator's central projection.

    Every valuation under that generator shares one, so that a large book is worked through once.
    """

    scenarios: Scenarios
    _books: dict[Book, Book] = field(default_factory=dict)  # each, as put on this projection
    _legs: dict[PolicyLegs, PolicyLegs] = field(default_factory=dict)  # likewise
    _unit_values: dict[Book, ByKind] = field(default_factory=dict)

    def struck(self, instrument: Instrument) -> Instrument:
        """The same, with any risk premiums at this projection's rates."""
        own = instrument.policies
        return replace(instrument, legs=self.legs(own)) if own else instrument

    def legs(self, own: PolicyLegs) -> PolicyLegs:
        """The same, ready to value."""
        if not own.needs_projection:
            return own
        if own.book not in self._books:
            survival = central_survival(self.scenarios, own.book)
            self._books[own.book] = replace(own.book, central=survival)
        return self._legs.setdefault(own, replace(own, book=self._books[own.book]))

    def unit_values(self, book: Book) -> ByKind:
        """By model point, for 1 of each size, with every rating exact."""
        book = self._books.get(book, book)
        if book not in self._unit_values:
            self._unit_values[book] = unit_values(book, central_survival(self.scenarios, book))
        return self._unit_values[book]

    def value(self, own: PolicyLegs, headings: Sequence[str] = HEADINGS) -> float:
        """Of the legs under some headings, with every rating exact."""
        own = self.legs(own)
        units = self.unit_values(own.book)
        kinds = [kind for kind in own.totals if KINDS[kind].heading in headings]
        blend = sum(own.totals[kind] @ units[kind] for kind in kinds if kind in units)
        return float(blend + sum(own.part_year_values.get(kind, 0) for kind in kinds))

    def best_estimate(self, instrument: Instrument) -> float:
        """A deal is struck at its best estimate, so apart from its cost it is worth 0."""
        if instrument.deal or instrument.policies is None:
            return 0.0
        own = self.legs(instrument.policies)
        exact = own.book.simulated.exact
        total = value_of_weights(self.scenarios, own.weights) if exact else self.value(own)
        for treaty in instrument.signed.values():
            total -= treaty.fee * self.value(treaty.legs, ["benefits"])
            total -= self.value(treaty.legs) if treaty.is_swap else 0
        return total

    def benefits(self, instrument: Instrument) -> float:
        """The best estimate of the benefits that it writes or cedes. This is a deal's fee base."""
        own = instrument.policies if instrument.layer else instrument.gross
        if own is None:
            return value_of_weights(self.scenarios, instrument.weights)
        return abs(self.value(own, ["benefits"]))

    def by_policy(self, own: PolicyLegs, headings: Sequence[str] = HEADINGS) -> dict[str, Floats]:
        """The legs' best estimate for each policy, under each heading. Premiums are negative."""
        book = self.legs(own).book
        blends = (
            (kind, book.weight * book.sizes[KINDS[kind].size] * book.by_policy(values))
            for kind, values in self.unit_values(book).items()
            if KINDS[kind].heading in headings
        )
        found = {heading: np.zeros(len(book.weight)) for heading in headings}
        for kind, values in own.share_of(chain(blends, part_year_values(book).items())):
            if KINDS[kind].heading in headings:
                found[KINDS[kind].heading] += values
        return found

    def ceded_by_policy(self, treaty: Signed) -> Floats:
        """The best estimate that a treaty in force takes off each policy, less its fee."""
        parts = self.by_policy(treaty.legs)
        reserve = 0 if treaty.is_swap else -np.sum(list(parts.values()), axis=0)
        return reserve + treaty.fee * parts["benefits"]


def _undiscounted(years: Floats, fractions: Floats) -> Floats:
    return np.ones((len(years), len(fractions)))


def cash_flows_by_year(
    projection: Projection, own: PolicyLegs, discounted: bool
) -> dict[str, Floats]:
    """Under each of HEADINGS. Discounted, they add up to the best estimate."""
    book = projection.legs(own).book
    years = max(book.basis.limiting_age, int(book.contracts.guaranteed_to.max()))
    found = {heading: np.zeros(years + 1) for heading in HEADINGS}
    discount = book.basis.discount if discounted else _undiscounted
    at_year_start = discount(np.arange(years, dtype=float)[:, None], np.zeros(1))[:, 0]
    survival, paid_ahead = central_survival(projection.scenarios, book), {}
    for kind, values in own.share_of(part_year_values(book).items()):
        found[KINDS[kind].heading][0] += values.sum()
        paid_ahead[kind] = own.by_point(share_paid(book, kind))[kind]

    for batch in batches(book):
        flows = batch.flows(discount)
        curves = batch.survival(survival, flows.years)
        for status, alive in zip(batch.statuses, curves, strict=True):
            row = status.flow_row
            in_force, start = flows.in_force[row], flows.start[row]
            for kind in (kind for kind in flows.kinds if kind in own.totals):
                flow, total = flows.kinds[kind], found[KINDS[kind].heading]
                size = own.totals[kind][batch.rows] * status.share(kind)
                due = flow.opening[row] * alive[:, :-1] + flow.closing[row] * alive[:, 1:]
                total[: flows.years] += size @ (batch.scaled(kind, due) * in_force[:, :-1])
                if flow.guaranteed is not None:
                    started = (in_force * alive)[np.arange(len(start)), start]
                    certain = (size * started) @ flow.guaranteed[row]
                    total[: len(certain)] += certain
                if kind in paid_ahead and flow.yearly is not None:
                    # As with this year's, a share of each later year's falls in the year before.
                    yearly = flow.yearly[row] * (in_force * alive)[:, :-1]
                    early = (paid_ahead[kind][batch.rows] * status.share(kind)) @ yearly
                    early = (early * at_year_start[: flows.years])[1:]
                    total[: len(early)] += early
                    total[1 : len(early) + 1] -= early
    return found


def ceded_by_year(projection: Projection, portfolio: Instrument, discounted: bool) -> Floats:
    """What its treaties in force are expected to pay it, net. Their fees count as paid today."""
    found = np.zeros(())
    for treaty in portfolio.signed.values():
        flows = np.sum([*cash_flows_by_year(projection, treaty.legs, discounted).values()], axis=0)
        received = np.zeros(len(flows)) if treaty.is_swap else -flows
        received[0] += treaty.fee * projection.value(treaty.legs, ["benefits"])
        found = found + received
    return found
