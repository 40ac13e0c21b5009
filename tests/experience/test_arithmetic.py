"""Exposure, expected deaths, the factor and its error, against loops and simulations."""

import math
from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from nhedge.data.experience.records import NEVER, PolicyRecords
from nhedge.experience.exposure import Window, cells_of_lives
from nhedge.experience.study import Comparison
from nhedge.pipeline.commands.experience import study_experience
from nhedge.spec import load_spec
from tests.experience.histories import DATES, each_day, force, policies, population, study
from tests.support import US_MALE, write_spec

DAY = 1 / 365.25


def test_every_figure_agrees_with_a_loop_over_days(tmp_path):
    rows, sums = policies(60, seed=1), Counter()
    for held in each_day(rows, excluded=[2017], ages=range(65, 86)):
        for row, age, duration, day, died in held:
            e, w = 0.9 * row["rating"] * force(age, duration, day.year) * DAY, row["amount"]
            sums.update(deaths=died, exposure=DAY, expected=e, claims=w * died, due=w * e)
            sums.update(squares=w * e * sum(other["amount"] for other, *_ in held))
            sums.update(lives_squared=e * len(held))
            sums.update({("age", age // 5 * 5): e, ("year", day.year): e})
            sums.update({("duration", duration if duration < 2 else duration // 5 * 5 or 2): e})
    own = population(tmp_path, select=True, scale=0.9)
    settings = DATES | {"exclude_years": 2017, "ages": "65-85"}
    found = study(tmp_path, rows, own, prior="20%", **settings)
    ours, n = found.experience[0], sums["due"] ** 2 / sums["squares"]
    ratio = sums["claims"] / sums["due"]
    assert ours.deaths == sums["deaths"] > 5
    assert (ours.exposure, ours.expected) == pytest.approx((sums["exposure"], sums["expected"]))
    assert ours.by_lives == pytest.approx(sums["deaths"] / sums["expected"])
    assert ours.by_amounts == pytest.approx(ratio)
    assert ours.factor == pytest.approx((n * ratio + 25) / (n + 25))
    assert ours.level_risk == pytest.approx((n * ratio + 25) ** -0.5)
    by_band = {(b.by, b.start): b.expected for b in found.bands if b.by != "size"}
    assert by_band == pytest.approx({key: e for key, e in sums.items() if isinstance(key, tuple)})
    assert sum(b.expected for b in found.bands if b.by == "size") == pytest.approx(ours.expected)

    lives = study(tmp_path, rows, own, weight="lives", **settings).experience[0]
    assert lives.factor == pytest.approx(ours.by_lives)
    effective = sums["deaths"] * sums["expected"] / sums["lives_squared"]
    assert lives.level_risk == pytest.approx(effective**-0.5)


def test_grouped_and_individual_records_of_the_same_lives_agree(tmp_path):
    rows = [row | {"rating": 1} for row in policies(40, seed=2)]
    days, deaths = Counter(), Counter()
    for held in each_day(rows):
        for _, age, duration, day, died in held:
            days[age, day.year, duration] += 1
            deaths[age, day.year, duration] += died
    grouped = [
        dict(zip(("age", "year", "duration"), cell, strict=True))
        | {"deaths": deaths[cell], "exposure": days[cell] * DAY}
        for cell in days
    ]
    own, unread = population(tmp_path, select=True), {"amount": None, "person": None}
    one, other = study(tmp_path, rows, own, columns=unread, **DATES), study(tmp_path, grouped, own)
    assert len(one.bands) > 10
    for ours, theirs in zip(one.bands, other.bands, strict=True):
        assert vars(ours) == pytest.approx(vars(theirs))
    for field in ("deaths", "exposure", "expected", "factor", "level_risk"):
        assert getattr(one.experience[0], field) == pytest.approx(
            getattr(other.experience[0], field)
        )


def test_one_life_by_hand(tmp_path):
    """Aged 70 from 1 July 2016, and 71 for its last two days. Entry and exit are both counted."""
    text = "issue age,issue date,exit date,status\n70,2016-07-01,2017-07-02,died\n"
    ours = study(tmp_path, text, **DATES).experience[0]
    expected = 184 * force(70, 2, 2016) + 181 * force(70, 2, 2017) + 2 * force(71, 2, 2017)
    assert (ours.deaths, ours.exposure) == (1, pytest.approx(367 * DAY))
    assert ours.expected == pytest.approx(expected * DAY)
    # Half the 2.5% and 97.5% points of chi-squared with 3 degrees of freedom
    interval = ours.by_lives_low * ours.expected, ours.by_lives_high * ours.expected
    assert interval == pytest.approx((0.2158 / 2, 9.3484 / 2), rel=1e-4)


def test_splitting_a_persons_policy_in_two_adds_no_evidence(tmp_path):
    rows = policies(40, seed=3)
    parts = [row | {"amount": row["amount"] * share} for row in rows for share in (0.25, 0.75)]
    whole, split = (study(tmp_path, r, **DATES).experience[0] for r in (rows, parts))
    assert (split.factor, split.level_risk) == pytest.approx((whole.factor, whole.level_risk))


def simulated(random, factor, copies):
    """A hundred studies of one year, told apart by age. Each person has `copies` policies."""
    count, first = 100 * 400, date(2019, 1, 1).toordinal()
    days = random.exponential(365.25 / (factor * 0.3), count).astype(int)
    zeros = np.zeros(count, dtype=np.int64)
    persons = PolicyRecords(
        rows=zeros,
        birth_year=2019 - np.arange(count) % 100,
        birthday=zeros,
        issue_year=zeros,
        anniversary=zeros,
        entry=zeros + first,
        exit=np.where(days < 365, first + days, NEVER),
        died=days < 365,
        amount=random.lognormal(0, 0.8, count),
        person=np.arange(count),
    )
    return persons.take(np.repeat(np.arange(count), copies))


def coverage(lives_of, rounds, factor=0.8):
    """How often the interval by amounts holds the factor, and how often one of lives' width
    would."""
    covered, window = [], Window(date(2019, 1, 1), date(2019, 12, 31))
    for _ in range(rounds):
        cells = cells_of_lives(lives_of(factor), window)
        comparison = Comparison.on(np.full(len(cells.age), 0.3), cells.amounts)
        for age in range(100):
            ratio = comparison.ratio(cells.age == age)
            low, high = ratio.interval()
            naive = 1.96 / math.sqrt(cells.lives.deaths[cells.age == age].sum())
            covered.append((low < factor < high, abs(math.log(ratio.value / factor)) < naive))
    return np.mean(covered, axis=0)


def test_95_percent_intervals_cover_a_known_factor_95_percent_of_the_time():
    random = np.random.default_rng(0)
    ours, ignoring_amounts = coverage(lambda factor: simulated(random, factor, 1), rounds=20)
    assert ours == pytest.approx(0.95, abs=0.015)  # three standard errors of 2,000 trials
    assert ignoring_amounts < 0.9


def test_with_several_policies_on_a_life_they_cover_only_given_the_person():
    random = np.random.default_rng(1)
    known = coverage(lambda factor: simulated(random, factor, 3), rounds=5)[0]
    unknown = coverage(lambda f: replace(simulated(random, f, 3), person=None), rounds=2)[0]
    assert known == pytest.approx(0.95, abs=0.03)  # three standard errors of 500 trials
    assert unknown < 0.85


@pytest.mark.parametrize(
    ("sex", "tables", "right"),
    [
        (
            "male",
            (2585, 2583),
            (818, 49065.4, 706.118, 1.15845, 1.20317, 0.034964, 0.046056, 1.10054, 0.033875),
        ),
        (
            "female",
            (2586, 2584),
            (636, 51060.2, 578.608, 1.09919, 1.05711, 0.039653, 0.053110, 1.02605, 0.036405),
        ),
    ],
)
def test_the_census_of_actxps_agrees_with_an_independent_loop(
    tmp_path, published, sex, tables, right
):
    table, scale = (str(published / f"tables/t{number}.xml") for number in tables)
    basis = US_MALE | {"sex": sex, "table": {"file": table, "year": 2012}, "improvement": scale}
    census = {
        "file": str(published / "experience/census_dat.csv"),
        "start": "2012-01-01",
        "end": "2019-12-31",
        "columns": {"issue_age": "age", "amount": "premium"},
    }
    ways = {"lives": {"weight": "lives"}, "amounts": {}, "blended": {"prior": "5%"}}
    populations = {name: basis | {"experience": census | way} for name, way in ways.items()}
    spec = load_spec(write_spec(tmp_path, populations=populations, portfolios={}))
    lives, amounts, blended = study_experience(spec).experience
    assert (
        *(lives.deaths, lives.exposure, lives.expected, lives.factor, amounts.factor),
        *(lives.level_risk, amounts.level_risk, blended.factor, blended.level_risk),
    ) == pytest.approx(right, rel=2e-5)
