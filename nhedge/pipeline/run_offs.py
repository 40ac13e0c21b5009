"""Each hedge's run-off, under the generator that it does worst under."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from nhedge.arrays import Floats
from nhedge.evaluate.results import HedgeResult, by_name, worst_of
from nhedge.evaluate.run_off import PATHS, YEARS, run_off
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.combinations import why_no_later_value
from nhedge.pipeline.jobs import Valued
from nhedge.value.periods import gains, period_ends


def with_run_offs(
    inputs: Inputs, hedges: Sequence[HedgeResult], judged: Mapping[str, Valued]
) -> Iterator[HedgeResult]:
    spec = inputs.spec
    usable = [h for h in hedges if not why_no_later_value(spec.generators[h.generator])]
    chosen = [worst_of(rows) for rows in by_name(usable).values()]
    books = {name: inputs.books[name] for h in chosen for name in (h.liability, *h.ratios)}

    @cache
    def changes(generator: str, length: int) -> tuple[list[int], dict[str, Floats]]:
        scenarios, final = judged[generator].scenarios, judged[generator].valuation
        last = max(int(book.reach.max()) for book in books.values())
        ends = period_ends(length, min(last, scenarios.horizon or last))
        few = replace(scenarios, paths=min(scenarios.paths, PATHS))
        return ends, gains(few, books, final, ends)

    for hedge in hedges:
        if any(hedge is other for other in chosen):
            ends, by_book = changes(hedge.generator, spec.hedges[hedge.name].rebalance or YEARS)
            held = [period.ratios for period in hedge.schedule or ()] or [hedge.ratios]
            instrument = 0 * by_book[hedge.liability]
            for i, row in enumerate(instrument):
                for name, ratio in held[min(i, len(held) - 1)].items():
                    row += ratio * by_book[name][i]
            periods = run_off(ends, by_book[hedge.liability], instrument)
            periods = [p for p in periods if p.liability_share or p.instrument_share]
            hedge = replace(hedge, run_off=periods if len(periods) > 1 else None)
        yield hedge
