"""A sweep's table and figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from nhedge.errors import InputError
from nhedge.evaluate.results import HedgeResult, Results, SweepPoint
from nhedge.files.numbers import number_or_none
from nhedge.formatting import Unit, estimate, estimated_percent, generator_name, percent
from nhedge.report.tables import capital, risk
from nhedge.report.tables.csv_file import Row
from nhedge.report.tables.result_table import Table, money_unit

_HEADINGS = (
    *("Hedge", "Generator", "Ratio", "Variance removed", "At book size", "VaR less mean"),
    *("Cost", "Risk margin"),
)


def swept_hedges(points: Sequence[SweepPoint]) -> Iterator[tuple[dict[str, str], HedgeResult]]:
    for point in points:
        if isinstance(point.outcome, Results):
            yield from ((point.settings, hedge) for hedge in point.outcome.hedges)


def sweep_rows(points: Sequence[SweepPoint]) -> list[Row]:
    """A row for each point, hedge, generator, instrument and level; without hedges, portfolio."""
    rows: list[Row] = []
    for point in points:
        found, keys = point.outcome, {key: _typed(value) for key, value in point.settings.items()}
        if isinstance(found, InputError):
            rows.append({**keys, "error": str(found)})
            continue
        if not found.hedges:
            rows += [{**keys, **row} for row in risk.portfolios(found).file_rows()]
        rows += [{**keys, **row} for hedge in found.hedges for row in _hedge_rows(hedge, found)]
    return rows


def _hedge_rows(hedge: HedgeResult, results: Results) -> list[Row]:
    """Its rows of hedges.csv for each instrument, with the ratio and its row of capital.csv."""
    alone = replace(results, hedges=[hedge])
    hedged_capital = {
        f"capital_{key}": cell
        for table in capital.beside_simulated(alone)
        for row in table.file_rows()
        if row["position"] == "hedged"
        for key, cell in row.items()
        if key not in ("name", "generator", "position")
    }
    risks = risk.hedges(alone).file_rows()
    return [
        {
            "name": hedge.name,
            "generator": hedge.generator,
            "instrument": instrument,
            "ratio": ratio,
            "ratio_se": hedge.standard_errors.ratios[instrument],
            **row,
            **hedged_capital,
        }
        for instrument, ratio in hedge.ratios.items()
        for row in risks
    ]


def _typed(text: str) -> str | float:
    value = number_or_none(text)
    return text if value is None else int(text) if text.isdecimal() else value


def sweep_table(points: Sequence[SweepPoint]) -> Table:
    """For the terminal. A column that no hedge has a figure for is left out."""
    done = [point.outcome for point in points if isinstance(point.outcome, Results)]
    unit = money_unit(done[0]) if done else Unit()
    swept = [(settings, _cells(hedge, unit)) for settings, hedge in swept_hedges(points)]
    headings = [name for name in _HEADINGS if any(name in cells for _, cells in swept)]
    rows = [
        [*settings.values(), *(cells.get(name, "") for name in headings)]
        for settings, cells in swept
    ]
    keys = list(points[0].settings)
    return Table("Sweep" + unit.caption(), [*keys, *headings], rows, len(keys) + 2)


def _cells(hedge: HedgeResult, unit: Unit) -> dict[str, str]:
    errors = hedge.standard_errors
    ratios = {name: estimate(ratio, errors.ratios[name]) for name, ratio in hedge.ratios.items()}
    cells = {
        "Hedge": hedge.name,
        "Generator": generator_name(hedge.generator),
        "Ratio": ", ".join(ratios.values()),
        "Variance removed": estimated_percent(hedge.variance_reduction, errors.variance_reduction),
        "VaR less mean": unit.estimate(
            hedge.tails[0].mean_adjusted_value_at_risk, errors.tails[0].mean_adjusted_value_at_risk
        ),
    }
    if hedge.at_book_size:
        cells["At book size"] = percent(hedge.at_book_size.variance_reduction)
    if hedge.trades:
        taken = [f"{name} {ratios[name]}" for name, ratio in hedge.ratios.items() if ratio]
        cells |= {"Ratio": ", ".join(taken) or "none", "Cost": unit.rounded(hedge.cost)}
        if hedge.capital and hedge.capital.risk_margin is not None:
            cells["Risk margin"] = unit.rounded(hedge.capital.risk_margin)
    return cells
