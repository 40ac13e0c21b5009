"""From a fitted generator and the data behind it to each population's rates."""

from nhedge.fit.history import History
from nhedge.fit.parameters import Fitted
from nhedge.simulate.forces import FittedAges, at_every_age, fitted_central
from nhedge.simulate.old_ages import ANCHOR_AGES, old_ages
from nhedge.simulate.scenarios import Scenarios, SimulatedPopulation
from nhedge.spec.sections import OLDEST


def scenarios_of(
    name: str, generator: Fitted, history: History, first_year: int, seed: int, paths: int
) -> Scenarios:
    """The generator's own rates, before any scale, table or level risk."""
    skipped = first_year - generator.start_year
    table = fitted_central(generator, skipped + OLDEST)
    shared = []
    for dataset, data in enumerate(history.datasets):
        rows, last_age = history.rows(dataset), int(data.ages[-1])
        anchor = float(table[rows, 0][-ANCHOR_AGES:].mean())
        above = old_ages(data, last_age, generator.start_year, anchor)
        fitted_ages = FittedAges(rows.start, int(data.ages[0]), last_age, above)
        shared.append((fitted_ages, at_every_age(fitted_ages, table[:, skipped:])))
    populations = tuple(SimulatedPopulation(p, *shared[i]) for p, i in history.dataset_of.items())
    history_years = generator.start_year - int(history.years[0])
    return Scenarios(name, generator, populations, first_year, seed, paths, history_years)
