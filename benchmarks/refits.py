"""One-year values with only the drift estimated again, beside full refits on simulated deaths.

    python benchmarks/refits.py HMD_FOLDER

As in Richards, Currie and Ritchie (2014), each path's next year is drawn, with Poisson deaths, and
the model is fitted again to the longer history. Both use the same paths. The table gives each
book's standard deviation with refits, as a multiple of the shortcut's, and the variance that the
best ratio removes.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from timing import row, table

import nhedge
from nhedge.data.mortality.dataset import Mortality
from nhedge.fit.generator import fit_generator
from nhedge.fit.history import make_history
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import read_inputs
from nhedge.simulate.scenarios import BlockRates
from nhedge.spec import load_spec
from nhedge.spec.generators import Generator

PATHS, AGES, INTEREST = 1000, range(50, 100), 0.03
CASES = [("usa", "male"), ("uk", "female"), ("japan", "female"), ("denmark", "male")]
PORTFOLIOS = {
    "annuity": [{"product": "annuity", "age": 65, "amount": 1}],
    "cover": [{"product": "whole_life", "age": 55, "amount": 1}],
}


def values(forces):
    """Of the two portfolios, from m [age, policy year]."""

    def survival(age):
        years = np.arange(100 - age)
        return np.append(1, np.exp(-np.cumsum(forces[age - AGES[0] + years, years])))

    v, annuitant, assured = (1 + INTEREST) ** -np.arange(46), survival(65), survival(55)
    return annuitant[:-1] @ v[:35], -np.diff(assured) @ v[1:] + assured[-1] * v[-1]


def refitted(data, next_year, setting, random):
    exposures = data.exposures[:, -1]
    longer = Mortality(
        data.ages,
        np.append(data.years, data.last_year + 1),
        np.column_stack([data.deaths, random.poisson(exposures * next_year)]),
        np.column_stack([data.exposures, exposures]),
    )
    fitted = fit_generator(setting, make_history({"p": longer}, longer.last_year), 0)
    later = fitted.central(len(AGES))[:, 1:]
    return values(np.column_stack([next_year, -np.log1p(-later) if fitted.logit else later]))


def compare(source, sex, model, jump_off, path):
    population = {"source": str(source), "sex": sex, "ages": "50-99", "years": "1970-2019"}
    setting = {"model": model, "jump_off": jump_off}
    spec = {"paths": PATHS, "interest": INTEREST, "horizon": 1, "portfolios": PORTFOLIOS}
    spec |= {"populations": {"p": population}, "generators": {"g": setting}}
    path.write_text(yaml.safe_dump(spec))
    shortcut = np.array([nhedge.run(path).values["g"][name] for name in PORTFOLIOS])
    inputs, random = read_inputs(load_spec(path)), np.random.default_rng(0)
    block = BlockRates(Generators().scenarios(inputs)["g"], 0)
    block.advance()
    data, paths = inputs.past.populations["p"], block.rates(0, AGES).T
    full = np.transpose([refitted(data, m, Generator(**setting), random) for m in paths])
    removed = [np.corrcoef(pair)[0, 1] ** 2 for pair in (shortcut, full)]
    return *(f"{r:.2f}" for r in full.std(axis=1) / shortcut.std(axis=1)), *(
        f"{r:.1%}" for r in removed
    )


if __name__ == "__main__":
    table("Data", "Model", "Jump-off", "Annuity", "Cover", "Removed, shortcut", "Removed, refits")
    with tempfile.TemporaryDirectory() as folder:
        for country, sex in CASES:
            for model in ("lee_carter", "cbd"):
                for jump_off in ("fitted", "actual"):
                    source = Path(sys.argv[1], country).resolve()
                    found = compare(source, sex, model, jump_off, Path(folder, "spec.yaml"))
                    row(f"{country}, {sex}", model, jump_off, *found)
