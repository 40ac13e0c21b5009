"""Real contracts, against independent figures and textbook identities."""

import numpy as np
import pytest
import yaml

from nhedge.errors import InputError
from tests.support import US_MALE, best_estimates, reference, run, sult, sult_q

ROWS = reference("contracts.csv")
BASES = {
    "iam_male": ({"file": "t2585.xml", "year": 2012}, "t2583.xml"),
    "iam_female": ({"file": "t2586.xml", "year": 2012}, "t2584.xml"),
    "rp_male": ({"file": "t3123.xml", "part": 2, "year": 2014}, "t3135.xml"),
    "vbt_male": ({"file": "t3265.xml"}, None),
}
V = 1 / 1.05


def rows(published):
    chosen = [row for row in ROWS if (row["basis"] != "sult") == published]
    return pytest.mark.parametrize("row", chosen, ids=[row["line"] for row in chosen])


def assert_row(tmp_path, row, settings):
    (found,) = best_estimates(tmp_path, yaml.safe_load(row["line"]), **settings)
    assert found == pytest.approx(float(row["best_estimate"]), rel=float(row["relative_tolerance"]))


@rows(published=False)
def test_on_the_standard_ultimate_table(tmp_path, row):
    assert_row(tmp_path, row, sult(tmp_path))


@rows(published=True)
@pytest.mark.parametrize("model", ["lee_carter", "bootstrap"])
def test_on_published_tables(tmp_path, published, row, model):
    (table, scale), folder = BASES[row["basis"]], published / "tables"
    table = table | {"file": str(folder / table["file"])}
    settings = sult(tmp_path, table=table, improvement=str(folder / scale) if scale else 0)
    assert_row(tmp_path, row, settings | {"generators": {"g": {"model": model}}})


@pytest.fixture
def values(tmp_path):
    """On each path, with women as second lives."""

    def of(*lines, **changes):
        base = {"age": 70, "amount": 1, "sex": "male"}
        return list(
            run(
                tmp_path,
                paths=20,
                populations={"m": US_MALE, "f": US_MALE | {"sex": "female"}},
                portfolios={str(i): [base | line] for i, line in enumerate(lines)},
                **changes,
            )
            .values["g"]
            .values()
        )

    return of


HER = {"age": 64, "sex": "female"}
COUPLE = {"second_age": 64, "second_sex": "female"}


@pytest.mark.parametrize("rule", ["pay", "expire"])
@pytest.mark.parametrize(
    "terms",
    [
        {"product": "annuity", "frequency": 12, "timing": "arrears", "escalation": 0.02},
        {"product": "annuity", "deferral": 3, "guarantee": 5, "premium": 0.5, "lapse": 0.03},
        {"product": "whole_life", "claims": "immediate", "premium": 0.02, "expense": 0.01},
        {"product": "endowment", "term": 12, "lapse": 0.05, "surrender_value": 0.2},
    ],
)
def test_first_death_and_second_death_make_two_single_lives(values, terms, rule):
    first, second, his, hers = values(
        terms | COUPLE | {"joint": "first_death"},
        terms | COUPLE | {"joint": "second_death"},
        terms,
        terms | HER,
        at_limiting_age=rule,
    )
    assert first + second == pytest.approx(his + hers, rel=1e-12)
    assert not np.allclose(first, his)


@pytest.mark.parametrize("joint", ["first_death", "second_death"])
def test_whole_life_and_the_annuity_on_two_lives(values, joint):
    cover, annuity = values(
        *({"product": p, "joint": joint} | COUPLE for p in ("whole_life", "annuity"))
    )
    assert cover == pytest.approx(1 - 0.04 / 1.04 * annuity, rel=1e-12)


def test_a_reversion_is_her_annuity_less_the_joint_one(values):
    annuity = {"product": "annuity"}
    whole, his, hers, joint = values(
        annuity | COUPLE | {"reversion": 0.6},
        annuity,
        annuity | HER,
        annuity | COUPLE | {"joint": "first_death"},
    )
    assert whole == pytest.approx(his + 0.6 * (hers - joint), rel=1e-12)


def test_a_loan_is_covered_for_its_balance(tmp_path):
    balance, instalment, alive, expected = 1.0, 0.06 / (1 - 1.06**-10), 1.0, 0.0
    for year in range(10):
        expected += balance * alive * sult_q(50 + year) * V ** (year + 1)
        balance, alive = 1.06 * balance - instalment, alive * (1 - sult_q(50 + year))
    line = {"product": "term", "age": 50, "term": 10, "amount": 1, "loan_rate": 0.06}
    assert best_estimates(tmp_path, line, **sult(tmp_path)) == [pytest.approx(expected, rel=1e-9)]


def test_an_endowment_matures_for_its_last_years_cover(tmp_path):
    line = {"age": 50, "term": 10, "amount": 1}
    growing = line | {"escalation": 0.03}
    whole, cover, pure = best_estimates(
        tmp_path,
        growing | {"product": "endowment"},
        growing | {"product": "term"},
        line | {"product": "pure_endowment"},
    )
    assert whole == pytest.approx(cover + 1.03**9 * pure, rel=1e-12)


def test_monthly_lapses_against_a_loop_over_months(tmp_path):
    lapses, values, in_force, alive, expected = [0.2, 0.1, 0.05], [0.01, 0.02, 0.04], 1.0, 1.0, 0.0
    for year in range(5):
        q, k = sult_q(60 + year), min(year + 1, 2)
        for month in range(12):
            now, then = year + month / 12, year + (month + 1) / 12
            expected += (
                (30 * 1.02**year - 0.9 * 240)
                / 12
                * in_force
                * alive
                * (1 - q * month / 12)
                * V**now
            )
            expected += 1000 * in_force * alive * q / 12 * V ** (year + 1)
            leaving = in_force * (1 - (1 - lapses[k]) ** (1 / 12)) * (then < 5)
            expected += 1000 * values[k] * leaving * alive * (1 - q * (month + 1) / 12) * V**then
            in_force -= leaving
        alive *= 1 - q
    expected += 1000 * in_force * alive * V**5
    line = {"product": "endowment", "age": 60, "term": 5, "amount": 1000, "duration": 1}
    line |= {"premium": 240, "premium_frequency": 12, "commission": 0.1, "expense": 30}
    line |= {"expense_inflation": 0.02, "lapse": lapses, "surrender_value": values}
    assert best_estimates(tmp_path, line, **sult(tmp_path)) == [pytest.approx(expected, rel=1e-12)]


def test_ways_to_describe_a_policy_in_force(tmp_path):
    base = {"product": "term", "amount": 1000, "lapse": [0.1, 0.1, 0.1, 0.1, 0.1, 0.2, 0.3]}
    found = best_estimates(
        tmp_path,
        base | {"age": 45, "term": 15, "duration": 5},
        base | {"issue_age": 40, "original_term": 20, "duration": 5},
        base | {"issue_age": 40, "age": 45, "end_age": 60},
        base | {"born": "1973-12-31", "issue_date": "2013-12-31", "end_date": "2033-12-31"},
        valuation_date="2018-12-31",
    )
    assert found == pytest.approx([found[0]] * 4, rel=1e-12)


def test_part_years_give_the_textbooks_interpolated_reserve(tmp_path):
    base = {
        "product": "endowment",
        "amount": 1000,
        "premium": 40,
        "issue_age": 40,
        "original_term": 20,
    }
    part, *wholes = best_estimates(tmp_path, *(base | {"duration": d} for d in (19.25, 19)))
    assert part == pytest.approx(0.75 * (wholes[0] + 40) + 0.25 * 1000, rel=1e-12)
    part, *wholes = best_estimates(tmp_path, *(base | {"duration": d} for d in (2.25, 2, 3)))
    assert part == pytest.approx(0.75 * (wholes[0] + 40) + 0.25 * wholes[1], rel=1e-12)


def test_exact_ages(tmp_path):
    annuity = {"product": "annuity", "amount": 1, "start_age": 65}
    born, written, younger, older = best_estimates(
        tmp_path,
        annuity | {"born": "1954-10-19"},  # 73 days, a fifth of a year, past a birthday
        *(annuity | {"age": age} for age in (64.2, 64, 65)),
        valuation_date="2018-12-31",
        age_basis="exact",
    )
    assert [born, written] == pytest.approx([0.8 * younger + 0.2 * older] * 2, rel=1e-9)
    with pytest.raises(InputError, match="set age_basis: exact"):
        best_estimates(tmp_path, annuity | {"age": 64.2})


@pytest.mark.parametrize("basis", [None, "last_birthday", "exact"])
def test_dates_of_birth_warn_only_if_the_basis_is_unstated(tmp_path, basis):
    lines = {"b": [{"product": "annuity", "amount": 1, "born": "1950-06-01"}]}
    found = run(tmp_path, portfolios=lines, valuation_date="2018-12-31", age_basis=basis)
    assert any("age_basis: exact" in w for w in found.results.warnings) == (basis is None)


def test_a_term_of_99_on_whole_life_means_for_life(tmp_path):
    base = {"product": "whole_life", "age": 40, "amount": 1, "duration": 10}
    found = best_estimates(
        tmp_path, base, base | {"term": 9999}, base | {"original_term": 99}, limiting_age=120
    )
    assert found == [found[0]] * 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            {"product": "term", "term": 5, "second_age": 60},
            "Give joint: first_death or second_death",
        ),
        ({"second_age": 60}, "Give a reversion"),
        ({"reversion": 0.5}, "needs a second life"),
        ({"second_age": 30, "reversion": 0.5}, "second_age: age 30 is below"),
        ({"second_age": 60, "reversion": 0.5, "second_sex": "female"}, "no population is female"),
        ({"issue_age": 40, "duration": 3}, "is not the age"),
        ({"term": 10, "end_age": 90}, "disagrees"),
        ({"product": "term", "original_term": 5, "duration": 6}, "already ended"),
        ({"product": "term", "term": 5, "premium": 1, "premium_term": 9}, "outlast"),
        ({"claims": "immediate"}, "claims applies only to term"),
        ({"lapse": 6}, "at most 1"),
    ],
)
def test_policies_that_make_no_sense(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        best_estimates(tmp_path, {"product": "annuity", "age": 65, "amount": 1} | line)


def test_a_second_lifes_sex_must_be_known(values):
    with pytest.raises(InputError, match="second life could belong to m, f"):
        values({"product": "annuity", "second_age": 60, "reversion": 0.5})
