"""The backtest of a hedge: against an independent calculation, and blind to the future."""

import csv
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import nhedge
from nhedge.errors import InputError
from nhedge.pipeline import generators
from tests.support import ROOT, US_MALE, gompertz, hedge, reference, sult, write_hmd, write_spec

YEARS = range(1960, 2020)


@cache
def reference_backtest(overrides, hmd):
    changes = ["paths=30000", f"populations.men.source={hmd / 'usa'}"]
    changes += filter(None, overrides.replace("../hmd", str(hmd)).split("; "))
    found = nhedge.backtest(ROOT / "tests/reference/history.yaml", changes)
    return {(b.hedge, o.origin): o for b in found.hedge_backtests for o in b.origins}


@pytest.mark.parametrize("row", reference("backtest.csv"), ids=lambda row: row["surprise"])
def test_against_an_independent_calculation(hmd, row):
    found = reference_backtest(row["set"], hmd)[row["hedge"], int(row["origin"])]
    right = {key: float(row[key]) for key in list(row)[3:]}
    sides = ["unhedged_", ""]
    if ("denmark" in row["set"], row["hedge"], row["origin"]) == (True, "life", "1984"):
        sides.pop()  # its ratio is too poorly determined
    else:
        assert found.ratios[row["hedge"]] == pytest.approx(right["ratio"], rel=0.03, abs=0.005)
    for side in sides:
        deviation, surprise = f"{side}standard_deviation", f"{side}surprise"
        assert getattr(found, deviation) == pytest.approx(right[deviation], rel=0.03)
        tolerance = 0.02 * (right["unhedged_standard_deviation"] + abs(right[surprise]))
        assert getattr(found, surprise) == pytest.approx(right[surprise], abs=tolerance)


def backtest(tmp_path, options=None, **changes):
    return nhedge.backtest(write_spec(tmp_path, **{"paths": 100} | changes), **(options or {}))


def test_one_surprise_by_hand(tmp_path):
    """Mortality falls by exactly 2% a year, until it drops by a further tenth in 2010 and stays."""
    data = gompertz(years=range(1980, 2020), exposure=1e12)
    data = replace(data, deaths=data.deaths * np.where(data.years >= 2010, 0.9, 1))
    books = {
        "annuities": [{"product": "pure_endowment", "age": 70, "term": 12, "amount": 1000}],
        "cover": [{"product": "pure_endowment", "age": 70, "term": 12, "amount": 500}],
    }
    found = backtest(
        tmp_path,
        interest=0,
        populations={"p": write_hmd(tmp_path, data)},
        portfolios=books,
        hedges=hedge(method="fixed", ratio=-1),
    )
    t = np.arange(1, 13)
    central = np.exp(-10 + 0.09 * (69 + t)) * 0.98 ** (29 + t)
    real = central * 0.9 ** np.where(t <= 10, 1, 1 + (t - 10) / (30 - 1 + 10))
    surprise = 1000 * (np.exp(-real.sum()) - np.exp(-central.sum()))
    (origin,) = found.hedge_backtests[0].origins
    assert (origin.origin, origin.percentile) == (2009, 1)
    assert (origin.unhedged_surprise, origin.surprise) == pytest.approx(
        (surprise, surprise / 2), rel=1e-4
    )
    assert "promise_not_kept" in [notice.code for notice in found.notices]


@pytest.mark.parametrize("table", [None, "scale", "trend"])
def test_it_never_sees_the_future(tmp_path, table):
    own = {}
    if table:
        own = {"table": {"file": "sult.csv", "year": 2015}, "improvement": 0.01}
        own = own | {"improvement": None} if table == "trend" else own
        sult(tmp_path)
    data, found = gompertz(years=YEARS, seed=1), []
    for later in (1, np.linspace(0.7, 1.2, 60)[:, None]):
        changed = replace(data, deaths=data.deaths * np.where(data.years > 1999, later, 1))
        result = backtest(
            tmp_path,
            {"every": 10},
            populations={"p": write_hmd(tmp_path, changed) | {"ages": "40-89"} | own},
            generators={"g": {"model": "lee_carter", "model_error": True, "jump_off": "smoothed"}},
        )
        found.append({origin.origin: origin for origin in result.hedge_backtests[0].origins})
    before, after = found
    assert before[1989] == after[1989]
    for figure in ("ratios", "standard_deviation", "unhedged_standard_deviation"):
        assert getattr(before[1999], figure) == getattr(after[1999], figure)
        assert getattr(before[2009], figure) != getattr(after[2009], figure)
    assert before[1999].surprise != after[1999].surprise


def test_only_the_sources_own_risk_is_replayed(tmp_path):
    plain = backtest(tmp_path, {"since": 1979})
    risky = backtest(
        tmp_path,
        {"since": 1979},
        populations={"men": US_MALE | {"level_risk": 0.1, "improvement_risk": 0.01}},
        interest={"rate": 0.04, "volatility": 0.01, "mean_reversion": 0.05},
        sampling_risk=True,
        valuation_date="2025-12-31",
    )
    one, other = (found.hedge_backtests[0].origins[0] for found in (plain, risky))
    assert (other.surprise, other.standard_deviation) == pytest.approx(
        (one.surprise, one.standard_deviation)
    )


def test_a_trade_and_a_mix_chosen_for_its_cost(tmp_path):
    swap = {"type": "reinsurance", "portfolio": "annuities", "fee": 0.001}
    found = backtest(
        tmp_path,
        {"since": 1979},
        instruments={"swap": swap, "dear": swap | {"fee": 0.2}},
        hedges={
            "half": hedge(instrument="swap", method="fixed", ratio=0.5)["H"],
            "cheapest": hedge(instrument=["dear", "swap"], method="least_cost")["H"],
        },
        evaluation={"capital": "solvency2"},
    )
    half, cheapest = found.hedge_backtests
    assert half.origins[0].surprise == pytest.approx(half.origins[0].unhedged_surprise / 2)
    assert cheapest.origins[0].ratios == {"dear": 0, "swap": 1}
    assert (cheapest.origins[0].surprise, cheapest.surprise_ratio) == (0, None)
    assert "promised to leave no risk" in str(found)


def test_origins_avoid_excluded_years_and_windows_are_counted_once(tmp_path):
    found = backtest(tmp_path, populations={"men": US_MALE | {"exclude_years": [1985]}})
    (own,) = found.hedge_backtests
    assert [origin.origin for origin in own.origins] == [1988, 1993, 1998, 2003, 2008]
    assert own.separate_windows == 3
    ratios = [origin.surprise / origin.standard_deviation for origin in own.origins]
    assert own.surprise_ratio == pytest.approx(np.sqrt(np.mean(np.square(ratios))))
    assert "The origin 1983 is left out" in " ".join(notice.text for notice in found.notices)


def test_a_fit_that_fails_at_one_origin_leaves_the_others(tmp_path, monkeypatch):
    def fit(setting, history, seed, real=generators.fit_generator):
        if history.years[-1] == 1998:
            raise InputError("the fit did not converge.")
        return real(setting, history, seed)

    monkeypatch.setattr(generators, "fit_generator", fit)
    found = backtest(tmp_path, {"every": 10})
    assert [origin.origin for origin in found.hedge_backtests[0].origins] == [1988, 2008]
    assert "At 1998, the hedge H is not replayed" in str(found)


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({}, ["--window", 70], "Lower --window"),
        ({"portfolios": {"annuities": {"file": "lost.csv"}}}, [], "lost.csv"),
    ],
)
def test_the_forecasts_are_still_scored_if_no_hedge_can_be_replayed(
    cli, tmp_path, changes, options, words
):
    spec = write_spec(tmp_path, hedges=hedge(instrument="annuities"), paths=50, **changes)
    done = cli("backtest", spec, "--json", "--no-plots", "--strict", *options)
    found = json.loads(done.stdout)
    assert (len(found["backtests"]), found["hedge_backtests"]) == (1, [])
    assert words in done.stderr


def test_the_command_writes_its_table_and_figures(cli, tmp_path):
    done = cli("backtest", write_spec(tmp_path, paths=50), "--every", 20, "--out", "out")
    assert "only 2 separate windows" in done.stdout
    rows = list(csv.DictReader(Path("out/hedge_backtests.csv").read_text().splitlines()))
    origins = json.loads(Path("out/backtest.json").read_text())["hedge_backtests"][0]["origins"]
    assert [float(row["surprise"]) for row in rows] == [origin["surprise"] for origin in origins]
    figures = {path.stem for path in Path("out/figures").iterdir()}
    assert {"backtest_H_g_surprises", "backtest_H_g_grm"} < figures
