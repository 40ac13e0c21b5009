"""Lists of liabilities, budgets, the least cost and the frontier; and what is refused."""

import csv
import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import nhedge
from nhedge.report.sentences.answer import answers
from tests.report.legibility import assert_legible
from tests.support import US_MALE, run, write_spec

BOOKS = {
    "annuities": [{"product": "annuity", "age": 75, "amount": 8000, "expense": 40, "weight": 9000}],
    "life": [
        {
            "product": "whole_life",
            "age": 70,
            "amount": 8e4,
            "premium": 2000,
            "lapse": 0.02,
            "weight": 20_000,
        },
        {"product": "whole_life", "age": 75, "amount": 2e6, "premium": 5e4, "weight": 300},
    ],
}
TRADES = {
    "swap": {"type": "reinsurance", "portfolio": "annuities", "fee": 0.015},
    "quota": {"type": "reinsurance", "portfolio": "life", "fee": 0.01},
    "surplus": {"type": "reinsurance", "portfolio": "life", "retention": 1e5, "fee": 0.005},
    "sales": {"type": "new_business", "portfolio": "annuities", "margin": 0.01},
    "q": {"type": "q_forward", "age": 80, "maturity": 5, "notional": 1e9, "fee": 0.02},
}
COMPANY = {"portfolios": BOOKS, "instruments": TRADES, "sampling_risk": True, "paths": 2000}
CAPITAL = {"evaluation": {"capital": "solvency2"}}


def of_both(instrument, **settings):
    return {"liability": ["annuities", "life"], "instrument": instrument} | settings


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    folder = tmp_path_factory.mktemp("company")
    hedges = {
        "cheapest": of_both(["swap", "surplus"], method="least_cost"),
        "budget": of_both(["swap", "surplus"], budget=1e6),
        "all": of_both(list(TRADES)),
        "tail": of_both(["quota", "surplus"], method="expected_shortfall", budget=9e6),
        "swap_alone": of_both("swap", method="fixed", ratio=1),
    }
    spec = write_spec(folder, hedges=hedges, **COMPANY, **CAPITAL)
    return nhedge.run(spec, out=folder / "out", plots=False), folder


def test_a_list_is_the_sum_of_its_portfolios(company):
    found = company[0]
    hedge, values = found.hedge("budget"), found.values["g"]
    together = values["annuities"] + values["life"]
    position = together + sum(h * values[name] for name, h in hedge.ratios.items()) + hedge.cost
    assert hedge.liability == "annuities + life"
    assert (hedge.mean, hedge.variance) == pytest.approx((position.mean(), position.var(ddof=1)))
    assert hedge.unhedged.variance == pytest.approx(together.var(ddof=1))
    assert hedge.as_held.standard_deviation == pytest.approx(together.std(ddof=1))
    apart = values["annuities"].std(ddof=1) + values["life"].std(ddof=1)
    assert hedge.as_held.standalone_standard_deviation == pytest.approx(apart)
    assert hedge.as_held.capital == hedge.capital.unhedged.total < hedge.as_held.standalone_capital


def test_no_mix_on_a_grid_beats_the_frontier_or_the_budget(company):
    found = company[0]
    hedge, values = found.hedge("budget"), found.values["g"]
    grid = np.array(list(itertools.product(np.linspace(0, 1, 41), repeat=2)))
    costs = grid @ [trade.cost for trade in hedge.trades.values()]
    rows = np.array([values[name] for name in hedge.ratios])
    risks = (values["annuities"] + values["life"] + grid @ rows).std(axis=1, ddof=1)
    for point in (hedge, *hedge.frontier):
        assert point.standard_deviation <= risks[costs <= point.cost].min() * (1 + 1e-9)
    assert hedge.cost == pytest.approx(1e6)
    assert hedge.frontier[0].cost == 0
    assert hedge.frontier[-1].standard_deviation <= risks.min()


def test_no_policy_is_ceded_more_than_once_over(company):
    for hedge in (company[0].hedge("all"), company[0].hedge("tail")):
        for point in (hedge, *hedge.frontier):
            assert point.ratios["quota"] + 0.95 * point.ratios["surplus"] <= 1 + 1e-9
            assert min(point.ratios.values()) >= 0
    assert company[0].hedge("all").frontier[0].ratios["sales"] == 1


def test_the_least_cost_and_the_price_that_breaks_even(company, tmp_path):
    best, alone = company[0].hedge("cheapest"), company[0].hedge("swap_alone")
    steps = itertools.product((-0.03, 0, 0.03), repeat=2)
    nearby = (np.clip(np.add(list(best.ratios.values()), step), 0, 1).tolist() for step in steps)
    hedges = {
        f"H{i}": of_both(["swap", "surplus"], method="fixed", ratio=h) for i, h in enumerate(nearby)
    }
    hedges["even"] = of_both("fair", method="fixed", ratio=1)
    fair = {"fair": TRADES["swap"] | {"fee": alone.break_even_prices["swap"]}}
    settings = COMPANY | CAPITAL | {"paths": 20, "instruments": TRADES | fair}
    *others, even = run(tmp_path, hedges=hedges, **settings).results.hedges
    totals = [hedge.cost + hedge.capital.risk_margin for hedge in (best, *others)]
    assert totals[0] == pytest.approx(min(totals), rel=1e-9)
    assert max(best.ratios.values()) > 0
    assert even.cost + even.capital.risk_margin == pytest.approx(even.as_held.risk_margin)


def test_the_answer_gives_one_action_and_its_cost(company):
    results = company[0].results
    best = min(results.hedges, key=lambda hedge: hedge.cost + hedge.capital.risk_margin)
    (answer,) = answers(results)
    assert re.search(f'the hedge "?{best.name}', answer.sentences[0])
    figures = r"That costs (\S+) m.* releases (\S+) m.* gain of (\S+) m"
    cost, released, gain = map(float, re.match(figures, answer.sentences[1]).groups())
    saved = best.as_held.risk_margin - best.capital.risk_margin
    assert [cost, released, gain] == pytest.approx(
        np.array([best.cost, saved, saved - best.cost]) / 1e6, rel=0.005
    )


@pytest.mark.parametrize(("judge", "fresh"), [("g", True), ("cbd", False), ("cbd", True)])
def test_the_least_cost_is_the_same_wherever_it_is_judged(tmp_path, company, judge, fresh):
    own = of_both(["swap", "surplus"], method="least_cost", calibrate_on="g", evaluate_on=[judge])
    found = run(
        tmp_path,
        generators={"g": {"model": "lee_carter"}, "cbd": {"model": "cbd"}},
        hedges={"H": own},
        evaluation={"capital": "solvency2", "fresh_paths": fresh},
        **COMPANY | {"paths": 50},
    )
    assert found.hedge("H").ratios == pytest.approx(company[0].hedge("cheapest").ratios)


def test_a_stored_run_is_drawn_again(cli, company):
    found, folder = company
    assert nhedge.load(folder / "out").results == found.results
    for name in ("trades", "frontier", "as_held", "capital_by_year", "breaking_points"):
        assert (folder / "out" / f"{name}.csv").exists()


@pytest.mark.parametrize(("weight", "words"), [(60_000, "cede"), (2000, "hold")])
def test_a_ratio_for_books_from_files_becomes_an_action(tmp_path, weight, words):
    (tmp_path / "life.csv").write_text(f"product,age,amount,weight\nwhole_life,70,80000,{weight}")
    books = BOOKS | {"life": {"file": "life.csv"}}
    found = run(
        tmp_path, portfolios=books, hedges={"H": {"liability": "annuities", "instrument": "life"}}
    )
    ratio, (answer,) = found.hedge("H").ratios["life"], answers(found.results)
    actions = {
        "cede": f"Cede {1 - ratio:.0%} of life.",
        "hold": f"Grow life to {ratio:.2g} times as many lives.",
    }
    assert answer.sentences[0] == actions[words]
    assert any("No price is counted for resizing life" in text for text in answer.cautions)


def test_doing_nothing_is_an_answer_and_can_be_drawn(tmp_path):
    dear = {"swap": TRADES["swap"] | {"fee": 0.2}, "q": TRADES["q"]}
    hedges = {"H": of_both(["swap", "q"], method="least_cost")}
    found = run(tmp_path, hedges=hedges, **COMPANY | CAPITAL | {"instruments": dear, "paths": 200})
    assert found.hedge("H").ratios == {"swap": 0, "q": 0}
    assert found.hedge("H").break_even_prices["q"] == 0
    assert answers(found.results)[0].sentences[0].startswith("Do nothing: ")
    assert assert_legible(found)


def test_check_value_and_sweep_show_the_instruments(cli, tmp_path):
    spec = write_spec(
        tmp_path, hedges={"H": of_both("surplus", method="fixed", ratio=1)}, **COMPANY
    )
    shown = {
        row["name"]: row for row in json.loads(cli("check", spec, "--json").stdout)["instruments"]
    }
    assert (shown["surplus"]["weight"], shown["surplus"]["amount"]) == (300, 300 * 1.9e6)
    valued = json.loads(cli("value", spec, "--json").stdout)
    costs = {row["name"]: row["cost"] for row in valued["instruments"]}
    annuities, life = (row["benefits"] for row in valued["portfolios"])
    assert (costs["quota"], costs["sales"]) == pytest.approx((0.01 * life, -0.01 * annuities))
    cli("sweep", spec, "--vary", "instruments.surplus.fee=0.5%,1%", "--no-plots", "--paths", 100)
    rows = csv.DictReader(Path("outputs/spec/sweep.csv").read_text().splitlines())
    assert [float(row["cost"]) for row in rows] == pytest.approx(
        np.array([1, 2]) * costs["surplus"]
    )


@pytest.mark.parametrize(
    ("name", "change", "key", "words"),
    [
        ("swap", {"fee": 2}, ".fee", "For 2%, write 2%"),
        ("swap", {"fee": -0.01}, ".fee", "at least 0"),
        ("swap", {"fee": None}, "", "'fee' is missing"),
        ("swap", {"type": "reinsure"}, ".type", "Did you mean 'reinsurance'"),
        ("swap", {"margin": 0.01}, ".margin", "unknown key"),
        ("swap", {"portfolio": "annuity"}, ".portfolio", "Did you mean 'annuities'"),
        ("surplus", {"retention": -1}, ".retention", "at least 0"),
        ("surplus", {"retention": 2e6}, ".retention", "largest amount is 2,000,000"),
        ("surplus", {"retention": "50%"}, ".retention", "is a share, and this is a sum of money"),
        ("surplus", {"retention": 0.5}, ".retention", "For a quota share, remove it"),
        ("q", {"maturity": 0}, ".maturity", "at least 1"),
        ("q", {"maturity": 2.5}, ".maturity", "not a whole number"),
        ("q", {"age": 30}, ".age", "ages 40-99 only"),
    ],
)
def test_bad_terms_are_refused_with_their_line(cli, tmp_path, name, change, key, words):
    spec = write_spec(tmp_path, **COMPANY | {"instruments": {name: TRADES[name] | change}})
    said = cli("check", spec, status=2).stderr
    assert re.search(rf"line \d+, instruments\.{name}{key}: .*{re.escape(words)}", said), said


@pytest.mark.parametrize(
    ("hedge", "key", "words"),
    [
        ({"liability": "annuities", "instrument": "quota"}, "liability", "[annuities, life]"),
        (of_both("swap", method="least_cost"), "method", "needs a regime"),
        (of_both("life", method="least_cost"), "instrument", "a portfolio has none"),
        (of_both("life", budget=1), "budget", "no instrument here has a price"),
        (of_both("swap", method="duration", budget=1), "budget", "does not trade risk"),
        (of_both("swap", budget=-1), "budget", "the cheapest costs 0"),
        (of_both("swap", rebalance=5), "rebalance", "only today's price"),
        (of_both("swap", method="fixed", ratio=1.5), "ratio", "Use 0 to 1."),
        (of_both("sales", method="fixed", ratio=2), "ratio", "or raise max_ratio"),
        (of_both("q", method="fixed", ratio=-1), "ratio", "Use 0 or more"),
        (of_both("swap", min_ratio=2), "min_ratio", "no ratio that it can take"),
        (
            of_both(["quota", "surplus"], method="fixed", ratio=0.6),
            "ratio",
            "117% of a policy of 2,000,000",
        ),
    ],
)
def test_a_combination_with_no_meaning_is_refused(cli, tmp_path, hedge, key, words):
    spec = write_spec(tmp_path, hedges={"H": hedge}, **COMPANY | {"paths": 20})
    said = cli("run", spec, "--no-plots", status=2).stderr
    assert re.search(rf"line \d+, hedges\.H\.{key}: .*{re.escape(words)}", said), said


def test_a_scenario_file_serves_portfolios_but_not_trades(cli, tmp_path):
    cli("simulate", write_spec(tmp_path, paths=40), "--export")
    generators = {
        "f": {"model": "file", "file": "outputs/spec/scenarios/g.parquet"},
        "g": {"model": "cbd"},
    }
    hedges = {
        "books": {"liability": "annuities", "instrument": "life", "calibrate_on": "f"},
        "trade": of_both(
            "sales", method="fixed", ratio=2, max_ratio=3, evaluate_on="g", calibrate_on="g"
        ),
    }
    settings = (
        COMPANY | CAPITAL | {"paths": 40, "generators": generators, "populations": {"men": US_MALE}}
    )
    spec = write_spec(tmp_path, "both", hedges=hedges, **settings)
    cli("run", spec, "--no-plots")
    books = nhedge.load("outputs/both").hedge("books")
    assert (books.capital.risk_margin, books.breaking_point.level_risk > 0) == (None, True)
    said = cli("check", spec, "--set", "hedges.trade.evaluate_on=f", status=2).stderr
    assert "f is a scenario file" in said


def test_the_answer_says_when_it_rests_on_ceding_lapses(tmp_path):
    profitable = {"product": "term", "age": 50, "term": 20, "amount": 1e5, "premium": 3000}
    books = BOOKS | {"life": [profitable | {"lapse": 0.05, "weight": 20_000}]}

    def answer(trade):
        hedges = {"H": of_both(trade, method="fixed", ratio=1)}
        settings = COMPANY | CAPITAL | {"portfolios": books, "paths": 20}
        settings["instruments"] = {trade: TRADES[trade] | {"fee": 0}}
        return " ".join(answers(run(tmp_path, hedges=hedges, **settings).results)[0].cautions)

    assert "share lapses too" in answer("quota")
    assert "share lapses too" not in answer("swap")


def test_what_cancels_is_nothing_and_not_its_rounding_error(tmp_path):
    books = BOOKS | {"annuities": [BOOKS["annuities"][0] | {"expense": 0}]}
    hedges = {
        "free": of_both(["quota", "sales"], budget=0),
        "all": of_both(["swap", "quota"], method="fixed", ratio=1),
    }
    settings = COMPANY | CAPITAL | {"portfolios": books, "paths": 200}
    free, everything = run(tmp_path, hedges=hedges, **settings).results.hedges
    assert (free.cost, min(free.ratios.values()) > 0) == (0, True)
    assert (everything.capital.risk_margin, everything.frontier[-1].standard_deviation) == (0, 0)


@pytest.mark.parametrize("method", ["variance", "expected_shortfall"])
def test_of_two_quotes_for_one_treaty_the_cheaper_is_taken(tmp_path, method):
    quotes = {"dear": TRADES["swap"] | {"fee": 0.02}, "cheap": TRADES["swap"] | {"fee": 0.01}}
    settings = COMPANY | {"instruments": quotes, "paths": 400}
    hedges = {"both": of_both(list(quotes), method=method), "one": of_both("cheap", method=method)}
    both, one = run(tmp_path, hedges=hedges, **settings).results.hedges
    assert both.ratios == pytest.approx({"dear": 0, "cheap": one.ratios["cheap"]}, abs=1e-3)
    assert both.frontier[-1].cost == pytest.approx(one.frontier[-1].cost)


def test_a_trade_cannot_be_turned_round(cli, tmp_path):
    spec = write_spec(tmp_path, hedges={"H": of_both("q", min_ratio=-1)}, **COMPANY)
    assert "min_ratio: q can be taken only one way round" in cli("check", spec, status=2).stderr


def test_a_sweep_shows_the_trades_and_their_cost(cli, tmp_path):
    settings = COMPANY | CAPITAL | {"paths": 100, "hedges": {"H": of_both(["swap", "surplus"])}}
    spec = write_spec(tmp_path, **settings)
    said = cli("sweep", spec, "--no-plots", "--vary", "hedges.H.budget=0,500000").stdout
    assert re.search(r"Cost +Risk margin\n0 +H +g +none .*\n500000 +H +g +surplus .* 500 ", said)


def test_the_order_of_a_liabilitys_books_makes_no_second_company(tmp_path):
    hedges = {"one": of_both("swap"), "other": of_both("quota", liability=["life", "annuities"])}
    results = run(tmp_path, hedges=hedges, **COMPANY | {"paths": 100}).results
    (answer,) = answers(results)
    assert list(answer.decision.ranking.rows) == ["one", "other"]
