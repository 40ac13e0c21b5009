"""Tables of where the insurer stands, what it can trade, and how much the hedge can bear."""

from nhedge.evaluate.results import AsHeld, Results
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
    amount_if_known,
)

_NAMES = (Column("name", "Hedge", TEXT), Column("generator", "Generator", GENERATOR))
_RATE = ColumnUnit(
    lambda value, *_: f"{rounded(100 * value, 3)}%", is_share=True, if_none="no limit"
)

LEFT_OUT = "The risk margin is the life module's alone, with no counterparty or operational charge."


def _held(results: Results) -> list[tuple[str, str, AsHeld]]:
    """Each hedge's name, generator and books as held; or with no hedge, all the books."""
    found = [(own.name, own.generator, own.as_held) for own in results.hedges if own.as_held]
    return found or [("", generator, own) for generator, own in results.as_held.items()]


def as_held(results: Results) -> ResultTable:
    """For files: each hedge's portfolios at a ratio of 1."""
    measures = ("standard_deviation", "standard_deviation_at_book_size", "capital", "risk_margin")
    keys = [f"{kind}{measure}" for measure in measures for kind in ("", "standalone_")]
    keys += [f"uncorrelated_{measure}" for measure in measures]
    return ResultTable(
        name="as_held",
        rows=[
            vars(own) | {"name": name, "generator": generator, "books": " + ".join(own.portfolios)}
            for name, generator, own in _held(results)
        ],
        columns=[
            *(Column(key, "", TEXT) for key in ("name", "books", "generator")),
            *(amount_if_known(key, "") for key in ("change_if_mortality_falls", *keys)),
        ],
    )


def offset(results: Results) -> ResultTable:
    """For people: what holding several books together is worth, in two steps."""
    measures = {
        "standard_deviation": "Standard deviation",
        "standard_deviation_at_book_size": "The same, at this size",
        "capital": "Capital",
        "risk_margin": "Risk margin",
    }
    held = {
        (" + ".join(own.portfolios), generator): vars(own)
        for _, generator, own in _held(results)
        if len(own.portfolios) > 1
    }
    rows: list[Record] = [
        {
            "books": books,
            "generator": generator,
            "measure": words,
            "apart": own[f"standalone_{measure}"],
            "uncorrelated": (uncorrelated := own[f"uncorrelated_{measure}"]),
            "together": own[measure],
            "hedge": None if uncorrelated is None else uncorrelated - own[measure],
        }
        for (books, generator), own in held.items()
        for measure, words in measures.items()
        if own[measure] is not None
    ]
    note = (
        "Each book is at its full size, and not at a hedge's ratio. Apart is the sum of their own "
        "figures. Any unrelated books would save the step to uncorrelated. Only the step from "
        "there to together is the natural hedge."
    )
    return ResultTable(
        title="What the books' offset is worth",
        rows=rows,
        columns=[
            Column("books", "Books", TEXT),
            Column("generator", "Generator", GENERATOR),
            Column("measure", "Measure", TEXT),
            *(
                amount_if_known(key, key.capitalize())
                for key in ("apart", "uncorrelated", "together")
            ),
            amount_if_known("hedge", "Natural hedge"),
        ],
        grouped_by=2,
        note=f"{note} {LEFT_OUT}" if results.provenance.settings.regime else note,
    )


def treaties_in_force(results: Results) -> ResultTable:
    """Those that every other figure is net of."""
    of_a_policy = ColumnUnit(lambda value, *_: f"{value:,.0f}", if_none="none")
    return ResultTable(
        name="treaties_in_force",
        title="Treaties in force",
        rows=[vars(treaty) for treaty in results.treaties_in_force],
        columns=[
            Column("name", "Treaty", TEXT),
            Column("portfolio", "Portfolio", TEXT),
            Column("type", "", TEXT),
            Column("basis", "Basis", ColumnUnit(lambda basis, *_: basis.replace("_", " "), str)),
            Column("retention", "Retention", of_a_policy),
            Column("limit", "Limit", of_a_policy),
            Column("in_force", "Signed", _RATE),
            Column("fee", "Fee", _RATE),
            amount_if_known("reserve", "Reserve with the reinsurer"),
        ],
        note="Every other figure is net of these. Retentions and limits are in full, for a policy.",
    )


def trades(results: Results) -> ResultTable:
    """Each priced instrument, alone and at a ratio of 1. People see each once for a liability."""
    rows: list[Record] = [
        vars(trade)
        | {"name": hedge.name, "generator": hedge.generator, "liability": hedge.liability}
        | {
            "instrument": name,
            "break_even_price": (hedge.break_even_prices or {}).get(name, ABSENT),
            "walk_away_price": (hedge.walk_away_prices or {}).get(name, ABSENT),
        }
        for hedge in results.hedges
        for name, trade in hedge.trades.items()
    ]
    in_turn = sorted(rows, key=lambda row: row["walk_away_price"] is not ABSENT)  # the last is kept
    once = {(r["liability"], r["generator"], r["instrument"], r["cost"]): r for r in in_turn}
    return ResultTable(
        name="trades",
        title="Each trade alone, in full",
        rows=rows,
        shown_rows=[row for row in rows if any(row is kept for kept in once.values())],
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
            amount_if_known("risk_margin", "Risk margin"),
            Column("walk_away_price", "Walk away at", _RATE),
            amount_if_known("reserve", ""),
        ],
        note=(
            "The standard deviation and risk margin are of the liability with that trade. It "
            "breaks even where its cost equals the risk margin that it releases. A part of it may "
            "pay though the whole does not: the cheapest mix takes some until the walk-away price. "
            "A fee below 0 there means that it would not pay even if free."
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
