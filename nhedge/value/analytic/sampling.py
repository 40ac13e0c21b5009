"""Sampling risk: the randomness of who dies and who lapses, in a book of finitely many policies.

The variance and the third moment are added up over the policies' yearly surprises. Each path then
gets one translated gamma draw with those moments, at a cost that does not depend on the book's
size.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.scenarios import Scenarios
from nhedge.streams import BLOCK
from nhedge.value.analytic.surprises import BATCH, surprises
from nhedge.value.analytic.thinning import sample_by_size
from nhedge.value.cash_flows.batches import batches
from nhedge.value.cash_flows.flows import KINDS
from nhedge.value.policies.book import Book, Survival

ROUGH_SKEWNESS = 1.0  # beyond this a few deaths decide the value, and three moments are too few
MOST_POINTS = 20_000  # for the variance alone; a book with more model points is sampled


@dataclass(frozen=True)
class Moments:
    """Of a book's present value, given the rates of mortality."""

    by_year: Floats  # the variance that comes to light in each year
    third: float  # the third central moment

    @property
    def sd(self) -> float:
        """The standard deviation."""
        return max(float(self.by_year.sum()), 0.0) ** 0.5

    @property
    def skewness(self) -> float:
        """The third moment over the cube of the standard deviation."""
        return self.third / self.sd**3 if self.sd**3 else 0.0


def moments(book: Book, survival: Survival, horizon: int | None, third: bool) -> Moments:
    """Of what happens up to the horizon. Without `third`, only the variance is found.

    A model point's surprises are found for 1 of each size. Its policies then count through the
    sums of the products of their sizes.
    """
    squares = _size_products(book, 2)
    cubes = _size_products(book, 3) if third else None
    rows, stands_for = sample_by_size(squares[0, 0], len(book.points) if third else MOST_POINTS)
    squares[..., rows] *= stands_for
    by_size = {
        name: np.array([[float(kind.size == size)] for size in book.sizes])
        for name, kind in KINDS.items()
    }
    by_year, third_moment = np.zeros(book.basis.limiting_age), 0.0
    for batch in batches(book, rows, BATCH):
        found = surprises(batch, by_size, survival, horizon)
        for surprise, chance in found.with_chances():
            scaled = np.einsum("ijg,jyg->iyg", squares[..., batch.rows], surprise)
            by_year[: len(chance)] += np.einsum("iyg,iyg,yg->y", scaled, surprise, chance)
        if cubes is not None:
            third_moment += float(np.vdot(cubes[..., batch.rows], found.third_moments()))
    return Moments(by_year, third_moment)


def _size_products(book: Book, order: int) -> Floats:
    """Sums over each model point's policies of products of their sizes: [size, ..., point]."""
    sizes = list(book.sizes.values())
    found = np.empty((*[len(sizes)] * order, len(book.points)))
    for picked in itertools.combinations_with_replacement(range(len(sizes)), order):
        total = book.by_point(np.prod([sizes[i] for i in picked], axis=0))
        for index in set(itertools.permutations(picked)):
            found[index] = total
    return found


def draw(scenarios: Scenarios, name: str, sd: float, skewness: float, out: Floats) -> None:
    """A translated gamma deviation for each path, with mean 0. Each name draws independently."""
    shape = 4 / max(skewness**2, 1e-10)
    for block in scenarios.blocks:
        drawn = scenarios.streams(block).random("lives", name).standard_gamma(shape, BLOCK)
        standard = (drawn[: scenarios.size(block)] - shape) / np.sqrt(shape)
        out[block * BLOCK :][:BLOCK] = np.copysign(sd, skewness) * standard
