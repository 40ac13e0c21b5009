"""A rebalanced hedge's results, by instrument and period, and the static hedge beside them."""

from collections.abc import Sequence
from dataclasses import replace

from nhedge.calibrate.methods import calibrate
from nhedge.calibrate.sample import Sample
from nhedge.calibrate.schedule import Schedule
from nhedge.evaluate.book_size import at_book_size, sampling_covariance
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


def static_hedge(calibrate_on: Sequence[Sample], evaluate_on: Sample, sized: bool) -> StaticHedge:
    """The same hedge, with ratios that are chosen once and never changed.

    A period's change in value takes a path's own level and improvement as known, which no valuer
    would know. A schedule can trade on that, so with those risks the static hedge is preferred.
    """
    hedge = evaluate_on.hedge
    ratios = calibrate(hedge, calibrate_on)
    position = position_of(evaluate_on.rows(), ratios.tolist())
    size = at_book_size(evaluate_on, ratios, sampling_covariance(evaluate_on)) if sized else None
    return StaticHedge(
        ratios=dict(zip(hedge.instrument, ratios.tolist(), strict=True)),
        standard_deviation=position.variance(TOTAL) ** 0.5,
        variance_reduction=variance_reduction(position),
        at_book_size=size,
        is_preferred=not {"level", "improvement"}.isdisjoint(evaluate_on.valuation.figures),
    )
