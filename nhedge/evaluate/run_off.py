"""When each book's risk comes to light, and how much of it the hedge removes then."""

from collections.abc import Mapping, Sequence

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.deviations import NEGLIGIBLE
from nhedge.evaluate.results import HedgeResult, Period

YEARS = 10  # in a period, unless the hedge is rebalanced
PATHS = 500  # enough for shares that are good to a few points
SLIGHT = 1e-4  # of the liability's variance: too little to speak of a share of it removed


def run_off(
    hedge: HedgeResult, ends: Sequence[int], changes: Mapping[str, Floats]
) -> list[Period] | None:
    """From each instrument's change in value [period, path]. None if all the risk is in one."""
    by_period = [holding.ratios for holding in hedge.schedule or ()] or [hedge.ratios]
    liability = np.sum([changes[name] for name in hedge.liabilities], axis=0)
    instrument = np.zeros_like(liability)
    for period, row in enumerate(instrument):
        for name, ratio in by_period[min(period, len(by_period) - 1)].items():
            row += ratio * changes[name][period]
    periods = _periods(ends, liability, instrument)
    periods = [period for period in periods if period.liability_share or period.instrument_share]
    return periods if len(periods) > 1 else None


def _periods(ends: Sequence[int], liability: Floats, instrument: Floats) -> list[Period]:
    floor = (NEGLIGIBLE * np.abs(liability[0]).max()) ** 2
    own, other, left = (
        np.where(spread > floor, spread, 0)
        for spread in np.var([liability, instrument, liability + instrument], axis=2)
    )
    return [
        Period(
            from_year=start,
            to_year=end,
            liability_share=float(own[i] / (own.sum() or 1)),
            instrument_share=float(other[i] / (other.sum() or 1)),
            variance_reduction=float(1 - left[i] / own[i]) if own[i] > SLIGHT * own.sum() else None,
        )
        for i, (start, end) in enumerate(zip([0, *ends], ends, strict=False))
    ]
