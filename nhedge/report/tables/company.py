"""Tables of where the insurer stands, what it can trade, and how much the hedge can bear."""

from nhedge.evaluate.results import Results
from nhedge.formatting import rounded
from nhedge.report.tables.result_table import (
    ABSENT,
    AMOUNT,
    GENERATOR,
    NUMBER,
    TEXT,
    WHOLE_NUMBER,
    Column,
    ColumnUnit,
    Record,
    ResultTable,
)

_NAMES = (Column("name", "Hedge", TEXT), Column("generator", "Generator", GENERATOR))
_RATE = ColumnUnit(
    lambda value, *_: f"{rounded(100 * value, 3)}%", is_share=True, if_none="no limit"
)

LEFT_OUT = "The risk margin is the life module's alone, with no counterparty or operational charge."


def _if_known(key: str, heading: str) -> Column:
    """An amount that only some runs have."""
    return Column(key, heading, AMOUNT, lambda row: ABSENT if row[key] is None else row[key])


def as_held(results: Results) -> ResultTable:
    """Each hedge's portfolios at a ratio of 1. People see each set of them once."""
    rows: list[Record] = [
        vars(hedge.as_held)
        | {
            "name": hedge.name,
            "generator": hedge.generator,
            "books": " + ".join(hedge.as_held.portfolios),
        }
        for hedge in results.hedges
        if hedge.as_held
    ]
    note = "Apart is the sum of the books' own figures. The difference is the natural hedge."
    return ResultTable(
        name="as_held",
        title="The books as held",
        rows=rows,
        shown_rows=list({(row["books"], row["generator"]): row for row in rows}.values()),
        columns=[
            Column("name", "", TEXT),
            Column("books", "Books", TEXT),
            Column("generator", "Generator", GENERATOR),
            Column("change_if_mortality_falls", "If mortality is 1% lower", AMOUNT),
            Column("standard_deviation", "Standard deviation", AMOUNT),
            Column("standalone_standard_deviation", "Apart", AMOUNT),
            _if_known("standard_deviation_at_book_size", "At this size"),
            _if_known("standalone_standard_deviation_at_book_size", "Apart, at this size"),
            _if_known("capital", "Capital"),
            _if_known("standalone_capital", "Capital apart"),
            _if_known("risk_margin", "Risk margin"),
            _if_known("standalone_risk_margin", "Risk margin apart"),
        ],
        note=f"{note} {LEFT_OUT}" if results.provenance.settings.regime else note,
    )


def trades(results: Results) -> ResultTable:
    """Each priced instrument, alone and at a ratio of 1. People see each once for a liability."""
    rows: list[Record] = [
        vars(trade)
        | {"name": hedge.name, "generator": hedge.generator, "liability": hedge.liability}
        | {
            "instrument": name,
            "break_even_price": (hedge.break_even_prices or {}).get(name, ABSENT),
        }
        for hedge in results.hedges
        for name, trade in hedge.trades.items()
    ]
    once = {(r["liability"], r["generator"], r["instrument"], r["cost"]): r for r in rows}
    return ResultTable(
        name="trades",
        title="Each trade alone, in full",
        rows=rows,
        shown_rows=list(once.values()),
        columns=[
            Column("name", "", TEXT),
            Column("liability", "Liability", TEXT),
            Column("generator", "Generator", GENERATOR),
            Column("instrument", "Trade", TEXT),
            Column("type", "", TEXT),
            Column("price_name", "Priced by", TEXT),
            Column("price", "Price", _RATE),
            Column("break_even_price", "Breaks even at", _RATE),
            Column("fee_base", "", AMOUNT),
            Column("cost", "Cost", AMOUNT),
            Column("standard_deviation", "Standard deviation", AMOUNT),
            _if_known("risk_margin", "Risk margin"),
        ],
        note=(
            "The last figures are of the liability with that trade. A trade breaks even where its "
            "cost equals the risk margin that it releases; a part of one may pay though the whole "
            "does not."
        ),
        grouped_by=2,
    )


def frontier(results: Results) -> ResultTable:
    """A row for each point of each frontier, and each instrument."""
    return ResultTable(
        name="frontier",
        rows=[
            vars(hedge) | vars(point) | {"point": number, "instrument": name, "ratio": ratio}
            for hedge in results.hedges
            for number, point in enumerate(hedge.frontier or (), 1)
            for name, ratio in point.ratios.items()
        ],
        columns=[
            *_NAMES,
            Column("point", "", WHOLE_NUMBER),
            Column("cost", "", AMOUNT),
            Column("standard_deviation", "", AMOUNT),
            Column("instrument", "", TEXT),
            Column("ratio", "", NUMBER),
        ],
    )


def capital_by_year(results: Results) -> ResultTable:
    """The formula's total at each later time, which the risk margin adds up."""
    return ResultTable(
        name="capital_by_year",
        rows=[
            vars(hedge) | {"position": position, "year": year, "total": total}
            for hedge in results.hedges
            if hedge.capital and hedge.capital.unhedged
            for position, capital in (
                ("unhedged", hedge.capital.unhedged),
                ("hedged", hedge.capital),
            )
            for year, total in enumerate(capital.by_year or ())
        ],
        columns=[
            *_NAMES,
            Column("position", "", TEXT),
            Column("year", "", WHOLE_NUMBER),
            Column("total", "", AMOUNT),
        ],
    )


def breaking_points(results: Results) -> ResultTable:
    """How large an error of each kind would halve the variance removed; and the lapses' effect."""
    has_lapses = any(hedge.lapse_sensitivity for hedge in results.hedges)
    return ResultTable(
        name="breaking_points",
        title="What the hedge can bear",
        rows=[vars(hedge) for hedge in results.hedges if hedge.breaking_point],
        columns=[
            *_NAMES,
            Column("level_risk", "Error in level", _RATE, "breaking_point.level_risk"),
            Column(
                "improvement_risk",
                "In yearly improvement",
                _RATE,
                "breaking_point.improvement_risk",
            ),
            Column("lapse_sensitivity", "If lapses are a tenth lower" * has_lapses, AMOUNT),
        ],
        note=(
            "A further error of this size, drawn apart for each portfolio, would halve the "
            "variance removed. For a rebalanced hedge, these are of the static one."
        ),
    )
