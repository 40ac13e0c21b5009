"""A study's basis: the expected force of mortality, against which actual deaths are compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.mortality.dataset import Mortality
from nhedge.data.tables.mortality_table import MortalityTable, Scale
from nhedge.errors import InputError, listed
from nhedge.experience.exposure import TOO_OLD
from nhedge.simulate.forces import FittedAges, at_every_age
from nhedge.simulate.old_ages import ANCHOR_AGES, MIN_LAST_AGE, old_ages
from nhedge.simulate.own_table import CERTAIN_DEATH, OwnTable
from nhedge.simulate.trend import on_a_scale


@dataclass(frozen=True)
class ExpectedRates:
    """`forces` is [age, whole years in force, year], and NaN where the basis has no rate.

    The last duration goes on for ever.
    """

    forces: Floats
    years: Sequence[int]

    @property
    def select_years(self) -> int:
        return self.forces.shape[1] - 1

    def force(self, ages: Ints, durations: Ints, years: Ints) -> Floats:
        """At ages last birthday, whole years in force and calendar years of the study."""
        columns = np.minimum(durations, self.select_years), np.searchsorted(self.years, years)
        return self.forces[np.minimum(ages, TOO_OLD), *columns]

    def times(self, factor: float | Floats) -> "ExpectedRates":
        """Multiplied by one number, or by one for each [age up to the oldest, year]."""
        if isinstance(factor, np.ndarray):
            factor = _with_too_old(factor)[:, None]
        return ExpectedRates(self.forces * factor, self.years)


def table_basis(
    table: MortalityTable, scale: Scale, base_year: int | None, years: Sequence[int]
) -> ExpectedRates:
    """A table with its improvement from `base_year`, forwards or back, as a valuation reads it."""
    if table.first_year and years[0] < table.first_year:
        raise InputError(
            f"the table starts in {table.first_year}, so it expects nothing of {years[0]}. Start "
            "the study later, or use a table that goes back so far.",
            key=("start",),
        )
    own = on_a_scale(table, scale, base_year or years[0], range(years[0], years[-1] + 1))
    return ExpectedRates(_with_too_old(_forces_of(own, years)), years)


def _forces_of(own: OwnTable, years: Sequence[int]) -> Floats:
    durations = range(own.table.select_years + 1)
    forces = own.force(*np.ix_(range(TOO_OLD), durations, np.array(years) - own.first_year))
    return np.where(forces >= CERTAIN_DEATH, np.nan, forces)


def source_basis(data: Mortality, years: Sequence[int], projected: Floats | None) -> ExpectedRates:
    """The source's own rate in each year, extended to old ages as a projection from it would be.

    `projected` is a generator's central force [age, year], for the years after the source's last.
    """
    if missing := [year for year in years if year <= data.years[-1] and year not in data.years]:
        raise InputError(
            f"with no table, deaths are expected at the source's rates, and {listed(missing)} is "
            "not among the years in use. Leave it out with this study's start or exclude_years, "
            "or add it to the populations' years."
        )
    forces = np.full((TOO_OLD, len(years)), np.nan) if projected is None else projected.copy()
    for column, year in enumerate(years):
        if year in data.years:
            forces[:, column] = _observed(data, year)
    return ExpectedRates(_with_too_old(forces)[:, None], years)


def _observed(data: Mortality, year: int) -> Floats:
    """The force [age] in one of the source's years."""
    first, last = int(data.ages[0]), int(data.ages[-1])
    rates = data.rates[:, data.years == year]
    forces = np.full(TOO_OLD, np.nan)
    forces[first : last + 1] = rates[:, 0]
    anchors = rates[-ANCHOR_AGES:]
    if last < MIN_LAST_AGE or not (anchors > 0).any() or np.isnan(anchors).any():
        return forces
    above = old_ages(data, last, year, float(anchors.mean()))
    return at_every_age(FittedAges(0, first, last, above), rates)[:, 0]


def _with_too_old(by_age: Floats) -> Floats:
    return np.concatenate([by_age, np.full((1, *by_age.shape[1:]), np.nan)])
