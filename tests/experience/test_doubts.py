"""Each warning comes when its cause is there, and none when it is not."""

from datetime import date, timedelta

import numpy as np
import pytest

from nhedge.errors import InputError
from nhedge.pipeline.commands.experience import study_experience
from nhedge.spec import load_spec
from tests.experience.histories import codes, force, population, spec_of, study

WHOLE_YEARS = {"start": "2018-01-01", "end": "2019-12-31"}


def grouped(multiple=lambda age, year: 1, years=range(2012, 2020), exposure=2000):
    random = np.random.default_rng(0)
    return [
        {
            "age": age,
            "year": year,
            "deaths": random.poisson(exposure / 3 * force(age, 2, year) * multiple(age, year)),
            "exposure": exposure / 3,
        }
        for age in range(60, 90)
        for year in years
    ]


def individual(multiple=lambda amount: 1, reported_by=date.max):
    """Men of 90 on 1 January 2018."""
    random, rows = np.random.default_rng(1), []
    for amount in random.lognormal(8, 0.7, 4000).round():
        days = 365.25 * random.exponential(1 / (force(90, 2, 2018) * multiple(amount)))
        death = date(2018, 1, 1) + timedelta(int(days))
        rows.append(
            {"born": "1928-01-01", "amount": amount, "dod": death if death < reported_by else ""}
        )
    return rows


@pytest.mark.parametrize(
    ("history", "expected"),
    [
        (grouped(lambda age, year: 1.2), {}),
        (grouped(lambda age, year: 1.01 ** (age - 75)), {"slope_by_age": "caution"}),
        (grouped(lambda age, year: 1.0005 ** (age - 75), exposure=1e7), {}),
        (grouped(lambda age, year: 1.02 ** (year - 2015)), {"slope_by_year": "caution"}),
        (
            grouped(lambda age, year: 0.7 if year == 2019 else 1),
            {"slope_by_year": "caution", "low_last_period": "serious"},
        ),
        (
            grouped(lambda age, year: 0.7 if year == 2012 else 1),
            {"slope_by_year": "caution", "low_first_year": "serious"},
        ),
        (grouped(years=range(2015, 2021)), {"pandemic_years": "caution"}),
        (
            grouped(lambda age, year: 1.15 if 2020 <= year <= 2021 else 1, range(2017, 2025)),
            {"pandemic_years": "serious"},
        ),
        (grouped(exposure=5), {"few_deaths": "serious"}),
        (grouped(lambda age, year: 1 / 12), {"implausible": "serious"}),
    ],
)
def test_grouped_histories(tmp_path, history, expected):
    assert codes(study(tmp_path, history)) == {f"experience_{k}": v for k, v in expected.items()}


def test_a_slope_is_given_its_size(tmp_path):
    found = study(tmp_path, grouped(lambda age, year: 0.99 ** (age - 75), exposure=1e9))
    assert "A/E falls by about 9.6%" in found.notices[0].text  # 1 - 0.99^10


def test_the_remedies_clear_the_warnings(tmp_path):
    assert codes(study(tmp_path, grouped(exposure=5), prior="15%")) == {}
    assert codes(study(tmp_path, grouped(years=range(2015, 2023)), exclude_years="2020-2022")) == {}


def test_a_prior_that_the_deaths_refute(tmp_path):
    found = study(tmp_path, grouped(lambda age, year: 1.3), prior="2%")
    assert list(codes(found)) == ["experience_against_prior"]


def test_a_slope_by_size_is_serious_only_if_amounts_are_not_weighed(tmp_path):
    assert codes(study(tmp_path, individual(), **WHOLE_YEARS)) == {}
    history = individual(lambda amount: (amount / 3000) ** -0.3)
    for weight, severity in (("amounts", "caution"), ("lives", "serious")):
        found = study(tmp_path, history, weight=weight, **WHOLE_YEARS)
        assert codes(found) == {"experience_slope_by_size": severity}


def test_unreported_deaths_show_in_the_last_months_of_a_study_of_one_year(tmp_path):
    history = individual(reported_by=date(2018, 11, 15))
    found = study(tmp_path, history, start="2018-01-01", end="2018-12-31")
    assert codes(found) == {"experience_low_last_period": "serious"}
    assert "the last three months" in found.notices[0].text


def test_no_deaths_need_a_prior(tmp_path):
    history = grouped(lambda age, year: 0, exposure=0.1)
    with pytest.raises(InputError, match=r"no deaths by lives.*add a prior"):
        study(tmp_path, history)
    found = study(tmp_path, history, prior="10%").experience[0]
    assert (found.factor, found.level_risk) == pytest.approx((100 / (100 + found.expected), 0.1))


def test_grouped_rows_that_cannot_be_studied_as_asked(tmp_path):
    own = population(tmp_path, select=True)
    assert list(codes(study(tmp_path, grouped(), own, end="2019-06-30"))) == [
        "experience_no_duration",
        "experience_part_year",
    ]
    from_one = [row | {"duration": 1} for row in grouped()]
    assert list(codes(study(tmp_path, from_one, own))) == ["experience_durations_from_one"]


@pytest.mark.parametrize(("basis", "warned"), [("last_birthday", True), ("exact", False)])
def test_valuing_lives_younger_than_they_were_studied(tmp_path, basis, warned):
    found = study_experience(load_spec(spec_of(tmp_path, grouped()), [f"age_basis={basis}"]))
    assert ("experience_age_basis" in codes(found)) == warned
