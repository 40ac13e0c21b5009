"""A policy must lie within its population's table."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from nhedge.arrays import Bools, Ints
from nhedge.data.policies.columns import Policies
from nhedge.data.tables.mortality_table import AGES, MortalityTable
from nhedge.value.policies.model_points import Grouping


def check_against_tables(
    policies: Policies,
    found: Grouping,
    tables: Sequence[MortalityTable | None],
    names: Sequence[str],
) -> None:
    """Raise InputError for every policy with a life that its table has no rates for.

    `tables` and `names` are by population.
    """
    lives = found.lives
    outside = np.zeros(len(lives), dtype=bool)
    for population, table in enumerate(tables):
        if table is not None:
            own = lives.population == population
            outside[own] = ~_covered(table)[lives.age[own], lives.duration[own]]
    if not outside.any():
        return

    def complaint(life_of_policy: Ints, policy: int) -> str:
        life = life_of_policy[policy]
        table, name = tables[lives.population[life]], names[lives.population[life]]
        assert table is not None
        return _why_outside(table, name, int(lives.age[life]), int(lives.duration[life]))

    count = policies.faults.count
    policy_of_piece = np.arange(count)[found.pieces.policy]
    for field, life_of_point in (("age", found.points.first), ("second_age", found.points.second)):
        life_of_piece = life_of_point[found.point_of_piece]
        bad = outside[life_of_piece]
        life_of_policy = np.full(count, -1)  # one that is outside its table, if there is any
        life_of_policy[policy_of_piece[bad]] = life_of_piece[bad]
        policies.faults.add(life_of_policy >= 0, field, partial(complaint, life_of_policy))
    policies.faults.check()


def _why_outside(table: MortalityTable, population: str, age: int, duration: int) -> str:
    if table.first_age <= age <= table.last_age and duration < table.select_years:
        return (
            f"the table of {population} has no select rates for age {age} at duration {duration}. "
            f"Correct the policy; a duration of {table.select_years} takes the ultimate rates."
        )
    first_ultimate_age = int(np.argmax(_covered(table)[:, -1]))
    return (
        f"age {age} is outside the table of {population}, which covers "
        f"{first_ultimate_age}-{table.last_age}. Correct the policy, or use another table."
    )


def _covered(table: MortalityTable) -> Bools:
    """[age, duration]: whether there is a rate in every year from there to the table's end."""
    width = table.select_years + 1
    known = ~np.isnan(table.rates[:, -width:])
    covered = np.zeros((AGES, width), dtype=bool)
    covered[table.last_age] = True
    next_duration = np.minimum(np.arange(width) + 1, width - 1)
    for age in range(table.last_age - 1, -1, -1):
        covered[age] = known[age] & covered[age + 1, next_duration]
    return covered
