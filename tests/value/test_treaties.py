"""Treaties on risk premiums, in layers and in force, against loops over each life."""

import csv
import itertools

import numpy as np
import pytest

import nhedge
from nhedge.streams import Draws
from nhedge.value.needs import Needs
from nhedge.value.valuation import value_books
from tests.support import (
    CONFIGS,
    US_MALE,
    gompertz,
    hedge,
    prepare,
    run,
    sult,
    sult_q,
    write_hmd,
    write_spec,
)

TABLE = CONFIGS / "insurer_assured_men.csv"
SELECT = {int(row[0]): row[1:] for row in list(csv.reader(TABLE.read_text().splitlines()))[1:]}
SURRENDER = [0, 0.1, 0.3]
COVER = {"term": 8, "premium": 100, "lapse": 0.12, "surrender_value": SURRENDER, "expense": 7}
MONTHLY = COVER | {"premium_frequency": 12, "claims": "immediate"}
LINES = [
    MONTHLY | {"product": "endowment", "age": 70, "amount": 9000, "rating": 1.5},
    MONTHLY | {"product": "term", "age": 74.25, "duration": 0.25, "term": 7.75, "amount": 4000},
    COVER | {"product": "term", "age": 80, "second_age": 76, "joint": "first_death", "amount": 800},
    MONTHLY
    | {"product": "term", "age": 85, "second_age": 79, "joint": "second_death", "amount": 2500},
    {"product": "annuity", "age": 70, "amount": 5000},
]


def treaty(**terms):
    return {"type": "reinsurance", "portfolio": "b", "basis": "risk_premium", "fee": 0.02} | terms


def whole_year_policies(line):
    """Each, with its share of a policy that may be a quarter of the way through its first year."""
    if "duration" not in line:
        return [(1, line | {"duration": 0})]
    return [
        (0.75, line | {"age": 74, "duration": 0, "term": 8}),
        (0.25, line | {"age": 75, "duration": 1, "term": 7}),
    ]


def in_force_by_year(policy, on_path):
    """The chance that the policy's status holds at each time, if the source is `on_path` times
    its central projection."""
    curves = []
    for key in ("age", "second_age"):
        if key in policy:
            rating, alive = policy.get("rating", 1) if key == "age" else 1, [1.0]
            for year in range(policy["term"]):
                age = policy[key] + year
                q = float(SELECT[age][min(policy["duration"] + year, 2)])
                alive.append(alive[-1] * (1 - q) ** (rating * on_path(age, year)))
            curves.append(np.array(alive))
    if policy.get("joint") == "second_death":
        return 1 - np.prod(1 - np.array(curves), axis=0)
    return np.prod(curves, axis=0)


def claims_and_premiums(policy, on_path, discount):
    """For a cover of 1. Policies lapse before each premium date, and deaths are uniform."""
    holds, central = in_force_by_year(policy, on_path), in_force_by_year(policy, lambda *_: 1)
    claims = premiums = 0.0
    for year, month in itertools.product(range(policy["term"]), range(12)):
        is_monthly = "claims" in policy
        not_lapsed = 0.88 ** (year + is_monthly * month / 12)
        paid = discount(year + ((month + 0.5) / 12 if is_monthly else 1))
        at_risk = (1 - SURRENDER[min(policy["duration"] + year, 2)]) * not_lapsed * paid / 12
        claims += at_risk * (holds[year] - holds[year + 1])
        premiums += at_risk * holds[year] * (1 - central[year + 1] / central[year])
    return claims, premiums


@pytest.mark.parametrize("horizon", [None, 3])
@pytest.mark.parametrize("volatility", [0, 0.02])
def test_a_layer_on_risk_premiums_against_a_loop_over_each_life(tmp_path, horizon, volatility):
    table = {"file": str(TABLE), "year": 2018, "select_by": "attained_age"}
    inputs, scenarios = prepare(
        tmp_path,
        paths=20,
        horizon=horizon,
        age_basis="exact",
        interest={"rate": 0.04, "volatility": volatility, "mean_reversion": 0.05},
        populations={"p": US_MALE | {"table": table, "improvement": 0}},
        portfolios={"b": LINES},
        instruments={"layer": treaty(retention=1000, limit=5000)},
    )
    own, path = scenarios["g"], 4
    tile = own.tile(Draws(own.streams(0)), slice(path, path + 1), (horizon,))
    forces, population, by_year = own.forces(tile), own.populations[0], []
    for year in range(8):
        forces.walk.advance(0)
        rates = forces.rates(population.fitted_ages, range(40, 100))[:, 0]
        by_year.append(rates / population.central[40:100, year])
    factors = np.ones(40)
    if volatility:  # whose shocks are drawn for as many years as the longest book runs
        factors = own.interest.factors(tile, (horizon,), 39)[:, 0]

    def discount(time):
        return 1.04**-time * np.interp(time, range(40), factors)

    value = fee_base = 0.0
    for line in LINES[:-1]:
        ceded = min(line["amount"], 5000) - min(line["amount"], 1000)
        for share, policy in whole_year_policies(line):
            claims, premiums = claims_and_premiums(
                policy, lambda x, t: by_year[t][x - 40], discount
            )
            value += share * ceded * (premiums - claims)
            fee_base += (
                share * ceded * claims_and_premiums(policy, lambda *_: 1, lambda t: 1.04**-t)[0]
            )
    found = value_books(own, inputs.instruments).of("layer")[path]
    assert found == pytest.approx(value, abs=1e-9 * fee_base)
    (row,) = nhedge.best_estimates(tmp_path / "spec.yaml").table("instruments").to_pylist()
    assert row["fee_base"] == pytest.approx(fee_base)


def test_sampling_risk_net_of_a_treaty_in_force_against_a_simulation_of_each_life(tmp_path):
    single = COVER | {"product": "endowment", "age": 78, "amount": 3000, "weight": 6}
    lines, count, random = [single, LINES[2] | {"weight": 9}], 60_000, np.random.default_rng(2)
    net, quoted = np.zeros(count), np.zeros(count)
    for line in [each for each in lines for _ in range(each["weight"])]:
        ages = np.array([line[key] for key in ("age", "second_age") if key in line])
        running, amount = np.ones(count, dtype=bool), line["amount"]
        for year in range(8):
            v, q = 1.05 ** -(year + 1), 1 - np.prod(1 - sult_q(ages + year))
            dies = running & (random.random(count) < q)
            lapses = running & ~dies & (random.random(count) < 0.12) & (year < 7)
            surrender = SURRENDER[min(year, 2)]
            net += v * (amount * (dies + surrender * lapses) + 1.05 * running * (7 - 100))
            on_deaths = v * (1 - surrender) * (q * running - dies)  # for each 1 that is ceded
            net += 0.6 * amount * on_deaths
            quoted += max(0.4 * amount - 500, 0) * on_deaths
            running &= ~dies & ~lapses
        net += running * amount * 1.05**-8 * (line["product"] == "endowment")
    inputs, scenarios = prepare(
        tmp_path,
        paths=count,
        portfolios={"b": lines},
        instruments={"signed": treaty(in_force=0.6, fee=0), "top": treaty(retention=500)},
        **sult(tmp_path),
    )
    found = value_books(scenarios["g"], inputs.instruments, Needs(sampling=True))
    covariance = found.sampling_covariance(["b", "top"])
    assert np.diag(covariance) == pytest.approx([net.var(), quoted.var()], rel=0.03)
    correlation = covariance[0, 1] / np.sqrt(np.diag(covariance).prod())
    assert correlation == pytest.approx(np.corrcoef(net, quoted)[0, 1], abs=4 / count**0.5)
    assert found.best_estimates["b"] == pytest.approx(net.mean(), abs=4 * net.std() / count**0.5)
    assert found.sampling["b"].by_year.sum() == pytest.approx(net.var(), rel=0.03)


@pytest.mark.parametrize(
    ("terms", "ceded"),
    [
        ({"basis": "risk_premium"}, lambda gross, benefits, claims: -0.01 * 0.8 * claims),
        (
            {"basis": "original_terms"},
            lambda gross, benefits, claims: 0.8 * (gross - 0.01 * benefits),
        ),
        (
            {"basis": "original_terms", "type": "longevity_swap"},
            lambda gross, benefits, claims: -0.01 * 0.8 * benefits,
        ),
    ],
)
def test_value_reconciles_gross_ceded_and_net(tmp_path, terms, ceded):
    lines = [line | {"expense": 0} for line in LINES]
    settings = {"age_basis": "exact", "portfolios": {"b": lines}}
    plain = nhedge.best_estimates(write_spec(tmp_path, instruments={"t": treaty()}, **settings))
    (gross,), (quote,) = (plain.table(t).to_pylist() for t in ("best_estimates", "instruments"))
    spec = write_spec(
        tmp_path, instruments={"t": treaty(in_force=0.8, fee=0.01, **terms)}, **settings
    )
    found = nhedge.best_estimates(spec)
    (net,) = found.table("best_estimates").to_pylist()
    right = ceded(gross["best_estimate"], gross["benefits"], quote["fee_base"])
    assert (net["gross"], net["ceded"]) == pytest.approx((gross["best_estimate"], right))
    totals = [
        net["best_estimate"],
        sum(found.table("policy_values")["best_estimate"].to_pylist()),
        sum(found.table("cash_flows")["present_value"].to_pylist()),
        nhedge.run(spec).results.portfolios[0].best_estimate,
    ]
    assert totals == pytest.approx([gross["best_estimate"] - right] * 4)


def test_a_swap_in_force_leaves_the_interest_risk_of_its_fixed_payments(tmp_path):
    interest = {"rate": 0.04, "volatility": 0.01, "mean_reversion": 0.05, "assets": "none"}
    swap = treaty(type="longevity_swap", basis="original_terms", in_force=1, fee=0)
    gross, net = (
        run(tmp_path, interest=interest, portfolios={"b": LINES[-1:]}, instruments=own)
        .results.portfolios[0]
        .risk_split
        for own in ({}, {"swap": swap})
    )
    assert net.trend_variance < 1e-12 * gross.trend_variance
    assert net.interest_variance == pytest.approx(gross.interest_variance, rel=0.02)


BOOK = [{"product": "term", "age": 60, "term": 9, "amount": a, "weight": 50} for a in (100, 400)]


def test_treaties_in_force_apply_in_the_order_written(tmp_path):
    terms = {"basis": "original_terms", "fee": 0}
    surplus, quota = treaty(retention=150, in_force=1, **terms), treaty(in_force=0.5, **terms)
    whole, one, other = (
        run(tmp_path, portfolios={"b": BOOK}, instruments=own).values["g"]["b"]
        for own in ({}, {"s": surplus, "q": quota}, {"q": quota, "s": surplus})
    )
    assert one == pytest.approx(whole * (50 + 75) / 500)
    assert other == pytest.approx(whole * (50 + 150) / 500)


@pytest.mark.parametrize(("limit", "ratio"), [(None, 150 / 400), (150, 1)])
def test_no_policy_is_ceded_twice_and_a_limit_frees_the_ratio(tmp_path, limit, ratio):
    found = run(
        tmp_path,
        portfolios={"b": BOOK},
        instruments={
            "top": treaty(basis="original_terms", retention=150),
            "quota": treaty(basis="original_terms", limit=limit),
        },
        hedges=hedge(liability="b", instrument=["top", "quota"], min_ratio={"top": 1}),
    ).results
    assert found.hedges[0].ratios["quota"] == pytest.approx(ratio, abs=1e-6)
    said = [notice.text for notice in found.notices if notice.code == "held_by_one_policy"]
    assert ["a policy of 400" in text and "limit" in text for text in said] == [True] * (not limit)


def test_overlapping_layers_are_checked_on_the_policy_that_they_cede_most_of(tmp_path):
    with pytest.raises(nhedge.InputError, match="cede 150% of a policy of 100 in b"):
        run(
            tmp_path,
            portfolios={"b": BOOK},
            instruments={"low": treaty(limit=150), "middle": treaty(retention=50, limit=200)},
            hedges=hedge(liability="b", instrument=["low", "middle"], method="fixed", ratio=1),
        )


@pytest.mark.parametrize(
    ("instruments", "changes", "words"),
    [
        ({"t": treaty()}, {"portfolios": {"b": LINES[-1:]}}, "basis: no policy of b pays on death"),
        ({"t": treaty(fee=None)}, {}, "the key 'fee' is missing"),
        ({"t": treaty(retention=200, limit=100)}, {}, "limit: this is not above the retention"),
        ({"t": treaty(limit=0.5)}, {}, "limit: this looks like a share"),
        ({"t": treaty(in_force=80)}, {}, "in_force"),
        ({"s": treaty(in_force=1), "t": treaty()}, {}, "already takes all of b"),
        (
            {"t": treaty(in_force=0.5)},
            {"hedges": hedge(liability="b", instrument="t")},
            "t is in force",
        ),
    ],
)
def test_a_treaty_that_makes_no_sense_is_refused(tmp_path, instruments, changes, words):
    with pytest.raises(nhedge.InputError, match=words):
        run(tmp_path, instruments=instruments, **{"portfolios": {"b": BOOK}} | changes)


@pytest.mark.parametrize(("share", "is_warned"), [(0.1, False), (0.9, True)])
def test_ceding_more_than_is_at_risk_is_said(tmp_path, share, is_warned):
    """Whole life at 75 with no surrender value has a reserve of some two thirds of its cover."""
    book = {"b": [{"product": "whole_life", "age": 75, "amount": 1000}]}
    fixed = hedge(liability="b", instrument="t", method="fixed", ratio=share)
    for changes in (
        {"instruments": {"t": treaty(in_force=share)}},
        {"instruments": {"t": treaty()}, "hedges": fixed},
    ):
        codes = [
            notice.code for notice in run(tmp_path, portfolios=book, **changes).results.notices
        ]
        assert ("gains_from_deaths" in codes) == is_warned


def test_a_reserve_that_is_left_with_the_reinsurer_is_given(tmp_path):
    book = {"b": [{"product": "whole_life", "age": 65, "amount": 1e6}]}
    signed = {"t": treaty(basis="original_terms", in_force=0.5)}
    results = run(tmp_path, portfolios=book, instruments=signed, **sult(tmp_path)).results
    assert results.treaties_in_force[0].reserve == pytest.approx(354_770 / 2, rel=1e-4)  # textbook
    assert any("177,000 is with the reinsurer" in text for text in results.warnings)


@pytest.mark.parametrize("horizon", [None, 2])
@pytest.mark.parametrize("volatility", [0, 0.01])
def test_lapse_risk_gives_each_path_the_value_at_its_own_lapse_rates(tmp_path, horizon, volatility):
    def values(factor, risk):
        lines = [line | {"lapse": 0.12 * factor} for line in (LINES[0], LINES[2])]
        inputs, scenarios = prepare(
            tmp_path,
            paths=200,
            lapse_risk=risk,
            horizon=horizon,
            interest={
                "rate": 0.04,
                "volatility": volatility,
                "mean_reversion": 0.05,
                "assets": "none",
            },
            portfolios={"b": lines, "a": LINES[-1:]},
        )
        own = scenarios["g"]
        return own, value_books(own, inputs.books, Needs(duration=True, sources=own.sources))

    scenarios, uncertain = values(1, 0.2)
    z = scenarios.streams(0).random("lapse").standard_normal(200)
    assumed = values(1, None)[1]
    assert uncertain.of("a") == pytest.approx(assumed.of("a"))
    assert uncertain.of("b", "lapse") == pytest.approx(uncertain.of("b") - assumed.of("b"))
    for path in (z.argmin(), z.argmax(), 0):
        exact = values(float(np.exp(0.2 * z[path] - 0.02)), None)[1]
        right = exact.of("b")[path] - assumed.of("b")[path]
        assert uncertain.of("b", "lapse")[path] == pytest.approx(right, rel=2e-3)
        right = exact.of("b", "duration")[path]
        assert uncertain.of("b", "duration")[path] == pytest.approx(right, rel=1e-3)


def test_lapse_risk_is_its_own_source_even_when_the_hedge_is_rebalanced(tmp_path):
    books = {
        "annuities": LINES[-1:],
        "cover": [{"product": "whole_life", "age": 65, "amount": 9e4, "lapse": 0.05}],
    }
    hedges = {"static": hedge()["H"], "rebalanced": hedge(rebalance=5)["H"]}
    sure, unsure = (
        run(tmp_path, portfolios=books, hedges=hedges, lapse_risk=risk).results for risk in (0, 0.2)
    )
    split = unsure.portfolios[1].risk_split
    assert split.trend_variance == pytest.approx(sure.portfolios[1].variance)
    assert split.lapse_share > 0.9
    assert unsure.hedges[1].static.is_preferred


@pytest.mark.parametrize("command", ["check", "value", "run", "backtest", "simulate", "fit"])
def test_risk_premiums_in_force_on_counted_deaths(cli, tmp_path, command):
    """Only data with real exposures has its jump-off year's noise measured against each book."""
    data = write_hmd(tmp_path / "data", gompertz(years=range(1978, 2020), exposure=300, seed=1))
    signed = {"type": "reinsurance", "portfolio": "cover", "basis": "risk_premium", "in_force": 0.8}
    spec = write_spec(tmp_path, paths=100, populations={"p": data}, instruments={"signed": signed})
    options = ["--no-plots"] if command in ("run", "backtest", "fit") else []
    assert "Error" not in cli(command, spec, *options).stderr
