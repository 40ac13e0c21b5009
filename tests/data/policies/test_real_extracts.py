"""Files that invite a wrong value, and other people's extracts, against their right figures."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from nhedge import InputError
from tests.data.policies.support import END_OF_2024, advice, notice_codes, read


def to_the_penny(rows, expected):
    return [float(row["best_estimate"]) for row in rows] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("name", ["future_issue", "expired"])
def test_one_policy_that_is_not_in_force(cli, valued, faults, name):
    spec = faults / f"0.2/{name}.yaml"
    assert "row 4" in cli("check", spec, status=2).output
    rows, _ = valued(spec, "--set", "portfolios.b.not_in_force=skip")
    assert to_the_penny(rows, [192.22, 883.31])


def test_one_row_with_no_spouse(valued, faults):
    rows, notices = valued(faults / "0.2/no_spouse.yaml")
    assert to_the_penny(rows, [15_390.00, 13_888.14, 15_390.00])
    (text,) = (notice["text"] for notice in notices if notice["code"] == "no_second_life")
    assert "1 policy" in text
    assert "(row 3)" in text


def test_a_single_premium_paid_years_ago(valued, faults):
    assert to_the_penny(valued(faults / "0.2/single_premium.yaml")[0][:1], [67_959.39])


def test_duplicates_count_twice_with_a_warning(valued, faults):
    rows, notices = valued(faults / "0.2/duplicates.yaml")
    assert to_the_penny(rows[::2], [13_888.14, 13_888.14])
    (text,) = (notice["text"] for notice in notices if notice["code"] == "repeated_policy_numbers")
    assert "2 rows" in text
    assert "rows 4, 5" in text


@pytest.fixture
def extract(tmp_path, published):
    def of(name, year=2024, **keys):
        setting = replace(END_OF_2024, valuation_date=date(year, 12, 31))
        return read(tmp_path, None, setting, file=str(published / name), **keys)

    return of


def size(policies):
    return len(policies["amount"]), policies["amount"].sum()


def test_lifelibs_whole_of_life(extract):
    name, keys = "policies/ll_whole_of_life.csv", {"defaults": {"product": "whole_life"}}
    with pytest.raises(InputError, match=r"codes: \{escalation: \{rpi: ..., fixed_5pct: ...\}\}"):
        extract(name, **keys)
    policies = extract(name, **keys, codes={"escalation": {"rpi": "3%", "fixed_5pct": "5%"}})
    assert size(policies) == (7, 330_000)
    assert np.nan_to_num(policies["escalation"]).tolist() == [0, 0, 0, 0.03, 0, 0.05, 0]


def test_lifelibs_term_assurance(extract):
    name = "policies/ll_term_assurance.csv"
    keys = {"defaults": {"product": "term"}, "codes": {"escalation": {"True": "3%", "False": 0}}}
    one_life = extract(name, **keys)
    assert size(one_life) == (8, 1_000_000)
    warnings = " ".join(notice.text for notice in one_life.notices)
    assert "'joint_age' is ignored, as it cannot be read as second_age" in warnings
    assert "{joint: joint_" not in warnings
    keys["codes"]["joint"] = {"True": "first_death", "False": "single"}
    couples = extract(name, **keys, columns={"joint": "joint_first_death"})
    assert np.nan_to_num(couples["second_age"]).tolist() == [0, 0, 0, 0, 0, 33, 0, 0]


def test_an_annuitants_date_of_birth(extract):
    policies = extract("policies/annuity_policy_data.csv", defaults={"product": "annuity"})
    assert size(policies) == (10, 292_500)
    assert int(policies["age"][0]) == 77


def test_lifelibs_later_issues(extract):
    name, keys = "policies/BasicTermASL_model_points.xlsx", {"defaults": {"product": "term"}}
    policies = extract(name, 2021, **keys, not_in_force="skip")
    assert "1,758 policies issued after the valuation date" in policies.notices[0].text
    assert policies["duration"][0] == pytest.approx(16 / 365)


def test_a_census_whose_age_is_the_issue_age(extract):
    keys = {
        "columns": {"amount": "premium", "product": None},
        "defaults": {"product": "annuity"},
        "where": {"status": "Active"},
    }
    as_it_stands = extract("experience/census_dat.csv", **keys)
    (doubt,) = (notice.text for notice in as_it_stands.notices if notice.code == "age_in_doubt")
    keys["columns"] |= advice(doubt, "columns")["columns"]
    at_issue = extract("experience/census_dat.csv", **keys)
    assert "age_in_doubt" not in notice_codes(at_issue)
    assert at_issue["issue_age"][0] == 56
