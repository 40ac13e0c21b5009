"""What `backtest` does."""

from dataclasses import asdict

from nhedge.errors import InputError
from nhedge.fit.generator import fit_generator
from nhedge.fit.history import MIN_YEARS, make_history
from nhedge.notices import Notice, texts
from nhedge.pipeline.commands.findings import (
    Findings,
    add_fan,
    first_with_each_dataset,
    unscaled_scenarios,
)
from nhedge.pipeline.context import working_on
from nhedge.pipeline.inputs.past import read_past
from nhedge.pipeline.listener import Listener
from nhedge.simulate.bands import score_forecast
from nhedge.spec import Spec


def backtest(spec: Spec, holdout: int, listener: Listener) -> Findings:
    """Fit each generator without the last `holdout` years, and score its forecast of them."""
    with working_on(spec):
        past = read_past(spec)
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
                    found.tables["backtests"].append(
                        {**keys, "held_out": held_out, **asdict(score)}
                    )
                    if population in first_with_each_dataset(history):
                        add_fan(found, scenarios, population, data, bands)
        if not found.tables["backtests"]:
            raise InputError(
                " ".join(texts(found.notices[len(past.notices) :])), key=("generators",)
            )
    return found
