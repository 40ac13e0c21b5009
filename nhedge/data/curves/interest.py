"""Discounting: a flat rate, or a spot curve."""

import re
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.files.contents import Checksum
from nhedge.notices import Notice


@dataclass(frozen=True)
class Interest:
    """Annual effective spot rates: linear between maturities, and flat beyond both ends."""

    maturities: Floats
    rates: Floats
    file: Checksum | None = None
    read_as: str = ""  # the file's conventions, and which of its curves this is
    notices: tuple[Notice, ...] = ()

    @classmethod
    def flat(cls, rate: float) -> "Interest":
        return cls(np.zeros(1), np.array([rate]))

    @property
    def has_volatility_adjustment(self) -> bool:
        """Whether its sheet or its heading says so, as EIOPA's do."""
        return bool(re.search(r"(?i)with[ _](va(?![a-z])|volatility adjustment)", self.read_as))

    def discount(self, times: Floats) -> Floats:
        return (1 + np.interp(times, self.maturities, self.rates)) ** -times

    def __str__(self) -> str:
        if self.file is None:
            return f"{100 * self.rates[0]:.10g}% a year"
        first, last = (f"{100 * self.rates[i]:.6g}%" for i in (0, -1))
        return (
            f"{self.read_as}, giving spot rates from {first} (maturity {self.maturities[0]:g}) to "
            f"{last} ({self.maturities[-1]:g}), linear between and flat beyond"
        )
