"""What a hedge removes from books of their real size, where who dies is random too."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.optimise import least_variance
from nhedge.calibrate.sample import Sample, add_in_proportion
from nhedge.evaluate.results import BookSize

CANCELLED = 1e-13  # of a variance, what a perfect hedge leaves only through rounding
FAR_APART = 0.1  # between the shares of variance removed, with sampling risk and without


def sampling_covariance(sample: Sample) -> Floats:
    """Between each of the sample's liabilities and instruments, from who dies and who lapses."""
    return sample.valuation.sampling_covariance([*sample.hedge.liability, *sample.hedge.instrument])


def at_book_size(sample: Sample, ratios: Floats, sampling: Floats) -> BookSize:
    """`sampling` is as `sampling_covariance` gives it."""
    liabilities = len(sample.hedge.liability)
    into_rows = np.eye(len(sampling))[liabilities - 1 :]
    into_rows[0, :liabilities] = 1
    sampling = into_rows @ sampling @ into_rows.T
    for row, name in enumerate(sample.hedge.instrument, 1):
        if name in sample.valuation.new_lives:
            add_in_proportion(sampling, row, sampling[row, row])
            sampling[row, row] = 0
    covariance = sample.deviations().covariance + sampling
    unhedged = float(covariance[0, 0])

    def variance(held: Floats) -> float:
        left = float(np.append(1, held) @ covariance @ np.append(1, held))
        return left if left > CANCELLED * unhedged else 0.0

    def removed(left: float) -> float | None:
        return 1 - left / unhedged if unhedged else None

    best, risky = ratios, np.diag(covariance)[1:] > 0
    if unhedged and risky.any():
        best = np.where(risky, least_variance([covariance], sample.limits) + 0.0, ratios)
    # With h times the lives, a book's own sampling variance is h times as large, and not h^2. An
    # instrument on the liability's own lives cannot grow like that, and new business has.
    grows = (ratios > 1) & (sampling[0, 1:] == 0)
    grown = max(variance(ratios) - float(grows * (ratios**2 - ratios) @ np.diag(sampling)[1:]), 0.0)
    return BookSize(
        variance_reduction=removed(variance(ratios)),
        standard_deviation=variance(ratios) ** 0.5,
        unhedged_standard_deviation=unhedged**0.5,
        best_ratios=dict(zip(sample.hedge.instrument, best.tolist(), strict=True)),
        best_variance_reduction=removed(variance(best)),
        grown_variance_reduction=removed(grown),
        grown_standard_deviation=grown**0.5,
    )
