"""Tables of fits, backtests and life expectancies."""

from collections.abc import Mapping, Sequence
from typing import Any

from nhedge.evaluate.results import LifeExpectancy
from nhedge.formatting import Unit, generator_name, percent
from nhedge.report.tables.life_expectancy import cohort_expectancies
from nhedge.report.tables.table import Table


def _one_place(value: float | None) -> str:
    return "n/a" if value is None else f"{value:,.1f}"


def fit_table(fits: Sequence[Mapping[str, Any]]) -> Table:
    rows = [
        [
            generator_name(fit["generator"]),
            fit["population"],
            fit["link"],
            "yes" if fit["converged"] else "NO",
            f"{fit['parameters']:,}",
            f"{fit['cells']:,}",
            *(_one_place(fit[key]) for key in ("deviance", "aic", "bic")),
        ]
        for fit in fits
    ]
    header = ["Generator", "Population", "Link", "Converged", "Parameters", "Cells", "Deviance"]
    note = "Lower is better. Compare only fits with the same link, population and cells."
    return Table("Fits", [*header, "AIC", "BIC"], rows, 4, note)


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


def life_expectancy_table(found: Sequence[LifeExpectancy]) -> Table:
    return cohort_expectancies(found).for_people(Unit())
