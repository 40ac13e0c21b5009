"""What every instrument is: some legs, and perhaps the terms on which it can be had."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Literal

import numpy as np

from nhedge.arrays import Floats, Ints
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
    passes_reserve: bool = False  # the reinsurer then holds the best estimate of what is ceded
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
class Layer:
    """The part of each policy that a treaty is on."""

    amounts: Floats  # by policy: what the treaties in force before it have left
    retention: float
    limit: float

    def share(self) -> Floats:
        """Of each of those amounts; or 1 for them all."""
        if self.retention == 0 and self.limit == inf:
            return np.ones(())
        kept = self.retention / np.maximum(self.amounts, self.retention) if self.retention else 0
        reached = self.limit / np.maximum(self.amounts, self.limit) if self.limit < inf else 1
        return np.asarray(reached - kept)


@dataclass(frozen=True, eq=False)
class Signed:
    """A treaty that is in force, and so is part of its portfolio."""

    legs: PolicyLegs  # at the share that is signed
    fee: float
    is_swap: bool  # the insurer keeps the reserve, and pays the best-estimate cash flows for it


@dataclass(frozen=True, eq=False)
class Instrument:
    """Anything that a hedge can hold, at a ratio of 1. What the insurer pays is positive."""

    legs: PolicyLegs | RateLeg
    deal: Deal | None = None  # None for a portfolio, which has no price
    # If its legs are on a portfolio's policies: all that those pay, before any reinsurance.
    gross: PolicyLegs | None = None
    layer: Layer | None = None  # for a treaty
    other_lives: bool = False  # its policies are like the portfolio's, but die and lapse apart
    signed: Mapping[str, Signed] = field(default_factory=dict)  # the treaties among its legs

    @property
    def policies(self) -> PolicyLegs | None:
        """Its legs, if they are on a portfolio's policies."""
        return self.legs if isinstance(self.legs, PolicyLegs) else None

    @property
    def weights(self) -> Weights:
        """Those of its legs."""
        return self.legs.weights

    @property
    def outline(self) -> Weights:
        """Weights that show which lives and years it rests on, under any generator."""
        return (self.gross or self.legs).weights

    @property
    def book(self) -> Book:
        """The book whose policies it holds."""
        assert self.policies is not None
        return self.policies.book

    @property
    def last_year(self) -> int:
        """The last time, in years from today, at which mortality matters to it."""
        return self.outline.last_year

    def reach_by_age(self) -> Ints:
        """[population, age today]: for how many years the survival of such lives is needed."""
        lives, basis = self.outline.lives, self.book.basis
        found = np.zeros((len(basis.youngest), basis.limiting_age + 1), dtype=np.int64)
        np.maximum.at(found, (lives.population, lives.age), self.outline.reach)
        return found

    def left(self) -> Floats:
        """The share of each policy, or of them all, that its treaties in force have not taken."""
        return sum((treaty.legs.share for treaty in self.signed.values()), np.ones(()))


def held_portfolio(name: str, book: Book) -> Instrument:
    """A portfolio with no treaty in force."""
    legs = PolicyLegs(name, book, GROSS)
    return Instrument(legs, gross=legs)
