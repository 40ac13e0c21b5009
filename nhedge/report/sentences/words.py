"""Phrases that the sentences share. Backticks set the user's own names apart."""

from collections.abc import Iterable, Sequence

from nhedge.evaluate.results import HedgeResult, PortfolioResult, Results
from nhedge.report.formatting import Unit, generator_name, rounded, years

MILLION = 1e6


def joined(words: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def named(*names: str) -> str:
    """Some of the user's names."""
    return joined(f"`{name}`" for name in names)


def model(generator: str) -> str:
    """A generator, as it follows "under". One named after its model is spelt as that is."""
    if generator == "bootstrap":
        return "the bootstrap"
    return named(generator) if generator_name(generator) == generator else generator_name(generator)


def worst_model(generator: str, among: int) -> str:
    """The same, for one that was picked as the worst of several."""
    if among == 1:
        return model(generator)
    return f"{model(generator)} (the {'worse' if among == 2 else 'worst'} of {among} generators)"


def the_worst_of(generators: Sequence[str]) -> str:
    """As it follows "under"."""
    every = joined(map(model, generators))
    return every if len(generators) == 1 else f"the worst of {every}"


def in_years(start: int, end: int) -> str:
    """From one time to a later one: "in year 1", or "in years 1-10"."""
    return f"in {'years' if end > start + 1 else 'year'} {years(start, end)}"


def amount(value: float, digits: int = 3) -> str:
    """In millions or billions, if it is that large."""
    size = float(f"{abs(value):.{digits}g}")  # 999,999 is a million once it is rounded
    unit = Unit.for_size(2000 * size) if size >= MILLION else Unit()
    return f"{rounded(value / unit.size, digits)} {unit.name}".strip()


def share(value: float) -> str:
    """To the nearest point, but never rounded to none or all of it."""
    size = abs(100 * value)
    for places in range(7):
        shown = round(size, places)
        if shown == size or (shown >= 2 / 10**places and abs(100 - shown) >= 2 / 10**places):
            return f"{shown:,.{places}f}%"
    return f"{size:.0f}%"


def rate(value: float) -> str:
    """A price or a small error, to two significant digits."""
    return f"{rounded(100 * value, 2)}%"


def effect(reduction: float | None, what: str = "the variance") -> str:
    """What a hedge does, from the share of the variance that it removes."""
    if reduction is None:
        return "has no risk to remove"
    if reduction >= 0:
        return f"removes {share(reduction)} of {what}"
    return f"adds {share(reduction)} to {what}"


def unhedged(hedge: HedgeResult, results: Results) -> PortfolioResult:
    """The result of the hedge's liability alone."""
    if hedge.unhedged:
        return hedge.unhedged
    key = hedge.liability, hedge.generator
    return next(each for each in results.portfolios if (each.name, each.generator) == key)
