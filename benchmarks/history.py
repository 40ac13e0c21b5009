"""Replays hedges on every country in a folder of HMD downloads, and sums up how promises held.

    python benchmarks/history.py HMD_FOLDER [MODEL ...]

The folder has a folder for each country, with deaths and exposures by single age. An annuity at 70
is hedged by each of five life books, for men and for women, with `nhedge backtest`'s own defaults.
The years end in 2019 at the latest. By default the models are lee_carter and cbd.
"""

import sys
from pathlib import Path

import numpy as np
from timing import row, table

import nhedge
from nhedge.data.mortality.population import load_population
from nhedge.formatting import generator_name
from nhedge.spec import load_spec

PATHS, LAST_YEAR = 2000, 2019
BOOKS = {
    "whole life at 75": {"product": "whole_life", "age": 75},
    "whole life at 55": {"product": "whole_life", "age": 55},
    "whole life at 40": {"product": "whole_life", "age": 40},
    "20-year term at 55": {"product": "term", "age": 55, "term": 20},
    "20-year term at 40": {"product": "term", "age": 40, "term": 20},
}
HEADINGS = (
    *("Windows", "Surprise ratio", "Beyond the 95% VaR", "Beyond the 99.5% VaR"),
    *("Variance removed: median promise", "Real, pooled"),
)


def spec_of(population, generator):
    """Li-Lee needs a second population, which is the other sex."""
    other = population | {"sex": "male" if population["sex"] == "female" else "female"}
    return {
        "paths": PATHS,
        "interest": 0.04,
        "limiting_age": 95,
        "sampling_risk": False,
        "populations": {
            "p": population,
            **({"other": other} if generator["model"] == "li_lee" else {}),
        },
        "generators": {"g": generator},
        "portfolios": {
            "annuity": [{"product": "annuity", "age": 70, "amount": 1000, "population": "p"}],
            **{
                name: [line | {"amount": 10_000, "population": "p"}] for name, line in BOOKS.items()
            },
        },
        "hedges": {name: {"liability": "annuity", "instrument": name} for name in BOOKS},
    }


def populations(folder):
    for country in sorted(path for path in folder.iterdir() if path.is_dir()):
        for sex in ("male", "female"):
            population = {"source": str(country), "sex": sex, "ages": "35-94"}
            try:
                spec = load_spec(spec_of(population, {"model": "lee_carter"}))
                last = min(int(load_population(spec.populations["p"])[0].years[-1]), LAST_YEAR)
            except nhedge.InputError as error:
                print(f"{country.name} is left out: {error}", file=sys.stderr)
                break
            yield population | {"years": f"{last - 29}-{last}"}


def summary(by_book):
    origins = [origin for own in by_book for origin in own]
    surprise, promised, unhedged, unhedged_promise, percentile = (
        np.array([getattr(origin, name) for origin in origins])
        for name in (
            *("surprise", "standard_deviation", "unhedged_surprise"),
            *("unhedged_standard_deviation", "percentile"),
        )
    )
    return (
        len(by_book[0]),
        f"{np.sqrt(np.mean((surprise / promised) ** 2)):.2f}",
        f"{np.mean(percentile > 0.95):.0%}",
        f"{np.mean(percentile > 0.995):.1%}",
        f"{np.median(1 - (promised / unhedged_promise) ** 2):.0%}",
        f"{1 - (surprise**2).sum() / (unhedged**2).sum():.0%}",
    )


def main(folder, *models):
    countries, found = list(populations(Path(folder))), {}
    table("Generator", *HEADINGS)
    for model in models or ("lee_carter", "cbd"):
        for has_error in (False, True):
            own = found[model, has_error] = {name: [] for name in BOOKS}
            for population in countries:
                spec = spec_of(population, {"model": model, "model_error": has_error})
                try:
                    for backtest in nhedge.backtest(spec, workers=1).hedge_backtests:
                        own[backtest.hedge] += backtest.origins
                except nhedge.InputError as error:
                    print(f"{population['source']} is left out: {error}", file=sys.stderr)
            row(
                "with model error" if has_error else generator_name(model),
                *summary([*own.values()]),
            )
    for (model, has_error), own in list(found.items())[:2]:
        table(f"{generator_name(model)}{', with model error' * has_error}", *HEADINGS)
        for name, origins in own.items():
            row(name, *summary([origins]))


if __name__ == "__main__":
    main(*sys.argv[1:])
