"""A rebalanced hedge's results, by instrument and period, and the static hedge beside them."""

from collections.abc import Sequence
from dataclasses import replace

from nhedge.calibrate.methods import calibrate
from nhedge.calibrate.sample import Sample
from nhedge.calibrate.schedule import Schedule
from nhedge.evaluate.position import TOTAL, position_of, variance_reduction
from nhedge.evaluate.results import HedgeResult, Holding, StaticHedge
from nhedge.evaluate.uncertainty import CalibratedRatios


def todays_ratios(schedule: Schedule, by_part: CalibratedRatios) -> CalibratedRatios:
    """Those of the first period, by instrument."""
    first = by_part.deviations[:, : len(schedule.hedge.instrument)]
    return CalibratedRatios(schedule.in_period(by_part.ratios), first, by_part.paths)


def by_instrument(schedule: Schedule, of_mix: HedgeResult) -> HedgeResult:
    """The result of the mix of parts, with today's ratios as its own and the rest as a schedule."""
    ratios, errors, size = of_mix.ratios, of_mix.standard_errors, of_mix.at_book_size
    starts = [0, *schedule.ends[:-1]]
    return replace(
        of_mix,
        ratios=schedule.in_period(ratios),
        standard_errors=replace(errors, ratios=schedule.in_period(errors.ratios)),
        at_bound=list(dict.fromkeys(schedule.parts[part].instrument for part in of_mix.at_bound)),
        at_book_size=size and replace(size, best_ratios=schedule.in_period(size.best_ratios)),
        schedule=[
            Holding(start, end, schedule.in_period(ratios, i), schedule.in_period(errors.ratios, i))
            for i, (start, end) in enumerate(zip(starts, schedule.ends, strict=True))
        ],
    )


def static_hedge(calibrate_on: Sequence[Sample], evaluate_on: Sample) -> StaticHedge:
    """The same hedge, with ratios that are chosen once and never changed."""
    hedge = evaluate_on.hedge
    ratios = calibrate(hedge, calibrate_on).tolist()
    position = position_of(evaluate_on.rows(), ratios)
    named = dict(zip(hedge.instrument, ratios, strict=True))
    return StaticHedge(named, position.variance(TOTAL) ** 0.5, variance_reduction(position))
