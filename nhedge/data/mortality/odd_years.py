"""Years of a source that are not what they seem: projected, or counted on an old population."""

from datetime import date

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.errors import listed
from nhedge.notices import Notice, Severity


def future_years(years: Ints) -> list[Notice]:
    this_year = date.today().year
    if years[-1] <= this_year:
        return []
    remedy = "Use a source of past years."
    if years[0] < this_year - 1:
        remedy = (
            f"End the years at the last that was observed, as in years: {years[0]}-{this_year - 1}."
        )
    return [
        Notice(
            "future_years",
            f"its years run to {years[-1]}, so {(years > this_year).sum()} or more of its "
            f"{len(years)} are a projection, which is fitted as if it were history. That "
            f"understates the risk. {remedy}",
            Severity.SERIOUS,
        )
    ]


def repeated_exposures(exposures: Floats, years: Ints, used: Ints) -> list[Notice]:
    """A notice of the `used` years whose exposures, [age, year], are those of the year before.

    Exposures that are the same at every age are only weights, and are expected to repeat.
    """
    repeats = []
    for column in np.flatnonzero(np.isin(years[1:], used) & (np.diff(years) == 1)) + 1:
        now, before = exposures[:, column], exposures[:, column - 1]
        known = (now > 0) & (before > 0)
        if len(set(now[known])) > 1 and np.allclose(now[known], before[known], rtol=1e-9, atol=0):
            repeats.append(int(years[column]))
    if not repeats:
        return []
    return [
        Notice(
            "repeated_exposures",
            f"the exposures for {listed(repeats)} are the year before's at every age, as in a "
            "provisional release. The rates are then out by however much each age's population "
            "changed, often several percent. Use final figures, or add exclude_years: "
            f"[{', '.join(map(str, repeats))}].",
            Severity.SERIOUS,
        )
    ]
