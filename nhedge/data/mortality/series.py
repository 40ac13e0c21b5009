"""One quantity by age and year, and how a file's name or title says which quantity it is."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.errors import InputError, listed
from nhedge.spec.values import Span

# In order of precedence: "death rates" are rates, and "population exposure" is exposure.
_QUANTITY_WORDS = {
    "life table": r"[mfb]ltper|life ?tables?",
    "probabilities": r"qx|probs|probabilit(y|ies)",
    "rates": r"mx|rates?",
    "exposures": r"exposures?|person years|ext",
    "deaths": r"deaths?|dxt|magec",
    "population": r"population|pjan|d2jan",
    "births": r"births",
}
_CODE = r"[A-Z]{3}(?:_?[A-Z]{2,4})?"  # USA, FRATNP, GBR_SCO


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower())


def quantity_named(text: str) -> str | None:
    words = _words(text)
    return next((q for q, w in _QUANTITY_WORDS.items() if re.search(rf"\b({w})\b", words)), None)


def country_code(name: str) -> str | None:
    """From HMD's names: USA.Deaths_1x1.txt by statistic, USA/STATS/Deaths_1x1.txt by country."""
    path = PurePath(name).as_posix()
    match = re.search(rf"(?:^|/)({_CODE})(?:\.\w+\.txt|/STATS/\w+\.txt)$", path)
    return match[1] if match else None


@dataclass(frozen=True)
class Series:
    """Values by [age, year], from whichever ages and years the file has rows for."""

    file: str
    quantity: str | None
    sex: str | None
    ages: Ints
    years: Ints
    values: Floats  # NaN where the file marks a value as missing
    present: np.ndarray  # whether the file has the cell at all
    open_age: int | None = None  # the age of a last group such as 110+
    country: str = ""  # by its title, with the series if the country has several
    code: str = ""  # of the country, by the file's name or a column
    heading: str = ""
    counted: str | None = None  # if the publisher dates a population: january_1 or mid_year
    before_change: Floats | None = None  # the values, but with HMD's 1959- in place of 1959+

    def without_empty_edges(self) -> "Series":
        """For publishers that pad every country to the same years and ages, or omit empty rows."""
        known = np.nonzero(~np.isnan(self.values))
        ages, years = (slice(at.min(), at.max() + 1) if len(at) else slice(None) for at in known)
        values = self.values[ages, years]
        return replace(
            self,
            ages=self.ages[ages],
            years=self.years[years],
            values=values,
            present=np.ones(values.shape, dtype=bool),
            open_age=self.open_age if self.open_age in self.ages[ages] else None,
        )

    def spans(self) -> tuple[Span, Span]:
        return (
            Span(int(self.ages[0]), int(self.ages[-1])),
            Span(int(self.years[0]), int(self.years[-1])),
        )

    def select(self, ages: Ints, years: Ints) -> Floats:
        for key, wanted, held in (("ages", ages, self.ages), ("years", years, self.years)):
            if len(absent := np.setdiff1d(wanted, held)):
                raise InputError(
                    f"{self.file} has {key} {held[0]}-{held[-1]} and lacks {listed(absent, 4)}. "
                    f"Choose {key} that it has.",
                    key=(key,),
                )
        # At 110+ the group is nearly a single age; an earlier one would overstate its first age.
        if self.open_age is not None and self.open_age in ages and self.open_age < 110:
            raise InputError(
                f"in {self.file}, {self.open_age}+ is an open group, not a single age. "
                f"End the ages at {self.open_age - 1}.",
                key=("ages",),
            )
        cells = np.ix_(np.searchsorted(self.ages, ages), np.searchsorted(self.years, years))
        if len(gaps := np.argwhere(~self.present[cells])):
            age, year = ages[gaps[0, 0]], years[gaps[0, 1]]
            raise InputError(
                f"there is no row for age {age} in {year} ({len(gaps):,} such cells in all). "
                "Download the file again if it is cut short, or add rows with '.' for no value.",
                self.file,
            )
        return self.values[cells]
