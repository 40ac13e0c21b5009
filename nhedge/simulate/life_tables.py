"""Life tables and expectations of life on the central projection."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.old_ages import MIN_LAST_AGE
from nhedge.simulate.scenarios import SimulatedPopulation
from nhedge.simulate.walk import FOREVER
from nhedge.spec.sections import OLDEST

USUAL_AGE = 65


def expectations(force: Floats) -> Floats:
    """The complete expectation at each age of one column of a life table, to its end.

    Deaths are uniform over each year of age.
    """
    found, after = np.empty(len(force)), 0.0
    for x, p in reversed(list(enumerate(np.exp(-force).tolist()))):
        found[x] = after = (1 + p) / 2 + p * after
    return found


def reference_age(population: SimulatedPopulation) -> int:
    """65, or the nearest age that there are rates for."""
    youngest = max(
        population.fitted_ages.first_age,
        population.table.table.first_age if population.table else 0,
    )
    return min(max(USUAL_AGE, youngest), population.fitted_ages.last_age)


def cohort_force(population: SimulatedPopulation, age: int) -> Floats:
    """The central force in each policy year, for an unrated life of this age past selection."""
    assert population.central is not None
    ages, years = np.arange(age, OLDEST), np.arange(OLDEST - age)
    return population.central[ages, years] * population.multiples(ages, np.array(FOREVER), years)


def cohort_expectation(population: SimulatedPopulation) -> float | None:
    """At the reference age. None without a central projection that reaches old age."""
    if population.central is None or population.fitted_ages.last_age < MIN_LAST_AGE:
        return None
    return float(expectations(cohort_force(population, reference_age(population)))[0])
