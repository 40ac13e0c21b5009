"""A book is a portfolio made ready to value: its model points, and each policy's sizes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from nhedge.arrays import Floats, Ints, given, or_else, pick, summed_by
from nhedge.data.curves.interest import Interest
from nhedge.data.policies.columns import Policies
from nhedge.data.tables.mortality_table import MortalityTable
from nhedge.value.policies.model_points import SIZES, Contracts, Lives, ModelPoints, group_policies
from nhedge.value.policies.part_years import Anniversaries
from nhedge.value.policies.ratings import SimulatedLives, simulated_lives
from nhedge.value.policies.rules import check_against_tables, check_policies
from nhedge.value.policies.timeline import timeline_of

Survival = Callable[[Ints], Floats]  # from some of a book's lives to S[..., life, t]


@dataclass(frozen=True)
class Basis:
    """What, besides a generator, a value rests on."""

    interest: Interest
    limiting_age: int
    pay_at_limiting_age: bool
    youngest: Mapping[str, int]  # each population's first age
    tables: Mapping[str, MortalityTable]  # for those that have one
    by_payment_year: bool = False  # whether weights are split so, as stochastic interest needs

    def discount(self, years: Floats, fractions: Floats) -> Floats:
        """Today's value of 1 due at each fraction of the way through each year."""
        return self.interest.discount(years + fractions)


@dataclass(frozen=True, eq=False)
class Book:
    """Model points have no size. Each policy's own comes in through `by_point` and `totals`."""

    basis: Basis
    contracts: Contracts
    patterns: Floats  # [pattern, policy year]
    lives: Lives
    simulated: SimulatedLives
    points: ModelPoints
    weight: Floats  # by policy: a share or a count
    sizes: dict[str, Floats]  # by policy, for those of SIZES that any has
    policy_of_piece: slice | Ints  # a slice if every policy is one piece
    share_of_piece: Floats  # of its policy
    point_of_piece: Ints
    anniversaries: Anniversaries | None  # None if no policy is between two
    # Central survival under one generator, if a treaty's risk premiums are struck on it.
    central: Survival | None = None

    def by_point(self, by_policy: Floats, share: Floats | None = None) -> Floats:
        """A figure's sum over the policies of each model point, times their weights.

        Each piece counts for `share` of its policy; by default, for its share in force.
        """
        share = self.share_in_force if share is None else share
        by_piece = pick(self.weight * by_policy, self.policy_of_piece) * share
        return summed_by(self.point_of_piece, by_piece)

    def by_policy(self, by_point: Floats, share: Floats | None = None) -> Floats:
        """Each policy's blend of a figure of its model points, with `share` as in `by_point`."""
        share = self.share_in_force if share is None else share
        if isinstance(self.policy_of_piece, slice):
            return by_point[self.point_of_piece]
        return summed_by(self.policy_of_piece, by_point[self.point_of_piece] * share)

    @cached_property
    def share_in_force(self) -> Floats:
        """Each piece's share of its policy, less any lapses that come before the piece starts."""
        if self.anniversaries is None:
            return self.share_of_piece
        return self.share_of_piece * (1 - self.anniversaries.lapsing)

    @cached_property
    def totals(self) -> dict[str, Floats]:
        """Each size, summed by model point."""
        return {name: self.by_point(size) for name, size in self.sizes.items()}

    @property
    def years(self) -> int:
        """Until its youngest life reaches the limiting age."""
        return max(self.basis.limiting_age - int(self.lives.age.min()), 1)


def compile_book(policies: Policies, basis: Basis) -> Book:
    """Check the policies and find their model points. A policy that is at fault is an error."""
    when = timeline_of(policies, basis.limiting_age)
    check_policies(policies, when, basis.youngest, basis.limiting_age)
    tables = [basis.tables.get(name) for name in basis.youngest]
    found = group_policies(policies, when, [table.select_years if table else 0 for table in tables])
    check_against_tables(policies, found, tables, list(basis.youngest))
    sizes = {name: or_else(policies[name], 0) for name in SIZES if given(policies[name])}
    return Book(
        basis=basis,
        contracts=found.contracts,
        patterns=policies.patterns,
        lives=found.lives,
        simulated=simulated_lives(found.lives, found.first_lives),
        points=found.points,
        weight=policies["weight"],
        sizes={name: size for name, size in sizes.items() if name == "amount" or size.any()},
        policy_of_piece=found.pieces.policy,
        share_of_piece=found.pieces.share,
        point_of_piece=found.point_of_piece,
        anniversaries=found.anniversaries,
    )
