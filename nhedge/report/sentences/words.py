"""Phrases that the sentences share."""

from collections.abc import Iterable

from nhedge.calibrate.methods import METHODS
from nhedge.evaluate.results import HedgeResult, PortfolioResult, Results
from nhedge.report.formatting import Unit, estimate, generator_name, rounded, years

MILLION = 1e6


def joined(words: Iterable[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def amount(value: float, digits: int = 3) -> str:
    unit = Unit.for_size(2000 * abs(value)) if abs(value) >= MILLION else Unit()
    return f"{rounded(value / unit.size, digits)} {unit.name}".strip()


def share(value: float) -> str:
    """To the nearest point, but never rounded to none or all of it."""
    size = abs(100 * value)
    for places in range(7):
        shown = round(size, places)
        if shown == size or (shown >= 2 / 10**places and abs(100 - shown) >= 2 / 10**places):
            return f"{shown:,.{places}f}%"
    return f"{size:.0f}%"


def effect(reduction: float | None, what: str = "the variance") -> str:
    if reduction is None:
        return "has no risk to remove"
    return (
        f"removes {share(reduction)} of {what}"
        if reduction >= 0
        else f"adds {share(reduction)} to {what}"
    )


def unhedged(hedge: HedgeResult, results: Results) -> PortfolioResult:
    key = hedge.liability, hedge.generator
    return next(each for each in results.portfolios if (each.name, each.generator) == key)


def holding(hedge: HedgeResult) -> str:
    """What follows the hedge's name."""
    errors = hedge.standard_errors.ratios
    held = joined(f"{estimate(r, errors[name])} times {name}" for name, r in hedge.ratios.items())
    start = f"pairs {hedge.liability} with {held}"
    if hedge.method == "fixed":
        return f"{start}, as given."
    method, under = METHODS[hedge.method], joined(map(generator_name, hedge.calibrated_on))
    if len(hedge.calibrated_on) > 1:
        under = f"the worst of {under}"
    if hedge.at_bound and method.needs:
        return f"{start}. That is its bound, so under {under} the {hedge.method} is left unmatched."
    aim = f"{method.aim} under {under}" + (", within its bounds" if hedge.at_bound else "")
    if hedge.schedule and len(hedge.schedule) > 1:
        end = hedge.schedule[0].to_year
        span = f"years {years(0, end)}" if end > 1 else "the first year"
        return f"{start} in {span}, as part of a schedule that {aim}."
    return f"{start}, which {aim}."
