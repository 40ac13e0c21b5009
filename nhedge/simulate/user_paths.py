"""Fitting a user's own paths to the books: what they must cover, and how many are used."""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Ints, thinned
from nhedge.errors import InputError
from nhedge.fit.history import History
from nhedge.notices import Notice, Severity
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.forces import FittedAges
from nhedge.simulate.old_ages import ANCHOR_AGES, MIN_LAST_AGE, old_ages
from nhedge.simulate.scenarios import Scenarios, SimulatedPopulation
from nhedge.spec.sections import MIN_PATHS


def file_scenarios(
    name: str, supplied: UserRates, history: History, first_year: int, seed: int, paths: int
) -> Scenarios:
    """The scenarios of a file. If it has more than `paths` paths, evenly spaced ones are used."""
    available, notices = supplied.rates.shape[-1], list(supplied.notices)
    if available < MIN_PATHS:
        raise InputError(
            f"{available} paths are too few. Give at least {MIN_PATHS}.", supplied.file.file
        )
    if available != paths:
        notices.append(
            Notice(
                "paths_differ",
                f"the file has {available:,} paths and the spec asks for {paths:,}, "
                f"so {min(available, paths):,} are used.",
                Severity.NOTE,
            )
        )
    populations = []
    for population, (row, first, last) in zip(history.dataset_of, supplied.spans, strict=True):
        anchor = float(supplied.rates[0, row : row + last - first + 1][-ANCHOR_AGES:].mean())
        above = old_ages(history.of(population), last, supplied.start_year, anchor)
        populations.append(
            SimulatedPopulation(population, FittedAges(row, first, last, above), None)
        )
    generator = replace(supplied, rates=thinned(supplied.rates, paths), notices=tuple(notices))
    return Scenarios(
        name, generator, tuple(populations), first_year, seed, min(available, paths), 0
    )


def check_covers(scenarios: Scenarios, reach: Ints) -> None:
    """Raise InputError unless the file holds every age and year that the books depend on.

    `reach` [population, age at the valuation date] is how many policy years the books follow such
    a life for, and 0 where they have none.
    """
    supplied = scenarios.generator
    assert isinstance(supplied, UserRates)
    place, years_needed = supplied.file.file, 1
    last_year = supplied.start_year + len(supplied.rates)
    for population, needed in zip(scenarios.populations, reach, strict=True):
        first, last = population.fitted_ages.first_age, population.fitted_ages.last_age
        ages = np.flatnonzero(needed)
        years = needed[ages] - 1
        can_extend = last >= max(MIN_LAST_AGE, first + ANCHOR_AGES)
        if len(ages) and (ages.min() < first or ((ages + years).max() > last and not can_extend)):
            raise InputError(
                f"{population.name} has ages {first}-{last}, and the books need {ages.min()}-"
                f"{(ages + years).max()}. Add the missing ages.",
                place,
            )
        years_needed = max(years_needed, int(years.max(initial=0)) + 1)
    if (
        supplied.start_year >= scenarios.first_year
        or last_year < scenarios.first_year + years_needed - 1
    ):
        raise InputError(
            f"the years are {supplied.start_year + 1}-{last_year}, and the books need "
            f"{scenarios.first_year}-{scenarios.first_year + years_needed - 1}. "
            "Add the missing years, or change valuation_date.",
            place,
        )


def halve(scenarios: Scenarios) -> tuple[Scenarios, Scenarios]:
    """Split a file's paths at random, into a half to calibrate on and a half to evaluate on.

    This stands in for fresh paths, which a file cannot draw.
    """
    supplied, half = scenarios.generator, scenarios.paths // 2
    assert isinstance(supplied, UserRates)
    order = np.random.default_rng(0).permutation(scenarios.paths)  # a file's paths may be ranked
    seen, rest = (
        replace(supplied, rates=supplied.rates[..., part]) for part in np.split(order, [half])
    )
    return (
        replace(scenarios, generator=seen, paths=half),
        replace(scenarios, generator=rest, paths=half, fresh=True),
    )
