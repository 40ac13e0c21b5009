"""A portfolio, compiled: its distinct contracts and lives, and each policy's size."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from nhedge.arrays import Floats, Ints, given, or_else, pick, summed_by
from nhedge.data.curves.interest import Interest
from nhedge.data.policies.columns import Policies
from nhedge.data.tables.mortality_table import MortalityTable
from nhedge.value.policies.model_points import SIZES, Contracts, Groups, Lives, group_policies
from nhedge.value.policies.ratings import Nodes, rating_nodes
from nhedge.value.policies.rules import check_policies
from nhedge.value.policies.table_rules import check_against_tables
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

    def discount(self, years: Floats, fractions: Floats) -> Floats:
        return self.interest.discount(years + fractions)


@dataclass(frozen=True)
class Book:
    basis: Basis
    contracts: Contracts
    patterns: Floats  # [pattern, policy year]
    lives: Lives
    nodes: Nodes
    groups: Groups
    weight: Floats  # by policy: a share or a count
    sizes: dict[str, Floats]  # by policy, for those of SIZES that any has
    policy: slice | Ints  # this and the next two are by piece: see pieces.py
    share: Floats
    group: Ints

    def by_group(self, by_policy: Floats) -> Floats:
        """The sum over each group's policies, times their weights."""
        each = pick(self.weight * by_policy, self.policy) * self.share
        return summed_by(self.group, each)

    def by_policy(self, by_group: Floats) -> Floats:
        if isinstance(self.policy, slice):
            return by_group[self.group]
        return summed_by(self.policy, by_group[self.group] * self.share)

    @cached_property
    def totals(self) -> dict[str, Floats]:
        """Each size, by group."""
        return {name: self.by_group(size) for name, size in self.sizes.items()}


def compile_book(policies: Policies, basis: Basis) -> Book:
    """Raises InputError for any policy that cannot be valued."""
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
        nodes=rating_nodes(found.lives, found.seconds),
        groups=found.groups,
        weight=policies["weight"],
        sizes={name: size for name, size in sizes.items() if name == "amount" or size.any()},
        policy=found.pieces.policy,
        share=found.pieces.share,
        group=found.group,
    )
