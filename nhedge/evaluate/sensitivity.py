"""Key q-durations: where, by age and by time, a value depends on mortality."""

from collections.abc import Mapping

import numpy as np

from nhedge.arrays import Floats
from nhedge.evaluate.results import Band, Sensitivity
from nhedge.value.valuation import Valuation

WIDTH = 10  # years
FALL = 0.01  # in the force of mortality


def in_bands(derivatives: Mapping[str, Floats]) -> dict[str, Sensitivity]:
    """Each instrument's change in value if mortality falls by FALL in a band of ages or of years.

    `derivatives` are in the log of the force, by [population, age, year]. All get the same bands.
    """

    def banded(axes: tuple[int, int]) -> dict[str, list[Band]]:
        sums = {}
        for name, cells in derivatives.items():
            own = cells.sum(axis=axes)
            sums[name] = -FALL * np.bincount(np.arange(len(own)) // WIDTH, own, 2 * WIDTH) + 0.0
        used = np.flatnonzero(np.any(list(sums.values()), axis=0)).tolist() or [0]
        bands = range(used[0], used[-1] + 1)
        return {
            name: [Band(WIDTH * i, WIDTH * (i + 1), float(own[i])) for i in bands]
            for name, own in sums.items()
        }

    by_age, by_period = banded((0, 2)), banded((0, 1))
    return {name: Sensitivity(by_age[name], by_period[name]) for name in derivatives}


def net(books: Mapping[str, Sensitivity], holdings: Mapping[str, float]) -> Sensitivity:
    """Of a position that holds these multiples of the instruments."""

    def summed(axis: str) -> list[Band]:
        rows = zip(*(getattr(books[name], axis) for name in holdings), strict=True)
        multiples = list(holdings.values())
        return [
            Band(row[0].start, row[0].end, float(np.dot(multiples, [b.change for b in row])))
            for row in rows
        ]

    return Sensitivity(summed("by_age"), summed("by_period"))


def net_lapse_sensitivity(valuation: Valuation, holdings: Mapping[str, float]) -> float | None:
    """A position's change in value if lapses are a tenth lower. None under a scenario file."""
    changes = valuation.lapse_sensitivities
    if not changes:
        return None
    return sum(multiple * changes.get(name, 0.0) for name, multiple in holdings.items()) + 0.0
