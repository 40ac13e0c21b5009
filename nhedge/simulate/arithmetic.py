"""The few operations that take nearly all of a walk's time, in plain NumPy.

`compiled.py` has the same ones, several times quicker but half a second slower to start.
"""

import numpy as np

from nhedge.arrays import Floats, Ints


class Arithmetic:
    """The operations. Their arrays are [age, column], contiguous, and changed in place."""

    compiled = False

    def exp(self, values: Floats, times: Floats | None = None) -> Floats:
        """Replace values by times * exp(values). `times` is [age, 1] or [age, column]."""
        np.exp(values, out=values)
        return values if times is None else np.multiply(values, times, out=values)

    def minus_log(self, values: Floats) -> Floats:
        """Replace values by -log(values), which turns a chance of survival into a force."""
        return np.negative(np.log(values, out=values), out=values)

    def logistic(self, rates: Floats, growth: Floats, out: Floats) -> None:
        """Set `out` to the rates whose odds are `growth` [age, 1] times those of a mean rate.

        With a the mean of `rates` over its ages and g the growth, that is a g / (1 + a (g - 1)).
        """
        np.add(1 / (rates.sum(axis=0) / len(rates)), growth - 1, out=out)
        np.divide(growth, out, out=out)

    def resample(self, rates: Floats, ratios: Floats, years: Ints) -> None:
        """Multiply rates[age, j] by ratios[age, years[j]], for the first len(years) columns."""
        rates[:, : len(years)] *= np.take(ratios, years, axis=1, mode="clip")
