"""Risk measures for portfolios and hedged positions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nhedge.calibrate.deviations import Deviations
from nhedge.calibrate.methods import at_bounds
from nhedge.calibrate.sample import Sample, holdings_of
from nhedge.evaluate.outcomes import classify, shares
from nhedge.evaluate.position import (
    INSTRUMENT,
    LIABILITY,
    TOTAL,
    implied_correlation,
    position_of,
    variance_reduction,
)
from nhedge.evaluate.results import HedgeResult, Outcomes, PortfolioResult, RiskSplit, Tail
from nhedge.evaluate.uncertainty import CalibratedRatios, standard_errors
from nhedge.value.valuation import Valuation

SOURCES = ("sampling", "level", "interest", "improvement")  # of risk, besides the trend


def _tails(deviations: Deviations, row: int, levels: Sequence[float]) -> list[Tail]:
    mean = float(deviations.means[row])
    found = [(level, *deviations.tail(row, level)) for level in levels]
    return [Tail(level, mean + var, var, mean + es, es) for level, var, es in found]


def _split(valuation: Valuation, holdings: Mapping[str, float]) -> RiskSplit | None:
    """The variance of each source's part of the position's value."""
    if not (parts := [name for name in SOURCES if name in valuation.figures]):
        return None
    books = [valuation.of(book, figure) for figure in ("value", *parts) for book in holdings]
    signs = np.eye(1 + len(parts))
    signs[0, 1:] = -1  # the trend's part is what the others leave
    mix = np.kron(signs, list(holdings.values())).astype(float)
    trend, *others = np.diag(Deviations(books, mix).covariance).tolist()
    variances = dict.fromkeys(SOURCES, 0.0) | dict(zip(parts, others, strict=True))
    total = trend + sum(variances.values()) or 1.0
    figures = {f"{name}_variance": part for name, part in variances.items()}
    return RiskSplit(trend, **figures, **{f"{n}_share": v / total for n, v in variances.items()})


def evaluate_portfolio(
    names: Sequence[str], valuation: Valuation, levels: Sequence[float]
) -> PortfolioResult:
    """The risk measures of one portfolio, or of the sum of several."""
    first, *others = map(valuation.of, names)
    values, best = sum(others, first), valuation.best_estimates
    deviations = Deviations([values])
    return PortfolioResult(
        name=" + ".join(names),
        generator=valuation.scenarios.name,
        mean=float(deviations.means[0]),
        variance=deviations.variance(0),
        standard_deviation=deviations.variance(0) ** 0.5,
        tails=_tails(deviations, 0, levels),
        standard_errors=standard_errors([values], levels, max(levels)),
        best_estimate=sum(best[name] for name in names) if best else None,
        risk_split=_split(valuation, dict.fromkeys(names, 1.0)),
    )


def _outcomes(position: Deviations, at_risk: float) -> Outcomes:
    kinds, beyond = [], []
    for chunk in position.chunks():
        kinds.append(classify(*chunk))
        beyond.append(kinds[-1][chunk[TOTAL] > at_risk])
    return Outcomes(shares(np.concatenate(kinds)), shares(np.concatenate(beyond)))


def evaluate_hedge(
    name: str, sample: Sample, held: CalibratedRatios, levels: Sequence[float], highest_level: float
) -> HedgeResult:
    """The risk measures of the liability plus each instrument at its ratio."""
    hedge, books, ratios = sample.hedge, sample.rows(), held.ratios
    position = position_of(books, list(ratios.values()))
    tails = [
        replace(
            t,
            implied_correlation=implied_correlation(
                position, t.level, t.mean_adjusted_value_at_risk
            ),
        )
        for t in _tails(position, TOTAL, levels)
    ]
    together, own = float(position.covariance[LIABILITY, INSTRUMENT]), position.variance(INSTRUMENT)
    spreads = (own * position.variance(LIABILITY)) ** 0.5
    in_order = np.array(list(ratios.values()))
    bounded = at_bounds(sample.limits, in_order)
    return HedgeResult(
        name=name,
        generator=sample.generator,
        liability=hedge.liability_name,
        method=hedge.method,
        calibrated_on=[] if hedge.method == "fixed" else list(hedge.calibrate_on),
        ratios=ratios,
        mean=float(position.means[TOTAL]),
        variance=position.variance(TOTAL),
        standard_deviation=position.variance(TOTAL) ** 0.5,
        variance_reduction=variance_reduction(position),
        least_variance_multiple=-together / own if own else None,
        tails=tails,
        outcomes=_outcomes(position, tails[0].mean_adjusted_value_at_risk),
        standard_errors=standard_errors(books, levels, highest_level, held),
        correlation=float(np.clip(together / spreads, -1, 1)) if spreads else None,
        at_bound=[name for name, is_at in zip(ratios, bounded, strict=True) if is_at],
        liabilities=list(hedge.liability),
        cost=sample.limits.cost(in_order),
        budget=hedge.budget,
        risk_split=_split(sample.valuation, holdings_of(hedge.liability, ratios)),
    )
