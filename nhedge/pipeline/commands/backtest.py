"""What `backtest` does."""

from dataclasses import asdict

import numpy as np

from nhedge.errors import InputError
from nhedge.evaluate.backtest import broken_promises, hedge_backtest
from nhedge.fit.generator import fit_generator
from nhedge.fit.history import MIN_YEARS, make_history
from nhedge.notices import Notice, texts
from nhedge.parallel import Workers, one_blas_thread
from nhedge.pipeline.commands.findings import (
    Findings,
    add_fan,
    first_with_each_dataset,
    unscaled_scenarios,
)
from nhedge.pipeline.context import working_on
from nhedge.pipeline.inputs import read_inputs
from nhedge.pipeline.inputs.combinations import check_combinations
from nhedge.pipeline.inputs.past import Past, read_past
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.memory import check_policy_files
from nhedge.pipeline.replay import Windows, replay_hedges
from nhedge.report.tables.backtest import hedge_backtest_rows
from nhedge.simulate.bands import score_forecast
from nhedge.spec import Spec


def backtest(spec: Spec, windows: Windows, workers: Workers, listener: Listener) -> Findings:
    """Score each generator's forecast of the last years, and replay each hedge on history."""
    with working_on(spec):
        past = read_past(spec)
        found = _score_forecasts(spec, past, windows.holdout, listener)
    if spec.hedges:
        with one_blas_thread():
            _add_hedges(found, spec, past, windows, workers, listener)
    return found


def _add_hedges(
    found: Findings, spec: Spec, past: Past, windows: Windows, workers: Workers, listener: Listener
) -> None:
    try:
        with spec.origin.locating():
            check_combinations(spec)
            check_policy_files(spec)
            inputs = read_inputs(spec, past)
    except InputError as error:  # the forecasts' scores need no books, and still stand
        found.notices.append(Notice("not_replayed", f"No hedge is replayed: {error}"))
        return
    replays = replay_hedges(inputs, windows, workers, listener)
    found.notices += [notice for notice in inputs.notices if notice not in past.notices]
    found.notices += replays.notices
    for (hedge, generator), replayed in replays.found.items():
        own = hedge_backtest(hedge, generator, windows.holdout, [each.figures for each in replayed])
        found.hedge_backtests.append(own)
        found.notices += broken_promises(own, bool(spec.generators[generator].model_error))
        points = np.vstack([each.points for each in replayed])
        found.add_figure(f"{hedge}_{generator}", "backtest.surprises", own)
        found.add_figure(f"{hedge}_{generator}", "backtest.grm", own, points)
    found.tables["hedge_backtests"] = hedge_backtest_rows(found.hedge_backtests)


def _score_forecasts(spec: Spec, past: Past, holdout: int, listener: Listener) -> Findings:
    """Fit each generator without the last `holdout` years, and score its forecast of them."""
    years = past.history.years
    if len(years) - holdout < MIN_YEARS:
        raise InputError(
            f"of {len(years)} years, at least {MIN_YEARS} must be left to fit. Hold out "
            "fewer, or add years.",
            f"the option --holdout {holdout}",
        )
    early = years < years[-holdout]
    before = {name: data.in_years(early) for name, data in past.populations.items()}
    history = make_history(before, int(years[early][-1]))
    found = Findings(
        "backtest", spec.name, past.describe(spec), list(past.notices), {"backtests": []}
    )
    with listener.progress("Backtesting", len(spec.generators)) as progress:
        for name, setting in spec.generators.items():
            progress(1)
            try:
                if setting.model == "file":
                    raise InputError("supplied scenarios cannot be refitted.")
                generator = fit_generator(setting, history, spec.seed)
            except InputError as error:
                found.notices.append(
                    Notice("generator_left_out", f"Generator {name} is left out: {error}")
                )
                continue
            found.notices += [notice.about("generator", name) for notice in generator.notices]
            scenarios = unscaled_scenarios(spec, name, generator, history)
            for index, (population, data) in enumerate(past.populations.items()):
                score, bands = score_forecast(scenarios, index, data.in_years(~early))
                keys = {"generator": name, "population": population}
                held_out = f"{years[-holdout]}-{years[-1]}"
                found.tables["backtests"].append({**keys, "held_out": held_out, **asdict(score)})
                if population in first_with_each_dataset(history):
                    add_fan(found, scenarios, population, data, bands)
    if not found.tables["backtests"]:
        raise InputError(" ".join(texts(found.notices[len(past.notices) :])), key=("generators",))
    return found
