"""Each hedge's run-off, under the generator that it does worst under."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from nhedge.arrays import Floats
from nhedge.evaluate.results import HedgeResult, by_name, worst_of
from nhedge.evaluate.run_off import PATHS, YEARS, run_off
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.combinations import why_no_later_value
from nhedge.value.periods import changes_by_period, period_ends
from nhedge.value.valuation import Valuation


def with_run_offs(
    inputs: Inputs, hedges: Sequence[HedgeResult], valuations: Mapping[str, Valuation]
) -> list[HedgeResult]:
    """The same results, of which one for each hedge now has its run-off."""
    spec = inputs.spec
    usable = [h for h in hedges if not why_no_later_value(spec.generators[h.generator])]
    chosen = [worst_of(rows) for rows in by_name(usable).values()]
    instruments = {
        name: inputs.instruments[name] for h in chosen for name in (*h.liabilities, *h.ratios)
    }

    @cache
    def changes(generator: str, length: int) -> tuple[list[int], dict[str, Floats]]:
        final = valuations[generator]
        last = max(instrument.last_year for instrument in instruments.values())
        ends = period_ends(length, min(last, final.scenarios.horizon or last))
        return ends, changes_by_period(final, instruments, ends, PATHS)

    def with_run_off(hedge: HedgeResult) -> HedgeResult:
        length = spec.hedges[hedge.name].rebalance or YEARS
        return replace(hedge, run_off=run_off(hedge, *changes(hedge.generator, length)))

    return [with_run_off(h) if any(h is other for other in chosen) else h for h in hedges]
