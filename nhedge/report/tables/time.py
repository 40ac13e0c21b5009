"""Tables by age and by period: sensitivities, the run-off, and a schedule of ratios."""

from nhedge.evaluate.decision import decisions
from nhedge.evaluate.results import Band, HedgeResult, Holding, Results, Sensitivity, by_name
from nhedge.evaluate.run_off import PATHS
from nhedge.formatting import Unit, figure, generator_name, years
from nhedge.report.sentences.words import vocabulary_of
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
    share_to,
)

VISIBLE = 0.005  # a smaller share of the risk is not shown

_FROM_AND_TO = (Column("from_year", "", WHOLE_NUMBER), Column("to_year", "", WHOLE_NUMBER))


def sensitivities(results: Results) -> ResultTable:
    """A row for each portfolio or hedge, generator and band."""
    return ResultTable(
        name="sensitivities",
        rows=[
            vars(result) | vars(band) | {"kind": kind, "by": by}
            for kind, of_kind in (("portfolio", results.portfolios), ("hedge", results.hedges))
            for result in of_kind
            if (found := result.sensitivity)
            for by, bands in (("age", found.by_age), ("period", found.by_period))
            for band in bands
        ],
        columns=[
            *(Column(key, "", TEXT) for key in ("kind", "name", "generator", "by")),
            Column("start", "", WHOLE_NUMBER),
            Column("end", "", WHOLE_NUMBER),
            Column("change", "", AMOUNT),
        ],
    )


def sensitivities_across(results: Results) -> list[ResultTable]:
    """Under the first answer's generator: a column for each band of ages, and then of years."""
    leading = decisions(results)
    generator = leading[0].ranking.generator if leading else results.portfolios[0].generator
    found: list[tuple[str, Sensitivity]] = [
        (result.name + suffix, result.sensitivity)
        for suffix, of_kind in (("", results.portfolios), (", net", results.hedges))
        for result in of_kind
        if result.generator == generator and result.sensitivity
    ]
    if not found:
        return []
    # These changes are far smaller than the run's other amounts, so they have a unit of their own.
    largest = max(abs(band.change) for _, own in found for band in (*own.by_age, *own.by_period))
    money = Unit.for_size(20 * largest)
    places = len(figure(largest / money.size, 3).partition(".")[2])
    change = ColumnUnit(lambda value, *_: f"{round(value / money.size, places) + 0.0:,.{places}f}")

    def across(axis: str, rows: list[tuple[str, list[Band]]], headings: list[str]) -> ResultTable:
        return ResultTable(
            title=f"Sensitivity by {axis}{money.caption()}",
            rows=[
                {"name": name} | {h: band.change for h, band in zip(headings, bands, strict=True)}
                for name, bands in rows
            ],
            columns=[Column("name", "Name", TEXT), *(Column(h, h, change) for h in headings)],
            note=(
                "The change in the best estimate if mortality is 1% lower, "
                f"under {generator_name(generator)}."
            ),
        )

    _, first = found[0]
    ages = [f"{band.start}-{band.end - 1}" for band in first.by_age]
    periods = [years(band.start, band.end) for band in first.by_period]
    return [
        across("age", [(name, own.by_age) for name, own in found], ages),
        across("future year", [(name, own.by_period) for name, own in found], periods),
    ]


def run_off(results: Results) -> ResultTable:
    """A row for each hedge and period. People see only the periods with some of the risk."""
    rows = [
        vars(hedge) | vars(period) for hedge in results.hedges for period in hedge.run_off or ()
    ]
    return ResultTable(
        name="run_off",
        title="Run-off",
        rows=rows,
        shown_rows=[
            row if row["liability_share"] >= VISIBLE else row | {"variance_reduction": ABSENT}
            for row in rows
            if max(row["liability_share"], row["instrument_share"]) >= VISIBLE
        ],
        columns=[
            Column("name", "Hedge", TEXT),
            Column("generator", "Generator", GENERATOR),
            *_FROM_AND_TO,
            Column("", "Years", TEXT, lambda row: years(row["from_year"], row["to_year"])),
            Column("liability_share", "Liability's risk", share_to(0)),
            Column(
                "instrument_share",
                f"{vocabulary_of(results.hedges).noun.capitalize()}'s risk",
                share_to(0),
            ),
            Column("variance_reduction", "Variance removed", share_to(0)),
        ],
        grouped_by=2,
        note=(
            "Shares of each book's variance, by when it comes to light. "
            f"From {PATHS} paths, and without sampling risk."
        ),
    )


def _holding(hedge: HedgeResult, instrument: str, period: Holding) -> Record:
    return vars(period) | {
        "name": hedge.name,
        "instrument": instrument,
        "years": years(period.from_year, period.to_year),
        "ratio": period.ratios[instrument],
        "error": period.standard_errors[instrument],
    }


def schedule(results: Results) -> ResultTable:
    """A row for each rebalanced hedge, instrument and period. People see the static ratio too."""
    rows: list[Record] = []
    shown_rows: list[Record] = []
    for hedge, *_ in by_name(results.hedges).values():
        if not (hedge.schedule and hedge.static):
            continue
        rows += [
            _holding(hedge, name, period) for period in hedge.schedule for name in period.ratios
        ]
        for name, ratio in hedge.static.ratios.items():
            static = {"years": "all, if static", "ratio": ratio, "error": None}
            shown_rows.append({"name": hedge.name, "instrument": name, **static})
            shown_rows += [_holding(hedge, name, period) for period in hedge.schedule]
    return ResultTable(
        name="schedule",
        title="Rebalancing",
        rows=rows,
        shown_rows=shown_rows,
        columns=[
            Column("name", "Hedge", TEXT),
            Column("instrument", "Instrument", TEXT),
            *_FROM_AND_TO,
            Column("", "Years", TEXT, "years"),
            Column("ratio", "Ratio", NUMBER, error="error"),
        ],
        grouped_by=2,
        note="Each ratio is a multiple of what is then left of today's book.",
    )
