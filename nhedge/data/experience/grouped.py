"""A history of deaths and central exposure by age and year."""

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.experience.cells import HistoryCells
from nhedge.data.experience.records import NO_DURATION, Groups
from nhedge.spec.experience import EARLIEST, LATEST


def read_groups(cells: HistoryCells) -> Groups:
    """Every row. Those with a fault are noted in `cells.faults`, and their values mean nothing."""
    age, year, deaths, exposure = map(cells.of_groups, ("age", "year", "deaths", "exposure"))
    duration = np.full(len(age), float(NO_DURATION))
    if "duration" in cells.found:
        duration = cells.of_groups("duration")
        cells.blame(duration > age, "duration", "is more than the age. Correct one of them.")
    cells.blame(
        (year < EARLIEST) | (year > LATEST), "year", "is no calendar year. Give four digits."
    )
    cells.faults.add(
        (deaths > 0) & (exposure == 0),
        "exposure",
        "there are deaths but no exposure. Give the years that those lives lived before they died.",
    )
    return Groups(cells.table.rows, _whole(age), _whole(year), _whole(duration), deaths, exposure)


def _whole(values: Floats) -> Ints:
    return np.nan_to_num(values).clip(0, 9999).astype(np.int64)
