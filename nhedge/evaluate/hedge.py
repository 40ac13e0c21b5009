"""All that is found of one hedge under one generator, put together as its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.deviations import Deviations
from nhedge.calibrate.methods import at_bounds
from nhedge.calibrate.sample import Sample
from nhedge.calibrate.terms import HedgeTerms
from nhedge.evaluate import trades
from nhedge.evaluate.book_size import at_book_size, sampling_covariance
from nhedge.evaluate.breaking_point import breaking_point
from nhedge.evaluate.calibration import Calibration, Hedged
from nhedge.evaluate.measures import (
    as_held,
    net_lapse_sensitivity,
    net_sensitivity,
    outcomes_of,
    risk_split,
    tails_of,
)
from nhedge.evaluate.position import (
    INSTRUMENT,
    LIABILITY,
    TOTAL,
    implied_correlation,
    position_of,
    variance_reduction,
)
from nhedge.evaluate.results import (
    BookSize,
    Capital,
    HedgeResult,
    PortfolioResult,
    StaticHedge,
    Tail,
)
from nhedge.evaluate.simulation_limits import distinct_outcomes
from nhedge.evaluate.uncertainty import standard_errors
from nhedge.spec.regimes import Regime
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.valuation import Valuation


@dataclass(frozen=True, kw_only=True)
class Subject:
    """A hedge, and how it is to be judged. This is the same under every generator."""

    name: str
    instruments: Mapping[str, Instrument]
    terms: HedgeTerms
    calibration: Calibration
    ratios_on_todays_curve: dict[str, float] | None
    walk_away_prices: dict[str, float] | None
    levels: Sequence[float]
    highest_level: float  # of any in the whole run
    regime: Regime | None
    has_book_size: bool  # its figures are for very many lives, with those at its real size beside


def evaluate_hedge(
    subject: Subject,
    hedged: Hedged,
    unhedged: PortfolioResult,
    capital: Capital | None,
    one_year: Valuation | None,
) -> HedgeResult:
    """`unhedged` is the result of its liability alone, and `one_year` the values in a year."""
    sample, calibration, terms = hedged.sample, subject.calibration, subject.terms
    hedge, valuation = sample.hedge, sample.valuation
    traded, ratios = hedged.over_time
    books = traded.rows()
    position = position_of(books, ratios.in_order.tolist())
    tails = _tails(position, subject.levels)
    errors = standard_errors(books, subject.levels, subject.highest_level, ratios)
    together, own = float(position.covariance[LIABILITY, INSTRUMENT]), position.variance(INSTRUMENT)
    spreads = (own * position.variance(LIABILITY)) ** 0.5

    holdings = sample.holdings(hedged.ratios.ratios.values())
    in_order = dict.fromkeys([*hedge.liability, *holdings])
    portfolios = [name for name in in_order if not subject.instruments[name].deal]
    static = dict(zip(hedge.instrument, calibration.static.tolist(), strict=True))
    return HedgeResult(
        name=subject.name,
        generator=sample.generator,
        liability=hedge.liability_name,
        liabilities=list(hedge.liability),
        method=hedge.method,
        calibrated_on=[] if hedge.method == "fixed" else list(hedge.calibrate_on),
        ratios=hedged.ratios.ratios,
        at_bound=_at_bound(traded, calibration),
        ratios_on_todays_curve=subject.ratios_on_todays_curve,
        schedule=calibration.holdings(errors.ratios),
        static=_static_hedge(sample, calibration.static, subject) if calibration.schedule else None,
        # Its risk.
        mean=float(position.means[TOTAL]),
        variance=position.variance(TOTAL),
        standard_deviation=position.variance(TOTAL) ** 0.5,
        variance_reduction=variance_reduction(position),
        least_variance_multiple=-together / own if own else None,
        correlation=float(np.clip(together / spreads, -1, 1)) if spreads else None,
        tails=tails,
        outcomes=outcomes_of(position, tails[0].mean_adjusted_value_at_risk),
        standard_errors=replace(errors, ratios=calibration.by_instrument(errors.ratios)),
        distinct_outcomes=distinct_outcomes(sample),
        at_book_size=_at_book_size(hedged, calibration) if subject.has_book_size else None,
        risk_split=risk_split(traded.valuation, traded.holdings(ratios.ratios.values())),
        capital=capital,
        # What it starts from, and what it rests on.
        unhedged=unhedged if len(hedge.liability) > 1 else None,
        as_held=as_held(valuation, portfolios, subject.regime, subject.has_book_size),
        sensitivity=net_sensitivity(valuation, holdings),
        lapse_sensitivity=net_lapse_sensitivity(valuation, sample.holdings(static.values())),
        breaking_point=breaking_point(sample, subject.instruments, static),
        # Its price.
        cost=traded.limits.cost(ratios.in_order),
        budget=hedge.budget,
        trades=trades.trades_alone(sample, terms, subject.regime, one_year, subject.has_book_size),
        largest_multiple=trades.largest_multiple(hedged.ratios.in_order, terms),
        frontier=trades.frontier_points(sample, terms),
        break_even_prices=trades.break_even_prices(sample, terms),
        walk_away_prices=subject.walk_away_prices,
    )


def _tails(position: Deviations, levels: Sequence[float]) -> list[Tail]:
    found = []
    for tail in tails_of(position, TOTAL, levels):
        correlation = implied_correlation(position, tail.level, tail.mean_adjusted_value_at_risk)
        found.append(replace(tail, implied_correlation=correlation))
    return found


def _at_bound(traded: Sample, calibration: Calibration) -> list[str]:
    """The instruments whose ratio is at its lowest or its highest, in any period."""
    bounded = at_bounds(traded.limits, calibration.ratios.in_order)
    names = [name for name, is_at in zip(calibration.ratios.ratios, bounded, strict=True) if is_at]
    if calibration.schedule:
        return list(dict.fromkeys(calibration.schedule.parts[part].instrument for part in names))
    return names


def _at_book_size(hedged: Hedged, calibration: Calibration) -> BookSize:
    traded, ratios = hedged.over_time
    if calibration.schedule is None:
        return at_book_size(traded, ratios.in_order, sampling_covariance(traded))
    sampling = calibration.schedule.sampling_covariance(hedged.sample.valuation)
    by_part = at_book_size(traded, ratios.in_order, sampling)
    return replace(by_part, best_ratios=calibration.by_instrument(by_part.best_ratios))


def _static_hedge(sample: Sample, ratios: Floats, subject: Subject) -> StaticHedge:
    """A rebalanced hedge, with ratios that are chosen once and never changed.

    A period's change in value takes a path's hidden sources as known. A schedule can trade on that
    knowledge, which nobody would have, so with any such source the static hedge is preferred.
    """
    position, size = position_of(sample.rows(), ratios.tolist()), None
    if subject.has_book_size:
        size = at_book_size(sample, ratios, sampling_covariance(sample))
    return StaticHedge(
        ratios=dict(zip(sample.hedge.instrument, ratios.tolist(), strict=True)),
        standard_deviation=position.variance(TOTAL) ** 0.5,
        variance_reduction=variance_reduction(position),
        at_book_size=size,
        is_preferred=any(source.is_hidden for source in sample.valuation.sources),
    )
