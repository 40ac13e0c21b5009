"""What `check`, `value` and the report show of each portfolio."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nhedge.arrays import summed_by
from nhedge.data.mortality.dataset import Mortality
from nhedge.evaluate.results import BookTotals
from nhedge.experience.results import Experience
from nhedge.formatting import Unit, generator_name
from nhedge.report.tables import experience
from nhedge.report.tables.result_table import TEXT, Column, ColumnUnit, ResultTable, Table
from nhedge.spec import Spec
from nhedge.spec.products import PRODUCT_NAMES
from nhedge.value.cash_flows.flows import HEADINGS
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.instruments.legs import PolicyLegs
from nhedge.value.instruments.trades import treaty_subject


def book_totals(
    portfolio: Instrument, populations: Mapping[str, Mortality]
) -> list[dict[str, Any]]:
    """Totals for each product and population. Amounts and premiums are times the weights."""
    book, totals = portfolio.book, []
    contracts, lives = book.contracts[book.points.contract], book.lives[book.points.first]
    rows = summed_by(book.point_of_piece, book.share_of_piece)
    counts = {
        "rows": rows,
        "two_lives": rows * book.points.two_lives,
        "arrears": rows * contracts.arrears,
    }
    sizes = {"weight": np.ones(1), "premium": np.zeros(1), **book.sizes}
    sums = {
        name: book.by_point(sizes[name], book.share_of_piece)
        for name in ("weight", "amount", "premium")
    }
    kinds = contracts.product * len(populations) + lives.population
    for kind in np.unique(kinds):
        own, (product, population) = kinds == kind, divmod(kind, len(populations))
        name = list(populations)[population]
        totals.append(
            {
                "product": PRODUCT_NAMES[product],
                "population": name,
                "sex": populations[name].sex,
                "ages": f"{lives.age[own].min()}-{lives.age[own].max()}",
                **{key: round(by_point[own].sum()) for key, by_point in counts.items()},
                **{key: _tidy(by_point[own].sum()) for key, by_point in sums.items()},
            }
        )
    return totals


def _tidy(total: float) -> float:
    """Without the rounding error of adding up part years."""
    return float(f"{total:.13g}")


def control_totals(books: Sequence[BookTotals]) -> ResultTable:
    """In whole currency, to be compared with the user's own records."""
    in_full = ColumnUnit(lambda total, *_: _total(total))
    return ResultTable(
        title="Control totals",
        rows=[vars(book) for book in books],
        columns=[
            Column("name", "Portfolio", TEXT),
            Column("rows", "Rows", in_full),
            Column("weight", "Policies", in_full),
            Column("amount", "Total amount", in_full),
            Column("mean_amount", "Mean amount", in_full),
            Column("premium", "Premium", in_full),
            Column("mean_age", "Mean age", ColumnUnit(lambda age, *_: f"{age:.1f}")),
        ],
        note="Each row counts for its weight. Compare them with your own records.",
    )


def best_estimate_table(portfolios: Sequence[Mapping[str, Any]]) -> Table:
    parts = [key for key in HEADINGS if any(row[key] for row in portfolios)]
    keys = [*parts, "best_estimate"] if len(parts) > 1 else ["best_estimate"]
    if "ceded" in portfolios[0]:
        keys[-1:] = ["gross", "ceded", "best_estimate"]
    rows = [
        [
            row["name"],
            generator_name(row["generator"]),
            *(_total(round(row[key], 4) + 0.0) for key in keys),
        ]
        for row in portfolios
    ]
    header = ["Portfolio", "Generator", *(key.replace("_", " ").capitalize() for key in keys)]
    note = "Present values on the central projection. What the insurer pays is positive."
    if "ceded" in keys:
        note += " The best estimate is net of the treaties in force, and of their fees."
    return Table("Best estimates", header, rows, 2, note)


def _total(value: float) -> str:
    return (
        f"{value:,.4f}".rstrip("0").rstrip(".")
        if abs(value) < 10
        else f"{value:,.2f}".removesuffix(".00")
    )


def portfolio_table(name: str, totals: Sequence[dict[str, Any]], notes: Sequence[str]) -> Table:
    further = [key for key in ("two_lives", "arrears") if any(t[key] for t in totals)]
    sums = ("rows", *further, "weight", "amount", "premium")
    rows = [
        [
            t["product"],
            t["population"],
            t["sex"] or "",
            t["ages"],
            *(_total(t[key]) for key in sums),
        ]
        for t in totals
    ]
    if len(rows) > 1:
        rows.append(["all", "", "", "", *(_total(sum(t[key] for t in totals)) for key in sums)])
    header = ["Product", "Population", "Sex", "Ages"]
    header += [key.replace("_", " ").capitalize() for key in sums]
    return Table(f"Portfolio {name}", header, rows, 4, "\n".join(notes))


def instrument_terms(spec: Spec, instruments: Mapping[str, Instrument]) -> list[dict[str, Any]]:
    """How each of the spec's instruments was understood: its price, and how much it is on."""
    found = []
    for name, setting in spec.instruments.items():
        legs: PolicyLegs | None
        if name in spec.treaties_in_force:
            treaty = instruments[setting.portfolio].signed[name]
            on = f"{setting.in_force:.0%} of {treaty_subject(setting)}, in force"
            legs, price = treaty.legs, treaty.fee
        else:
            deal = instruments[name].deal
            assert deal is not None
            legs, price, on = instruments[name].policies, deal.price, deal.subject
        policies = amount = None
        if legs:
            shares = np.abs(legs.share) * legs.book.weight
            policies = _tidy(legs.book.weight[shares > 0].sum())
            amount = _tidy(float(shares @ legs.book.sizes["amount"]))
        terms = {"type": setting.type, "on": on, "price": price}
        found.append({"name": name, **terms, "weight": policies, "amount": amount})
    return found


def instrument_table(instruments: Sequence[Mapping[str, Any]]) -> Table:
    """From `instrument_terms`, for `check`; or with each one's cost, for `value`."""
    headings = {"name": "Instrument", "generator": "Generator", "type": "Type", "on": "On"}
    labels = [key for key in headings if instruments and key in instruments[0]]
    figures = [
        k for k in ("weight", "amount", "fee_base", "cost") if labels and k in instruments[0]
    ]
    rows = [
        [
            *(generator_name(row[key]) if key == "generator" else row[key] for key in labels),
            f"{100 * row['price']:g}%",
            *("" if row[key] is None else _total(row[key]) for key in figures),
        ]
        for row in instruments
    ]
    header = [*(headings[key] for key in labels), "Price"]
    header += [key.replace("_", " ").capitalize() for key in figures]
    return Table("Instruments, at a ratio of 1", header, rows, len(labels))


def value_tables(
    portfolios: Sequence[Mapping[str, Any]],
    instruments: Sequence[Mapping[str, Any]],
    studies: Sequence[Experience],
) -> list[Table]:
    """What `value` shows, besides life expectancies."""
    return [best_estimate_table(portfolios), instrument_table(instruments), study_table(studies)]


def study_table(studies: Sequence[Experience]) -> Table:
    """The level and the error that each experience study gives."""
    return experience.levels(studies).for_people(Unit())
