"""What `check` shows of populations and a curve: enough figures for a misread to be seen."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.curves.interest import Interest
from nhedge.data.mortality.dataset import Mortality
from nhedge.data.tables.mortality_table import (
    AGES,
    SHOWN_AGE,
    YEARS_AHEAD,
    MortalityTable,
    Scale,
    life_expectancy,
)
from nhedge.errors import listed
from nhedge.report.tables.result_table import Table

OWN_AGES = (45, 65, 85)

_AGES = (40, 65, 80)
_MATURITIES = (1, 5, 10, 20, 30, 50)
_END_OF_LIFE = 120
_EXTENDED_FROM = 80  # data that ends younger says too little about the rest of life
_AGES_FOR_SLOPE = 20


def _rates_for_life(data: Mortality, year: int) -> Floats | None:
    """A year's rates from the first age on. Gaps are bridged, and a log-linear trend ends them."""
    parts = [data, data.older] if data.older else [data]
    ages = np.concatenate([part.ages for part in parts])
    rates = np.concatenate([part.rates[:, year] for part in parts])
    positive = rates > 0
    if ages[positive][-1] < _EXTENDED_FROM:
        return None
    last = slice(-_AGES_FOR_SLOPE, None)
    trend = np.polyfit(ages[positive][last], np.log(rates[positive][last]), 1)
    known = ~np.isnan(rates)
    span = np.arange(ages[0], max(_END_OF_LIFE, ages[-1] + 1))
    bridged = np.interp(span, ages[known], rates[known])
    return np.where(span > ages[known][-1], np.exp(np.polyval(trend, span)), bridged)


def _expectation(rates: Floats) -> float:
    """The complete expectation of life, with a constant force through each year of age."""
    rates = np.maximum(rates, 1e-12)
    alive = np.exp(rates - np.cumsum(rates))
    return float(np.sum(alive * -np.expm1(-rates) / rates))


def population_figures(data: Mortality) -> list[dict[str, Any]]:
    """Rates and period life expectancies as read, at a few ages in the first and last years."""
    figures = []
    for year in sorted({0, len(data.years) - 1}):
        for_life = _rates_for_life(data, year)
        for age in np.unique(np.clip(_AGES, data.ages[0], data.ages[-1])):
            row = age - data.ages[0]
            rate = float(data.rates[row, year])
            figures.append(
                {
                    "year": int(data.years[year]),
                    "age": int(age),
                    "deaths": float(data.deaths[row, year]) if data.has_counts else None,
                    "exposure": float(data.exposures[row, year]) if data.has_counts else None,
                    "rate": None if np.isnan(rate) else rate,
                    "life_expectancy": None if for_life is None else _expectation(for_life[row:]),
                }
            )
    return figures


def population_table(name: str, data: Mortality) -> Table:
    columns = {"year": ("Year", "d"), "age": ("Age", "d")}
    if data.has_counts:
        columns |= {"deaths": ("Deaths", ",.0f"), "exposure": ("Exposure", ",.0f")}
    columns |= {"rate": ("Death rate", ".6f"), "life_expectancy": ("Life expectancy", ".1f")}
    rows = [
        ["" if row[key] is None else format(row[key], style) for key, (_, style) in columns.items()]
        for row in population_figures(data)
    ]
    note = (
        "Rates are the source's own, before any scale. Life expectancy is on one year's rates, "
        "extended past the last age."
    )
    header = [heading for heading, _ in columns.values()]
    return Table(f"Population {name}", header, rows, 2, "\n".join([*data.notes, note]))


def curve_figures(interest: Interest) -> list[dict[str, float]]:
    maturities = np.array(_MATURITIES, dtype=float)
    return [
        {"maturity": t, "spot_rate": factor ** (-1 / t) - 1, "discount_factor": factor}
        for t, factor in zip(_MATURITIES, interest.discount(maturities).tolist(), strict=True)
    ]


def curve_table(interest: Interest) -> Table:
    rows = [
        [f"{row['maturity']}", f"{row['spot_rate']:.3%}", f"{row['discount_factor']:.6f}"]
        for row in curve_figures(interest)
    ]
    header = ["Years", "Annual spot rate", "Discount factor"]
    return Table("Curve", header, rows, 1, f"Read as {interest.read_as}")


def own_tables_table(bases: Mapping[str, tuple[MortalityTable, Scale | None, int | None]]) -> Table:
    """From each population's table, scale and base year."""
    rows = []
    for name, (table, scale, year) in bases.items():
        ages = [a for a in OWN_AGES if table.first_age <= a <= table.last_age] or [table.last_age]
        for age in ages:
            first, last = (f"{q:.6f}" if np.isfinite(q) else "" for q in table.rates[age, [0, -1]])
            fall = 1 - scale.factors(year, np.array([year + 1]))[age, 0] if scale and year else None
            rows.append([name, str(age), first, last, "" if fall is None else f"{fall:.2%}"])
    header = ["Population", "Attained age", "q, first column", "q, last column", "Improvement"]
    note = "Columns are durations or years. The improvement is for the year after the table's."
    return Table("Your own tables", header, rows, 1, note)


def _past_trend(data: Mortality) -> Scale:
    """The yearly fall in the source's rate at each age, by a line through its logarithms."""
    falls = np.zeros(len(data.ages))
    for row, rates in enumerate(data.rates):
        if (known := rates > 0).sum() > 1:
            falls[row] = -np.expm1(np.polyfit(data.years[known], np.log(rates[known]), 1)[0])
    return Scale(np.interp(np.arange(AGES), data.ages, falls)[:, None])


def expectancy_figures(
    table: MortalityTable, scale: Scale | None, base_year: int | None, data: Mortality, year: int
) -> dict[str, Any]:
    """Life expectancy at 65 on a population's own table, in `year` and 20 years later."""
    improvement = scale or _past_trend(data)
    return {
        "life_expectancy_at_65": life_expectancy(table, improvement, base_year, year),
        "life_expectancy_at_65_in_20_years": life_expectancy(
            table, improvement, base_year, year + YEARS_AHEAD
        ),
        "on_past_trend": scale is None,
    }


def expectancy_table(figures: Mapping[str, Mapping[str, Any]]) -> Table:
    """From each population's `expectancy_figures`."""
    keys = ("life_expectancy_at_65", "life_expectancy_at_65_in_20_years")
    rows = [
        [name, *("" if own[key] is None else f"{own[key]:.1f}" for key in keys)]
        for name, own in figures.items()
    ]
    note = "On the table's ultimate rates with all later improvement, before the key scale."
    if on_trend := [name for name, own in figures.items() if own["on_past_trend"]]:
        note += f" For {listed(on_trend)}, the source's past trend stands in for the generator's."
    header = ["Population", "Today", f"In {YEARS_AHEAD} years"]
    return Table(f"Life expectancy at {SHOWN_AGE} on your own tables", header, rows, 1, note)


def level_figures(
    own: tuple[MortalityTable, Scale | None, int | None] | None,
    data: Mortality,
    year: int,
    level: float,
) -> dict[str, Any]:
    """Life expectancy at 65 before and after `level` multiplies the force of mortality.

    It is on the population's `own` table, scale and base year, or else on its source's last year.
    """

    def at(multiple: float) -> float | None:
        if own:
            return life_expectancy(own[0], own[1] or _past_trend(data), own[2], year, multiple)
        rates = _rates_for_life(data, len(data.years) - 1)
        if rates is None or data.ages[0] > SHOWN_AGE:
            return None
        return _expectation(multiple * rates[SHOWN_AGE - data.ages[0] :])

    return {
        "level": level,
        "life_expectancy_at_65_before": at(1),
        "life_expectancy_at_65": at(level),
    }


def level_table(figures: Mapping[str, Mapping[str, Any]]) -> Table:
    """From `level_figures`, for the populations whose level is not 1."""
    keys = ("life_expectancy_at_65_before", "life_expectancy_at_65")
    rows = [
        [name, f"{own['level']:.3f}", *("" if own[k] is None else f"{own[k]:.1f}" for k in keys)]
        for name, own in figures.items()
        if own["level"] != 1
    ]
    note = "With no table of your own, it is on the source's last year, with no improvement."
    title = f"Life expectancy at {SHOWN_AGE} after scale and any study"
    return Table(title, ["Population", "Level", "Before", "After"], rows, 1, note)
