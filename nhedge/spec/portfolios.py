"""The spec's portfolios."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    Tag,
    WithJsonSchema,
    model_validator,
)

from nhedge.spec.policy_cells import Size
from nhedge.spec.policy_fields import SCALABLE, Terms
from nhedge.spec.products import ProductName
from nhedge.spec.table_files import Column, ControlTotals, TableFile, Where, keys_among
from nhedge.spec.values import (
    Factor,
    FilePath,
    KeyFault,
    Money,
    NoRepeats,
    OneOrMore,
    PopulationName,
    Section,
    Span,
    TablePath,
    Whole,
    Word,
    form_of,
    number,
    span,
)


def _age_or_range(value: Any) -> Span | float:
    return number(value) if re.fullmatch(r"\d{1,3}\.\d*[1-9]\d*", str(value)) else span(value)


AgeOrRange = Annotated[
    Span | float,
    PlainValidator(_age_or_range),
    PlainSerializer(str),
    WithJsonSchema({"type": ["number", "string"]}),
]


class PopulationShares(Section):
    """Each age's share of the line's ages, in an HMD population file."""

    population_file: FilePath
    year: Whole
    total: Size = Field(1.0, description="What the weights add up to: 1, or a count of lives.")


Weight = Annotated[
    Annotated[Size, Tag("<value>")]
    | Annotated[tuple[Size, ...], Tag("<list>")]
    | Annotated[PopulationShares, Tag("<mapping>")],
    Discriminator(form_of),
]


class Line(Terms):
    """One kind of policy, at one age or at each of a range."""

    product: Annotated[ProductName, Word]
    age: AgeOrRange | None = Field(None, description="Age today, or a range such as 40-60.")  # type: ignore[assignment]
    amount: Money = Field(description="An annuity's payments in a year, or the sum assured.")
    weight: Weight = Field(1.0, description="A share or a count of lives; never rescaled.")  # type: ignore[assignment]

    @model_validator(mode="after")
    def _a_weight_for_each_age(self) -> Self:
        if (self.age, self.born, self.issue_age) == (None, None, None):
            raise ValueError("give age, born or issue_age.")
        ages = len(self.age.range()) if isinstance(self.age, Span) else 1
        if isinstance(self.weight, tuple) and len(self.weight) != ages:
            raise KeyFault(
                "weight", f"{len(self.weight)} weights for {ages} ages. Give one for each age."
            )
        return self


class PolicyFile(TableFile):
    """A portfolio with a row for each policy."""

    file: TablePath
    columns: Annotated[dict[str, Column | None], keys_among(*Terms.model_fields)] = Field(
        {}, description="The heading or letter of each column that nhedge does not recognise."
    )
    defaults: Terms = Field(
        default_factory=Terms, description="For absent columns and empty cells."
    )
    multiply: Annotated[dict[str, Factor], keys_among(*SCALABLE)] = Field(
        {}, description="A factor for a column in other units, as {amount: 12, term: 1/12}."
    )
    codes: Annotated[dict[str, dict[str, str | None]], keys_among(*Terms.model_fields)] = Field(
        {}, description="What the file's own codes mean, as {escalation: {RPI: 3%}}."
    )
    where: Where = Field({}, description="Use only rows with these values, as {Status: In force}.")
    ignore: Annotated[tuple[Column, ...], OneOrMore] | None = Field(
        None, description="The columns that are left unread on purpose."
    )
    not_in_force: Annotated[Literal["error", "skip"], Word] = Field(
        "error", description="What becomes of policies that have ended, or have not yet begun."
    )
    populations: Annotated[tuple[PopulationName, ...], OneOrMore, NoRepeats] | None = Field(
        None, description="The populations that a policy's sex chooses among."
    )
    date_order: Annotated[Literal["dmy", "mdy"], Word] | None = Field(
        None, description="Only if the dates leave it in doubt."
    )
    expect: ControlTotals | None = Field(
        None, description="Your own totals, as {rows: 1200, amount: 5400000}."
    )


def _portfolio_form(value: Any) -> str:
    one_line = isinstance(value, dict) and "product" in value and "file" not in value
    return "<lines>" if isinstance(value, list | tuple) or one_line else "<file>"


Portfolio = Annotated[
    Annotated[tuple[Line, ...], OneOrMore, Tag("<lines>")] | Annotated[PolicyFile, Tag("<file>")],
    Discriminator(_portfolio_form),
]
