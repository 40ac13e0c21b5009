"""Fits and central projections, against StMoMo's."""

import numpy as np
import pytest

from nhedge.data.mortality.population import load_population
from nhedge.errors import InputError
from nhedge.fit.dynamics import fit_dynamics
from nhedge.fit.history import make_history
from nhedge.fit.joint import fit_history
from nhedge.notices import texts
from nhedge.spec.generators import Generator
from nhedge.spec.populations import Population
from tests.support import reference

ROWS = {f"{row['model']}-{row['population']}": row for row in reference("stmomo.csv")}


def fitted(name, hmd, **options):
    row = ROWS[name]
    keys = {key: row[key] for key in ("sex", "ages", "years")}
    data, _ = load_population(Population(source=hmd / row["population"], **keys))
    history = make_history({"p": data}, data.last_year)
    setting = Generator(model=row["model"], jump_off="fitted", **options)
    fits = fit_history(setting, history)
    return fits[0], lambda: fit_dynamics(setting, history, fits, 0)


def at_65_and_85(fit, rates):
    return rates[np.searchsorted(fit.data.ages, [65, 85]), -1]


@pytest.mark.parametrize("name", [n for n, row in ROWS.items() if row["converged"] == "true"])
def test_fit_and_central_projection(name, hmd):
    row = ROWS[name]
    # StMoMo's Renshaw-Haberman lacks our constraint on the cohort trend.
    options = {"cohort_trend": "free"} if row["model"] == "renshaw_haberman" else {}
    fit, projection = fitted(name, hmd, **options)
    assert fit.converged
    assert (fit.parameters, fit.used.sum()) == (int(row["parameters"]), int(row["cells"]))
    assert fit.deviance == pytest.approx(float(row["deviance"]), rel=1e-5)
    expected = [float(row["fitted_65"]), float(row["fitted_85"])]
    assert at_65_and_85(fit, fit.rates) == pytest.approx(expected, rel=1e-5)
    expected = [float(row["central_65_in_20y"]), float(row["central_85_in_20y"])]
    assert at_65_and_85(fit, projection().central(20)) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("country", ["uk", "denmark"])
def test_renshaw_haberman_converges_to_something_plausible(country, hmd):
    row = ROWS[f"renshaw_haberman-{country}"]
    fit, projection = fitted(f"renshaw_haberman-{country}", hmd)
    assert fit.converged
    assert fit.parameters == int(row["parameters"]) - 1
    assert fit.deviance < float(ROWS[f"apc-{country}"]["deviance"])  # a special case of it
    assert not texts(projection().notices)


def test_a_fit_that_fails_is_never_used(hmd):
    fit, projection = fitted("renshaw_haberman-denmark", hmd, cohort_trend="free")
    assert not fit.converged
    with pytest.raises(InputError, match="did not converge"):
        projection()


@pytest.mark.parametrize("name", ["m6-denmark", "m7-denmark", "lee_carter-japan", "cbd-usa"])
def test_only_an_implausible_projection_draws_a_warning(name, hmd):
    warnings = texts(fitted(name, hmd)[1]().notices)
    assert any("implausible" in warning for warning in warnings) == (name == "m6-denmark")
