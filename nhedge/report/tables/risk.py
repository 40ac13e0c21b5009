"""Tables of hedge ratios, of the risk in portfolios and hedged positions, and of its outcomes."""

from collections.abc import Sequence
from dataclasses import replace

from nhedge.evaluate.position import OUTCOMES, by_cause
from nhedge.evaluate.results import HedgeResult, PortfolioResult, Results, RiskSplit, by_name
from nhedge.formatting import Unit, figure, generator_name, level, method_name, percent, rounded
from nhedge.report.sentences.words import vocabulary_of
from nhedge.report.tables.result_table import (
    ABSENT,
    AMOUNT,
    GENERATOR,
    NUMBER,
    SHARE,
    TEXT,
    Column,
    ColumnUnit,
    Record,
    ResultTable,
    money_unit,
    share_to,
)
from nhedge.simulate.sources import SOURCES, WALKED

Result = PortfolioResult | HedgeResult

# Released files have these sources' columns in fixed places. Any other source's go last.
_FIRST_SOURCES, _NEXT_SOURCES = ("sampling", "level", "interest"), ("improvement",)
_LAST_SOURCES = [s.name for s in WALKED if s.name not in (*_FIRST_SOURCES, *_NEXT_SOURCES)]

_NAMES = (Column("name", "Name", TEXT), Column("generator", "Generator", GENERATOR))
_STANDARD_DEVIATION = Column(
    "standard_deviation", "Standard deviation", AMOUNT, error="standard_errors.standard_deviation"
)
_TAIL = [
    Column(key, heading, AMOUNT, f"tail.{key}", error=f"tail_errors.{key}")
    for key, heading in (
        ("value_at_risk", "VaR"),
        ("mean_adjusted_value_at_risk", "VaR less mean"),
        ("expected_shortfall", "Expected shortfall"),
        ("mean_adjusted_expected_shortfall", ""),
    )
]
_HEDGE = (Column("name", "Hedge", TEXT), Column("generator", "Generator", GENERATOR))


def _split_columns(sources: Sequence[str]) -> list[Column]:
    """For files: each source's variance and share."""
    return [
        Column(f"{source}_{figure}", "", unit, f"risk_split.{source}_{figure}")
        for source in sources
        for figure, unit in (("variance", NUMBER), ("share", SHARE))
    ]


def _method(row: Record) -> str:
    generators = ", ".join(map(generator_name, row["calibrated_on"]))
    return method_name(row["method"]) + (f" on {generators}" if generators else "")


def ratios(results: Results) -> ResultTable:
    """A row for each hedge and instrument."""
    return ResultTable(
        name="ratios",
        title="Hedge ratios",
        rows=[
            vars(hedge)
            | {"instrument": name, "ratio": ratio, "error": hedge.standard_errors.ratios[name]}
            for hedge, *_ in by_name(results.hedges).values()
            for name, ratio in hedge.ratios.items()
        ],
        columns=[
            Column("name", "Hedge", TEXT),
            Column("liability", "Liability", TEXT),
            Column("instrument", "Instrument", TEXT),
            Column("method", "", TEXT),
            Column("calibrated_on", "", TEXT, lambda row: ", ".join(row["calibrated_on"])),
            Column("", "Method", TEXT, _method),
            Column("ratio", "Ratio", NUMBER, error="error"),
        ],
        note="± is one Monte Carlo standard error.",
    )


def _at_level(result: Result, number: int) -> Record:
    tail, errors = result.tails[number], result.standard_errors.tails[number]
    return vars(result) | {"tail": tail, "tail_errors": errors}


def _at_each_level(results: Sequence[Result]) -> list[Record]:
    return [_at_level(result, number) for result in results for number in range(len(result.tails))]


def _moments(results: Results) -> list[Column]:
    """People are not shown a large book's variance, which would be in millions squared."""
    variance = "" if money_unit(results).name else "Variance"
    return [
        Column("level", "", SHARE, "tail.level"),
        Column("mean", "Mean", AMOUNT, error="standard_errors.mean"),
        replace(_STANDARD_DEVIATION, key="", source="standard_deviation"),  # files have it later
        Column("variance", variance, NUMBER, error="standard_errors.variance"),
    ]


def _detail_for_files() -> list[Column]:
    """People see the tails and the sources of risk in tables of their own."""
    trend = Column("trend_variance", "", NUMBER, "risk_split.trend_variance")
    split = [trend, *_split_columns(_FIRST_SOURCES)]
    return [replace(column, heading="") for column in (*_TAIL, *split, _STANDARD_DEVIATION)]


def hedges(results: Results) -> ResultTable:
    """A row for each hedge and generator; in files, for each level of the tail too."""
    return ResultTable(
        name="hedges",
        title="Hedged positions",
        rows=_at_each_level(results.hedges),
        shown_rows=[_at_level(hedge, 0) for hedge in results.hedges],
        columns=[
            *_NAMES,
            *_moments(results),
            Column(
                "variance_reduction",
                "Variance removed",
                SHARE,
                error="standard_errors.variance_reduction",
            ),
            *_detail_for_files(),
            Column("correlation", "", NUMBER),
            Column("implied_correlation", "", NUMBER, "tail.implied_correlation"),
            Column("variance_reduction_at_book_size", "", SHARE, "at_book_size.variance_reduction"),
            Column(
                "standard_deviation_at_book_size", "", AMOUNT, "at_book_size.standard_deviation"
            ),
            Column(
                "variance_reduction_if_static",
                "If static",
                share_to(2),
                "static.variance_reduction",
            ),
            *_split_columns(_NEXT_SOURCES),
            Column("cost", "Cost", AMOUNT, lambda row: row["cost"] if row["trades"] else ABSENT),
            Column("grown_variance_reduction", "", SHARE, "at_book_size.grown_variance_reduction"),
            *_split_columns(_LAST_SOURCES),
        ],
    )


def portfolios(results: Results) -> ResultTable:
    """A row for each portfolio and generator; in files, for each level of the tail too."""
    exact_amount = replace(AMOUNT, show=lambda value, _, money: figure(value / money.size))
    return ResultTable(
        name="portfolios",
        title="Portfolios",
        rows=_at_each_level(results.portfolios),
        shown_rows=[_at_level(portfolio, 0) for portfolio in results.portfolios],
        columns=[
            *_NAMES,
            Column("", "Best estimate", exact_amount, "best_estimate"),
            *_moments(results),
            *_detail_for_files(),
            Column("best_estimate", "", AMOUNT),
            *_split_columns([*_NEXT_SOURCES, *_LAST_SOURCES]),
        ],
    )


def at_book_size(results: Results) -> ResultTable:
    """The hedges again, with the randomness of who dies."""
    each_ratio = ColumnUnit(lambda best, *_: ", ".join(figure(h, 3) for h in best.values()))
    sizes = [hedge.at_book_size for hedge in results.hedges if hedge.at_book_size]
    any_grows = any(s.grown_variance_reduction not in (None, s.variance_reduction) for s in sizes)
    grown = " If grown, a ratio above 1 means more lives, and not larger amounts."
    return ResultTable(
        title="At this size of book",
        rows=[vars(hedge) for hedge in results.hedges if hedge.at_book_size],
        columns=[
            *_NAMES,
            Column("", "Unhedged", AMOUNT, "at_book_size.unhedged_standard_deviation"),
            Column("", "Hedged", AMOUNT, "at_book_size.standard_deviation"),
            Column("", "Variance removed", SHARE, "at_book_size.variance_reduction"),
            Column("", "If grown" * any_grows, SHARE, "at_book_size.grown_variance_reduction"),
            Column("", "Best ratio", each_ratio, "at_book_size.best_ratios"),
            Column("", "Removed at best", SHARE, "at_book_size.best_variance_reduction"),
        ],
        note=(
            "Standard deviations once the randomness of who dies is added. "
            f"Options has it too; other tables leave it out.{grown * any_grows}"
        ),
    )


def _positions(results: Results) -> list[Result]:
    """Each portfolio, each sum of them that is a liability, and each hedge."""
    sums = {(h.liability, h.generator): h.unhedged for h in results.hedges if h.unhedged}
    return [*results.portfolios, *sums.values(), *results.hedges]


def _variance_from(source: str, split: RiskSplit) -> float:
    return getattr(split, f"{source}_variance")


def _source_column(source: str) -> Column:
    def show(split: RiskSplit, _: float | None, money: Unit) -> str:
        deviation, share = _variance_from(source, split) ** 0.5, getattr(split, f"{source}_share")
        return f"{rounded(deviation / money.size, 2)} ({percent(share, 0)})"

    return Column("", source.capitalize(), replace(AMOUNT, show=show), "risk_split")


def sources(results: Results) -> ResultTable:
    """A column for each source of risk that any portfolio or hedge has."""
    both = _positions(results)
    splits = [result.risk_split for result in both if result.risk_split]
    found = [own for own in SOURCES if any(_variance_from(own.name, split) for split in splits)]
    note = "Each source's standard deviation, and its share of the variance to about a point."
    return ResultTable(
        title="Sources of risk",
        rows=[vars(result) for result in both if result.risk_split],
        columns=[*_NAMES, *(_source_column(source.name) for source in found)],
        note=" ".join(filter(None, [note, *(source.meaning for source in found)])),
    )


def tails(results: Results) -> list[ResultTable]:
    """A table for each level."""
    both = _positions(results)
    return [
        ResultTable(
            title=f"Tail risk at {level(tail.level)}",
            rows=[_at_level(result, number) for result in both],
            columns=[*_NAMES, *_TAIL],
        )
        for number, tail in enumerate(both[0].tails)
    ]


def outcomes_by_type(results: Results) -> ResultTable:
    """Each type's share of all paths, and of those beyond VaR."""
    return ResultTable(
        name="outcomes",
        rows=[
            vars(hedge) | {"paths": among, **shares}
            for hedge in results.hedges
            for among, shares in vars(hedge.outcomes).items()
        ],
        columns=[*_HEDGE, Column("paths", "", TEXT), *(Column(key, "", SHARE) for key in OUTCOMES)],
    )


def outcomes_by_side(results: Results) -> ResultTable:
    """Each cause's share, on either side of the expected liability and beyond VaR."""
    notes = [
        "Above and below expected are shares of all paths; beyond VaR, of the paths beyond it."
    ]
    notes += [
        f"{hedge.name} offsets exactly on {percent(perfect)} of {generator_name(hedge.generator)}."
        for hedge in results.hedges
        if (perfect := hedge.outcomes.overall["perfect"])
    ]
    return ResultTable(
        title="Outcome types",
        rows=[
            vars(hedge) | {"side": side, **shares}
            for hedge in results.hedges
            for side, shares in (
                ("above expected", by_cause(hedge.outcomes.overall, "above")),
                ("below expected", by_cause(hedge.outcomes.overall, "below")),
                ("beyond VaR", by_cause(hedge.outcomes.beyond_value_at_risk)),
            )
        ],
        columns=[
            *_HEDGE,
            Column("side", "Total liability", TEXT),
            *(
                Column(cause, words, share_to(0))
                for cause, words in vocabulary_of(results.hedges).causes.items()
            ),
        ],
        grouped_by=2,
        note="\n".join(notes),
    )
