"""Where the insurer stands: its books as it holds them, together and each on its own."""

from collections.abc import Sequence

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.deviations import Deviations
from nhedge.evaluate.results import AsHeld
from nhedge.evaluate.sensitivity import FALL
from nhedge.spec.regimes import Regime
from nhedge.value.analytic.standard_formula import charges
from nhedge.value.valuation import Valuation


def as_held(
    valuation: Valuation, portfolios: Sequence[str], regime: Regime | None, at_book_size: bool
) -> AsHeld:
    """With `at_book_size`, also the standard deviations once the randomness of who dies is
    added."""
    together = dict.fromkeys(portfolios, 1.0)
    covariance = Deviations([valuation.of(name) for name in portfolios]).covariance
    figures = _standard_deviations(covariance, "standard_deviation")
    if at_book_size:
        covariance = covariance + valuation.sampling_covariance(portfolios)
        figures |= _standard_deviations(covariance, "standard_deviation_at_book_size")
    if regime:
        losses = {name: valuation.stress_losses[name].totals for name in portfolios}
        apart = (charges(regime, {name: 1.0}, losses)["total"] for name in portfolios)
        figures["capital"] = float(charges(regime, together, losses)["total"])
        figures["standalone_capital"] = sum(map(float, apart))
    if future := valuation.future_capital:
        figures["risk_margin"] = future.risk_margin(together)
        figures["standalone_risk_margin"] = sum(future.risk_margin({n: 1.0}) for n in portfolios)
    slope = sum(float(valuation.own_lives_slopes[name].sum()) for name in portfolios)
    return AsHeld(portfolios=list(portfolios), change_if_mortality_falls=-FALL * slope, **figures)


def _standard_deviations(covariance: Floats, name: str) -> dict[str, float]:
    return {
        name: max(float(covariance.sum()), 0.0) ** 0.5,
        f"standalone_{name}": float(np.sqrt(np.diag(covariance)).sum()),
    }
