"""The types of a policy's fields: how each is written in the spec and in a file, and its limits."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BeforeValidator, Discriminator, Field, PlainValidator, Tag, WithJsonSchema
from pydantic.json_schema import JsonSchemaValue

from nhedge.spec import values
from nhedge.spec.products import PRODUCT_NAMES, PRODUCTS, ProductName, products_with
from nhedge.spec.values import FREQUENCIES, MAX_BARE_RATE, SEXES, Word, form_of

SEX_NAMES = ("female", "male", "total")
TimingName = Literal["advance", "arrears"]
ClaimsName = Literal["end_of_year", "immediate"]
JointName = Literal["reversionary", "first_death", "second_death"]
TIMINGS, CLAIMS, JOINT = map(get_args, (TimingName, ClaimsName, JointName))
LONGEST = 150  # years
MOST_SURRENDERED = 2  # times the amount, with its bonuses; but an annuity's is one year's payments
SINGLE, PAID_UP = 0, -1  # in place of a number of premiums a year
NOT_RECURRING = {
    **dict.fromkeys(["single", "singlepremium", "sp"], SINGLE),
    **dict.fromkeys(["paidup", "pup", "fullypaid", "fullypaidup", "reducedpaidup", "rpu"], PAID_UP),
}
EXTRA_MORTALITY = "looks like extra mortality, but a rating is the whole. For +50%, write 150%."


@dataclass(frozen=True)
class Quantity:
    """Cells that hold a number."""

    unit: Literal["age", "whole years", "years", "money", "count", "rate", "share"]
    most: float
    least: float = 0.0

    @property
    def is_proportion(self) -> bool:
        """Whether it may be written as a percentage."""
        return self.unit in ("rate", "share")


@dataclass(frozen=True)
class Choice:
    """Cells that hold a word. Its number is its place in `names`; without those, it is a number."""

    names: tuple[str, ...] = ()
    spellings: Mapping[str, str | int | None] = field(default_factory=dict)  # None: not given

    def number(self, meaning: str | int) -> float:
        """How arrays hold one of the names, or one of the spellings of a number."""
        if isinstance(meaning, int):
            return meaning
        return self.names.index(meaning) if self.names else int(self.spellings[meaning] or 0)


@dataclass(frozen=True)
class Day:
    """Cells that hold a date, which becomes a number of years in the field `gives`."""

    gives: str
    future: bool = False


@dataclass(frozen=True, eq=False)
class About:
    """What a field means, how a file may head its column, and which policies it applies to.

    A column under one of `headings` is always read. One under a `likely` heading is left unread,
    with a warning, if its cells show that it is plainly something else.
    """

    meaning: str
    headings: Sequence[str] = ()
    likely: Sequence[str] = ()
    required: bool = False
    needs: str | None = None  # the feature of Product without which it does not apply
    two_lives: bool = False  # it applies only where there is a second life
    nothing: float | None = 0.0  # the value that is the same as leaving the field out
    scalable: bool = False  # a file may hold it in other units
    by_policy_year: bool = False  # the spec may give it as a list

    @property
    def products(self) -> tuple[str, ...]:
        """The names of the products that the field applies to."""
        return products_with(self.needs) if self.needs else PRODUCT_NAMES

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> JsonSchemaValue:
        return handler(schema) | {"description": self.meaning}


def _within(cells: Quantity) -> Any:
    """Holds a spec's number to the same limits as a file's."""
    return Field(ge=cells.least, le=cells.most)


def _not_an_extra(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith("+"):
        raise ValueError(f"{value} {EXTRA_MORTALITY}")
    return value


def _premium_frequency(value: Any) -> int | str:
    word = re.sub(r"[-_\s]|\.0+$", "", str(value).lower())
    if word in NOT_RECURRING:
        return "single" if NOT_RECURRING[word] == SINGLE else "paid_up"
    if word not in FREQUENCIES:
        raise ValueError(
            f"{values.shown(value)} is not a frequency. "
            "Give 1, 2, 4 or 12 premiums a year, single or paid_up."
        )
    return FREQUENCIES[word]


def _list_or_value(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<value>"


One = TypeVar("One")
_Alone = Annotated[One, Tag("<value>")]
_Listed = Annotated[tuple[One, ...], Field(min_length=1, max_length=LONGEST), Tag("<list>")]
_ByPolicyYear = Annotated[_Alone[One] | _Listed[One], Discriminator(_list_or_value)]
_ByProduct = Annotated[dict[Annotated[ProductName, Word], _ByPolicyYear[One]], Tag("<mapping>")]
# One value, a list whose last entry repeats, or either for each product.
_Varying = Annotated[_Alone[One] | _Listed[One] | _ByProduct[One], Discriminator(form_of)]

_AGE, _WHOLE = Quantity("age", LONGEST), Quantity("whole years", LONGEST)
_YEARS = Quantity("years", LONGEST)
_TERM = Quantity("years", most=99_999)  # as whole life's may be written
_MONEY = Quantity("money", values.LARGEST)
_SHARE, _RATING = Quantity("share", most=1), Quantity("share", least=0.05, most=20)
_OF_PREMIUM = Quantity("share", most=2)
_OF_AMOUNT = Quantity("share", most=50)  # a deferred annuity is worth many years' payments
_PRODUCTS = Choice(
    PRODUCT_NAMES,
    {spelling: name for name, product in PRODUCTS.items() for spelling in product.spellings},
)
_TIMINGS = Choice(
    TIMINGS,
    {"in advance": "advance", "due": "advance", "in arrears": "arrears", "arrear": "arrears"},
)
_CLAIMS = Choice(CLAIMS, {"year end": "end_of_year", "at death": "immediate"})
_JOINT = Choice(
    JOINT,
    {
        **dict.fromkeys(["first", "joint life first death", "jlfd"], "first_death"),
        **dict.fromkeys(["second", "last survivor", "last death", "jlsd"], "second_death"),
        **dict.fromkeys(["joint life second death", "joint life last survivor"], "second_death"),
        **dict.fromkeys(["single", "single life", "none"], None),
    },
)
POPULATIONS = Choice()  # its names are the spec's own

Size = Annotated[values.Number, Field(ge=0)]
Count = Annotated[Size | None, Quantity("count", values.LARGEST)]
Money = Annotated[values.Money | None, _MONEY]
WholeYears = Annotated[Annotated[values.Whole, Field(ge=0, le=LONGEST)] | None, _WHOLE]
Rate = Annotated[values.Rate | None, Quantity("rate", MAX_BARE_RATE, -MAX_BARE_RATE)]
Date = values.Date | None
Frequency = Annotated[values.Frequency | None, Choice(spellings=FREQUENCIES)]
PremiumFrequency = Annotated[
    Annotated[
        int | str,
        PlainValidator(_premium_frequency),
        WithJsonSchema({"type": ["integer", "string"]}),
    ]
    | None,
    Choice(spellings={**FREQUENCIES, "paid_up": PAID_UP, **NOT_RECURRING}),
]
Population = Annotated[values.PopulationName | None, POPULATIONS]
Sex = Annotated[values.Sex | None, Choice(SEX_NAMES, SEXES)]
Product = Annotated[Annotated[ProductName, Word] | None, _PRODUCTS]
Age = Annotated[Annotated[values.Number, _within(_AGE)] | None, _AGE]
Years = Annotated[Annotated[values.Number, _within(_YEARS)] | None, _YEARS]
Term = Annotated[Annotated[values.Number, _within(_TERM)] | None, _TERM]
Share = Annotated[Annotated[values.Number, _within(_SHARE)] | None, _SHARE]
Rating = Annotated[
    Annotated[values.Number, _within(_RATING), BeforeValidator(_not_an_extra)] | None, _RATING
]
Timing = Annotated[Annotated[TimingName, Word] | None, _TIMINGS]
Claims = Annotated[Annotated[ClaimsName, Word] | None, _CLAIMS]
Joint = Annotated[Annotated[JointName, Word] | None, _JOINT]
Lapses = Annotated[_Varying[Annotated[values.Number, _within(_SHARE)]] | None, _SHARE]
Commissions = Annotated[
    _Varying[Annotated[values.Number, _within(_OF_PREMIUM)]] | None, _OF_PREMIUM
]
Surrenders = Annotated[_Varying[Annotated[values.Number, _within(_OF_AMOUNT)]] | None, _OF_AMOUNT]
Costs = Annotated[_Varying[values.Money] | None, _MONEY]
