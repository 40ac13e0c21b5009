"""Life tables, whose columns pass for counts, and rates that come with no counts at all."""

import re
from dataclasses import replace

import numpy as np

from nhedge.data.mortality.series import Series
from nhedge.errors import InputError

RADIX = 100_000
_LONGEST_LIFE = 135  # an age plus its expectation of life
_ROUNDING = 0.06  # of an expectation given to one decimal
_STEEPEST = 5.0  # a force that leaves survivors at every age, so that absurd rates can be seen


def _headed(series: Series, symbol: str) -> bool:
    """Whether the heading is the symbol, as in dx, d(x) or Male d_x."""
    return bool(re.search(rf"(?<![A-Za-z]){symbol}([\W_]?[xX])?(?![A-Za-z])", series.heading))


def is_expectation(series: Series) -> bool:
    """Age plus expectation of life is a human lifespan, and never falls with age."""
    ends = series.values + series.ages[:, None]
    steps = np.diff(ends, axis=0)
    steps = steps[~np.isnan(steps)]
    return bool(
        len(steps) and np.nanmax(ends) < _LONGEST_LIFE and np.mean(steps < -_ROUNDING) < 0.1
    )


def _adds_to_a_radix(series: Series) -> bool:
    totals = np.nansum(series.values, axis=0)
    return any(np.allclose(totals, 10.0**power, rtol=1e-3) for power in range(8))


def _only_falls(series: Series) -> bool:
    return not (np.diff(series.values, axis=0) > 0).any()


def lookalikes(table: list[Series]) -> set[str]:
    """The headings of a life table's e(x) and d(x), and of commutation's D(x) and M(x)."""
    false = [
        s for s in table if s.quantity == "exposures" and _headed(s, "[eE]") and is_expectation(s)
    ]
    if any(s.quantity == "probabilities" for s in table):
        false += [s for s in table if s.quantity == "rates" and _headed(s, "M") and _only_falls(s)]
    held = {s.quantity for s in table if not any(s is other for other in false)}
    if "exposures" not in held and held & {"rates", "probabilities"}:
        is_life_table = bool(false) or "lived" in held
        false += [
            s
            for s in table
            if s.quantity == "deaths"
            and _headed(s, "[dD]")
            and (is_life_table or _adds_to_a_radix(s))
        ]
    return {series.heading for series in false}


def as_life_table(series: Series) -> tuple[Series, Series]:
    """Rates m, or q as m = -log(1 - q), and the years lived at each age under them."""
    rates = series.values
    if series.quantity == "probabilities":
        if (rates > 1).any():
            raise InputError(
                f"q is as high as {np.nanmax(rates):g}, and so is no probability. Give it per "
                "person, or say its unit, as in unit: per_1000.",
                series.file,
            )
        rates = -np.log1p(-np.where(rates < 1, rates, np.nan))  # q = 1 only closes a table
    force = np.clip(np.nan_to_num(rates), 1e-12, _STEEPEST)
    alive = RADIX * np.exp(force - np.cumsum(force, axis=0))
    lived = alive * -np.expm1(-force) / force
    return (
        replace(series, quantity="rates", values=rates),
        replace(series, quantity="lived", values=lived),
    )
