"""How far annuities are from those of a fit to age 99, when the fit or its source ends sooner.

python benchmarks/old_ages.py HMD_FOLDER
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from timing import row, table

from nhedge.data.mortality.population import load_population
from nhedge.fit.generator import fit_generator
from nhedge.fit.history import make_history
from nhedge.simulate.scenarios import scenarios_of
from nhedge.spec.generators import Generator
from nhedge.spec.populations import Population

WINDOWS = {
    "usa": ["1960-2005", "1970-2019"],
    "uk": ["1960-2005", "1970-2019", "1990-2019"],
    "denmark": ["1960-2005", "1970-2019"],
    "switzerland": ["1960-2005", "1970-2016"],
    "japan": ["1960-2005", "1970-2019", "1990-2019"],
}
INTEREST, AGES = 0.03, (65, 85)


def annuities(case, model, last_age, whole_source=True):
    data, _ = load_population(Population(**case, ages=f"50-{last_age}"))
    history = make_history({"p": data if whole_source else replace(data, older=None)}, 0)
    fitted = fit_generator(Generator(model=model), history, 0)
    (own,) = scenarios_of("", fitted, history, fitted.start_year + 1, 0, 0).populations
    values = []
    for age in AGES:
        years = np.arange(119 - age)
        values.append(
            1 + np.cumprod(np.exp(-own.central[age + years, years]) / (1 + INTEREST)).sum()
        )
    return np.array(values)


if __name__ == "__main__":
    cases = [
        {"source": Path(sys.argv[1], country), "sex": sex, "years": years}
        for country, windows in WINDOWS.items()
        for years in windows
        for sex in ("male", "female")
    ]
    variants = [("lee_carter", True), ("cbd", True), ("lee_carter", False)]
    whole = {model: np.array([annuities(c, model, 99) for c in cases]) for model, _ in variants}
    table("Last age", "Lee-Carter", "CBD", "Lee-Carter, if the source ends there too")
    for last_age in (80, 84, 89, 94):
        cells = []
        for model, whole_source in variants:
            found = np.array([annuities(case, model, last_age, whole_source) for case in cases])
            cells.append(
                ", ".join(f"{e:.1%}" for e in np.abs(found / whole[model] - 1).max(axis=0))
            )
        row(last_age, *cells)
