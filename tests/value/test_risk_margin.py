"""The risk margin, against figures checked by hand and a loop over every later year."""

import itertools
from functools import cache

import numpy as np
import pytest

from nhedge.spec.regimes import REGIMES
from nhedge.value.analytic import by_policy
from nhedge.value.needs import Needs
from nhedge.value.valuation import value_books
from tests.support import hedge, prepare, run, sult, sult_q

V = 1 / 1.05
CORRELATION = np.array(
    [
        [1, -0.25, 0, 0.25, 0.25],
        [-0.25, 1, 0.25, 0.25, 0],
        [0, 0.25, 1, 0.25, 0.25],
        [0.25, 0.25, 0.25, 1, 0.5],
        [0.25, 0, 0.25, 0.5, 1],
    ]
)


def capital(tmp_path, lines, regime="solvency2", ratio=0, retention=0):
    treaty = {"type": "reinsurance", "portfolio": "b", "fee": 0, "retention": retention}
    found = run(
        tmp_path,
        paths=20,
        portfolios={"b": lines},
        instruments={"treaty": treaty},
        hedges=hedge(liability="b", instrument="treaty", method="fixed", ratio=ratio),
        evaluation={"capital": regime},
        **sult(tmp_path),
    )
    return found.results.hedges[0].capital


@pytest.mark.parametrize(
    ("regime", "margin"),
    [("solvency2", 0.501686), ("solvency2_2027", 0.284632), ("solvency_uk", 0.164229)],
)
def test_an_annuity_at_65(tmp_path, regime, margin):
    found = capital(tmp_path, [{"product": "annuity", "age": 65, "amount": 1}], regime)
    assert (found.by_year[0], found.risk_margin) == pytest.approx((0.561531, margin), abs=1e-6)


COVER = {"product": "term", "age": 70, "term": 12, "lapse": 0.1, "surrender_value": [0, 0.02, 0.3]}
COUPLE = {"age": 80, "second_age": 74, "term": 15, "expense": 9, "expense_inflation": 0.02}
LINES = [
    COVER | {"amount": 4000, "premium": 400, "expense": 5, "commission": 0.1, "weight": 3},
    COVER | {"amount": 900, "premium": 2, "weight": 7},
    COUPLE | {"product": "annuity", "reversion": 0.5, "amount": 1500, "weight": 1},
    COVER | COUPLE | {"joint": "second_death", "amount": 6000, "premium": 200, "weight": 2},
]


def surrender_value(line, year):
    return line["amount"] * line["surrender_value"][min(max(year, 0), 2)]


def lives_of(line):
    return [line[key] for key in ("age", "second_age") if key in line]


def moves(line, state, year, change=lambda q: q):
    """Each state that can follow in this year, and its chance."""
    qs = [change(sult_q(age + year)) for age in lives_of(line)]
    for after in itertools.product(*[(1, 0) if alive else (0,) for alive in state]):
        each = [
            (1 - q if then else q) if now else 1
            for q, now, then in zip(qs, state, after, strict=True)
        ]
        yield after, np.prod(each)


def reserve(line, start, state, stress):
    """At `start`, of [everything, only what a treaty takes], if the stress begins then."""
    lapse = line.get("lapse", 0) * {"up": 1.5, "down": 0.5}.get(stress, 1)
    premium, annuity = line.get("premium", 0), line["product"] == "annuity"

    def stressed(q, year):
        multiple = {"longevity": 0.8, "mortality": 1.15}.get(stress, 1)
        return q * multiple + 0.0015 * (stress == "catastrophe" and year == start)

    @cache
    def at(year, state):
        if year == line["term"] or not any(state):
            return np.zeros(2)
        growth = 1 + line.get("expense_inflation", 0)
        expense, commission = (
            line.get("expense", 0) * growth**year,
            line.get("commission", 0) * premium,
        )
        if stress == "expense":
            expense, commission = (
                1.1 * expense * (1 + 0.01 / growth) ** (year - start),
                1.1 * commission,
            )
        paid = line["amount"] * (1 if state[0] else line["reversion"]) if annuity else -premium
        total = np.array([paid + expense + commission, paid], float)
        lapsing = lapse * (year + 1 < line["term"])
        for after, chance in moves(line, state, year, lambda q: stressed(q, year)):
            if any(after):
                surrender = lapsing and lapsing * surrender_value(line, year)
                total += V * chance * (surrender + (1 - lapsing) * at(year + 1, after))
            elif not annuity:
                total += V * chance * line["amount"]
        return total

    return at(start, state)


def module_by_year(ratio, retention, held=1):
    stresses = ("longevity", "mortality", "catastrophe", "expense", "up", "down", "mass")
    losses = np.zeros((15, len(stresses)))
    for line in LINES:
        ceded = ratio * max(0, 1 - retention / line["amount"])
        chances = {(1,) * len(lives_of(line)): 1.0}
        for year in range(line["term"]):
            following = {}
            for state, chance in chances.items():
                base = reserve(line, year, state, None)
                for i, stress in enumerate(stresses):
                    change = reserve(line, year, state, stress) - base
                    if stress == "mass" and "lapse" in line:
                        change = 0.4 * (surrender_value(line, year - 1) - base)
                    change = held * change
                    if change[0] > 0:
                        losses[year, i] += line["weight"] * chance * (change[0] - ceded * change[1])
                for after, move in moves(line, state, year):
                    if any(after):
                        kept = chance * move * (1 - line.get("lapse", 0))
                        following[after] = following.get(after, 0) + kept
            chances = following
    charges = np.maximum(np.column_stack([losses[:, :4], losses[:, 4:].max(axis=1)]), 0)
    return np.sqrt(np.einsum("ti,ij,tj->t", charges, CORRELATION, charges))


@pytest.mark.parametrize(("ratio", "retention"), [(0, 0), (0.7, 1000)])
def test_each_years_module_with_couples_lapses_expenses_and_a_treaty(tmp_path, ratio, retention):
    found = capital(tmp_path, LINES, ratio=ratio, retention=retention)
    exact = module_by_year(ratio, retention)
    assert found.by_year == pytest.approx(exact, rel=1e-9)
    assert found.risk_margin == pytest.approx(0.06 * exact @ V ** np.arange(1, 16), rel=1e-9)
    assert found.total == pytest.approx(exact[0], rel=0.01)  # which is on mean survival


def test_a_book_that_is_sold_is_harmed_where_it_would_have_gained(tmp_path):
    inputs, scenarios = prepare(tmp_path, paths=20, portfolios={"b": LINES}, **sult(tmp_path))
    found = value_books(scenarios["g"], inputs.books, Needs(regime=REGIMES["solvency2"]))
    exact = 0.06 * module_by_year(0, 0, held=-1) @ V ** np.arange(1, 16)
    assert found.future_capital.risk_margin({"b": -1}) == pytest.approx(exact, rel=1e-9)


def test_an_annuity_cannot_be_given_up_once_it_starts(tmp_path):
    deferred = {"product": "annuity", "age": 60, "deferral": 3, "amount": 1}
    plain = capital(tmp_path, [deferred]).by_year
    generous = capital(tmp_path, [deferred | {"surrender_value": 30}]).by_year
    assert generous[2] > 5 * plain[2]
    assert generous[3:] == pytest.approx(plain[3:])


def test_the_projection_starts_from_todays_charges_between_anniversaries(tmp_path):
    line = LINES[0] | {"duration": 1.3, "term": 11.7, "surrender_value": 0.01}
    found = capital(tmp_path, [line], ratio=0.5, retention=1000)
    assert found.by_year[0] == pytest.approx(found.total, rel=0.005)


def test_a_large_books_margin_comes_from_a_fair_sample(tmp_path, monkeypatch):
    random = np.random.default_rng(1)
    rows = (
        f"whole_life,{random.integers(70, 90)},{amount:.0f},{amount * rate:.0f}"
        for amount, rate in zip(
            random.lognormal(11, 1, 3000), random.uniform(0.02, 0.2, 3000), strict=True
        )
    )
    (tmp_path / "b.csv").write_text("\n".join(["product,age,amount,premium", *rows]))
    whole = capital(tmp_path, {"file": "b.csv"}, ratio=1, retention=50_000)
    monkeypatch.setattr(by_policy, "MOST_POLICIES", 1000)
    part = capital(tmp_path, {"file": "b.csv"}, ratio=1, retention=50_000)
    # With as few as 1,000, the error's standard deviation over such books is about 2%.
    assert 0 < abs(part.risk_margin / whole.risk_margin - 1) < 0.05
