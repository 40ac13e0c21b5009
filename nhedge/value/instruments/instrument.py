"""What every instrument is: some legs, and perhaps the terms on which it can be had."""

from dataclasses import dataclass
from math import inf
from typing import Literal

import numpy as np

from nhedge.arrays import Ints
from nhedge.value.cash_flows.weights import Weights
from nhedge.value.instruments.legs import GROSS, PolicyLegs, RateLeg
from nhedge.value.policies.book import Book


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

    legs: PolicyLegs | RateLeg
    deal: Deal | None = None  # None for a portfolio, which has no price
    other_lives: bool = False  # its policies are like the portfolio's, but die and lapse apart

    @property
    def policies(self) -> PolicyLegs | None:
        """Its legs, if they are on a portfolio's policies."""
        return self.legs if isinstance(self.legs, PolicyLegs) else None

    @property
    def is_treaty(self) -> bool:
        """Whether it is a deal on the very lives of a portfolio."""
        return bool(self.deal and self.policies and not self.other_lives)

    @property
    def weights(self) -> Weights:
        """Those of its legs."""
        return self.legs.weights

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


def held_portfolio(name: str, book: Book) -> Instrument:
    """A portfolio, as the insurer holds it."""
    return Instrument(PolicyLegs(name, book, GROSS))
