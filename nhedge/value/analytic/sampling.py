"""Sampling risk: the randomness of who dies and who lapses, in a book of finitely many policies.

The variance and the third moment are added up over the policies' yearly surprises. noise.py turns
them into a draw for each path.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.value.analytic.by_policy import policy_batches
from nhedge.value.analytic.surprises import BATCH, surprises
from nhedge.value.analytic.thinning import sample_by_size
from nhedge.value.cash_flows.batches import batches
from nhedge.value.cash_flows.flows import KINDS
from nhedge.value.instruments.instrument import PolicyShare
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


def retained_moments(
    book: Book,
    treaties: Sequence[PolicyShare],
    survival: Survival,
    horizon: int | None,
    third: bool,
) -> tuple[Floats, Floats]:
    """The covariance and the third moments of the whole book, and of what each treaty leaves of it.

    A retention gives each policy its own ceded share, so this goes policy by policy.
    """
    columns = [tuple(KINDS), *(treaty.kinds for treaty in treaties)]
    covariance, thirds = np.zeros((len(columns), len(columns))), np.zeros(len(columns))
    for policies in policy_batches(book, book.weight * book.sizes["amount"] ** 2):
        rows = policies.policy_of_piece
        ceded = np.array([np.zeros(len(rows)), *(treaty.share_of(rows) for treaty in treaties)])
        retained = {kind: own[0] + ceded * own for kind, own in policies.sizes(columns).items()}
        found = surprises(policies.batch, retained, survival, horizon)
        for surprise, chance in found.with_chances():
            flat = surprise.reshape(len(columns), -1)
            covariance += (flat * (chance * policies.count).ravel()) @ flat.T
        if third:
            thirds += np.einsum("iiig,g->i", found.third_moments(), policies.count)
    return covariance, thirds
