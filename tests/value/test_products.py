"""Textbook identities, which hold on every path."""

import numpy as np
import pytest

from nhedge.errors import InputError
from nhedge.spec.policy_fields import FIELDS
from nhedge.spec.products import PRODUCTS, Product
from tests.support import gompertz, prepare, run, write_hmd

RATE = 0.04
V, D = 1 / (1 + RATE), RATE / (1 + RATE)


@pytest.fixture
def values(tmp_path):
    def of(*lines, **changes):
        portfolios = {str(i): [{"age": 60, "amount": 1} | line] for i, line in enumerate(lines)}
        return list(run(tmp_path, paths=20, portfolios=portfolios, **changes).values["g"].values())

    return of


def policy(product, **terms):
    return {"product": product, **terms}


@pytest.mark.parametrize("limit", [100, 120])
def test_whole_life_and_the_life_annuity(values, limit):
    cover, annuity = values(policy("whole_life"), policy("annuity"), limiting_age=limit)
    assert cover == pytest.approx(1 - D * annuity, rel=1e-12)


def test_endowments(values):
    kinds = ("endowment", "term", "pure_endowment", "annuity")
    endowment, term, pure, annuity = values(*(policy(kind, term=15) for kind in kinds))
    assert endowment == pytest.approx(term + pure, rel=1e-12)
    assert endowment == pytest.approx(1 - D * annuity, rel=1e-12)


def test_escalation_is_a_lower_rate_of_interest(values):
    (rising,) = values(policy("annuity", deferral=5, escalation=0.03))
    (level,) = values(policy("annuity", deferral=5), interest=1.04 / 1.03 - 1)
    assert rising == pytest.approx(level / 1.03**5, rel=1e-12)


@pytest.mark.parametrize("years", [10, 45])  # the second runs past the limiting age
def test_a_guarantee_is_certain_once_the_annuity_starts(values, years):
    guaranteed, reach, early, whole = values(
        policy("annuity", deferral=5, guarantee=years),
        policy("pure_endowment", term=5),
        policy("annuity", deferral=5, term=years),
        policy("annuity", deferral=5),
    )
    assert guaranteed == pytest.approx(reach * (1 - V**years) / D + whole - early, rel=1e-12)


@pytest.mark.parametrize("m", [2, 4, 12])
def test_instalments_under_uniform_deaths(values, m):
    often, yearly, pure = values(
        policy("annuity", term=20, frequency=m),
        policy("annuity", term=20),
        policy("pure_endowment", term=20),
    )
    i_m, d_m = m * (V ** (-1 / m) - 1), m * (1 - V ** (1 / m))
    alpha, beta = RATE * D / (i_m * d_m), (RATE - i_m) / (i_m * d_m)
    assert often == pytest.approx(alpha * yearly - beta * (1 - pure), rel=1e-11)


def test_premiums_are_a_negative_annuity(values):
    paying, term, annuity, buying, bought = values(
        policy("term", term=10, amount=100, premium=3),
        policy("term", term=10, amount=100),
        policy("annuity", term=10),
        policy("annuity", deferral=10, premium=2),
        policy("annuity", deferral=10),
    )
    assert paying == pytest.approx(term - 3 * annuity, rel=1e-12)
    assert buying == pytest.approx(bought - 2 * annuity, rel=1e-12)


def test_a_term_counts_from_a_start_age_already_passed(values):
    passed, left = values(policy("annuity", start_age=55, term=20), policy("annuity", term=15))
    assert np.array_equal(passed, left)


def test_a_curve_is_linear_between_and_flat_beyond(values, tmp_path):
    (tmp_path / "c.csv").write_text("maturity,rate\n2,-0.01\n6,0.03\n")
    terms = {1: -0.01, 3: 0.0, 5: 0.02, 30: 0.03}
    lines = [policy("pure_endowment", term=term) for term in terms]
    found, alive = values(*lines, interest={"curve": "c.csv"}), values(*lines, interest=0)
    for (term, rate), value, survival in zip(terms.items(), found, alive, strict=True):
        assert value == pytest.approx(survival * (1 + rate) ** -term, rel=1e-12)


def test_a_later_valuation_date_projects_through_the_gap(values, tmp_path):
    data = gompertz()
    populations = {"p": write_hmd(tmp_path / "d", data) | {"scale": 0.8}}
    line = policy("pure_endowment", term=1)
    for day, years in (("2019-12-31", 1), ("2020-01-01", 1), ("2024-12-31", 6), ("2025-03-31", 6)):
        (value,) = values(line, populations=populations, valuation_date=day)
        assert value == pytest.approx(V * np.exp(-0.8 * data.rates[20, -1] * 0.98**years))
    with pytest.raises(InputError, match="before the end of the data"):
        values(line, populations=populations, valuation_date="2015-12-31")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (policy("whole_life", term=10), "whole life has no term"),
        (policy("term", term=10, guarantee=2), "guarantee applies only to annuity"),
        (policy("annuity", premium=1), "only while deferred"),
        (policy("annuity", term=5, guarantee=6), "outlasts the term"),
        (policy("annuity", deferral=3, start_age=65), "disagree"),
        (policy("annuity", age=100), "Raise limiting_age"),
        (policy("pure_endowment", term=41), "would never pay"),
    ],
)
def test_policies_that_make_no_sense(values, line, message):
    with pytest.raises(InputError, match=message):
        values(line)


@pytest.mark.parametrize(
    ("field", "products"),
    [
        ("frequency", {"annuity"}),
        ("escalation", {"annuity", "term", "whole_life", "endowment"}),
        ("claims", {"term", "whole_life", "endowment"}),
        ("loan_rate", {"term"}),
    ],
)
def test_a_field_applies_to_the_products_with_its_feature(field, products, monkeypatch):
    assert set(FIELDS[field].products) == products
    monkeypatch.setitem(PRODUCTS, "protected_annuity", Product(while_alive=True, on_death=True))
    assert ("protected_annuity" in FIELDS[field].products) == (field != "loan_rate")


def test_a_reversionary_annuitys_premiums_stop_when_its_first_life_dies(values):
    couple = policy("annuity", second_age=55, deferral=10, reversion=0.5)
    paying, free, while_first_lives = values(
        couple | {"premium": 1},
        couple,
        policy("annuity", term=10),
    )
    assert free - paying == pytest.approx(while_first_lives, rel=1e-12)


def test_the_policy_that_the_architecture_traces(tmp_path):
    line = {"product": "term", "age": 60.25, "term": 2, "amount": 1000, "lapse": 0.1}
    inputs, _ = prepare(
        tmp_path, interest=0, age_basis="exact", portfolios={"cover": [line]}, hedges={}
    )
    weights = inputs.books["cover"].weights
    assert weights.lives.age.tolist() == [60, 61]
    assert weights.single[:, 0, :4].ravel() == pytest.approx([750, -75, -675, 0, 250, -25, -225, 0])
