"""Values less their means, taken a chunk of paths at a time so that a long run is never copied."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from nhedge.arrays import Floats

NEGLIGIBLE = 1e-11  # a deviation this small beside the values themselves is rounding error
CHUNK = 100_000  # paths
SAMPLE = 400  # paths, which show roughly where a tail begins


def _products(chunk: Floats) -> Floats:
    """A row's own is found alone, so that its last digits do not depend on its neighbours."""
    products = chunk @ chunk.T
    np.fill_diagonal(products, [row @ row for row in chunk])
    return products


class Deviations:
    """Rows of values by path, each less its mean, with their covariance and their tails.

    The rows are `books`; or, given `mix` [row, book], those multiples of the books added up. A row
    counts as riskless, and is exactly zero, if all that is left of it is rounding error.
    """

    def __init__(self, books: Sequence[Floats], mix: Floats | None = None) -> None:
        self._books, self._mix, self.paths = books, mix, len(books[0])
        self._centres = np.array([values.sum() for values in books]) / self.paths
        terms = np.diag(self._centres) if mix is None else mix * self._centres
        self.means = terms.sum(axis=1)
        products = np.sum(list(map(_products, self._unrounded())), axis=0)
        self.risky = np.diag(products) > self.paths * (NEGLIGIBLE * np.abs(terms).max(axis=1)) ** 2
        self.covariance = np.where(np.outer(self.risky, self.risky), products, 0) / (self.paths - 1)

    def _chunk(self, start: int) -> Floats:
        chunk = np.array([values[start : start + CHUNK] for values in self._books])
        chunk -= self._centres[:, None]
        return chunk if self._mix is None else self._mix @ chunk

    @cached_property
    def _first(self) -> Floats:
        return self._chunk(0)

    def _unrounded(self) -> Iterator[Floats]:
        yield self._first
        yield from map(self._chunk, range(CHUNK, self.paths, CHUNK))

    def chunks(self) -> Iterator[Floats]:
        """The deviations [row, path], a chunk of paths at a time."""
        for chunk in self._unrounded():
            chunk[~self.risky] = 0
            yield chunk

    def variance(self, row: int) -> float:
        """The sample variance, over n - 1."""
        return float(self.covariance[row, row])

    def tail(self, of: int | Floats, level: float) -> tuple[float, float]:
        """Value-at-Risk and expected shortfall, of one row or of a weighted sum of them."""
        values = (chunk[of] if isinstance(of, int) else of @ chunk for chunk in self.chunks())
        return tail_of_chunks(values, self.paths, level)

    def tail_means(self, weights: Floats, level: float) -> Floats:
        """Each row's mean over the paths where their weighted sum is beyond its Value-at-Risk."""
        at_risk = self.tail(weights, level)[0]
        sums, counts = np.zeros((len(weights), 2)), np.zeros(2)  # beyond VaR, and at it
        for chunk in self.chunks():
            position = weights @ chunk
            worst = np.flatnonzero(position >= at_risk)
            sides = np.array([position[worst] > at_risk, position[worst] == at_risk], float)
            sums += chunk[:, worst] @ sides.T
            counts += sides.sum(axis=1)
        size = self.paths * (1 - level)
        return (sums[:, 0] + (size - counts[0]) * sums[:, 1] / counts[1]) / size


def rank(count: int, level: float) -> int:
    """The smallest k with k / count >= level."""
    return math.ceil(round(count * level, 6))  # 100 * 0.55 is a little over 55 in binary


def tail(values: Floats, level: float) -> tuple[float, float]:
    """Value-at-Risk and expected shortfall.

    VaR is the smallest value whose empirical distribution function reaches the level. Expected
    shortfall is the mean of VaR over all higher levels.
    """
    return tail_of_chunks([values], len(values), level)


def tail_of_chunks(chunks: Iterable[Floats], count: int, level: float) -> tuple[float, float]:
    """As `tail`, for `count` values of which only the worst are ever held together."""
    wanted = count - rank(count, level) + 1
    held: list[Floats] = []
    floor = None
    for chunk in chunks:
        if sum(map(len, held)) >= 1.5 * wanted:
            held = [largest(np.concatenate(held), wanted)]
            floor = held[0][0]
        held.append(chunk if floor is None else chunk[chunk > floor])
    worst = largest(np.concatenate(held) if len(held) > 1 else held[0], wanted)
    value_at_risk = float(worst[0])
    return value_at_risk, value_at_risk + float((worst - worst[0]).sum()) / (count * (1 - level))


def largest(values: Floats, count: int) -> Floats:
    """A copy of so many of the values, with the least of them first.

    Few of them are wanted, so those below a floor that a sample suggests are passed over at once.
    """
    step = len(values) // SAMPLE
    if step > 4 and count < len(values) / 4:
        sampled = count / step
        floor = np.sort(values[::step])[-math.ceil(sampled + 3 * sampled**0.5 + 2)]
        above = values[np.flatnonzero(values >= floor)]
        values = above if len(above) >= count else values
    return np.partition(values, len(values) - count)[-count:]
