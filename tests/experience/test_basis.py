"""The factor is measured against the rates that it goes on to multiply."""

import numpy as np
import pytest

from nhedge.errors import InputError
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import read_inputs
from nhedge.spec import load_spec
from tests.experience.histories import population, q, spec_of, study, write_rows
from tests.support import US_MALE, gompertz, write_hmd, write_spec

TWO = {"lc": {"model": "lee_carter"}, "cbd": {"model": "cbd", "jump_off": "fitted"}}


def cell(age, year, deaths=100, exposure=1000):
    return {"age": age, "year": year, "deaths": deaths, "exposure": exposure}


@pytest.mark.parametrize("table", [True, False])
def test_each_generators_factor_makes_its_own_projection_expect_the_deaths_seen(tmp_path, table):
    own = (population(tmp_path, improvement=None) if table else US_MALE) | {"scale": 0.8}
    if table:
        own["table"]["year"] = 2005
    ages, years = np.array([60, 80, 103]), np.array([2019, 2023, 2030])
    history = [cell(*place) for place in zip(ages, years, strict=True)]
    found = study(tmp_path, history, own, TWO).experience[0]
    spec = write_spec(tmp_path, populations={"men": own}, generators=TWO, hedges={})
    inputs = read_inputs(load_spec(spec))
    for name, scenarios in Generators().scenarios(inputs).items():
        lives, policy_years = scenarios.populations[0], years - scenarios.first_year
        forces = lives.multiples(ages, ages, policy_years) * lives.central[ages, policy_years]
        assert found.factor_by_generator[name] * 1000 * forces.sum() == pytest.approx(300)
    assert found.factor == found.factor_by_generator["lc"]
    assert found.factor != pytest.approx(found.factor_by_generator["cbd"], rel=0.01)


def test_a_table_on_the_trend_goes_back_as_the_source_did(tmp_path):
    """The source falls by exactly 2% a year, and the table is for 2017."""
    own = population(tmp_path, improvement=None, years=None) | write_hmd(tmp_path / "d", gompertz())
    generators = {"lc": {"model": "lee_carter"}, "boot": {"model": "bootstrap"}}
    found = study(tmp_path, [cell(70, 2007)], own, generators).experience[0]
    factor = 100 / (1000 * -np.log(1 - q(70)) / 0.98**10)
    assert found.factor_by_generator == pytest.approx({"lc": factor, "boot": factor})


def test_with_no_table_the_sources_own_deaths_have_a_factor_of_one(tmp_path):
    data = gompertz(exposure=1e4, seed=1)
    history = [
        cell(data.ages[x], data.years[t], data.deaths[x, t], 1e4)
        for x in range(20, 60, 3)
        for t in (3, 17, 29)
    ]
    found = study(tmp_path, history, write_hmd(tmp_path / "d", data))
    assert [band.by_lives for band in found.bands] == pytest.approx([1] * len(found.bands))
    assert found.experience[0].factor_by_generator == {}


def test_years_that_the_basis_lacks_are_refused(tmp_path):
    with pytest.raises(InputError, match="1960, 2010 is not among the years in use"):
        study(tmp_path, [cell(70, 1960), cell(70, 2010)], US_MALE | {"exclude_years": 2010})
    rows = [{"age": age, "2020": q(age), "2021": q(age)} for age in range(50, 111)]
    write_rows(tmp_path / "by_year.csv", rows)
    with pytest.raises(InputError, match="the table starts in 2020, so it expects nothing of 2015"):
        study(tmp_path, [cell(70, 2015)], US_MALE | {"table": "by_year.csv"})


def test_a_scenario_file_can_be_studied_beside_but_takes_no_factor(tmp_path):
    generators = {"theirs": {"model": "file", "file": "paths.csv"}}
    assert study(tmp_path, [cell(70, 2015)], US_MALE, generators).experience[0].deaths == 100
    spec = load_spec(spec_of(tmp_path, [cell(70, 2015)], US_MALE, generators))
    with pytest.raises(InputError, match="theirs is a scenario file, whose rates are final"):
        read_inputs(spec)
