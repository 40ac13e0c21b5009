"""What every instrument is. A kind of instrument is a function that makes one of these.

Its values on paths and its sensitivities follow from its weights. Its sampling risk and its
stressed values follow from the policies that it holds, and its cost from its price.
"""

from dataclasses import dataclass, field
from math import inf
from typing import Literal

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.value.cash_flows.flows import KINDS
from nhedge.value.cash_flows.weights import Weights, weigh
from nhedge.value.policies.book import Book


@dataclass(frozen=True, eq=False, kw_only=True)
class PolicyShare:
    """A share of some of the cash flows of each of a portfolio's policies."""

    portfolio: str
    book: Book
    share: Floats = field(default_factory=lambda: np.ones(()))  # by policy; negative if ceded
    kinds: tuple[str, ...] = tuple(KINDS)
    other_lives: bool = False  # the policies are like the portfolio's, but die and lapse apart

    @property
    def is_ceded(self) -> bool:
        """Whether it takes these policies off the insurer."""
        return bool(self.share.min() < 0)

    def totals(self) -> dict[str, Floats]:
        """Its share of each size, summed by model point."""
        if self.share.ndim == 0:
            return {name: self.share * total for name, total in self.book.totals.items()}
        return {name: self.book.by_point(self.share * own) for name, own in self.book.sizes.items()}

    def share_of(self, policies: Ints) -> Floats:
        """The share of each of these policies."""
        return np.broadcast_to(self.share, self.book.weight.shape)[policies]


@dataclass(frozen=True, kw_only=True)
class Deal:
    """The terms on which an instrument can be had. Its value is then its surprise against its best
    estimate, plus its cost."""

    type: str  # as the spec names it
    price_name: Literal["fee", "margin"]  # the insurer pays a fee, and earns a margin
    price: float  # as a share of the best estimate of the benefits
    highest_ratio: float = inf  # the lowest is 0
    can_grow: bool = False  # `max_ratio` may raise the highest ratio
    settles_as_due: bool = True  # against its best-estimate cash flows, so it needs no bonds
    # The answer says: the verb, a share or a multiple, and the subject.
    verb: str
    subject: str

    @property
    def sign(self) -> int:
        """Of the cost, when the price is positive."""
        return 1 if self.price_name == "fee" else -1

    def cost(self, fee_base: float) -> float:
        """At a ratio of 1, given the best estimate of the benefits."""
        return self.sign * self.price * fee_base


@dataclass(frozen=True, eq=False)
class Instrument:
    """Anything that a hedge can hold, at a ratio of 1. What the insurer pays is positive."""

    weights: Weights
    policies: PolicyShare | None = None
    deal: Deal | None = None  # None for a portfolio, which has no price

    @property
    def book(self) -> Book:
        """The book whose policies it holds."""
        assert self.policies is not None
        return self.policies.book

    @property
    def last_year(self) -> int:
        """The last time, in years from today, at which mortality matters to it."""
        return self.weights.last_year

    def reach_by_age(self) -> Ints:
        """[population, age today]: for how many years the survival of such lives is needed."""
        lives, basis = self.weights.lives, self.book.basis
        found = np.zeros((len(basis.youngest), basis.limiting_age + 1), dtype=np.int64)
        np.maximum.at(found, (lives.population, lives.age), self.weights.reach)
        return found


def held_portfolio(name: str, book: Book, by_payment_year: bool) -> Instrument:
    """A portfolio, as the insurer holds it."""
    return Instrument(weigh(book, by_payment_year), PolicyShare(portfolio=name, book=book))
