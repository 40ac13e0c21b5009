"""The fields of a policy. Each is declared here, once, for the spec's lines and for files alike.

A declaration gives the field's type, which holds its parser and limits; its meaning; the headings
that a file may give it; and the policies that it applies to.
"""

from typing import Annotated, Any, Self

from pydantic import model_validator

from nhedge.spec import policy_cells as cells
from nhedge.spec.policy_cells import About, Choice, Day, Quantity
from nhedge.spec.values import Section


def _of_first(*words: str) -> list[str]:
    lives = ("annuitant", "member", "insured", "policyholder")
    return [f"{life} {word}" for life in lives for word in words]


def _of_second(*words: str) -> list[str]:
    lives = (
        "second",
        "second life",
        "spouse",
        "spouse's",
        "dependant",
        "dependent",
        "partner",
        "joint",
    )
    return [f"{life} {word}" for life in lives for word in words] + [f"{word} 2" for word in words]


class Terms(Section):
    """A policy's fields, none of them required."""

    product: Annotated[
        cells.Product,
        About(
            "What it pays, and when.",
            headings=[
                *("product", "product type", "product name", "type"),
                *("plan", "plan type", "policy type", "contract type"),
            ],
            required=True,
        ),
    ] = None
    age: Annotated[
        cells.Age,
        About(
            "Age today.",
            headings=[
                *("age", "current age", "attained age", "age now"),
                *("age last birthday", "age at valuation"),
            ],
            likely=["annuitant age", "member age"],
            required=True,
        ),
    ] = None
    born: Annotated[
        cells.Date,
        Day("age"),
        About(
            "Date of birth, in place of age.",
            headings=["born", "dob", "date of birth", "birth date", "birthday"],
            likely=_of_first("dob", "date of birth", "birth date"),
        ),
    ] = None
    amount: Annotated[
        cells.Money,
        About(
            "A year's payments, or the sum assured.",
            headings=[
                *("amount", "sum assured", "sum insured", "face amount"),
                *("face value", "death benefit", "benefit", "benefit amount"),
                *("annual amount", "annual benefit", "annual payment", "pension"),
                *("annual pension", "pension amount", "annuity", "annual annuity"),
                "annuity amount",
            ],
            likely=["annual income", "amount of annuity"],
            required=True,
            scalable=True,
        ),
    ] = None
    weight: Annotated[
        cells.Count,
        About(
            "A share or a count of lives.",
            headings=[
                *("weight", "count", "lives", "number of lives"),
                *("no of lives", "policy count", "number of policies"),
            ],
            scalable=True,
        ),
    ] = None
    deferral: Annotated[
        cells.WholeYears,
        About(
            "Years until payments or cover start.",
            headings=[
                *("deferral", "deferment", "deferral period", "deferment period"),
                "deferred period",
            ],
            scalable=True,
        ),
    ] = None
    start_age: Annotated[
        cells.WholeYears,
        About(
            "Age at which payments or cover start.",
            headings=[
                *("start age", "nra", "normal retirement age", "retirement age"),
                *("pension age", "vesting age", "commencement age"),
            ],
        ),
    ] = None
    term: Annotated[
        cells.Term,
        About(
            "Years of payment or cover still to come; absent for life.",
            headings=[
                *("term", "remaining term", "term remaining", "outstanding term"),
                "policy term",
            ],
            scalable=True,
        ),
    ] = None
    escalation: Annotated[
        cells.Rate,
        About(
            "The yearly increase in the amount.",
            headings=[
                *("escalation", "esc", "esc rate", "escalation rate"),
                *("cola", "indexation", "increase", "annual increase"),
            ],
            needs="pays_in_any_year",
            scalable=True,
        ),
    ] = None
    guarantee: Annotated[
        cells.WholeYears,
        About(
            "Years an annuity pays, alive or not.",
            headings=["guarantee", "guarantee period", "guaranteed period", "certain period"],
            needs="while_alive",
            scalable=True,
        ),
    ] = None
    frequency: Annotated[
        cells.Frequency,
        About(
            "An annuity's payments a year.",
            headings=["frequency", "freq", "payment frequency", "payments per year"],
            needs="while_alive",
            nothing=1,
        ),
    ] = None
    premium: Annotated[
        cells.Money,
        About("A year's premiums.", headings=["premium", "annual premium"], scalable=True),
    ] = None
    population: Annotated[
        cells.Population, About("Whose mortality it has.", headings=["population"])
    ] = None
    sex: Annotated[
        cells.Sex,
        About(
            "Picks the one population of this sex.",
            headings=["sex", "gender"],
            likely=["annuitant sex", "member sex"],
        ),
    ] = None
    duration: Annotated[
        cells.Years,
        About(
            "Years in force today.",
            likely=["duration", "duration in force", "years in force", "policy duration"],
            scalable=True,
        ),
    ] = None
    issue_date: Annotated[
        cells.Date,
        Day("duration"),
        About(
            "In place of duration.",
            likely=[
                *("issue date", "date of issue", "inception date", "entry date"),
                "policy date",
            ],
        ),
    ] = None
    issue_age: Annotated[
        cells.Years,
        About(
            "With the duration, in place of age.",
            likely=["issue age", "age at issue", "entry age", "age at entry"],
        ),
    ] = None
    original_term: Annotated[
        cells.Term,
        About(
            "Years from issue to the end.",
            likely=["original term", "initial term", "term at issue"],
            scalable=True,
        ),
    ] = None
    end_date: Annotated[
        cells.Date,
        Day("end_date", future=True),
        About(
            "In place of term.",
            likely=["end date", "maturity date", "expiry date", "expiration date"],
        ),
    ] = None
    end_age: Annotated[
        cells.Term, About("In place of term.", likely=["end age", "maturity age", "expiry age"])
    ] = None
    timing: Annotated[
        cells.Timing,
        About(
            "advance (the default) or arrears.",
            likely=["timing", "payment timing", "advance arrears"],
            needs="while_alive",
        ),
    ] = None
    claims: Annotated[
        cells.Claims,
        About(
            "end_of_year (the default) or immediate.",
            likely=["claims", "claim timing"],
            needs="on_death",
        ),
    ] = None
    loan_rate: Annotated[
        cells.Rate,
        About(
            "Cover follows the balance of a repayment loan at this rate.",
            likely=["loan rate", "mortgage rate"],
            needs="term_cover",
            scalable=True,
            nothing=None,
        ),
    ] = None
    premium_term: Annotated[
        cells.Term,
        About(
            "Years of premiums still to pay.",
            likely=["premium term", "remaining premium term", "premium paying term"],
            scalable=True,
        ),
    ] = None
    original_premium_term: Annotated[
        cells.Term,
        About("Years of premiums from issue.", likely=["original premium term"], scalable=True),
    ] = None
    original_guarantee: Annotated[
        cells.WholeYears,
        About(
            "Years certain from the first payment, which is at issue unless it is deferred.",
            likely=["original guarantee"],
            needs="while_alive",
            scalable=True,
        ),
    ] = None
    premium_frequency: Annotated[
        cells.PremiumFrequency,
        About(
            "Premium dates a year; or single, or paid_up.",
            likely=["premium frequency", "premium freq", "premium mode"],
        ),
    ] = None
    rating: Annotated[
        cells.Rating,
        About(
            "A multiple of the force of mortality.",
            likely=["rating", "mortality rating", "mortality multiple", "rating multiplier"],
            scalable=True,
        ),
    ] = None
    second_age: Annotated[
        cells.Age, About("A second life's age today.", likely=_of_second("age"))
    ] = None
    second_born: Annotated[
        cells.Date,
        Day("second_age"),
        About("In place of second_age.", likely=_of_second("born", "dob", "date of birth")),
    ] = None
    second_sex: Annotated[
        cells.Sex,
        About(
            "Picks its population.",
            likely=_of_second("sex", "gender"),
            two_lives=True,
            nothing=None,
        ),
    ] = None
    second_population: Annotated[
        cells.Population,
        About(
            "Whose mortality it has.", likely=["second population"], two_lives=True, nothing=None
        ),
    ] = None
    second_rating: Annotated[
        cells.Rating,
        About(
            "A multiple of its force of mortality.",
            likely=_of_second("rating"),
            two_lives=True,
            nothing=1,
            scalable=True,
        ),
    ] = None
    joint: Annotated[
        cells.Joint,
        About(
            "How two lives decide what is paid.",
            likely=["joint", "joint type", "joint life type"],
            two_lives=True,
            nothing=None,
        ),
    ] = None
    reversion: Annotated[
        cells.Share,
        About(
            "The share of an annuity that goes on to the survivor.",
            likely=[
                "reversion",
                "reversion rate",
                *_of_second("pct", "percent", "percentage", "share"),
            ],
            needs="while_alive",
            two_lives=True,
            scalable=True,
        ),
    ] = None
    lapse: Annotated[
        cells.Lapses,
        About(
            "The yearly rate of lapse.",
            likely=["lapse", "lapse rate"],
            scalable=True,
            by_policy_year=True,
        ),
    ] = None
    surrender_value: Annotated[
        cells.Surrenders,
        About(
            "Paid on lapse, as a share of amount.",
            likely=["surrender value"],
            scalable=True,
            by_policy_year=True,
        ),
    ] = None
    expense: Annotated[
        cells.Costs,
        About(
            "What a policy costs to run each year.",
            likely=["expense", "expenses", "annual expense", "renewal expense"],
            scalable=True,
            by_policy_year=True,
        ),
    ] = None
    expense_inflation: Annotated[
        cells.Rate, About("Its yearly growth.", likely=["expense inflation"], scalable=True)
    ] = None
    commission: Annotated[
        cells.Commissions,
        About(
            "A share of each premium.",
            likely=["commission", "commission rate"],
            scalable=True,
            by_policy_year=True,
        ),
    ] = None

    @model_validator(mode="after")
    def _a_date_or_years(self) -> Self:
        for name, date_name in DATE_FOR.items():
            if getattr(self, name) is not None and getattr(self, date_name) is not None:
                raise ValueError(f"give either {name} or {date_name}.")
        return self


def _declared(name: str, kinds: type | tuple[type, ...]) -> Any:
    return next(part for part in Terms.model_fields[name].metadata if isinstance(part, kinds))


CELLS: dict[str, Quantity | Choice | Day] = {
    name: _declared(name, (Quantity, Choice, Day)) for name in Terms.model_fields
}
FIELDS: dict[str, About] = {name: _declared(name, About) for name in Terms.model_fields}
SCALABLE = tuple(name for name, about in FIELDS.items() if about.scalable)
# The date that may stand in place of each of these fields.
DATE_FOR = {
    kind.gives: name for name, kind in CELLS.items() if isinstance(kind, Day) and kind.gives != name
}
FROM_ISSUE = ("original_term", "original_guarantee", "original_premium_term")
