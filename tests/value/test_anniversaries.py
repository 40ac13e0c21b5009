"""Policies between two anniversaries, against a loop over each one's own payment dates."""

import csv
from pathlib import Path

import numpy as np
import pytest

import nhedge
from tests.support import best_estimates, hedge, run, sult, sult_q, write_spec

V = 1 / 1.05


def alive(age, time):
    """On the table, with deaths uniform over each year of age."""
    ages = np.arange(20, 121)
    survivors = np.append(1, np.cumprod(1 - sult_q(ages[:-1])))
    return np.interp(age + time, ages, survivors) / np.interp(age, ages, survivors)


def dates(duration, frequency, years):
    """Each payment date from today until `years` after issue, and the policy year that it
    starts."""
    numbers = np.arange(np.ceil(duration * frequency - 1e-9), years * frequency + 1)
    return numbers / frequency - duration, (numbers // frequency).astype(int)


@pytest.mark.parametrize("frequency", [1, 4, 12])
@pytest.mark.parametrize("timing", ["advance", "arrears"])
@pytest.mark.parametrize("part", [0.03, 0.4, 0.97])
def test_an_annuity_is_paid_and_rises_on_its_own_dates(tmp_path, frequency, timing, part):
    duration = 3 + part
    times, years = dates(duration, frequency, 20)
    if timing == "advance":
        times, years = times[:-1], years[:-1]
    else:
        years = np.ceil(times + duration - 1e-9) - 1
    exact = (1.03 ** (years - 3) * V**times * alive(66 + part, times)).sum() / frequency
    line = {"product": "annuity", "issue_age": 63, "duration": duration, "original_term": 20}
    line |= {"amount": 1, "frequency": frequency, "timing": timing, "escalation": 0.03}
    (found,) = best_estimates(tmp_path, line, age_basis="exact", **sult(tmp_path))
    assert found == pytest.approx(exact, rel=1.5e-3)


def valued(tmp_path, line):
    """The line's best estimate on the table, by heading."""
    spec = write_spec(tmp_path, portfolios={"b": [line]}, age_basis="exact", **sult(tmp_path))
    (found,) = nhedge.best_estimates(spec).table("best_estimates").to_pylist()
    return found


@pytest.mark.parametrize("timing", ["advance", "arrears"])
@pytest.mark.parametrize("deferral", [0.25, 0.6, 6.25])
def test_a_deferred_annuity_has_paid_nothing_and_owes_nothing_yet(tmp_path, timing, deferral):
    """It may start before the policy's next anniversary, on it, or long after."""
    age, times = 65 - deferral, deferral + np.arange(10) + (timing == "arrears")
    line = {"product": "annuity", "age": age, "duration": 3.4, "start_age": 65}
    found = valued(tmp_path, line | {"term": 10, "amount": 1, "timing": timing})
    # The blend's straight line misses an eighth of the square of a year's interest and deaths.
    exact = V**times @ alive(age, times)
    assert found["best_estimate"] == pytest.approx(exact, rel=0.06**2 / 8)


@pytest.mark.parametrize("year", [0, 1, 2, 4])
def test_the_next_lapses_are_paid_this_policy_years_surrender_value(tmp_path, year):
    """Half-way through a policy year, with one more anniversary before the policy matures."""
    shares = [0.1, 0.3, 0.6]
    line = {"product": "pure_endowment", "issue_age": 50, "duration": year + 0.5}
    line |= {"original_term": year + 2, "amount": 1000, "lapse": 0.2, "surrender_value": shares}
    exact = 1000 * shares[min(year, 2)] * 0.2 * V**0.5 * alive(50.5 + year, 0.5)
    assert valued(tmp_path, line)["surrenders"] == pytest.approx(exact, rel=0.06**2 / 8)


def by_heading(cli, tmp_path, line):
    spec = write_spec(tmp_path, portfolios={"b": [line]}, age_basis="exact", **sult(tmp_path))
    cli("value", spec)
    files = [Path("outputs/spec") / name for name in ("policy_values.csv", "cash_flows.csv")]
    return [list(csv.DictReader(path.read_text().splitlines())) for path in files]


@pytest.mark.parametrize("frequency", [1, 2, 12])
@pytest.mark.parametrize("part", [0.03, 0.4, 0.97])
def test_premiums_commission_expenses_and_lapses(cli, tmp_path, frequency, part):
    lapse, commission = [0.2, 0.1] + [0.05] * 9, np.array([0.5] + [0.02] * 10)
    times, years = dates(part, frequency, 10)
    ending = np.ceil(times + part - 1e-9).astype(int) - 1  # the policy year that each date ends in
    lapsing = (1 - (1 - np.array(lapse)[ending]) ** (1 / frequency)) * (times < times[-1])
    kept = np.cumprod(1 - lapsing)
    present = V**times * alive(50 + part, times)
    instalments = (kept * present)[:-1] / frequency
    line = {"product": "pure_endowment", "issue_age": 50, "duration": part, "original_term": 10}
    line |= {"amount": 10_000, "premium": 800, "premium_frequency": frequency, "expense": 30}
    line |= {"lapse": lapse, "commission": commission.tolist(), "surrender_value": 0.1}
    (found,), flows = by_heading(cli, tmp_path, line)
    exact = {
        "benefits": 10_000 * kept[-1] * present[-1],
        "premiums": -800 * instalments.sum(),
        "expenses": instalments @ (30 + 800 * commission[years[:-1]]),
        "surrenders": 1000 * (np.append(1, kept[:-1]) * lapsing) @ present,
    }
    # A blend is a straight line between anniversaries. What it misses of a curve is at most an
    # eighth of the year's interest and lapses, on the first year's commission above all.
    curvature = (0.05 + lapse[0]) / 8 * 800 * commission[0]
    assert float(found["expenses"]) == pytest.approx(exact.pop("expenses"), abs=curvature)
    assert {key: float(found[key]) for key in exact} == pytest.approx(exact, rel=0.01)
    total = sum(float(row["present_value"]) for row in flows)
    assert total == pytest.approx(float(found["best_estimate"]))


def test_nobody_lapses_after_the_last_premium(cli, tmp_path):
    line = {"product": "pure_endowment", "issue_age": 50, "duration": 9.5, "original_term": 10}
    line |= {"amount": 1000, "premium": 80}
    (plain,), (lapsing,) = (by_heading(cli, tmp_path, line | {"lapse": r})[0] for r in (0, 0.3))
    assert float(lapsing["best_estimate"]) == pytest.approx(float(plain["best_estimate"]))


def test_each_years_cash_flows_hold_one_yearly_premium(cli, tmp_path):
    line = {"product": "term", "issue_age": 30, "duration": 6.25, "original_term": 10}
    _, flows = by_heading(cli, tmp_path, line | {"amount": 1000, "premium": 100})
    premiums = [float(row["premiums"]) for row in flows]
    assert premiums == pytest.approx([-100, -100, -100, 0], abs=0.3)


def test_paths_agree_with_the_best_estimate(tmp_path):
    line = {"product": "annuity", "age": 70, "duration": 2.25, "amount": 1000, "expense": 50}
    interest = {"rate": 0.04, "volatility": 0.01, "mean_reversion": 0.05}
    (found,) = run(tmp_path, portfolios={"b": [line]}, interest=interest).results.portfolios
    (whole,) = best_estimates(tmp_path, line | {"duration": 2})
    assert found.best_estimate == pytest.approx(whole - 0.75 * 1050)
    assert found.mean == pytest.approx(found.best_estimate, rel=0.005)


@pytest.mark.parametrize("duration", [0, 3.5])
def test_mass_lapse_needs_no_assumed_lapses(tmp_path, duration):
    cover = {"product": "term", "age": 45, "term": 20, "amount": 1e5, "premium": 900}
    cover["duration"] = duration
    books = {"annuities": [{"product": "annuity", "age": 70, "amount": 100}], "cover": [cover]}
    settings = {"hedges": hedge(method="fixed", ratio=1), "evaluation": {"capital": "solvency2"}}
    results = run(tmp_path, portfolios=books, **settings, **sult(tmp_path)).results
    profit = -results.portfolios[1].mean
    assert results.hedges[0].capital.lapse == pytest.approx(0.4 * profit, rel=1e-9)


def test_the_reported_yearly_premiums(cli, faults):
    cli("value", faults / "0.2" / "yearly_premium.yaml", "--out", "out")
    rows = csv.DictReader(Path("out/policy_values.csv").read_text().splitlines())
    assert [-float(row["premiums"]) for row in rows] == pytest.approx(
        [39_159, 39_024, 38_351, 37_682, 37_557, 46_052], rel=0.002
    )


def test_the_reported_mass_lapse(faults):
    results = nhedge.run(faults / "0.2" / "zero_lapse.yaml").results
    assert results.hedges[0].capital.lapse == pytest.approx(3067, rel=0.003)


@pytest.mark.parametrize("in_a_file", [False, True])
@pytest.mark.parametrize(("issued", "to_go"), [("2020-03-01", 1 / 31), ("2020-03-31", 0)])
def test_monthly_payments_follow_the_calendar(tmp_path, in_a_file, issued, to_go):
    """From 1 March to 31 December is over ten twelfths of a year, but not ten months."""
    line = {"product": "annuity", "age": 65, "amount": 12, "frequency": 12, "issue_date": issued}
    (tmp_path / "b.csv").write_text("\n".join(",".join(map(str, r)) for r in (line, line.values())))

    def value(book):
        settings = sult(tmp_path) | {"valuation_date": "2024-12-31", "hedges": {}, "paths": 20}
        return run(tmp_path, portfolios={"b": book}, **settings).results.portfolios[0].best_estimate

    first_due_today = value([line | {"issue_date": None}])
    found = value({"file": "b.csv"} if in_a_file else [line])
    assert found == pytest.approx(first_due_today - to_go, abs=1e-3)
