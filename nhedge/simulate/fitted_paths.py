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
    """A fitted generator's scenarios, whose first policy year is the calendar year `first_year`.

    The rates are the generator's own, before any scale, insurer's table or level risk.
    """
    years_to_first = first_year - generator.start_year
    central = fitted_central(generator, years_to_first + OLDEST)
    by_dataset = []
    for dataset, data in enumerate(history.datasets):
        rows, last_age = history.rows(dataset), int(data.ages[-1])
        anchor = float(central[rows, 0][-ANCHOR_AGES:].mean())
        above = old_ages(data, last_age, generator.start_year, anchor)
        fitted_ages = FittedAges(rows.start, int(data.ages[0]), last_age, above)
        by_dataset.append((fitted_ages, at_every_age(fitted_ages, central[:, years_to_first:])))
    populations = tuple(
        SimulatedPopulation(population, *by_dataset[dataset])
        for population, dataset in history.dataset_of.items()
    )
    history_years = generator.start_year - int(history.years[0])
    return Scenarios(name, generator, populations, first_year, seed, paths, history_years)
