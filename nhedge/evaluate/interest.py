"""What stochastic interest does to a hedge's ratios."""

from collections.abc import Sequence
from dataclasses import replace

from nhedge.calibrate.methods import calibrate
from nhedge.calibrate.sample import Sample
from nhedge.errors import InputError


def ratios_on_todays_curve(samples: Sequence[Sample]) -> dict[str, float] | None:
    """Those that the hedge's method gives once interest's part is taken out of every value."""
    hedge, without = samples[0].hedge, []
    for sample in samples:
        figures = sample.valuation.figures
        values = {"value": figures["value"] - figures["interest"]}
        without.append(replace(sample, valuation=replace(sample.valuation, figures=values)))
    try:
        return dict(zip(hedge.instrument, calibrate(hedge, without).tolist(), strict=True))
    except InputError:  # an instrument whose only risk is interest
        return None
