"""The populations' mortality data, read and put on the same years."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from nhedge.data.mortality.dataset import Mortality
from nhedge.data.mortality.outliers import ends_low, outlying_years
from nhedge.data.mortality.population import load_population
from nhedge.errors import Gathered, InputError, listed
from nhedge.evaluate.results import DataUsed
from nhedge.fit.history import History, make_history
from nhedge.fit.jumps import PANDEMIC, estimate_jumps, mortality_level
from nhedge.notices import Notice, Severity
from nhedge.spec import Spec


@dataclass(frozen=True)
class Past:
    """The mortality data."""

    populations: dict[str, Mortality]
    history: History
    notices: list[Notice]

    def describe(self, spec: Spec) -> list[DataUsed]:
        """Each population's data, as the provenance records it."""
        return [
            DataUsed(
                population=name,
                kind=data.kind,
                sex=data.sex,
                ages=f"{data.ages[0]}-{data.ages[-1]}",
                years=f"{data.years[0]}-{self.history.last_year}",
                excluded_years=np.setdiff1d(
                    range(data.years[0], self.history.last_year + 1), data.years
                ).tolist(),
                scale=spec.populations[name].scale,
                files=list(data.files),
            )
            for name, data in self.populations.items()
        ]


def read_past(spec: Spec, since: int | None = None) -> Past:
    """Read every population's source, and report all their faults together.

    With `since`, the years go back to that one where the sources do, whatever the spec's are.
    """
    populations, notices, problems = {}, [], Gathered()
    for name, setting in spec.populations.items():
        with problems.under("populations", name):
            populations[name], found = load_population(setting, since)
            notices += [notice.about("population", name) for notice in found]
    problems.check()
    years = reduce(np.intersect1d, (data.years for data in populations.values()))
    if not len(years):
        raise InputError(
            "these have no year in common. Choose years that overlap.", key=("populations",)
        )
    if any(len(data.years) > len(years) for data in populations.values()):
        notices.append(
            Notice(
                "common_years",
                f"The populations are simulated together, so only their common years, "
                f"{years[0]}-{years[-1]}, are used, less any that one of them excludes.",
                Severity.NOTE,
            )
        )
    populations = {name: d.in_years(np.isin(d.years, years)) for name, d in populations.items()}
    history = make_history(populations, min(data.last_year for data in populations.values()))
    return Past(populations, history, notices + _odd_years(history, spec))


def _odd_years(history: History, spec: Spec) -> list[Notice]:
    notices, last = [], int(history.years[-1])
    exposed = [name for name, g in spec.generators.items() if not g.estimates_jumps and not g.file]
    for dataset, data in enumerate(history.datasets):
        found = []
        jumps = estimate_jumps(mortality_level([data]), data.years)
        outlying = sorted(
            {*outlying_years(data), *(data.years[jumps.years].tolist() if jumps else ())}
        )
        if exposed and outlying:
            ending = ""
            if last in outlying:
                ending = f", and {last} is the jump-off year, so its excess would never end"
            found.append(
                Notice(
                    "outlying_years",
                    f"mortality in {listed(outlying)} is far above trend. For {listed(exposed)}, "
                    f"this distorts the trend and its volatility{ending}. "
                    "Consider exclude_years, or jumps: {shape: flat}.",
                )
            )
        if exposed and last in PANDEMIC and last not in outlying:
            found.append(pandemic_jump_off(last))
        if ends_low(data):
            found.append(
                Notice(
                    "low_last_year",
                    f"mortality in {last}, the jump-off year, is far below trend. If its deaths "
                    f"are not all reported yet, use exclude_years.",
                )
            )
        notices += [notice.about("population", history.label(dataset)) for notice in found]
    return notices


def pandemic_jump_off(year: int) -> Notice:
    """The warning for a projection that starts from a year of the pandemic."""
    return Notice(
        "pandemic_jump_off",
        f"{year} is the jump-off year and a year of the pandemic, so any excess in it would never "
        f"end. Consider exclude_years: {PANDEMIC[0]}-{PANDEMIC[-1]}.",
    )
