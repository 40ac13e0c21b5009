"""Key q-durations: where, by age and by time, a value depends on mortality."""

from collections.abc import Mapping

import numpy as np

from nhedge.evaluate.results import Band, Sensitivity
from nhedge.value.valuation import Valuation

WIDTH = 10  # years
FALL = 0.01  # in the force of mortality


def net_sensitivity(valuation: Valuation, holdings: Mapping[str, float]) -> Sensitivity | None:
    """A position's change in value if mortality falls by FALL in each band of ages, or of years.

    Every position in one valuation gets the same bands. None under a scenario file.
    """

    def banded(axes: tuple[int, int]) -> list[Band]:
        changes = {}
        for name, cells in valuation.sensitivities.items():  # [population, age, year]
            own = cells.sum(axis=axes)
            changes[name] = -FALL * np.bincount(np.arange(len(own)) // WIDTH, own, 2 * WIDTH)
        used = np.flatnonzero(np.any(list(changes.values()), axis=0)).tolist() or [0]
        net = np.dot(list(holdings.values()), [changes[name] for name in holdings]) + 0.0
        bands = range(used[0], used[-1] + 1)
        return [Band(WIDTH * i, WIDTH * (i + 1), float(net[i])) for i in bands]

    return Sensitivity(banded((0, 2)), banded((0, 1))) if valuation.sensitivities else None


def net_lapse_sensitivity(valuation: Valuation, holdings: Mapping[str, float]) -> float | None:
    """A position's change in value if lapses are a tenth lower. None under a scenario file."""
    changes = valuation.lapse_sensitivities
    if not changes:
        return None
    return sum(multiple * changes.get(name, 0.0) for name, multiple in holdings.items()) + 0.0
