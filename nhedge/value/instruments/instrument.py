"""What every instrument is. A kind of instrument is a function that makes one of these."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Ints
from nhedge.value.cash_flows.weights import Weights, weigh
from nhedge.value.policies.book import Book


@dataclass(frozen=True, eq=False)
class Instrument:
    """Its values on paths and its sensitivities follow from its weights, and its sampling risk
    and stressed values from its book."""

    weights: Weights
    book: Book

    @property
    def last_year(self) -> int:
        """The last time, in years from today, at which mortality matters to it."""
        return int(self.weights.reach.max())

    def reach_by_age(self) -> Ints:
        """[population, age today]: for how many years the survival of such lives is needed."""
        lives, basis = self.weights.lives, self.book.basis
        found = np.zeros((len(basis.youngest), basis.limiting_age + 1), dtype=np.int64)
        np.maximum.at(found, (lives.population, lives.age), self.weights.reach)
        return found


def held_portfolio(book: Book, by_payment_year: bool) -> Instrument:
    """A portfolio, as the insurer holds it."""
    return Instrument(weigh(book, by_payment_year), book)
