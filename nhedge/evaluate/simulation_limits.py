"""Where the simulation itself falls short."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from nhedge.calibrate.deviations import NEGLIGIBLE
from nhedge.calibrate.sample import Sample
from nhedge.errors import counted
from nhedge.notices import Notice
from nhedge.value.valuation import Valuation

MIN_TAIL_PATHS = 20
MIN_TAIL_OUTCOMES = 3  # distinct ones, beyond a level
MIN_OUTCOMES_A_RATIO = 25  # in a mix; with fewer, each ratio removes 4% of the variance by chance
ROUGH_SKEWNESS = 1.0  # beyond this a few deaths decide the value, and three moments are too few
COUNTED_PATHS = 20_000


def distinct_outcomes(sample: Sample) -> int | None:
    """How many values the trend gives the liability, if its paths mostly repeat each other.

    Over a short horizon the bootstrap can only replay each of the history's years, and more paths
    add no new outcome.
    """
    few = replace(sample, paths=slice(0, COUNTED_PATHS))
    trend = few.rows()[0].copy()
    for source in sample.valuation.sources:
        trend -= few.rows(source.name)[0]
    trend = trend[~np.isnan(trend)]  # some sources' parts are known on the detailed paths alone
    count = 1 + int((np.diff(np.sort(trend)) > NEGLIGIBLE * np.abs(trend).max()).sum())
    return count if 1 < count < len(trend) / 2 else None


def too_few_for(level: float, outcomes: int | None) -> bool:
    """Whether a tail at this level is just the worst one or two of these distinct outcomes."""
    return outcomes is not None and outcomes * (1 - level) < MIN_TAIL_OUTCOMES


def thin_tail(valuations: Sequence[Valuation], highest_level: float) -> Iterator[Notice]:
    """If too few paths lie beyond the highest level."""
    beyond = min(each.scenarios.paths for each in valuations) * (1 - highest_level)
    if beyond < MIN_TAIL_PATHS - 1e-6:
        yield Notice(
            "thin_tail",
            f"The tail beyond {100 * highest_level:.10g}% has {counted(round(beyond), 'path')}, "
            "so its figures and their errors are rough. Raise paths.",
        )


def rough_sampling(valuations: Sequence[Valuation], portfolios: Sequence[str]) -> Iterator[Notice]:
    """For each portfolio whose sampling risk is drawn, and is too skewed for a gamma to follow."""
    drawn = [each for each in valuations if "sampling" in each.figures]
    for name in portfolios:
        if any(abs(each.sampling[name].skewness) > ROUGH_SKEWNESS for each in drawn):
            yield Notice(
                "rough_sampling_tails",
                "so few deaths decide its value that its sampling risk is only roughly right in "
                "the tails. Its variance is still right.",
            ).about("portfolio", name)
