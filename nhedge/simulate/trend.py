"""A generator's central force in any calendar year, and how an insurer's table moves with time."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.mortality_table import MortalityTable, Scale
from nhedge.errors import InputError
from nhedge.fit.history import History
from nhedge.fit.joint import fit_history
from nhedge.fit.models import LOGIT
from nhedge.fit.parameters import Fitted
from nhedge.simulate.forces import at_every_age, fitted_central
from nhedge.simulate.own_table import OwnTable
from nhedge.simulate.scenarios import SimulatedPopulation, scenarios_of
from nhedge.spec.generators import Generator


class CentralTrend:
    """From the jump-off year on, the central projection. Before it, the jump-off year's rates,
    moved back as the fitted rates move; a bootstrap has none, and borrows Lee-Carter's."""

    def __init__(self, setting: Generator, generator: Fitted, history: History) -> None:
        self._setting, self._generator, self._history = setting, generator, history
        self.first_year = int(history.years[0])
        scenarios = scenarios_of("", generator, history, generator.start_year + 1, seed=0, paths=0)
        self._fitted_ages = {own.name: own.fitted_ages for own in scenarios.populations}

    @cached_property
    def _fitted_logs(self) -> Floats:
        """Of the force, by [generator's row, fitted year]."""
        is_bootstrap = self._setting.model == "bootstrap"
        smooth = Generator(model="lee_carter") if is_bootstrap else self._setting
        return np.concatenate(
            [
                np.log(-np.log1p(-fit.rates) if fit.model.link is LOGIT else fit.rates)
                for fit in fit_history(smooth, self._history)
            ]
        )

    def forces(self, population: str, years: Sequence[int]) -> Floats:
        """[age, year], with NaN below the first fitted age."""
        start, fitted_years = self._generator.start_year, self._history.years
        if min(years) < fitted_years[0]:
            raise InputError(
                f"the generator's trend does not reach back to {min(years)}, as the data starts in "
                f"{fitted_years[0]}. Start the years earlier, or give an improvement scale."
            )
        ahead = np.maximum(np.array(years) - start, 0)
        central = fitted_central(self._generator, int(ahead.max()))[:, ahead]
        if min(years) < start:
            wanted = [start, *np.minimum(years, start)]
            logs = np.array([np.interp(wanted, fitted_years, row) for row in self._fitted_logs])
            central = central * np.exp(logs[:, 1:] - logs[:, :1])
        return at_every_age(self._fitted_ages[population], central)


def on_a_scale(table: MortalityTable, scale: Scale, year: int, years: range) -> OwnTable:
    """A table for `year`, improved by a published scale to each of these calendar years."""
    return OwnTable(table, years[0], on_q=scale.factors(year, np.array(years)))


def on_the_trend(
    table: MortalityTable,
    year: int,
    years: range,
    population: SimulatedPopulation,
    trend: CentralTrend,
) -> OwnTable:
    """The table's force moves as the generator's central one does from `year`."""
    assert population.central is not None
    if year < trend.first_year:
        raise InputError(
            f"a table's year, {year}, is before the data, which starts in {trend.first_year}. "
            "Start the years earlier, or give an improvement scale."
        )
    base = trend.forces(population.name, [year])
    return OwnTable(table, years[0], on_force=population.central / base)
