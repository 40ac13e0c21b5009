"""A regime's standard formula for life risk, beside the simulated losses at its level."""

from dataclasses import dataclass

import numpy as np

from nhedge.calibrate.sample import Sample, holdings_of
from nhedge.evaluate.limits import distinct_outcomes, too_few_for
from nhedge.evaluate.position import TOTAL, implied_correlation, position_of
from nhedge.evaluate.results import Capital
from nhedge.evaluate.uncertainty import CalibratedRatios, standard_errors
from nhedge.spec.regimes import Regime
from nhedge.value.analytic.standard_formula import charges

NOTHING_HELD = CalibratedRatios({}, np.zeros((1, 0)), 0)


@dataclass(frozen=True)
class Held:
    """A sample, and the ratios at which its instruments are held."""

    sample: Sample
    ratios: CalibratedRatios


def _formula(regime: Regime, held: Held) -> tuple[dict[str, float], dict[str, float]]:
    """The charges, and their errors: from the mean survival, and from the ratios."""
    ratios, losses = held.ratios, held.sample.valuation.stress_losses
    holdings = holdings_of(held.sample.hedge.liability, ratios.ratios)
    totals = {name: losses[name].totals for name in holdings}
    on_subsamples = {
        name: {stress: total + losses[name].errors[stress] for stress, total in own.items()}
        for name, own in totals.items()
    }
    drawn = {name: holdings[name] + ratios.deviations[:, i] for i, name in enumerate(ratios.ratios)}
    by_survival = charges(regime, holdings, on_subsamples)
    by_ratio = charges(regime, {**holdings, **drawn}, totals)
    found = {name: float(charge) for name, charge in charges(regime, holdings, totals).items()}
    errors = {
        name: float(np.hypot(by_survival[name].std(), by_ratio[name].std())) for name in found
    }
    return found, errors


def _at_risk(held: Held, level: float, highest_level: float) -> tuple[float, float, float | None]:
    """The mean-adjusted VaR, its error and the correlation that it implies."""
    ratios = held.ratios
    books = held.sample.rows()[: 1 + len(ratios.ratios)]
    position = position_of(books, list(ratios.ratios.values()))
    at_risk = position.tail(TOTAL, level)[0]
    errors = standard_errors(books, [level], highest_level, ratios if ratios.ratios else None)
    error = errors.tails[0].mean_adjusted_value_at_risk
    return at_risk, error, implied_correlation(position, level, at_risk)


def capital_of(
    regime: Regime, today: Held, throughout: Held, one_year: Sample | None, highest_level: float
) -> Capital:
    """The formula's charges on what is held `today`, and the simulated losses beside them.

    `throughout` differs from `today` only if the hedge is rebalanced. `one_year` has the values as
    seen in a year, if the generator can give them.
    """
    each, errors = _formula(regime, today)
    simulated, simulated_error, _ = _at_risk(throughout, regime.level, highest_level)
    loss = error = correlation = outcomes = None
    if one_year:
        outcomes = distinct_outcomes(one_year)
        loss, error, correlation = _at_risk(
            Held(one_year, today.ratios), regime.level, highest_level
        )
    risk_margin = by_year = None
    if future := today.sample.valuation.future_capital:
        holdings = holdings_of(today.sample.hedge.liability, today.ratios.ratios)
        risk_margin = future.risk_margin(holdings)
        by_year = np.trim_zeros(future.by_year(holdings), "b").tolist()
    return Capital(
        **each,  # type: ignore[arg-type]
        simulated=simulated,
        simulated_standard_error=simulated_error,
        standard_errors=errors,
        one_year=loss,
        one_year_standard_error=error,
        implied_correlation=correlation,
        risk_margin=risk_margin,
        by_year=by_year,
        one_year_outcomes=outcomes if too_few_for(regime.level, outcomes) else None,
    )


def unhedged_capital(
    regime: Regime, sample: Sample, one_year: Sample | None, highest_level: float
) -> Capital:
    """Of the sample's liability alone."""
    alone = Held(sample, NOTHING_HELD)
    return capital_of(regime, alone, alone, one_year, highest_level)
