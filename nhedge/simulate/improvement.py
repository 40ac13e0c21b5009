"""How an insurer's table moves from its own year to each policy year."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.mortality_table import MortalityTable, Scale
from nhedge.errors import InputError
from nhedge.fit.history import History
from nhedge.fit.joint import fit_history
from nhedge.fit.links import LOGIT
from nhedge.fit.parameters import Fitted
from nhedge.simulate.forces import at_every_age, fitted_central
from nhedge.simulate.own_table import OwnTable
from nhedge.simulate.scenarios import SimulatedPopulation
from nhedge.spec.generators import Generator


def on_a_scale(table: MortalityTable, scale: Scale, year: int, years: range) -> OwnTable:
    """A table for `year`, improved by a published scale to each of these calendar years."""
    return OwnTable(table, years[0], on_q=scale.factors(year, np.array(years)))


def on_the_trend(
    table: MortalityTable,
    year: int,
    years: range,
    population: SimulatedPopulation,
    fitted: tuple[Generator, Fitted, History],
) -> OwnTable:
    """The table's force moves as the generator's central one does from `year`."""
    setting, generator, history = fitted
    rates = fitted_central(generator, max(year - generator.start_year, 0))[:, -1]
    if year < generator.start_year:
        rates = rates * _fitted_change(setting, history, generator.start_year, year)
    assert population.central is not None
    base = at_every_age(population.fitted_ages, rates[:, None])
    return OwnTable(table, years[0], on_force=population.central / base)


def _fitted_change(setting: Generator, history: History, start: int, year: int) -> Floats:
    """By the table's ages, the fitted force in `year` over that in the jump-off year."""
    if year < history.years[0]:
        raise InputError(
            f"a table's year, {year}, is before the data, which starts in {history.years[0]}. "
            "Start the years earlier, or give an improvement scale."
        )
    smooth = Generator(model="lee_carter") if setting.model == "bootstrap" else setting
    changes = []
    for fit in fit_history(smooth, history):
        logs = np.log(-np.log1p(-fit.rates) if fit.model.link is LOGIT else fit.rates)
        then, now = np.transpose([np.interp([year, start], history.years, row) for row in logs])
        changes.append(np.exp(then - now))
    return np.concatenate(changes)
