"""A book's change in value over each of some periods, as it would be seen at the time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.fit.parameters import Parametric
from nhedge.parallel import Workers
from nhedge.simulate.scenarios import Scenarios
from nhedge.streams import BLOCK
from nhedge.value.cash_flows.weights import WeightedBook
from nhedge.value.valuation import Valuation, horizon_values


def period_ends(length: int, last: int) -> list[int]:
    return [*range(length, last, length), max(last, 1)]


def by_period(by_year: Floats, ends: Sequence[int]) -> Floats:
    """[period, year]: the figures of each period's own years. The last takes all that are left."""
    period = np.searchsorted(ends[:-1], np.arange(len(by_year)), side="right")
    return by_year * (period == np.arange(len(ends))[:, None])


def gains(
    scenarios: Scenarios,
    books: Mapping[str, WeightedBook],
    final: Valuation,
    ends: Sequence[int],
    workers: Workers | None = None,
) -> dict[str, Floats]:
    """By book, [period, path], without sampling risk. The first period starts from 0, so that they
    add up to the value in `final`, which may have more paths.

    The drift is estimated again only if it is uncertain. Otherwise the valuer already knows it.
    """
    model = scenarios.generator
    seen = replace(scenarios, refit=isinstance(model, Parametric) and model.drift_error > 0)
    values = np.zeros((len(ends) + 1, len(books), scenarios.paths))
    if len(ends) > 1:
        values[1:-1] = horizon_values(seen, books, ends[:-1], final.best_estimates, workers)
    for row, name in enumerate(books):
        values[-1, row] = final.of(name)[: scenarios.paths]
        if "sampling" in final.figures:
            values[-1, row] -= final.of(name, "sampling")[: scenarios.paths]
    return dict(zip(books, np.diff(values, axis=0).swapaxes(0, 1), strict=True))


def sampling_by_period(
    scenarios: Scenarios, final: Valuation, book: str, ends: Sequence[int]
) -> Floats:
    """[period, path]: uncorrelated parts of the book's sampling risk, which add up to it."""
    variances = by_period(final.noise[book].by_year, ends).sum(axis=1, keepdims=True)
    blocks = [
        scenarios.streams(block).random("periods", book).standard_normal((len(ends), BLOCK))
        for block in scenarios.blocks
    ]
    parts = np.sqrt(variances) * np.hstack(blocks)[:, : scenarios.paths]
    rest = final.of(book, "sampling") - parts.sum(axis=0)
    return parts + variances / (variances.sum() or 1) * rest
