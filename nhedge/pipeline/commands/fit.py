"""What `fit` does."""

from dataclasses import replace

import numpy as np

from nhedge.errors import under
from nhedge.fit.dynamics import fit_dynamics
from nhedge.fit.generator import fit_generator
from nhedge.fit.goodness import criteria
from nhedge.fit.history import History
from nhedge.fit.joint import fit_history
from nhedge.fit.likelihood import Fit
from nhedge.fit.models import MODELS
from nhedge.fit.parameters import Fitted, Parametric
from nhedge.notices import Notice
from nhedge.pipeline.commands.findings import (
    Findings,
    add_fan,
    first_with_each_dataset,
    unscaled_scenarios,
)
from nhedge.pipeline.context import working_on
from nhedge.pipeline.inputs.past import Past, read_past
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.provenance import life_expectancies
from nhedge.report.tables.csv_file import Row
from nhedge.report.tables.fits import life_tables
from nhedge.simulate.bands import percentiles, yearly_rates
from nhedge.simulate.plausibility import implausibilities
from nhedge.simulate.scenarios import scenarios_of
from nhedge.spec import Spec

CENTRAL_YEARS = 50
FAN_YEARS, FAN_PATHS = 30, 4000


def fit(spec: Spec, listener: Listener) -> Findings:
    """Fit each generator, and gather its diagnostics and projection."""
    with working_on(spec):
        past = read_past(spec)
        tables: dict[str, list[Row]] = {"fits": [], "parameters": [], "central_projection": []}
        found = Findings("fit", spec.name, past.describe(spec), list(past.notices), tables)
        if not all(data.has_counts for data in past.populations.values()):
            found.notices.append(
                Notice(
                    "no_death_counts",
                    "A life table has no real death counts, so it has no AIC or BIC, and its "
                    "deviance serves only to compare fits.",
                )
            )
        with listener.progress("Fitting", len(spec.generators)) as progress:
            for name in spec.generators:
                with under("generators", name):
                    _fit_one(spec, name, past, found, listener)
                progress(1)
    return found


def _fit_one(spec: Spec, name: str, past: Past, found: Findings, listener: Listener) -> None:
    setting, history = spec.generators[name], past.history
    if setting.model not in MODELS:
        listener.note(f"{name} has no parameters to fit.")
    if setting.model == "file":
        return
    fits = fit_history(setting, history) if setting.model in MODELS else []
    generator: Fitted | None = None
    if not fits:
        generator = fit_generator(setting, history, spec.seed)
    elif all(each.converged for each in fits):
        generator = fit_dynamics(setting, history, fits, spec.seed)
    else:
        found.notices.append(
            Notice(
                "not_converged", f"Generator {name}: the fit did not converge, and cannot be used."
            )
        )
    if generator:
        _record_projection(name, generator, history, found)
    for index, (population, dataset) in enumerate(history.dataset_of.items()):
        keys, title = {"generator": name, "population": population}, f"{name} for {population}"
        drawn = population in first_with_each_dataset(history)
        if fits:
            _record_fit(keys | {"model": setting.model}, fits[dataset], found)
        if fits and drawn and fits[dataset].converged:
            for figure in ("models.parameters", "models.residuals"):
                found.add_figure(f"{name}_{population}", figure, title, fits[dataset])
        if isinstance(generator, Parametric):
            found.tables["central_projection"] += _central_rows(keys, generator, dataset)
        if generator and drawn:
            scenarios = unscaled_scenarios(spec, name, generator, history)
            scenarios = replace(scenarios, paths=min(spec.paths, FAN_PATHS))
            rates = yearly_rates(scenarios, index, FAN_YEARS)
            bands = np.stack([percentiles(year) for year in rates], axis=-1)
            add_fan(found, scenarios, population, history.of(population), bands)


def _record_projection(name: str, generator: Fitted, history: History, found: Findings) -> None:
    first_year, datasets = history.last_year + 1, range(len(history.datasets))
    notices = *generator.notices, *implausibilities(generator, history, first_year, datasets)
    found.notices += [notice.about("generator", name) for notice in notices]
    scenarios = scenarios_of(name, generator, history, first_year, 0, 0)
    found.life_expectancy += life_expectancies({name: scenarios})
    for population in scenarios.populations:
        keys = {"generator": name, "population": population.name}
        for table, rows in life_tables(keys, population, first_year).items():
            found.tables.setdefault(table, []).extend(rows)


def _record_fit(keys: dict[str, str], fit: Fit, found: Findings) -> None:
    found.tables["fits"].append(
        {
            **keys,
            "link": fit.model.link.name,
            "converged": fit.converged,
            "parameters": fit.parameters,
            "cells": int(fit.used.sum()),
            "deviance": fit.deviance,
            **criteria(fit),
        }
    )
    if fit.converged:
        found.tables["parameters"] += [
            {**keys, "parameter": name, "by": axis, "at": int(point), "value": float(value)}
            for name, (axis, at, values) in fit.estimates().items()
            for point, value in zip(at, values, strict=True)
        ]


def _central_rows(keys: dict[str, str], generator: Parametric, dataset: int) -> list[Row]:
    rows = generator.dataset == dataset
    rates = generator.central(CENTRAL_YEARS)[rows]
    m, q = (-np.log1p(-rates), rates) if generator.logit else (rates, -np.expm1(-rates))
    return [
        {**keys, "year": generator.start_year + t, "age": age, "m": m[x, t], "q": q[x, t]}
        for t in range(CENTRAL_YEARS + 1)
        for x, age in enumerate(generator.ages[rows].tolist())
    ]
