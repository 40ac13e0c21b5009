"""Specs and made-up data for tests."""

import csv
import json
from pathlib import Path

import numpy as np
import yaml

import nhedge
from nhedge.data.mortality.dataset import Mortality
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import read_inputs
from nhedge.simulate.scenarios import BlockRates
from nhedge.spec import load_spec
from nhedge.value.analytic.central import Projection

ROOT = Path(__file__).parents[1]
CONFIGS = ROOT / "configs"
US_MALE = {"source": "bundled:usa", "sex": "male", "ages": "40-99", "years": "1970-2018"}
BASE = {
    "seed": 7,
    "paths": 500,
    "interest": 0.04,
    "limiting_age": 100,
    "sampling_risk": False,
    "populations": {"men": US_MALE},
    "generators": {"g": {"model": "lee_carter"}},
    "portfolios": {
        "annuities": [{"product": "annuity", "age": "60-65", "start_age": 65, "amount": 1000}],
        "cover": [{"product": "whole_life", "age": "50-55", "amount": 50000}],
    },
    "hedges": {"H": {"liability": "annuities", "instrument": "cover"}},
}


def reference(name):
    with (ROOT / "tests" / "reference" / name).open() as stream:
        return list(csv.DictReader(stream))


def write_spec(folder, name="spec", /, **changes):
    """BASE with some top-level keys replaced. New portfolios drop its hedge."""
    spec = BASE | ({"hedges": {}} if "portfolios" in changes else {}) | changes
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(spec, sort_keys=False), encoding="utf-8")
    return path


def run(folder, **changes):
    return nhedge.run(write_spec(folder, **changes))


def numbers(finished):
    """Every float in a run's results."""
    found = []
    json.loads(finished.to_json(), parse_float=lambda text: found.append(float(text)))
    return found


def hedge(**settings):
    return {"H": {"liability": "annuities", "instrument": "cover"} | settings}


def prepare(folder, **changes):
    inputs = read_inputs(load_spec(write_spec(folder, **changes)))
    return inputs, Generators().scenarios(inputs)


def rate_cube(scenarios, years, ages=range(40, 100), population=0):
    """m[year, age, path] for the first block: what the product itself never builds."""
    block, cube = BlockRates(scenarios, 0), np.empty((years, len(ages), scenarios.size(0)))
    for year in range(years):
        block.advance()
        cube[year] = block.rates(population, ages)
    return cube


def best_estimates(folder, *lines, **changes):
    """Of each line as a portfolio of its own."""
    portfolios = {
        str(i): line if isinstance(line, list) or "file" in line else [line]
        for i, line in enumerate(lines)
    }
    inputs, scenarios = prepare(folder, portfolios=portfolios, **changes)
    return [Projection(scenarios["g"]).best_estimate(book) for book in inputs.books.values()]


def sult_q(ages):
    """The Standard Ultimate Life Table of Dickson, Hardy and Waters, from its Makeham law."""
    ages = np.asarray(ages)
    return 1 - np.exp(-0.00022 - 2.7e-6 * 1.124**ages * 0.124 / np.log(1.124))


def sult(folder, **population):
    """The settings for values at 5% on that table."""
    rows = (f"{age},{float(sult_q(age))!r}" for age in range(20, 121))
    (folder / "sult.csv").write_text("\n".join(["age,q", *rows]))
    population = US_MALE | {"ages": "20-99", "table": "sult.csv", "improvement": 0} | population
    return {"interest": 0.05, "limiting_age": 120, "populations": {"p": population}}


def gompertz(ages=range(40, 100), years=range(1990, 2020), exposure=1e6, seed=None):
    """Rates that fall 2% a year: exactly, or with a wandering level and Poisson deaths."""
    ages, years = np.array(ages), np.array(years)
    log_rates = -10 + 0.09 * ages[:, None] + np.log(0.98) * (years - years[0])
    exposures = np.full(log_rates.shape, exposure)
    if seed is None:
        return Mortality(ages, years, exposures * np.exp(log_rates), exposures)
    random = np.random.default_rng(seed)
    log_rates += np.cumsum(random.normal(0, 0.015, len(years)))
    return Mortality(ages, years, random.poisson(exposures * np.exp(log_rates)) * 1.0, exposures)


def hmd_text(data, values, title=""):
    """An HMD file with `values` for males, and other figures for the other columns."""
    lines = [title, ""] if title else []
    lines.append("  Year          Age             Female            Male           Total")
    for t, year in enumerate(data.years):
        for x, age in enumerate(data.ages):
            value = float(values[x, t])
            cells = ["."] * 3 if np.isnan(value) else [repr(value * k) for k in (0.5, 1, 1.5)]
            lines.append(f"  {year}   {age:>6}   " + "   ".join(cells))
    return "\n".join(lines) + "\n"


def write_hmd(folder, data, files=("Deaths", "Exposures")):
    folder.mkdir(parents=True, exist_ok=True)
    contents = {
        "Deaths": ("Deaths", data.deaths),
        "Exposures": ("Exposure to risk", data.exposures),
        "Mx": ("Death rates", data.rates),
    }
    for name in files:
        words, values = contents[name]
        title = f"Atlantis, {words} (period 1x1), \tLast modified: 01 Jan 2020"
        (folder / f"{name}_1x1.txt").write_text(hmd_text(data, values, title))
    return {"source": str(folder), "sex": "male", "ages": f"{data.ages[0]}-{data.ages[-1]}"}


AWKWARD = [
    "<b>x</b>",
    "=1+1",
    "[red]",
    "$a$",
    "../x",
    "</script>",
    "_\\frac{",
    "A long name " * 12 + ".",
]
