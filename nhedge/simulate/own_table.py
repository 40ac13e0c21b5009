"""The insurer's own table as the best estimate, around which a generator's paths vary."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.tables.mortality_table import MortalityTable

CERTAIN_DEATH = 1e5  # a force that leaves no survivor, whatever multiplies it


@dataclass(frozen=True)
class OwnTable:
    """A user's table, and the factors that improve it from year to year."""

    table: MortalityTable
    first_year: int  # the calendar year of policy year 1
    on_q: Floats | float = 1.0  # [age, policy year]: an improvement scale's factor
    on_force: Floats | float = 1.0  # likewise, from the generator's own trend

    def force(self, ages: Ints, durations: Ints, years: Ints) -> Floats:
        """At attained ages, whole years in force and policy years from 0."""
        q = self.table.q(ages, durations, self.first_year + years)
        last = (ages >= self.table.last_age) | ~(q < 1)  # or an age that no policy passes through
        q = np.where(last, 0, q * _at(self.on_q, ages, years))
        force = -np.log1p(-np.where(q < 1, q, 0)) * _at(self.on_force, ages, years)
        return np.where(last | (q >= 1), CERTAIN_DEATH, force)


def _at(factor: Floats | float, ages: Ints, years: Ints) -> Floats | float:
    return factor[ages, years] if isinstance(factor, np.ndarray) else factor
