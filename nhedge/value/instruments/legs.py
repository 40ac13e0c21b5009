"""What an instrument pays, as a list of legs. This is its only description.

Its weights, its fee base, its sampling risk and its stressed values are all worked out from these.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nhedge.arrays import Floats
from nhedge.value.cash_flows.already_paid import part_year_values
from nhedge.value.cash_flows.flows import GROSS_KINDS, KINDS, ByKind
from nhedge.value.cash_flows.weights import DeathRateWeight, Weights, weigh
from nhedge.value.policies.book import Book
from nhedge.value.policies.model_points import Lives


@dataclass(frozen=True, eq=False)
class Leg:
    """One kind of cash flow, on a share of each of a book's policies."""

    kind: str  # one of KINDS
    share: Floats  # by policy, or one for them all; negative if it is ceded


def legs_on(kinds: Iterable[str], share: Floats | float) -> tuple[Leg, ...]:
    """A leg of each of these kinds, all on the same share."""
    shares = np.asarray(share, dtype=float)
    return tuple(Leg(kind, shares) for kind in kinds)


GROSS = legs_on(GROSS_KINDS, 1)  # all that the policies themselves pay, before any reinsurance


@dataclass(frozen=True, eq=False)
class PolicyLegs:
    """Some legs on the policies of one portfolio."""

    portfolio: str
    book: Book
    legs: tuple[Leg, ...]

    @property
    def share(self) -> Floats:
        """That of its first leg. For a treaty, this is minus what it cedes of each policy."""
        return self.legs[0].share

    @property
    def needs_projection(self) -> bool:
        """Whether it cannot be valued until its book is put on a generator's central projection."""
        return self.book.central is None and any(leg.kind == "risk premiums" for leg in self.legs)

    @cached_property
    def groups(self) -> list[tuple[tuple[str, ...], Floats]]:
        """The kinds that are on each share, since those can be valued together."""
        shares = {id(leg.share): leg.share for leg in self.legs}.values()
        return [(tuple(leg.kind for leg in self.legs if leg.share is own), own) for own in shares]

    @cached_property
    def totals(self) -> ByKind:
        """Its multiple of each kind of cash flow, by model point."""
        return self.by_point()

    def by_point(self, share_of_piece: Floats | None = None) -> ByKind:
        """As `totals`, if each piece counts for this share of its policy."""
        book, found = self.book, ByKind()
        for kinds, share in self.groups:
            for name in book.sizes.keys() & {KINDS[kind].size for kind in kinds}:
                if share.ndim == 0 and share_of_piece is None:
                    total = share * book.totals[name]
                else:
                    total = book.by_point(share * book.sizes[name], share_of_piece)
                for kind in (kind for kind in kinds if KINDS[kind].size == name):
                    found[kind] = found[kind] + total if kind in found else total
        return found

    def share_of(self, values: Iterable[tuple[str, Floats]]) -> Iterable[tuple[str, Floats]]:
        """From each whole policy's values of some kinds, to each leg's share of them."""
        for kind, by_policy in values:
            yield from ((kind, leg.share * by_policy) for leg in self.legs if leg.kind == kind)

    @cached_property
    def part_year_values(self) -> dict[str, float]:
        """By kind: its value for what its policies have paid, or owe, since an anniversary."""
        found: dict[str, float] = {}
        for kind, values in self.share_of(part_year_values(self.book).items()):
            found[kind] = found.get(kind, 0) + float(values.sum())
        return found

    @cached_property
    def _weights(self) -> dict[float, Weights]:
        return {}

    @property
    def weights(self) -> Weights:
        """All that the walk needs to know of it."""
        return self.with_lapses_times(1.0)

    def with_lapses_times(self, factor: float) -> Weights:
        """Its weights if every lapse rate is multiplied by this, though none can pass 1."""
        assert not self.needs_projection
        if factor not in self._weights:
            certain = sum(self.part_year_values.values())
            self._weights[factor] = weigh(
                self.book, self.totals, certain, lambda rates: np.minimum(factor * rates, 1)
            )
        return self._weights[factor]


@dataclass(frozen=True, eq=False)
class RateLeg:
    """A leg on the source's own death rate, and so on nobody's survival."""

    on_rate: DeathRateWeight
    by_payment_year: bool

    @cached_property
    def weights(self) -> Weights:
        """All that the walk needs to know of it."""
        lags = np.array([-1, 0, 1] if self.by_payment_year else [0])
        nobody, none = np.zeros(0, dtype=np.int64), np.zeros((0, len(lags), self.on_rate.year + 1))
        lives = Lives(population=nobody, age=nobody, duration=nobody, rating=np.zeros(0))
        return Weights(lives, lags, none, nobody.reshape(0, 2), none, nobody, (self.on_rate,))
