"""A policy must lie within its population's table."""

from collections.abc import Sequence

import numpy as np

from nhedge.arrays import Ints
from nhedge.data.policies.columns import Policies
from nhedge.data.tables.mortality_table import AGES, MortalityTable
from nhedge.value.policies.model_points import Grouping


def check_against_tables(
    policies: Policies,
    found: Grouping,
    tables: Sequence[MortalityTable | None],
    names: Sequence[str],
) -> None:
    lives, outside = found.lives, np.zeros(len(found.lives), dtype=bool)
    for population, table in enumerate(tables):
        if table is not None:
            own = lives.population == population
            outside[own] = ~_covered(table)[lives.age[own], lives.duration[own]]
    if not outside.any():
        return
    for field, by_point in (("age", found.points.first), ("second_age", found.points.second)):
        life = np.full(len(policies["weight"]), -1)
        bad = outside[by_point[found.point_of_piece]]
        life[np.arange(len(life))[found.pieces.policy][bad]] = by_point[found.point_of_piece[bad]]

        def complaint(row: int, life: Ints = life) -> str:
            population, age, duration = (int(column[life[row]]) for column in lives.columns()[:3])
            table = tables[population]
            assert table is not None
            start = f"the table of {names[population]}"
            if table.first_age <= age <= table.last_age and duration < table.select_years:
                return (
                    f"{start} has no select rates for age {age} at duration {duration}. Correct "
                    f"the policy; a duration of {table.select_years} takes the ultimate rates."
                )
            first = int(np.argmax(_covered(table)[:, -1]))
            return (
                f"age {age} is outside {start}, which covers {first}-{table.last_age}. "
                "Correct the policy, or use another table."
            )

        policies.faults.add(life >= 0, field, complaint)
    policies.faults.check()


def _covered(table: MortalityTable) -> np.ndarray:
    """[age, duration]: whether there is a rate in every year from there to the table's end."""
    width = table.select_years + 1
    known = ~np.isnan(table.rates[:, -width:])
    covered = np.zeros((AGES, width), dtype=bool)
    covered[table.last_age] = True
    later = np.minimum(np.arange(width) + 1, width - 1)
    for age in range(table.last_age - 1, -1, -1):
        covered[age] = known[age] & covered[age + 1, later]
    return covered
