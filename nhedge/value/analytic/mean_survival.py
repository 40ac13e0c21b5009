"""Survival averaged over the paths, which the walk hands to the stresses and to sampling risk."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints


@dataclass(frozen=True)
class MeanSurvival:
    """The mean of S over the paths, by [unstressed and each stress, life, t]."""

    whole: Floats
    subsamples: Floats  # with a first axis more: the same on each part of the first block

    def of(self, places: Ints, years: int) -> "MeanSurvival":
        """For some of the lives, and t up to `years`. Past the end of the walk it is 0."""

        def own(curves: Floats) -> Floats:
            found = np.zeros((*curves.shape[:-2], len(places), years + 1))
            found[..., : curves.shape[-1]] = curves[..., places, : years + 1]
            return found

        return MeanSurvival(own(self.whole), own(self.subsamples))
