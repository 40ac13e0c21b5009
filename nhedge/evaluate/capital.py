"""A regime's standard formula for life risk, beside the simulated losses at its level."""

from dataclasses import replace

import numpy as np

from nhedge.calibrate.sample import Sample
from nhedge.evaluate.calibration import Hedged
from nhedge.evaluate.position import TOTAL, implied_correlation, position_of
from nhedge.evaluate.results import Capital
from nhedge.evaluate.simulation_limits import distinct_outcomes, too_few_for
from nhedge.evaluate.uncertainty import CalibratedRatios, standard_errors
from nhedge.spec.regimes import Regime
from nhedge.value.analytic.standard_formula import charges
from nhedge.value.valuation import Valuation


def _formula(
    regime: Regime, sample: Sample, ratios: CalibratedRatios
) -> tuple[dict[str, float], dict[str, float]]:
    """The charges, and their errors: from the mean survival, and from the ratios."""
    totals, holdings = sample.valuation.stress_losses, sample.holdings(ratios.ratios.values())
    on_subsamples = {name: totals[name] + sample.valuation.stress_errors[name] for name in holdings}
    drawn = {name: holdings[name] + ratios.deviations[:, i] for i, name in enumerate(ratios.ratios)}
    by_survival = charges(regime, holdings, on_subsamples)
    by_ratio = charges(regime, {**holdings, **drawn}, totals)
    found = {name: float(charge) for name, charge in charges(regime, holdings, totals).items()}
    errors = {
        name: float(np.hypot(by_survival[name].std(), by_ratio[name].std())) for name in found
    }
    return found, errors


def _at_risk(
    sample: Sample, ratios: CalibratedRatios, level: float, highest_level: float
) -> tuple[float, float, float | None]:
    """The mean-adjusted VaR, its error and the correlation that it implies."""
    books = sample.rows()
    position = position_of(books, list(ratios.ratios.values()))
    at_risk = position.tail(TOTAL, level)[0]
    errors = standard_errors(books, [level], highest_level, ratios if ratios.ratios else None)
    error = errors.tails[0].mean_adjusted_value_at_risk
    return at_risk, error, implied_correlation(position, level, at_risk)


def capital_of(
    regime: Regime,
    position: Hedged,
    one_year: Valuation | None,
    highest_level: float,
    unhedged: Capital | None = None,
) -> Capital:
    """The formula's charges at today's ratios, and the simulated losses beside them.

    `one_year` has the values as seen in a year, if the generator can give them.
    """
    sample, ratios, level = position.sample, position.ratios, regime.level
    each, errors = _formula(regime, sample, ratios)
    simulated, simulated_error, _ = _at_risk(*position.over_time, level, highest_level)
    loss = error = correlation = outcomes = None
    if one_year:
        in_a_year = replace(sample, valuation=one_year)
        outcomes = distinct_outcomes(in_a_year)
        loss, error, correlation = _at_risk(
            in_a_year.at(ratios.in_order), ratios, level, highest_level
        )
    risk_margin = by_year = None
    if future := sample.valuation.future_capital:
        holdings = sample.holdings(ratios.ratios.values())
        risk_margin = future.risk_margin(holdings)
        by_year = np.trim_zeros(future.by_year(holdings), "b").tolist()
    return Capital(
        **each,
        simulated=simulated,
        simulated_standard_error=simulated_error,
        standard_errors=errors,
        one_year=loss,
        one_year_standard_error=error,
        implied_correlation=correlation,
        risk_margin=risk_margin,
        by_year=by_year,
        one_year_outcomes=outcomes if too_few_for(regime.level, outcomes) else None,
        unhedged=unhedged,
    )


def unhedged_capital(
    regime: Regime, sample: Sample, one_year: Valuation | None, highest_level: float
) -> Capital:
    """Of a sample that has no instruments."""
    alone = Hedged(sample, CalibratedRatios({}, np.zeros((1, 0)), 0))
    return capital_of(regime, alone, one_year, highest_level)
