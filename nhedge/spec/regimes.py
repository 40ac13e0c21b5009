"""Capital regimes (stresses, how charges add up, the risk margin), and the spec's choice of one."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag

from nhedge.arrays import Floats
from nhedge.spec.values import Number, Rate, Section, Word, mapping_or_value

MORTALITY_CHARGES = ("longevity", "mortality", "catastrophe")
CHARGES = (*MORTALITY_CHARGES, "expense", "lapse")
LAPSE_STRESSES = ("lapse up", "lapse down", "mass lapse")  # the worst of them is the lapse charge
STRESSES = (*MORTALITY_CHARGES, "expense", *LAPSE_STRESSES)


@dataclass(frozen=True)
class MortalityStress:
    """A change in every life's yearly chance of dying, q."""

    multiple: float = 1.0  # of q, in every year
    first_year: float = 0.0  # added to q, in the year that the stress starts

    def survival(self, unstressed: Floats, is_first_year: bool) -> Floats:
        """The stressed 1 - q. Death that is certain, at the end of a table, stays so."""
        added = self.first_year if is_first_year else 0
        if self.multiple == 1 and not added:
            return unstressed
        stressed = self.multiple * unstressed
        stressed += 1 - self.multiple - added
        if unstressed.min(initial=1) > 0 and stressed.min(initial=1) >= 0:  # as it nearly always is
            return stressed
        return np.maximum(stressed, 0) * (unstressed > 0)


@dataclass(frozen=True, kw_only=True)
class Regime:
    """The defaults are the life module of Delegated Regulation (EU) 2015/35."""

    title: str
    level: float = 0.995  # of the one-year loss that the charges stand for
    mortality: float = 0.15  # the rise in q: Article 137
    longevity: float = 0.2  # the fall in q: Article 138
    expense_rise: float = 0.1  # Article 140
    expense_inflation_rise: float = 0.01
    lapse_change: float = 0.5  # up or down, as a share of the rate: Article 142
    largest_lapse_fall: float = 0.2
    mass_lapse: float = 0.4
    catastrophe: float = 0.0015  # added to q for one year: Article 143
    correlation: float = -0.25  # between longevity and mortality: Article 136
    cost_of_capital: float = 0.06  # Article 39
    taper: float = 1.0  # the capital of year t counts max(taper^t, floor) times in the risk margin
    floor: float = 0.0

    @property
    def mortality_stresses(self) -> tuple[MortalityStress, ...]:
        """In the order of MORTALITY_CHARGES."""
        return (
            MortalityStress(multiple=1 - self.longevity),
            MortalityStress(multiple=1 + self.mortality),
            MortalityStress(first_year=self.catastrophe),
        )

    @property
    def correlations(self) -> Floats:
        """Between the charges, in the order of CHARGES: Article 136."""
        return np.array(
            [
                [1, self.correlation, 0, 0.25, 0.25],
                [self.correlation, 1, 0.25, 0.25, 0],
                [0, 0.25, 1, 0.25, 0.25],
                [0.25, 0.25, 0.25, 1, 0.5],
                [0.25, 0, 0.25, 0.5, 1],
            ]
        )

    def more_lapses(self, rates: Floats) -> Floats:
        """Yearly lapse rates under the stress "lapse up"."""
        return np.minimum(rates * (1 + self.lapse_change), 1)

    def fewer_lapses(self, rates: Floats) -> Floats:
        """Yearly lapse rates under the stress "lapse down"."""
        return rates - np.minimum(rates * self.lapse_change, self.largest_lapse_fall)


# docs/time.md has the source of each figure.
REGIMES = {
    "solvency2": Regime(title="Solvency II"),
    "solvency2_2027": Regime(
        title="Solvency II (2027)", cost_of_capital=0.0475, taper=0.96, floor=0.5
    ),
    "solvency_uk": Regime(title="Solvency UK", cost_of_capital=0.04, taper=0.9, floor=0.25),
}

if TYPE_CHECKING:
    RegimeName = str
else:
    RegimeName = Annotated[Literal[tuple(REGIMES)], Word]

Share = Annotated[Number, Field(ge=0, le=1)]


class ChangedRegime(Section):
    """A regime with some figures of your own."""

    regime: RegimeName
    longevity: Share | None = Field(None, description="The fall in q, such as 20%.")
    mortality: Share | None = Field(None, description="The rise in q, such as 15%.")
    catastrophe: Annotated[Number, Field(ge=0, le=0.05)] | None = Field(
        None, description="Added to q for one year, such as 0.15%."
    )
    correlation: Annotated[Number, Field(ge=-1, le=1)] | None = Field(
        None, description="Between the longevity and mortality charges."
    )
    cost_of_capital: Annotated[Rate, Field(ge=0)] | None = None
    taper: Share | None = Field(None, description="Year t's capital counts taper^t times.")
    floor: Share | None = Field(None, description="But never less than this.")


CapitalSetting = Annotated[
    Annotated[RegimeName, Tag("<value>")] | Annotated[ChangedRegime, Tag("<mapping>")],
    Discriminator(mapping_or_value),
]


def regime_of(setting: str | ChangedRegime) -> Regime:
    """The regime that the spec chooses. If any figure is changed, its title starts "Adjusted"."""
    if isinstance(setting, str):
        return REGIMES[setting]
    usual = REGIMES[setting.regime]
    changed = replace(usual, **setting.model_dump(exclude={"regime"}, exclude_none=True))
    return usual if changed == usual else replace(changed, title=f"Adjusted {usual.title}")
