"""The walk's arithmetic as loops that Numba compiles to vector instructions.

Without AVX-512, NumPy takes exponentials one at a time. A polynomial can be taken four at once, and
these agree with NumPy to a relative 2e-14.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.simulate.arithmetic import Arithmetic
from nhedge.simulate.compiled_cache import LoopCache

Function = TypeVar("Function", bound=Callable[..., Any])

_LOG_2 = math.log(2)
_LOG_2_HEAD = float(np.float32(_LOG_2))  # whose multiples are exact
_LOG_2_TAIL = (_LOG_2 - _LOG_2_HEAD) + 2.3190468138462996e-17  # with what a float misses of log 2
_ROUNDER = 1.5 * 2.0**52  # adding this leaves the nearest whole number in a float's last bits
_FRACTION_BITS = 52
_ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))
# Pairs of even and odd terms, highest first: two short sums, which a processor takes side by side.
_EXP_SERIES = tuple((1 / math.factorial(k), 1 / math.factorial(k + 1)) for k in range(10, -1, -2))
_SHORT_SERIES, SMALL = _EXP_SERIES[1:], 0.18  # which is enough for an exponent this small
_LOG_SERIES = tuple(2 / k for k in range(19, 0, -2))
_LARGEST = 700.0  # of an exponent


def kernel(function: Function, sums: bool = False) -> Function:
    """Compile a loop when it is first called, unless its machine code is already on disk.

    With `sums`, additions may be done in any order.
    """
    liberties = {"contract", "nnan", "nsz", "reassoc"} if sums else {"contract", "nnan", "nsz"}
    loop = numba.njit(nogil=True, fastmath=liberties, error_model="numpy")(function)
    loop._cache = LoopCache(loop)  # where cache=True would put Numba's own
    return loop


@kernel
def _series(x: float, terms: tuple[tuple[float, float], ...]) -> float:
    """A polynomial in x, from its pairs of even and odd coefficients, highest first."""
    even, odd = terms[0]
    for k in range(1, len(terms)):
        even, odd = even * (x * x) + terms[k][0], odd * (x * x) + terms[k][1]
    return even + odd * x


@kernel
def exp_of_small(x: float) -> float:
    """exp(x) for |x| <= SMALL, as the force is at most ages, in half the time of `exp`."""
    return _series(x, _SHORT_SERIES)


@kernel
def all_within(values: Floats, bound: float) -> bool:
    """Whether |value| <= bound throughout. A loop with no early exit can be vectorised."""
    beyond = abs(values[0]) > bound
    if not beyond:
        for j in range(len(values)):
            beyond |= abs(values[j]) > bound
    return not beyond


@kernel
def exp(x: float) -> float:
    """exp(x), as 2^k exp(r) with x = k log 2 + r and r small enough for its series."""
    bounded = min(max(x, -_LARGEST), _LARGEST)
    rounded = bounded * (1 / _LOG_2) + _ROUNDER
    k = rounded - _ROUNDER
    r = bounded - k * _LOG_2_HEAD - k * _LOG_2_TAIL
    power = np.float64(rounded).view(np.int64) << _FRACTION_BITS
    bits = np.float64(_series(r, _EXP_SERIES)).view(np.int64) + power
    return np.int64(bits).view(np.float64) if x > -_LARGEST else 0.0


@kernel
def log(x: float) -> float:
    """log(x), as k log 2 + 2 artanh((f - 1) / (f + 1)) with x = 2^k f and f near 1."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF) >> _FRACTION_BITS
    f = np.int64(bits - (k << _FRACTION_BITS)).view(np.float64)
    s = (f - 1) / (f + 1)
    series = 0.0
    for coefficient in _LOG_SERIES:
        series = series * (s * s) + coefficient
    return np.int32(k) * _LOG_2 + s * series


@kernel
def _exp(values: Floats, times: Floats) -> None:
    for i in range(len(values)):
        row, factor = values[i], times[i]
        if all_within(row, SMALL):
            for j in range(len(row)):
                row[j] = factor * exp_of_small(row[j])
        else:
            for j in range(len(row)):
                row[j] = factor * exp(row[j])


@kernel
def _minus_log(values: Floats) -> None:
    for j in range(len(values)):
        values[j] = -log(values[j])


@kernel
def _logistic(rates: Floats, growth: Floats, out: Floats) -> None:
    inverse = np.zeros(out.shape[1])
    for row in rates:
        for j in range(len(inverse)):
            inverse[j] += row[j]
    for j in range(len(inverse)):
        inverse[j] = len(rates) / inverse[j]
    for i in range(len(out)):
        row, g = out[i], growth[i]
        for j in range(len(row)):
            row[j] = g / (inverse[j] + (g - 1))


@kernel
def _resample(rates: Floats, ratios: Floats, years: Ints) -> None:
    for i in range(len(rates)):
        row, own = rates[i], ratios[i]
        for j in range(len(years)):
            row[j] *= own[np.uint64(years[j])]


class CompiledArithmetic(Arithmetic):
    """The operations of `Arithmetic`, each as a compiled loop."""

    compiled = True

    def exp(self, values: Floats, times: Floats | None = None) -> Floats:
        if times is not None and times.shape[1] == 1:
            _exp(values, times.ravel())
            return values
        _exp(values, np.ones(len(values)))
        return values if times is None else np.multiply(values, times, out=values)

    def minus_log(self, values: Floats) -> Floats:
        _minus_log(values.reshape(-1))
        return values

    def logistic(self, rates: Floats, growth: Floats, out: Floats) -> None:
        _logistic(rates, growth.ravel(), out)

    def resample(self, rates: Floats, ratios: Floats, years: Ints) -> None:
        _resample(rates, ratios, years)
