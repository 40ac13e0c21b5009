"""Whether a table's figures could be human mortality, and a scale's a year's improvement."""

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.tables.grid import Grid
from nhedge.data.tables.mortality_table import Scale
from nhedge.errors import InputError
from nhedge.files.wording import LIVES_PER_UNIT
from nhedge.notices import Notice, Severity

LARGEST_IMPROVEMENT = 0.2  # in a year, either way
ADULT = 30  # from this age, mortality rises
PLAUSIBLE = 30  # times the usual human rate at an age, or that much less
_INSURED_AGES = slice(40, 100)
_SHOWN_YEARS = 20

_FEWEST_AGES = 5


def _multiple_of_usual(ages: Ints, q: Floats) -> float:
    """The median ratio of the rates above zero to those of a typical population."""
    usual = np.minimum(2e-4 + 4e-5 * np.exp(0.095 * ages), 0.6)
    return float(np.median((q / usual)[q > 0])) if (q > 0).any() else 0.0


def _rises(ages: Ints, q: Floats) -> bool:
    """Whether it does so through adult ages, if there are enough of them to tell."""
    adult = q[(ages >= ADULT) & (q > 0)]
    return len(adult) < 20 or bool(adult[-10:].mean() > 1.5 * adult[:10].mean())


def _look_like_survivors(grid: Grid) -> bool:
    """Whether the figures start from 1 or more, and fall at nearly every age."""
    changes = np.diff(np.where(grid.values > 0, grid.values, np.nan), axis=0)
    falls, rises = (changes < 0).sum(), (changes > 0).sum()
    return bool(np.nanmax(grid.values) >= 1 and falls >= _FEWEST_AGES and rises < falls / 20)


def _remedy(grid: Grid, unit: str | None) -> str:
    """The key that would make sense of figures that are not probabilities."""
    if unit:
        return f"Check the file, and the key unit: {unit}."
    if _look_like_survivors(grid):
        return "They fall with age, as survivors do. If that is what they are, add values: lx."
    q = np.fmax.reduce(grid.values, axis=1)
    multiple = _multiple_of_usual(grid.ages, q)
    fitting = [name for name, per in LIVES_PER_UNIT.items() if np.nanmax(grid.values) <= per]
    if multiple > 1 and fitting and _rises(grid.ages, q):
        # Insured lives die at about half a population's rate.
        likeliest = min(fitting, key=lambda name: abs(np.log(2 * multiple / LIVES_PER_UNIT[name])))
        if likeliest != "fraction":
            return f"If they are {likeliest.replace('_', ' ')}, add unit: {likeliest}."
    return "Check that they are q, per life, and not an improvement scale."


def check_probabilities(grid: Grid, unit: str | None) -> None:
    if len(bad := np.argwhere((grid.values < 0) | (grid.values > 1))):
        raise InputError(
            f"{grid.values[tuple(bad[0])]:g} at age {grid.ages[bad[0, 0]]} is not a probability, "
            f"so these figures are not q per life. {_remedy(grid, unit)}",
            grid.place,
        )


def check_human(grid: Grid, unit: str | None) -> None:
    """By the level and the slope of the highest rate at each age."""
    q = np.fmax.reduce(grid.values, axis=1)
    if not (1 / PLAUSIBLE < _multiple_of_usual(grid.ages, q) < PLAUSIBLE and _rises(grid.ages, q)):
        raise InputError(
            f"these rates do not look like human mortality. {_remedy(grid, unit)}", grid.place
        )


def check_improvements(grid: Grid, unit: str | None) -> None:
    adult = grid.values[(grid.ages >= ADULT) & (grid.values[:, 0] > 0), 0]
    if len(adult) > 20 and (np.diff(adult) > 0).mean() > 0.8 and adult[-1] > 10 * adult[0]:
        raise InputError(
            "these figures rise with age as q does, so they are no improvement scale. Name the "
            "scale's own column, with columns: {rate: HEADING}.",
            grid.place,
        )
    if len(bad := np.argwhere(~(np.abs(grid.values) <= LARGEST_IMPROVEMENT))):
        age, value = grid.ages[bad[0, 0]], grid.values[tuple(bad[0])]
        what, remedy = f"{value:g}", "Write 1.5% or 0.015."
        if np.isnan(value):
            what = "an empty cell"
        elif not unit and np.nanmax(np.abs(grid.values)) <= 100 * LARGEST_IMPROVEMENT:
            remedy = "If the figures are percentages, add unit: percent."
        raise InputError(f"{what} at age {age} is not a year's improvement. {remedy}", grid.place)


def worsening(scale: Scale, place: str, sign: str) -> list[Notice]:
    """A notice if the scale's last year, which goes on for ever, raises q at most ages."""
    lasting = scale.rates[_INSURED_AGES, -1]
    if (lasting < 0).sum() <= (lasting > 0).sum():
        return []
    rate = float(np.median(lasting[lasting < 0]))
    other = "negative" if sign == "positive" else "positive"
    return [
        Notice(
            "scale_worsens",
            f"as read, {place} makes mortality worse for ever at most ages: typically by "
            f"{(1 - rate) ** _SHOWN_YEARS - 1:.0%} in {_SHOWN_YEARS} years, where the other sign "
            f"would lower it by {1 - (1 + rate) ** _SHOWN_YEARS:.0%}. If a {other} figure means "
            f"that mortality falls, add sign: {other}; if worsening is meant, sign: {sign}.",
            Severity.SERIOUS,
        )
    ]
