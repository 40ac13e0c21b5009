"""A rebalanced hedge as a mix: an instrument's gain in each period is an instrument of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.evaluate.results import HedgeResult, Holding
from nhedge.evaluate.uncertainty import RatioErrors
from nhedge.parallel import Workers
from nhedge.pipeline.jobs import Valued
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.hedging import Hedge
from nhedge.value.analytic.central import sensitivities
from nhedge.value.cash_flows.weights import WeightedBook
from nhedge.value.periods import by_period, gains, period_ends, sampling_by_period
from nhedge.value.valuation import Valuation

LITTLE_LEFT = 0.001  # of a book's sensitivity to mortality


def _years_at_risk(scenarios: Scenarios, book: WeightedBook) -> int:
    by_year = np.abs(sensitivities(scenarios, book).sum(axis=(0, 1)))
    return int((np.cumsum(by_year[::-1]) > LITTLE_LEFT * by_year.sum()).sum())


@dataclass(frozen=True)
class Schedule:
    hedge: Hedge
    books: Mapping[str, WeightedBook]  # its instruments
    ends: list[int]
    parts: dict[str, tuple[str, range]]  # by name: an instrument, and the periods that it is held

    @classmethod
    def of(
        cls,
        hedge: Hedge,
        books: Mapping[str, WeightedBook],
        horizon: int | None,
        scenarios: Scenarios | None = None,
    ) -> "Schedule":
        """With `scenarios`, trading stops when either book has next to no risk left. A ratio for
        later years would be fitted to nothing, and could be in the thousands."""
        assert hedge.rebalance
        lasts = {name: int(books[name].reach.max()) for name in hedge.instrument}
        last = max(lasts.values())
        ends = period_ends(hedge.rebalance, min(last, horizon or last))
        starts, parts = np.array([0, *ends[:-1]]), []
        for name, lifetime in lasts.items():
            traded = lifetime
            if scenarios:
                traded = min(_years_at_risk(scenarios, books[b]) for b in (name, hedge.liability))
            firsts = range(int((starts < max(traded, 1)).sum()))
            stops = [*firsts[1:], int((starts < max(lifetime, 1)).sum())]
            parts += [(name, range(*span)) for span in zip(firsts, stops, strict=True)]
        named = {
            f"{name} in years {starts[periods[0]]}-{ends[periods[-1]]}": (name, periods)
            for name, periods in sorted(parts, key=lambda part: part[1].start)
        }
        return cls(hedge, {name: books[name] for name in lasts}, ends, named)

    def _by_part(self, by_book: Mapping[str, Floats]) -> list[Floats]:
        """From each instrument's rows by period."""
        return [by_book[name][periods].sum(axis=0) for name, periods in self.parts.values()]

    @property
    def mix(self) -> Hedge:
        def bounds(key: str, default: float) -> tuple[float, ...]:
            own = dict(zip(self.hedge.instrument, self.hedge.each(key, default), strict=True))
            return tuple(own[name] for name, _ in self.parts.values())

        changes = {
            "min_ratio": bounds("min_ratio", -np.inf),
            "max_ratio": bounds("max_ratio", np.inf),
        }
        return self.hedge.model_copy(update={"instrument": tuple(self.parts), **changes})

    def valuation(self, valued: Valued, workers: Workers) -> Valuation:
        """Of the liability and the parts."""
        scenarios, final, liability = valued.scenarios, valued.valuation, self.hedge.liability

        def rows(figure: str, by_book: Mapping[str, Floats]) -> Floats:
            return np.array([final.of(liability, figure), *self._by_part(by_book)])

        figures = {"value": rows("value", gains(scenarios, self.books, final, self.ends, workers))}
        if "sampling" in final.figures:
            noise = {
                name: sampling_by_period(scenarios, final, name, self.ends) for name in self.books
            }
            figures["sampling"] = rows("sampling", noise)
            figures["value"][1:] += figures["sampling"][1:]
        if {"level", "interest"} & set(final.figures):  # which are not known by period
            figures.pop("sampling", None)
        return Valuation((liability, *self.parts), figures)

    def noise(self, final: Valuation) -> list[tuple[str, Floats]]:
        """Each row's book, and its sampling variance by year."""
        own = {name: by_period(final.noise[name].by_year, self.ends) for name in self.books}
        liability = self.hedge.liability
        parts = zip((name for name, _ in self.parts.values()), self._by_part(own), strict=True)
        return [(liability, final.noise[liability].by_year), *parts]

    def in_period(self, by_part: Mapping[str, float], period: int = 0) -> dict[str, float]:
        """By instrument. One that has run off is held at 0."""
        own = {name: by_part[part] for part, (name, p) in self.parts.items() if period in p}
        return dict.fromkeys(self.hedge.instrument, 0.0) | own

    def today(self, held: RatioErrors) -> RatioErrors:
        first = held.deviations[:, : len(self.hedge.instrument)]
        return RatioErrors(self.in_period(held.ratios), first, held.paths)

    def folded(self, result: HedgeResult) -> HedgeResult:
        """The mix's result, by instrument and period."""
        ratios, errors, size = result.ratios, result.standard_errors, result.at_book_size
        return replace(
            result,
            ratios=self.in_period(ratios),
            standard_errors=replace(errors, ratios=self.in_period(errors.ratios)),
            at_bound=list(dict.fromkeys(self.parts[part][0] for part in result.at_bound)),
            at_book_size=size and replace(size, best_ratios=self.in_period(size.best_ratios)),
            schedule=[
                Holding(start, end, self.in_period(ratios, i), self.in_period(errors.ratios, i))
                for i, (start, end) in enumerate(zip([0, *self.ends], self.ends, strict=False))
            ],
        )
