"""The standard formula's charges, and the simulated figures beside them."""

from dataclasses import replace

from nhedge.evaluate.results import Capital, Results
from nhedge.formatting import level, rounded
from nhedge.report.tables.company import LEFT_OUT
from nhedge.report.tables.result_table import (
    ABSENT,
    AMOUNT,
    GENERATOR,
    NUMBER,
    TEXT,
    Column,
    ColumnUnit,
    Record,
    ResultTable,
)
from nhedge.spec.regimes import CHARGES, MORTALITY_CHARGES

# A charge that no path affects has an error of 0, and is rounded as if it had none.
_CHARGE = replace(AMOUNT, show=lambda value, error, money: AMOUNT.show(value, error or None, money))
_CORRELATION = ColumnUnit(lambda value, *_: rounded(value, 3))
_POSITION = (Column("", "Position", TEXT, "label"), Column("generator", "Generator", GENERATOR))


def _by_hedge(results: Results) -> list[Record]:
    """For files: each hedge under each generator, first unhedged and then hedged."""
    return [
        vars(capital) | {"name": hedge.name, "generator": hedge.generator, "position": position}
        for hedge in results.hedges
        if hedge.capital and hedge.capital.unhedged
        for position, capital in (("unhedged", hedge.capital.unhedged), ("hedged", hedge.capital))
    ]


def _by_generator(results: Results) -> list[Record]:
    """For people: under each generator, a liability alone just once, and then its hedges."""
    positions: dict[tuple[str, str], Capital] = {}
    generators = [hedge.generator for hedge in results.hedges]
    for hedge in sorted(results.hedges, key=lambda hedge: generators.index(hedge.generator)):
        if hedge.capital and hedge.capital.unhedged:
            positions[f"{hedge.liability} alone", hedge.generator] = hedge.capital.unhedged
            # With trades, it would be between a book and its own treaty, and so say nothing.
            own = (
                replace(hedge.capital, implied_correlation=None) if hedge.trades else hedge.capital
            )
            positions[hedge.name, hedge.generator] = own
    return [
        vars(capital) | {"label": label, "generator": generator}
        for (label, generator), capital in positions.items()
    ]


def _figures_for_files() -> list[Column]:
    amounts = (
        *("longevity", "mortality", "catastrophe", "total", "simulated"),
        *("simulated_standard_error", "expense", "lapse", "one_year", "one_year_standard_error"),
    )
    return [
        *(Column(key, "", AMOUNT) for key in amounts),
        Column("implied_correlation", "", NUMBER),
        *(Column(f"{key}_se", "", AMOUNT, f"standard_errors.{key}") for key in (*CHARGES, "total")),
    ]


def _one_year(row: Record) -> float | None:
    """People are not shown a loss that is just the worst of a few distinct outcomes."""
    return None if row["one_year_outcomes"] else row["one_year"]


def _correlation(row: Record) -> object:
    return ABSENT if row["implied_correlation"] is None else row["implied_correlation"]


def beside_simulated(results: Results) -> list[ResultTable]:
    """The formula's total beside the simulated figures. Files have each charge too."""
    settings = results.provenance.settings
    if not settings.regime:
        return []
    whole_term = f"To year {settings.horizon}" if settings.horizon else "Run-off"
    if settings.horizon == 1:  # the run's own values are then the one-year ones
        whole_term = ""
    lives = " For the randomness of who dies, set sampling_risk: true."
    shown, implied = _by_generator(results), ""
    if any(row["implied_correlation"] is not None for row in shown):
        formulas = settings.regime.correlation
        implied = f"The implied correlation is over one year. The formula's is {formulas:g}.\n"
    table = ResultTable(
        name="capital",
        title="Capital",
        rows=_by_hedge(results),
        shown_rows=shown,
        columns=[
            Column("name", "", TEXT),
            *_POSITION,
            Column("position", "", TEXT),
            *_figures_for_files(),
            Column("", "Standard formula", _CHARGE, "total", error="standard_errors.total"),
            Column("risk_margin", "Risk margin", AMOUNT),
            Column("", "One year", AMOUNT, _one_year, error="one_year_standard_error"),
            Column("", whole_term, AMOUNT, "simulated", error="simulated_standard_error"),
            Column("", "Implied correlation", _CORRELATION, _correlation),
        ],
        note=(
            f"The simulated figures are {level(settings.regime.level)} VaR less the mean, with the "
            f"{'' if settings.lapse_risk else 'lapse and '}expense assumptions taken as "
            f"right.{'' if settings.sampling_risk else lives}\n{implied}{LEFT_OUT}"
        ),
    )
    return [table]


def charges(results: Results) -> list[ResultTable]:
    """The formula's charges. Those for expenses and lapses are shown only if there are any."""
    regime, rows = results.provenance.settings.regime, _by_generator(results)
    if not regime:
        return []
    shown = [key for key in CHARGES if key in MORTALITY_CHARGES or any(row[key] for row in rows)]
    table = ResultTable(
        title=f"{regime.title} standard formula",
        rows=rows,
        columns=[
            *_POSITION,
            *(
                Column(key, key.capitalize(), _CHARGE, error=f"standard_errors.{key}")
                for key in (*shown, "total")
            ),
        ],
        note=(
            "A stress counts only the policies it harms, so a hedge can raise the formula's total."
        ),
    )
    return [table]
