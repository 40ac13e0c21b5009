"""Life tables and expectations of life on the central projection."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.old_ages import MIN_LAST_AGE
from nhedge.simulate.scenarios import SimulatedPopulation
from nhedge.simulate.walk import FOREVER
from nhedge.spec.sections import OLDEST

USUAL_AGE = 65


def expectations(force: Floats) -> Floats:
    """The complete expectation of life [age], in years, from the force [age] at consecutive ages.

    e[x] = (1 + p[x]) / 2 + p[x] e[x + 1], with p = exp(-force) and e = 0 after the last age. So
    deaths are uniform over each year of age.
    """
    by_age, a_year_older = np.empty(len(force)), 0.0
    for x, p in reversed(list(enumerate(np.exp(-force).tolist()))):
        by_age[x] = a_year_older = (1 + p) / 2 + p * a_year_older
    return by_age


def reference_age(population: SimulatedPopulation) -> int:
    """The age at which life expectancy is quoted: 65, or the nearest that has rates."""
    youngest = max(
        population.fitted_ages.first_age,
        population.table.table.first_age if population.table else 0,
    )
    return min(max(USUAL_AGE, youngest), population.fitted_ages.last_age)


def cohort_force(population: SimulatedPopulation, age: int) -> Floats:
    """The central force [policy year] of an unrated life now of this age, past selection."""
    assert population.central is not None
    ages, years = np.arange(age, OLDEST), np.arange(OLDEST - age)
    return population.central[ages, years] * population.multiples(ages, np.array(FOREVER), years)


def cohort_expectation(population: SimulatedPopulation) -> float | None:
    """The cohort life expectancy at the reference age, in years, on the central projection.

    It is None if there is no central projection, or if the fitted ages stop short of old age.
    """
    if population.central is None or population.fitted_ages.last_age < MIN_LAST_AGE:
        return None
    return float(expectations(cohort_force(population, reference_age(population)))[0])
