"""Tables of a backtest: each generator's forecast, and each hedge's promises."""

from collections.abc import Mapping, Sequence
from typing import Any

from nhedge.evaluate.backtest import HedgeBacktest
from nhedge.formatting import Unit, generator_name, percent, rounded
from nhedge.report.tables.csv_file import Row
from nhedge.report.tables.result_table import (
    AMOUNT,
    GENERATOR,
    TEXT,
    Column,
    ColumnUnit,
    ResultTable,
    Table,
)


def backtest_table(scores: Sequence[Mapping[str, Any]]) -> Table:
    keys = ("mean_absolute_percentage_error", "mean_percentage_error", "coverage")
    rows = [
        [
            generator_name(score["generator"]),
            score["population"],
            *(percent(score[key]) for key in (*keys, "coverage_with_sampling")),
        ]
        for score in scores
    ]
    header = ["Generator", "Population", "Mean error", "Bias", "In 90% band", "With sampling"]
    note = (
        "Errors are of the median forecast; a positive bias forecasts too many deaths.\n"
        "The band is for the underlying rate. With sampling, it also allows for Poisson deaths."
    )
    years = f", {scores[0]['held_out']}" if scores else ""
    return Table(f"Held-out years{years}", header, rows, 2, note)


def hedge_backtest_rows(backtests: Sequence[HedgeBacktest]) -> list[Row]:
    """For files: a row for each hedge, generator, origin and instrument."""
    return [
        {
            "hedge": backtest.hedge,
            "generator": backtest.generator,
            "origin": origin.origin,
            "instrument": instrument,
            "ratio": ratio,
            **{key: figure for key, figure in vars(origin).items() if isinstance(figure, float)},
        }
        for backtest in backtests
        for origin in backtest.origins
        for instrument, ratio in origin.ratios.items()
    ]


def hedge_backtest_table(backtests: Sequence[HedgeBacktest]) -> Table:
    """For people: what was promised and what happened, with the hedge and without it."""

    def typical(figure: str, heading: str) -> Column:
        return Column("", heading, AMOUNT, lambda row: row["backtest"].typical(figure))

    ratio = ColumnUnit(lambda value, *_: rounded(value, 2))
    table = ResultTable(
        title="Hedges replayed on history",
        rows=[vars(backtest) | {"backtest": backtest} for backtest in backtests],
        columns=[
            Column("hedge", "Hedge", TEXT),
            Column("generator", "Generator", GENERATOR),
            typical("standard_deviation", "Promised"),
            typical("surprise", "Real"),
            Column("surprise_ratio", "Surprise ratio", ratio),
            typical("unhedged_standard_deviation", "Unhedged: promised"),
            typical("unhedged_surprise", "Real"),
            Column("unhedged_surprise_ratio", "Ratio", ratio),
        ],
        note=(
            "Promised standard deviations and real surprises, as root mean squares over the "
            "origins.\nA surprise ratio of 1 is an honest promise."
        ),
    )
    largest = max((own.typical("unhedged_standard_deviation") for own in backtests), default=0)
    return table.for_people(Unit.for_size(1000 * largest))
