"""The spec's choice of a capital regime, with any changes to it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Discriminator, Field, Tag

from nhedge.spec.regimes import REGIMES, Regime
from nhedge.spec.values import Number, Rate, Section, Word, mapping_or_value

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
    """One that has been changed says so in its title."""
    if isinstance(setting, str):
        return REGIMES[setting]
    usual = REGIMES[setting.regime]
    changed = replace(usual, **setting.model_dump(exclude={"regime"}, exclude_none=True))
    return usual if changed == usual else replace(changed, title=f"Adjusted {usual.title}")
