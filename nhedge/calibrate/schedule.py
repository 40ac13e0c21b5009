"""A rebalanced hedge, as a mix: each instrument's change in value over each period is an instrument
of its own, called a *part*. So any method that can choose a mix can choose a schedule."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.parallel import Workers
from nhedge.spec.hedging import Hedge
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.periods import by_period, changes_by_period, period_ends, sampling_by_period
from nhedge.value.valuation import Valuation

LITTLE_LEFT = 0.001  # of an instrument's sensitivity to mortality


@dataclass(frozen=True)
class Part:
    """An instrument, over the periods in which it has one ratio."""

    instrument: str
    periods: range


@dataclass(frozen=True)
class Schedule:
    """When a hedge's ratios change."""

    hedge: Hedge
    instruments: Mapping[str, Instrument]
    ends: list[int]  # of the periods, in years from today
    parts: dict[str, Part]  # by a name of their own; those of the first period come first

    @property
    def mix(self) -> Hedge:
        """The hedge whose instruments are the parts."""

        def bounds(key: str, default: float) -> tuple[float, ...]:
            own = dict(zip(self.hedge.instrument, self.hedge.each(key, default), strict=True))
            return tuple(own[part.instrument] for part in self.parts.values())

        changes = {
            "instrument": tuple(self.parts),
            "min_ratio": bounds("min_ratio", -np.inf),
            "max_ratio": bounds("max_ratio", np.inf),
        }
        return self.hedge.model_copy(update=changes)

    def _by_part(self, by_instrument: Mapping[str, Floats]) -> list[Floats]:
        """From each instrument's figures, whose first axis is the period."""
        parts = self.parts.values()
        return [by_instrument[part.instrument][part.periods].sum(axis=0) for part in parts]

    def valuation(self, final: Valuation, workers: Workers) -> Valuation:
        """Of the liability and the parts, on the same paths as `final`."""
        liabilities = self.hedge.liability

        def rows(figure: str, by_instrument: Mapping[str, Floats]) -> Floats:
            held = (final.of(name, figure) for name in liabilities)
            return np.array([*held, *self._by_part(by_instrument)])

        changes = changes_by_period(final, self.instruments, self.ends, workers=workers)
        figures = {"value": rows("value", changes)}
        if "sampling" in final.figures:
            noise = {name: sampling_by_period(final, name, self.ends) for name in self.instruments}
            figures["sampling"] = rows("sampling", noise)
            figures["value"][len(liabilities) :] += figures["sampling"][len(liabilities) :]
        if {"level", "improvement", "interest"} & set(
            final.figures
        ):  # not known by period, so no split is given
            figures.pop("sampling", None)
        return Valuation(final.scenarios, (*liabilities, *self.parts), figures)

    def sampling_covariance(self, final: Valuation) -> Floats:
        """Between the liabilities and the parts. Two rows share the years that both are held in."""
        own = {n: by_period(final.sampling[n].by_year, self.ends) for n in self.instruments}
        names = [*self.hedge.liability, *(part.instrument for part in self.parts.values())]
        by_year = [final.sampling[name].by_year for name in self.hedge.liability]
        by_year += self._by_part(own)
        rows = list(zip(names, by_year, strict=True))
        return np.array(
            [[np.minimum(one, other).sum() * (a == b) for b, other in rows] for a, one in rows]
        )

    def in_period(self, by_part: Mapping[str, float], period: int = 0) -> dict[str, float]:
        """From a figure for each part to one for each instrument; 0 if that has run off."""
        held = {
            p.instrument: by_part[name] for name, p in self.parts.items() if period in p.periods
        }
        return dict.fromkeys(self.hedge.instrument, 0.0) | held


def make_schedule(
    hedge: Hedge,
    instruments: Mapping[str, Instrument],
    horizon: int | None,
    sensitivities: Mapping[str, Floats] | None = None,
) -> Schedule:
    """With `sensitivities`, trading stops once the liability or the instrument has next to no risk
    left. A ratio for later years would be fitted to nothing, and could be in the thousands."""
    assert hedge.rebalance
    own = {name: instruments[name] for name in hedge.instrument}
    last = max(instrument.last_year for instrument in own.values())
    ends = period_ends(hedge.rebalance, min(last, horizon or last))
    starts, parts = np.array([0, *ends[:-1]]), []

    def periods_begun(years: int) -> int:
        return int((starts < max(years, 1)).sum())

    for name, instrument in own.items():
        traded = instrument.last_year
        if sensitivities:
            of_liability = max(_years_at_risk(sensitivities[each]) for each in hedge.liability)
            traded = min(_years_at_risk(sensitivities[name]), of_liability)
        firsts = range(periods_begun(traded))
        stops = [*firsts[1:], periods_begun(instrument.last_year)]
        parts += [Part(name, range(*span)) for span in zip(firsts, stops, strict=True)]
    named = {
        f"{part.instrument} in years {starts[part.periods[0]]}-{ends[part.periods[-1]]}": part
        for part in sorted(parts, key=lambda part: part.periods.start)
    }
    return Schedule(hedge, own, ends, named)


def _years_at_risk(sensitivities: Floats) -> int:
    by_year = np.abs(sensitivities.sum(axis=(0, 1)))
    return int((np.cumsum(by_year[::-1]) > LITTLE_LEFT * by_year.sum()).sum())


def without_noise_below_zero(ratios: Floats, errors: Floats) -> Floats:
    """Late periods hold so little risk that a ratio may be negative by chance alone. Within two
    standard errors of 0 it is taken as positive, when deciding whether to warn of a sale."""
    return np.where(ratios > -2 * errors, np.abs(ratios), ratios)
