"""An instrument's change in value over each of some periods, as it would be seen at the time."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.fit.parameters import Parametric
from nhedge.simulate.scenarios import Scenarios
from nhedge.streams import BLOCK
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.valuation import Valuation


def period_ends(
    length: int, instruments: Iterable[Instrument], horizon: int | None
) -> tuple[int, ...]:
    """In years from today, to the horizon or until all have run off. The last may be shorter."""
    last = max(instrument.last_year for instrument in instruments)
    last = min(last, horizon or last)
    return (*range(length, last, length), max(last, 1))


def by_period(by_year: Floats, ends: Sequence[int]) -> Floats:
    """[period, year]: the figures of each period's own years. The last takes all that are left."""
    period = np.searchsorted(ends[:-1], np.arange(len(by_year)), side="right")
    return by_year * (period == np.arange(len(ends))[:, None])


def as_seen_in_periods(scenarios: Scenarios, paths: int) -> Scenarios:
    """The first of the paths, as a valuer would see them at each period's end.

    The drift is estimated again only if it is uncertain, since otherwise the valuer knows it.
    """
    model = scenarios.generator
    refit = isinstance(model, Parametric) and model.drift_error > 0
    return replace(scenarios, paths=min(scenarios.paths, paths), refit=refit)


def changes_by_period(
    earlier: Sequence[Valuation], final: Valuation, name: str, paths: int
) -> Floats:
    """[period, path], without sampling risk. `earlier` end each period but the last.

    The first period starts from 0, so that the changes add up to the value in `final`.
    """
    last = final.of(name)[:paths]
    if "sampling" in final.figures:
        last = last - final.of(name, "sampling")[:paths]
    return np.diff([*(each.of(name) for each in earlier), last], axis=0, prepend=0)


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
