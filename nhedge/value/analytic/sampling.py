"""Sampling risk: the randomness of who dies and who lapses, in a book of finitely many policies.

The variance and the third moment are added up over the policies' yearly surprises. Each set of
lives then gets one translated gamma draw for each path, with those moments, so the cost does not
depend on the number of policies. A treaty is on the same lives as its portfolio. So it takes a
multiple of that portfolio's draw, and a draw of its own for the rest.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.scenarios import Scenarios
from nhedge.streams import BLOCK
from nhedge.value.analytic.by_policy import policy_batches, sample_by_size
from nhedge.value.analytic.surprises import BATCH, surprises
from nhedge.value.cash_flows.batches import batches
from nhedge.value.cash_flows.flows import KINDS
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.instruments.legs import Leg
from nhedge.value.policies.book import Book, Survival

MOST_SKEWED = 4.0  # of a treaty's own draw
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
        if kind.is_gross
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


def joint_moments(
    book: Book,
    positions: Sequence[Sequence[Leg]],
    survival: Survival,
    horizon: int | None,
    third: bool,
) -> tuple[Floats, Floats, Floats]:
    """The covariance and the third moments of several sets of legs on the same policies; and
    the first one's variance by year.

    A retention gives each policy its own ceded share, so this goes policy by policy.
    """
    count = len(positions)
    covariance, thirds = np.zeros((count, count)), np.zeros(count)
    by_year = np.zeros(book.basis.limiting_age)
    for policies in policy_batches(book, book.weight * book.sizes["amount"] ** 2):
        found = surprises(policies.batch, policies.multiples(positions), survival, horizon)
        for surprise, chance in found.with_chances():
            flat = surprise.reshape(count, -1)
            covariance += (flat * (chance * policies.count).ravel()) @ flat.T
            by_year[: len(chance)] += (surprise[0] ** 2 * chance) @ policies.count
        if third:
            thirds += found.third_moments(alone=True) @ policies.count
    return covariance, thirds, by_year


@dataclass(frozen=True)
class Noise:
    """An instrument's sampling risk: a sum of multiples of independent draws with variance 1."""

    multiples: dict[str, float] = field(default_factory=dict)  # by the instrument whose draw it is
    skewness: float = 0.0  # of its own draw
    by_year: Floats = field(default_factory=lambda: np.zeros(0))  # its variance, if no treaty's

    def covariance(self, other: "Noise") -> float:
        """With another instrument's."""
        return sum(own * other.multiples.get(name, 0.0) for name, own in self.multiples.items())


def sampling_noises(
    portfolio: str,
    book: Book,
    instruments: Mapping[str, Instrument],
    survival: Survival,
    horizon: int | None,
    third: bool,
) -> dict[str, Noise]:
    """Of a portfolio, and of the other instruments whose legs are on its book."""
    net = instruments[portfolio].policies
    assert net is not None
    treaties = {n: own.policies for n, own in instruments.items() if own.policies and own.layer}
    is_gross = not instruments[portfolio].signed
    if treaties or not is_gross:
        retained = [net.legs, *((*net.legs, *treaty.legs) for treaty in treaties.values())]
        covariance, thirds, by_year = joint_moments(book, retained, survival, horizon, third)
    whole = moments(book, survival, horizon, third) if is_gross else Moments(by_year, thirds[0])
    found = {name: Noise({name: whole.sd}, whole.skewness, whole.by_year) for name in instruments}
    if treaties:
        found |= _noise_of_treaties(portfolio, list(treaties), whole, covariance, thirds)
    return found


def _noise_of_treaties(
    portfolio: str, treaties: Sequence[str], whole: Moments, covariance: Floats, thirds: Floats
) -> dict[str, Noise]:
    """From the moments of the whole portfolio, and of what each treaty leaves of it.

    Each draw's skewness is that which gives the right third moment to what its treaty leaves. If
    the moments came from a sample of the policies, they are scaled to the whole's own.
    """
    scale = whole.sd / covariance[0, 0] ** 0.5 if covariance[0, 0] > 0 else 0.0
    root = _lower_root(covariance) * scale
    names, skewness, found = [portfolio, *treaties], [whole.skewness], {}
    for row, name in enumerate(treaties, 1):
        unexplained = thirds[row] * scale**3 - root[row, :row] ** 3 @ skewness
        own = unexplained / root[row, row] ** 3 if root[row, row] else 0.0
        skewness.append(float(np.clip(own, -MOST_SKEWED, MOST_SKEWED)))
        retained_less_whole = (root[row] - root[0]).tolist()
        found[name] = Noise(dict(zip(names, retained_less_whole, strict=True)), skewness[-1])
    return found


def _lower_root(covariance: Floats) -> Floats:
    """Cholesky's factor, with a column of zeros for a variable that the earlier ones determine."""
    root, rest = np.zeros_like(covariance), covariance.copy()
    for i in range(len(rest)):
        if rest[i, i] > 1e-12 * covariance[i, i]:
            root[i:, i] = rest[i:, i] / rest[i, i] ** 0.5
            rest -= np.outer(root[:, i], root[:, i])
    return root


def draw_noise(scenarios: Scenarios, noises: Mapping[str, Noise]) -> Floats:
    """Each instrument's deviation on each path: [instrument, path], with mean 0."""
    found = np.zeros((len(noises), scenarios.paths))
    for name, noise in noises.items():
        multiples = np.array([[each.multiples.get(name, 0.0)] for each in noises.values()])
        if not multiples.any():
            continue
        shape = 4 / max(noise.skewness**2, 1e-10)
        for block in scenarios.blocks:
            drawn = scenarios.streams(block).random("lives", name).standard_gamma(shape, BLOCK)
            standard = (drawn[: scenarios.size(block)] - shape) / np.sqrt(shape)
            own = found[:, block * BLOCK :][:, :BLOCK]
            own += np.copysign(1, noise.skewness) * multiples * standard
    return found
