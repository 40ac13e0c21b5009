"""An instrument's change in value over each of some periods, as it would be seen at the time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.fit.parameters import Parametric
from nhedge.parallel import Workers
from nhedge.streams import BLOCK
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.valuation import Valuation, horizon_values


def period_ends(length: int, last: int) -> list[int]:
    """In years from today. The last period may be shorter than the rest."""
    return [*range(length, last, length), max(last, 1)]


def by_period(by_year: Floats, ends: Sequence[int]) -> Floats:
    """[period, year]: the figures of each period's own years. The last takes all that are left."""
    period = np.searchsorted(ends[:-1], np.arange(len(by_year)), side="right")
    return by_year * (period == np.arange(len(ends))[:, None])


def changes_by_period(
    final: Valuation,
    instruments: Mapping[str, Instrument],
    ends: Sequence[int],
    paths: int | None = None,
    workers: Workers | None = None,
) -> dict[str, Floats]:
    """By instrument, [period, path], on the first `paths` paths and without sampling risk.

    The first period starts from 0, so that the changes add up to the value in `final`. The drift
    is estimated again only if it is uncertain, since otherwise the valuer already knows it.
    """
    model = final.scenarios.generator
    scenarios = replace(
        final.scenarios,
        paths=min(final.scenarios.paths, paths or final.scenarios.paths),
        refit=isinstance(model, Parametric) and model.drift_error > 0,
    )
    values = np.zeros((len(ends) + 1, len(instruments), scenarios.paths))
    if len(ends) > 1:
        best = final.best_estimates
        values[1:-1] = horizon_values(scenarios, instruments, ends[:-1], best, workers)
    for row, name in enumerate(instruments):
        values[-1, row] = final.of(name)[: scenarios.paths]
        if "sampling" in final.figures:
            values[-1, row] -= final.of(name, "sampling")[: scenarios.paths]
    return dict(zip(instruments, np.diff(values, axis=0).swapaxes(0, 1), strict=True))


def sampling_by_period(final: Valuation, name: str, ends: Sequence[int]) -> Floats:
    """[period, path]: uncorrelated parts of a book's sampling risk, which add up to it."""
    scenarios = final.scenarios
    variances = by_period(final.sampling[name].by_year, ends).sum(axis=1, keepdims=True)
    blocks = [
        scenarios.streams(block).random("periods", name).standard_normal((len(ends), BLOCK))
        for block in scenarios.blocks
    ]
    parts = np.sqrt(variances) * np.hstack(blocks)[:, : scenarios.paths]
    rest = final.of(name, "sampling") - parts.sum(axis=0)
    return parts + variances / (variances.sum() or 1) * rest
