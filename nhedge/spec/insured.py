"""A population as an insurer sees it: with its own table, improvement scale and level risk."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from nhedge.spec.experience import ExperienceFile
from nhedge.spec.own_basis import MortalityTableFile, OrItsName, ScaleFile
from nhedge.spec.populations import Population
from nhedge.spec.values import KeyFault, Number, Rate, mapping_or_value


class InsuredPopulation(Population):
    """Mortality for one group of lives."""

    table: Annotated[MortalityTableFile, OrItsName()] | None = Field(
        None, description="Your own table. It sets the level; the source gives the randomness."
    )
    improvement: (
        Annotated[
            Annotated[Rate, Tag("<value>")] | Annotated[ScaleFile, Tag("<mapping>")],
            Discriminator(mapping_or_value),
            OrItsName(),
        ]
        | None
    ) = Field(None, description="A scale or a flat rate; by default the generator's own trend.")
    level_risk: Annotated[Number, Field(ge=0, le=0.5)] | None = Field(
        None, description="How wrong the level may be for these lives, such as 3%."
    )
    improvement_risk: Annotated[Number, Field(ge=0, le=0.03)] | None = Field(
        None,
        description="How far their yearly improvement may be from the source's, such as 0.25%.",
    )
    group: str | None = Field(
        None, description="Populations in one group share their stated level and improvement risk."
    )
    experience: Annotated[ExperienceFile, OrItsName()] | None = Field(
        None, description="Your own deaths, which set the level and add its error as a level risk."
    )

    @model_validator(mode="after")
    def _improvement_needs_a_table(self) -> Self:
        if self.improvement is not None and self.table is None:
            raise KeyFault("improvement", "there is no table to improve. Add one, or remove this.")
        return self
