"""A rebalanced hedge, as a mix: each instrument's change in value over each period is an instrument
of its own, called a *part*. So any method that can choose a mix can choose a schedule."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.sample import Sample
from nhedge.calibrate.terms import stated_limits
from nhedge.simulate.sources import SAMPLING
from nhedge.spec.hedging import Hedge
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.periods import by_period, period_ends, sampling_by_period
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
    ends: tuple[int, ...]  # of the periods, in years from today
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

    def sample(self, final: Valuation, changes: Mapping[str, Floats]) -> Sample:
        """The liability and the parts, on the same paths as `final`.

        `changes` are those in each instrument's value, by [period, path].
        """
        liabilities, mix = self.hedge.liability, self.mix

        def rows(figure: str, by_instrument: Mapping[str, Floats]) -> Floats:
            own = (final.of(name, figure) for name in liabilities)
            return np.array([*own, *self._by_part(by_instrument)])

        figures = {"value": rows("value", changes)}
        if SAMPLING in final.sources:
            noise = {name: sampling_by_period(final, name, self.ends) for name in changes}
            sampling = rows("sampling", noise)
            figures["value"][len(liabilities) :] += sampling[len(liabilities) :]
            if final.sources == [SAMPLING]:  # no other source's part is known by period
                figures["sampling"] = sampling
        by_part = Valuation(final.scenarios, (*liabilities, *self.parts), figures)
        return Sample(by_part, mix, stated_limits(mix))

    def sampling_covariance(self, final: Valuation) -> Floats:
        """Between the liabilities and the parts. Two rows share the years that both are held in."""
        own = {n: by_period(final.sampling[n].by_year, self.ends) for n in self.hedge.instrument}
        names = [*self.hedge.liability, *(part.instrument for part in self.parts.values())]
        by_year = [final.sampling[name].by_year for name in self.hedge.liability]
        by_year += self._by_part(own)
        rows = list(zip(names, by_year, strict=True))
        return np.array(
            [[np.minimum(one, other).sum() * (a == b) for b, other in rows] for a, one in rows]
        )

    def in_period(self, by_part: Mapping[str, float], period: int = 0) -> dict[str, float]:
        """From a figure for each part to one for each instrument; 0 if that has run off."""
        current = {
            p.instrument: by_part[name] for name, p in self.parts.items() if period in p.periods
        }
        return dict.fromkeys(self.hedge.instrument, 0.0) | current


def make_schedule(
    hedge: Hedge,
    instruments: Mapping[str, Instrument],
    horizon: int | None,
    sensitivities: Mapping[str, Floats] | None = None,
    gap: int = 0,
) -> Schedule:
    """With `sensitivities`, trading stops once the liability or the instrument has next to no risk
    left. A ratio for later years would be fitted to nothing, and could be in the thousands.

    News of an instrument's last years comes `gap` years late, and it is held until then."""
    assert hedge.rebalance
    own = {name: instruments[name] for name in hedge.instrument}
    ends = period_ends(hedge.rebalance, own.values(), horizon)
    starts, parts = np.array([0, *ends[:-1]]), []

    def periods_begun(years: int) -> int:
        return int((starts < max(years, 1)).sum())

    for name, instrument in own.items():
        traded = instrument.last_year
        if sensitivities:
            of_liability = max(_years_at_risk(sensitivities[each]) for each in hedge.liability)
            traded = min(_years_at_risk(sensitivities[name]), of_liability)
        firsts = range(periods_begun(traded))
        stops = [*firsts[1:], periods_begun(instrument.last_year + gap)]
        parts += [Part(name, range(*span)) for span in zip(firsts, stops, strict=True)]
    named = {
        f"{part.instrument} in years {starts[part.periods[0]]}-{ends[part.periods[-1]]}": part
        for part in sorted(parts, key=lambda part: part.periods.start)
    }
    return Schedule(hedge, ends, named)


def _years_at_risk(sensitivities: Floats) -> int:
    by_year = np.abs(sensitivities.sum(axis=(0, 1)))
    return int((np.cumsum(by_year[::-1]) > LITTLE_LEFT * by_year.sum()).sum())


def without_noise_below_zero(ratios: Floats, errors: Floats) -> Floats:
    """Late periods hold so little risk that a ratio may be negative by chance alone. Within two
    standard errors of 0 it is taken as positive, when deciding whether to warn of a sale."""
    return np.where(ratios > -2 * errors, np.abs(ratios), ratios)
