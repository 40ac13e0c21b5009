"""The standard formula's charges, and the simulated figures beside them."""

from nhedge.evaluate.capital import CHARGES, CORRELATION
from nhedge.evaluate.results import Capital, Results
from nhedge.report.formatting import Unit, generator_name, rounded
from nhedge.report.tables.table import Table


def capital_tables(results: Results, unit: Unit) -> list[Table]:
    positions: dict[tuple[str, str], Capital] = {}
    generators = [hedge.generator for hedge in results.hedges]
    for hedge in sorted(results.hedges, key=lambda hedge: generators.index(hedge.generator)):
        if hedge.capital and hedge.capital.unhedged:
            generator = generator_name(hedge.generator)
            positions[f"{hedge.liability} alone", generator] = hedge.capital.unhedged
            positions[hedge.name, generator] = hedge.capital
    return [_beside(positions, results, unit), _charges(positions, unit)]


def _charge(capital: Capital, name: str, unit: Unit) -> str:
    value, error = getattr(capital, name), capital.standard_errors.get(name)
    return unit.estimate(value, error) if error else unit.rounded(value)


def _beside(positions: dict[tuple[str, str], Capital], results: Results, unit: Unit) -> Table:
    rows = [
        [
            *names,
            _charge(c, "total", unit),
            "n/a"
            if c.one_year is None
            else unit.estimate(c.one_year, c.one_year_standard_error or 0),
            unit.estimate(c.simulated, c.simulated_standard_error),
            "" if c.implied_correlation is None else rounded(c.implied_correlation, 3),
        ]
        for names, c in positions.items()
    ]
    horizon = results.provenance.settings.horizon
    whole = f"To year {horizon}" if horizon else "Run-off"
    header = ["Position", "Generator", "Standard formula", "One year", whole, "Implied correlation"]
    if horizon == 1:  # the run's own values are then the one-year ones
        header, *rows = (row[:4] + row[5:] for row in (header, *rows))
    sampled = results.provenance.settings.sampling_risk
    lives = "" if sampled else " For the randomness of who dies, set sampling_risk: true."
    note = (
        "The simulated figures are 99.5% VaR less the mean, with the lapse and expense "
        f"assumptions taken as right.{lives}\n"
        f"The implied correlation is over one year. The formula's is {CORRELATION[0, 1]:g}."
    )
    return Table(f"Capital{unit.caption()}", header, rows, 2, note)


def _charges(positions: dict[tuple[str, str], Capital], unit: Unit) -> Table:
    shown = [
        n for n in CHARGES if n in CHARGES[:3] or any(getattr(c, n) for c in positions.values())
    ]
    rows = [
        [*names, *(_charge(c, n, unit) for n in (*shown, "total"))]
        for names, c in positions.items()
    ]
    header = ["Position", "Generator", *map(str.capitalize, shown), "Total"]
    note = "A stress counts only the policies it harms, so a hedge can raise the formula's total."
    return Table(f"Solvency II standard formula{unit.caption()}", header, rows, 2, note)
