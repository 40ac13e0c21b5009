"""The few operations that take nearly all of a walk's time, in plain NumPy.

`compiled.py` has the same ones, several times quicker but half a second slower to start.
"""

import numpy as np

from nhedge.arrays import Floats, Ints


class Arithmetic:
    """Arrays are [age, column], contiguous, and changed in place."""

    compiled = False

    def exp(self, values: Floats, times: Floats | None = None) -> Floats:
        """`times` is a factor on the result, for each age or for each cell."""
        np.exp(values, out=values)
        return values if times is None else np.multiply(values, times, out=values)

    def minus_log(self, values: Floats) -> Floats:
        return np.negative(np.log(values, out=values), out=values)

    def logistic(self, anchors: Floats, growth: Floats, out: Floats) -> None:
        """a g / (1 + a (g - 1)), for a column g and the anchors' mean a. It tends to 1 with g."""
        np.add(1 / (anchors.sum(axis=0) / len(anchors)), growth - 1, out=out)
        np.divide(growth, out, out=out)

    def resample(self, rates: Floats, ratios: Floats, years: Ints) -> None:
        """Multiply the first columns of rates by ratios[age, each one's year]."""
        rates[:, : len(years)] *= np.take(ratios, years, axis=1, mode="clip")
