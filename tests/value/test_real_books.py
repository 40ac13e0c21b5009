"""The fast valuation of rated, select and joint lives, against plain loops on the same paths."""

import numpy as np
import pytest
from scipy import stats

from nhedge.value.analytic import sampling
from nhedge.value.analytic.central import central_survival
from nhedge.value.needs import Needs
from nhedge.value.valuation import value_books
from tests.support import (
    BASE,
    US_MALE,
    best_estimates,
    gompertz,
    hedge,
    prepare,
    rate_cube,
    run,
    sult,
    sult_q,
    write_hmd,
)
from tests.value.test_valuation import bumped

V = 1 / 1.04


def alive(m, age, multiples=1.0):
    """S[t, path] to the year before 100."""
    years = np.arange(99 - age)
    hazard = np.reshape(multiples, (-1, 1))[: len(years)] * m[years, age - 40 + years]
    return np.pad(
        np.exp(-np.cumsum(np.vstack([0 * m[0, :1], hazard]), axis=0)), ((0, age - 40), (0, 0))
    )


@pytest.mark.parametrize("model", ["lee_carter", "bootstrap"])
@pytest.mark.parametrize("widest", [1.5, 12])
def test_many_ratings_are_within_a_thousandth_of_a_standard_deviation(tmp_path, model, widest):
    random, lines = np.random.default_rng(3), []
    for i in range(150):
        line = {
            "product": "annuity",
            "age": int(random.choice([60, 85])),
            "amount": 1000 if i == 7 else 1,
        }
        line["rating"] = float(np.exp(random.uniform(np.log(0.5), np.log(widest))))
        if i % 2:
            line |= {
                "second_age": 57,
                "second_rating": float(random.uniform(1, 2)),
                "reversion": 0.5,
            }
        lines.append(line)
    inputs, scenarios = prepare(
        tmp_path, portfolios={"b": lines}, generators={"g": {"model": model}}
    )
    simulated = inputs.books["b"].book.simulated
    assert not simulated.exact
    assert len(simulated.lives) < 40

    def loop(m):
        total = 0
        for line in lines:
            paid = first = alive(m, line["age"], line["rating"])
            if "second_age" in line:
                paid = first + 0.5 * (1 - first) * alive(m, 57, line["second_rating"])
            total += line["amount"] * V ** np.arange(60) @ paid
        return total

    found, expected = value_books(scenarios["g"], inputs.books), loop(rate_cube(scenarios["g"], 60))
    assert np.abs(found.of("b") - expected).max() < 1e-3 * expected.std()
    central = scenarios["g"].generator.central(60)[:, 1:].T[..., None]
    assert found.best_estimates["b"] == pytest.approx(loop(central)[0], rel=1e-12)


def test_a_select_table_varies_with_the_path(tmp_path):
    rows = (f"{x},{0.5 * sult_q(x)},{0.8 * sult_q(x)},{sult_q(x)}" for x in range(40, 121))
    (tmp_path / "t.csv").write_text("\n".join(["Age,0,1,2", *rows]))
    own = {
        "table": {"file": "t.csv", "year": 2015, "select_by": "attained_age"},
        "improvement": 0.01,
    }
    books = {
        str(d): [{"product": "annuity", "age": 70, "amount": 1, "duration": d}] for d in (0, 1, 9)
    }
    plain = prepare(tmp_path, paths=20)[1]["g"]
    shocks = rate_cube(plain, 60) / plain.generator.central(60)[:, 1:].T[..., None]
    found = run(tmp_path, paths=20, populations={"p": US_MALE | own}, portfolios=books).values["g"]
    for name, values in found.items():
        years = np.arange(30)
        q = (
            sult_q(70 + years)
            * np.array([0.5, 0.8, 1])[np.minimum(int(name) + years, 2)]
            * 0.99 ** (4 + years)
        )
        assert values == pytest.approx(
            V ** np.arange(60) @ alive(shocks, 70, -np.log1p(-q)), rel=1e-12
        )


COUPLES = {
    "b": [
        {
            "product": "annuity",
            "age": 70,
            "amount": 1,
            "second_age": 66,
            "reversion": 0.6,
            "rating": 1.5,
        },
        {
            "product": "whole_life",
            "age": 60,
            "amount": 9,
            "second_age": 62,
            "joint": "second_death",
        },
    ]
}


def test_sensitivities_of_two_lives(tmp_path):
    inputs, scenarios = prepare(tmp_path, paths=20, portfolios=COUPLES | {"a": COUPLES["b"][:1]})
    exact = value_books(scenarios["g"], inputs.books, Needs(duration=True, delta=True, gamma=True))
    up, down = (bumped(scenarios["g"], inputs.books, size).of("b") for size in (1e-3, -1e-3))
    assert exact.of("b", "delta") == pytest.approx((up - down) / 2e-3, rel=1e-6)
    assert exact.of("b", "gamma") == pytest.approx((up - 2 * exact.of("b") + down) / 1e-6, rel=1e-4)

    def annuity(shift):
        m = rate_cube(scenarios["g"], 60)
        first, second = alive(1.5 * m + shift, 70), alive(m + shift, 66)
        return V ** np.arange(60) @ (first + 0.6 * (1 - first) * second)

    assert exact.of("a", "duration") == pytest.approx((annuity(1e-4) - annuity(-1e-4)) / 2e-4)


def test_key_q_durations_against_a_bump(tmp_path):
    settings = sult(tmp_path)
    bands = run(tmp_path, portfolios=COUPLES, **settings).results.portfolios[0].sensitivity
    (base,) = best_estimates(tmp_path, COUPLES["b"], **settings)
    rows = (f"{x},{1 - (1 - sult_q(x)) ** (1 - 1e-6 * (80 <= x < 90))}" for x in range(20, 121))
    (tmp_path / "sult.csv").write_text("\n".join(["age,q", *rows]))
    (lighter,) = best_estimates(tmp_path, COUPLES["b"], **settings)
    (eighties,) = [band.change for band in bands.by_age if band.start == 80]
    assert eighties == pytest.approx((lighter - base) * 1e4, rel=1e-4)
    assert sum(b.change for b in bands.by_period) == pytest.approx(
        sum(b.change for b in bands.by_age)
    )


def life_by_life(line, count=200_000):
    """One policy's value at 5% on the standard table, with yearly lapses."""
    random, total, in_force = np.random.default_rng(1), np.zeros(count), np.ones(count, dtype=bool)
    lives, ages = np.ones((2, count), dtype=bool), np.array([line["age"], line["second_age"]])
    status = {"first_death": np.all, "second_death": np.any}.get(line.get("joint"))
    for year in range(line["term"]):
        before, v = lives.copy(), 1.05**-year
        lives &= random.random(lives.shape) > sult_q(ages + year)[:, None]
        if status is None:
            total += v * line["amount"] * np.where(before[0], 1, line["reversion"] * before[1])
            total += v * line["expense"] * before.any(axis=0)
            continue
        was, still = in_force & status(before, axis=0), in_force & status(lives, axis=0)
        lapses = still & (random.random(count) < line["lapse"]) & (year + 1 < line["term"])
        claims = line["amount"] * ((was & ~still) + line["surrender_value"] * lapses)
        total += v * (claims / 1.05 + was * (line["expense"] - line["premium"]))
        in_force &= ~lapses
    return total


COVER = {"product": "term", "premium": 30, "lapse": 0.08, "surrender_value": 0.1}


@pytest.mark.parametrize(
    "terms",
    [
        {"product": "annuity", "reversion": 0.5},
        COVER | {"joint": "first_death"},
        COVER | {"joint": "second_death"},
    ],
)
def test_sampling_risk_of_a_couple_who_may_lapse(tmp_path, terms):
    line = {"age": 78, "second_age": 74, "term": 15, "amount": 1000, "expense": 5} | terms
    inputs, scenarios = prepare(tmp_path, portfolios={"b": [line]}, **sult(tmp_path))
    book, exact = inputs.books["b"].book, life_by_life(line)
    found = sampling.moments(book, central_survival(scenarios["g"], book), None, third=True)
    assert found.sd == pytest.approx(exact.std(), rel=0.01)
    assert found.skewness == pytest.approx(stats.skew(exact), rel=0.03, abs=0.02)


def test_a_large_books_sampling_variance_comes_from_a_fair_sample(tmp_path, monkeypatch):
    random = np.random.default_rng(1)
    rows = (
        f"annuity,{random.integers(60, 90)},{random.lognormal(9, 1):.2f},{random.uniform(1, 2):.4f}"
        for _ in range(3000)
    )
    (tmp_path / "b.csv").write_text("\n".join(["product,age,amount,rating", *rows]))
    inputs, scenarios = prepare(tmp_path, portfolios={"b": {"file": "b.csv"}})
    book = inputs.books["b"].book
    whole = sampling.moments(book, central_survival(scenarios["g"], book), None, third=True)
    monkeypatch.setattr(sampling, "MOST_POINTS", 600)
    part = sampling.moments(book, central_survival(scenarios["g"], book), None, third=False)
    assert 0 < abs(part.sd / whole.sd - 1) < 0.01


@pytest.mark.parametrize("rebalance", [None, 10])
def test_book_size_agrees_with_simulating_it(tmp_path, rebalance):
    books = {name: [line | {"weight": 1500}] for name, (line,) in BASE["portfolios"].items()}
    settings = {"portfolios": books, "paths": 20_000}
    plain = run(tmp_path, sampling_risk=None, hedges=hedge(rebalance=rebalance), **settings).results
    (many,), size = plain.hedges, plain.hedges[0].at_book_size
    hedges = {
        "best": hedge(rebalance=rebalance)["H"],
        "same": hedge(method="fixed", ratio=many.ratios)["H"],
    }
    best, same = run(tmp_path, sampling_risk=True, hedges=hedges, **settings).results.hedges
    assert size.best_ratios == pytest.approx(
        best.ratios, abs=4 * best.standard_errors.ratios["cover"]
    )
    assert size.best_variance_reduction == pytest.approx(best.variance_reduction, abs=0.015)
    if not rebalance:
        assert size.variance_reduction == pytest.approx(same.variance_reduction, abs=0.015)
    assert (best.at_book_size, "who dies matters" in plain.warnings[0]) == (None, True)


@pytest.mark.parametrize(("weight", "setting"), [(0.5, None), (10, False)])
def test_shares_and_opting_out_give_no_book_size(tmp_path, weight, setting):
    books = {name: [line | {"weight": weight}] for name, (line,) in BASE["portfolios"].items()}
    found = run(tmp_path, portfolios=books, hedges=hedge(), sampling_risk=setting)
    assert '"at_book_size"' not in found.to_json()


def test_lapse_and_expense_charges_against_revaluing(tmp_path):
    settings = {"populations": {"p": write_hmd(tmp_path / "d", gompertz())}}
    cover = {"product": "term", "age": 60, "term": 20, "amount": 1000, "expense": 3, "duration": 2}
    costly = cover | {"lapse": 0.5, "surrender_value": [0, 0.01, 0.02]}
    paying = costly | {"premium": 40, "lapse": 0.05, "commission": 0.1}

    def rises(change):
        stressed = (line | change(line) for line in (costly, paying))
        return np.maximum(np.array(best_estimates(tmp_path, *stressed, **settings)) - base, 0).sum()

    base = np.array(best_estimates(tmp_path, costly, paying, **settings))
    up = rises(lambda line: {"lapse": 1.5 * line["lapse"]})
    down = rises(lambda line: {"lapse": max(0.5 * line["lapse"], line["lapse"] - 0.2)})
    mass = 0.4 * np.maximum(10 - base, 0).sum()
    dearer = {"expense": 3.3, "expense_inflation": 0.01}
    expense = rises(lambda line: dearer | {"commission": 1.1 * line.get("commission", 0)})
    for lines, lapse in (([costly, paying], max(up, down, mass)), ([costly], down)):
        books = {"annuities": lines, "cover": BASE["portfolios"]["cover"]}
        hedges = hedge(method="fixed", ratio=0)
        (found,) = run(
            tmp_path,
            portfolios=books,
            hedges=hedges,
            evaluation={"capital": "solvency2"},
            **settings,
        ).results.hedges
        c = found.capital
        assert c.lapse == pytest.approx(lapse, rel=1e-9)
        assert len(lines) == 1 or c.expense == pytest.approx(expense, rel=1e-9)
        crossed = (
            c.mortality * (c.catastrophe + c.expense)
            + c.catastrophe * (c.expense + c.lapse)
            + 2 * c.expense * c.lapse
        )
        squares = c.mortality**2 + c.catastrophe**2 + c.expense**2 + c.lapse**2
        assert (c.longevity, c.total) == (0, pytest.approx(np.sqrt(squares + crossed / 2)))


def test_capital_over_one_year_and_its_errors(tmp_path):
    def results(seed, **changes):
        evaluation = {"capital": "solvency2", "levels": [0.995]}
        books = {
            name: [line | {"age": 85, "start_age": None}]
            for name, (line,) in BASE["portfolios"].items()
        }
        hedges = hedge(method="fixed", ratio=0.1)
        return run(
            tmp_path, seed=seed, portfolios=books, hedges=hedges, evaluation=evaluation, **changes
        )

    runs = [results(seed).results.hedges[0].capital for seed in range(20)]
    for name in ("longevity", "mortality", "total"):
        stated = np.mean([capital.standard_errors[name] for capital in runs])
        assert 1 / 1.5 < stated / np.std([getattr(capital, name) for capital in runs], ddof=1) < 1.5
    annuities, cover = (v - v.mean() for v in results(0, horizon=1).values["g"].values())
    alone, held, both = (np.sort(v)[497] for v in (annuities, 0.1 * cover, annuities + 0.1 * cover))
    assert (runs[0].one_year, runs[0].unhedged.one_year) == pytest.approx((both, alone))
    assert runs[0].implied_correlation == pytest.approx(
        (both**2 - alone**2 - held**2) / (2 * alone * held)
    )
