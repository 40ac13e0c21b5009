"""The types of a policy's fields: how each is written in the spec and in a file, and its limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BeforeValidator, Discriminator, Field, Tag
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
EXTRA_MORTALITY = "looks like extra mortality, but a rating is the whole. For +50%, write 150%."


@dataclass(frozen=True)
class Quantity:
    """Cells that hold a number."""

    unit: Literal["age", "whole years", "years", "money", "count", "rate", "share"]
    most: float
    least: float = 0.0


@dataclass(frozen=True)
class Choice:
    """Cells that hold a word. Its number is its place in `names`; without those, it is a number."""

    names: tuple[str, ...] = ()
    spellings: Mapping[str, str | int | None] = field(default_factory=dict)  # None: not given

    def number(self, meaning: str | int) -> float:
        return self.names.index(meaning) if isinstance(meaning, str) else meaning


@dataclass(frozen=True)
class Day:
    """Cells that hold a date, which becomes a number of years in the field `gives`."""

    gives: str
    future: bool = False


@dataclass(frozen=True, eq=False)
class About:
    """A column under one of `headings` must be readable. One under a `likely` heading may be
    something else, so if it cannot be read as this field it is left unread, with a warning."""

    meaning: str
    headings: Sequence[str] = ()
    likely: Sequence[str] = ()
    required: bool = False
    needs: str | None = None  # the feature of Product without which it does not apply
    two_lives: bool = False  # it applies only where there is a second life
    nothing: float | None = 0.0  # the value that is the same as leaving the field out
    scalable: bool = False  # a file may hold it in other units
    by_policy_year: bool = False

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
_LARGE_SHARE = Quantity("share", most=2)  # of a premium, or of an amount with its bonuses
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
Shares = Annotated[_Varying[Annotated[values.Number, _within(_LARGE_SHARE)]] | None, _LARGE_SHARE]
Costs = Annotated[_Varying[values.Money] | None, _MONEY]
