"""What a hedge removes from books of their real size, where who dies is random too."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.methods import bounds_of
from nhedge.calibrate.optimise import least_variance
from nhedge.calibrate.sample import Sample
from nhedge.evaluate.results import BookSize

FAR_APART = 0.1  # between the shares of variance removed, with sampling risk and without


def sampling_covariance(sample: Sample) -> Floats:
    """Between the sample's rows. Different portfolios are on different lives."""
    names, moments = (sample.hedge.liability, *sample.hedge.instrument), sample.valuation.sampling
    return np.array([[moments[a].by_year.sum() * (a == b) for b in names] for a in names])


def at_book_size(sample: Sample, ratios: Floats, sampling: Floats) -> BookSize:
    """`sampling` is the covariance between the sample's rows that comes from who dies."""
    covariance = sample.deviations().covariance + sampling
    unhedged = float(covariance[0, 0])

    def left(held: Floats) -> float:
        return max(float(np.append(1, held) @ covariance @ np.append(1, held)), 0.0)

    best, risky = ratios.copy(), np.diag(covariance) > 0
    if unhedged and risky[1:].any():
        low, high = bounds_of(sample.hedge)
        bounds = low[risky[1:]], high[risky[1:]]
        best[risky[1:]] = least_variance([covariance[np.ix_(risky, risky)]], bounds) + 0.0
    return BookSize(
        variance_reduction=1 - left(ratios) / unhedged if unhedged else None,
        standard_deviation=left(ratios) ** 0.5,
        unhedged_standard_deviation=unhedged**0.5,
        best_ratios=dict(zip(sample.hedge.instrument, best.tolist(), strict=True)),
        best_variance_reduction=1 - left(best) / unhedged if unhedged else None,
    )
