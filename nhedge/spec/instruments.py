"""The spec's instruments: trades that have a price. There is no default price."""

from typing import Annotated, Any, Literal, Self, Union, get_args

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from nhedge.errors import suggest
from nhedge.spec.values import (
    KeyFault,
    Money,
    NotAShare,
    Number,
    PopulationName,
    PortfolioName,
    Range,
    Rate,
    Section,
    Whole,
    Word,
    shown,
    word,
)

LONGEST_MATURITY = 100  # years

Fee = Annotated[Rate, Field(ge=0)]


class Reinsurance(Section):
    """A treaty on a layer of each of a portfolio's policies: a quote, or one that is in force."""

    type: Annotated[Literal["reinsurance", "longevity_swap"], Word]
    portfolio: PortfolioName
    basis: Annotated[Literal["original_terms", "risk_premium"], Word] = Field(
        "original_terms",
        description="Share the benefits, premiums and surrenders; or cover deaths alone.",
    )
    retention: Annotated[Money, NotAShare] = Field(
        0.0, description="The amount that is kept of each policy."
    )
    limit: Annotated[Money, NotAShare] | None = Field(
        None, description="The top of the layer: what is above it of each policy is kept too."
    )
    in_force: Annotated[Number, Field(gt=0, le=1)] | None = Field(
        None, description="The share of this treaty that is already signed, such as 80%."
    )
    fee: Fee | None = Field(
        None, description="As a share of the best estimate of the ceded benefits."
    )

    @model_validator(mode="after")
    def _whole_treaty(self) -> Self:
        if self.fee is None and self.in_force is None:
            raise ValueError(
                "the key 'fee' is missing. Add the price that is quoted; or if the treaty is "
                "already signed, its share as in_force."
            )
        if self.limit is not None and self.limit <= self.retention:
            raise KeyFault(
                "limit",
                "this is not above the retention, so nothing would be ceded. Give the top of the "
                "layer, which is the retention plus the cover.",
            )
        if self.type == "longevity_swap" and self.basis == "risk_premium":
            raise KeyFault(
                "basis", "a swap is not on deaths. Use type: reinsurance, or remove this."
            )
        return self


class NewBusiness(Section):
    """A portfolio written anew, on other lives of the same populations."""

    type: Annotated[Literal["new_business"], Word]
    portfolio: PortfolioName
    margin: Rate = Field(description="The profit, as a share of the best estimate of its benefits.")


class QForward(Section):
    """The insurer pays the notional times the excess of a death rate over its central
    projection."""

    type: Annotated[Literal["q_forward"], Word]
    population: PopulationName | None = Field(None, description="Needed if there are several.")
    age: Range = Field(description="An age, or a range whose rates are averaged.")
    maturity: Annotated[Whole, Field(ge=1, le=LONGEST_MATURITY)] = Field(
        description="The policy year whose rate it is, and at whose end it pays."
    )
    notional: Annotated[Money, Field(gt=0), NotAShare]
    fee: Fee = Field(description="As a share of the present value of notional x the central rate.")


SETTINGS = (Reinsurance, NewBusiness, QForward)

_BY_TYPE = {
    name: setting
    for setting in SETTINGS
    for name in get_args(setting.model_fields["type"].annotation)
}


def _known_type(value: Any) -> Any:
    if not isinstance(value, dict):
        raise ValueError(f"found {shown(value)}. Give keys and values here, starting with type.")
    if value.get("type") is None:
        raise ValueError(f"the key 'type' is missing. Add one of: {', '.join(_BY_TYPE)}.")
    if str(word(value["type"])) not in _BY_TYPE:
        given = value["type"]
        raise KeyFault(
            "type", f"{shown(given)} is not a choice here. {suggest(str(given), _BY_TYPE)}"
        )
    return value


def _tag(value: Any) -> str:
    setting = _BY_TYPE[word(value["type"])] if isinstance(value, dict) else type(value)
    return f"<{setting.__name__}>"


InstrumentSetting: Any = Annotated[
    Union[tuple(Annotated[each, Tag(f"<{each.__name__}>")] for each in SETTINGS)],  # noqa: UP007
    Discriminator(_tag),
    BeforeValidator(_known_type),
]
