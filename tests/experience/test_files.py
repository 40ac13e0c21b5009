"""Histories as people keep them, and every bad row listed."""

import pyarrow.csv
import pyarrow.parquet
import pytest

from nhedge.errors import InputError
from nhedge.pipeline.commands.experience import study_experience
from nhedge.spec import load_spec
from tests.experience.histories import DATES, codes, population, study
from tests.support import write_spec

PLAIN = """born,issue_date,exit_date,status,amount
1940-05-13,2010-02-03,2017-08-09,died,1000
1945-01-02,2016-04-05,2018-06-07,alive,2500.5
1950-11-12,2012-10-01,,alive,400
"""


def figures(found):
    ours = found.experience[0]
    return ours.deaths, ours.exposure, ours.expected, ours.by_amounts


def problems(folder, text, **settings):
    with pytest.raises(InputError) as error:
        study(folder, text, **settings)
    return [str(problem).split("history.csv")[-1] for problem in error.value.problems]


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (  # Only one date of birth shows that days come first.
            "Annuitants\n\nDoB;Date of issue;Date of exit;Status;Pension\n"
            "13/05/40;03/02/10;09/08/17;Deceased;1.000,00\n"
            "02/01/45;05/04/16;07/06/18;Surrendered;2.500,50\n"
            "12/11/50;01/10/12;31/12/9999;In force;400,00\nTotal;;;;3.900,50\n",
            {},
        ),
        (
            "B,I,X,S,A,Plan,G\n19400513,20100203,20170809,2,1000,A,1\n"
            "19450102,20160405,20180607,3,2500.5,A,1\n19501112,20121001,,,400,A,1\n"
            "19501112,20121001,,,999,A,2\n19501112,20121001,,9,999,B,1\n",
            {
                "columns": {
                    **{"born": "B", "issue_date": "I", "exit_date": "X", "status": "S"},
                    **{"amount": {"column": "E"}, "sex": "G"},
                },
                "codes": {
                    "status": {"2": "died", "3": "left"},
                    "sex": {"1": "male", "2": "female"},
                },
                "defaults": {"status": "alive"},
                "where": {"Plan": "A"},
            },
        ),
        (
            "born,issue date,date of death,exit "
            "date,amount\n1940-05-13,2010-02-03,2017-08-09,,1000\n1945-01-02,2016-04-05,,2018-06-07,2500.5\n1950-11-12,2012-10-01,NULL,n/a,400\n",
            {},
        ),
    ],
)
def test_other_layouts_give_the_same_study(tmp_path, text, settings):
    right = figures(study(tmp_path, PLAIN, prior=0.5, **DATES))
    found = study(tmp_path, text, prior=0.5, **DATES, **settings)
    assert (figures(found), codes(found)) == (pytest.approx(right), {})


def test_codes_serve_dates_and_numbers_too(tmp_path):
    right = figures(study(tmp_path, PLAIN, **DATES))
    text = PLAIN.replace(",,alive,400", ",1900-01-01,alive,Small")
    meanings = {"exit_date": {"1900-01-01": None}, "amount": {"Small": 400}}
    assert figures(study(tmp_path, text, codes=meanings, **DATES)) == pytest.approx(right)


def test_a_last_policy_as_large_as_the_rest_is_no_total(tmp_path):
    text = "issue age,issue date,dod,amount\n" + "".join(
        f"70,2015-06-01,2017-01-01,{amount}\n" for amount in (100, 200, 300)
    )
    assert study(tmp_path, text, **DATES).experience[0].deaths == 3


def test_parquet(tmp_path):
    right = figures(study(tmp_path, PLAIN, **DATES))
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(tmp_path / "history.csv"), tmp_path / "h.pq")
    assert figures(study(tmp_path, "", file="h.pq", **DATES)) == pytest.approx(right)


def test_bad_rows_are_all_listed(tmp_path):
    text = PLAIN + (
        "1940-01-01,2016-01-01,2015-12-31,alive,1\n"
        "1940-01-01,2016-01-01,,died,1\n"
        "1940-01-01,2016-01-01,,Suspended,1\n"
        "1940-01-01,2016-01-01,2001-01-01,died,1\n"
        "1940-01-01,2016-01-01,,Lapsed,1\n"
        "1940-01-01,2016-01-01,,,1\n"
        "1940-13-01,2016-01-01,,alive,1\n"
        ",2016-01-01,,alive,1\n"
        "2017-01-01,2016-01-01,,alive,1\n"
        "1940-01-01,2016-01-01,,alive,\n"
        "1940-01-01,2016-01-01,,alive,-5\n"
    )
    starts = [
        ", row 5, exit_date: the exit, 2015-12-31, is before the entry, 2016-01-01. Correct one "
        "of them. Also in row 8.",
        ", row 6, exit_date: this death has no date.",
        ", row 7, status: 'Suspended' is not a status",
        ", row 9, exit_date: this policy has ended, but has no exit date",
        ", row 10, status: the status is missing.",
        ", row 11, born: '1940-13-01' is not a date",
        ", row 12, born: there is no date of birth",
        ", row 13, issue_date: the issue, 2016-01-01, is before the birth",
        ", row 14, amount: the amount is missing.",
        ", row 15, amount: '-5' is negative.",
    ]
    found = problems(tmp_path, text, **DATES)
    assert [text[: len(start)] for text, start in zip(found, starts, strict=True)] == starts


def test_bad_grouped_rows(tmp_path):
    text = "age,year,deaths,exposure\n70,2015,1,9\n"
    text += "70+,2015,1,9\n70,15,1,9\n70,2015,,9\n70,2015,1,0\n"
    assert [problem.split(":")[0] for problem in problems(tmp_path, text)] == [
        ", row 3, age",
        ", row 4, year",
        ", row 5, deaths",
        ", row 6, exposure",
    ]


def test_ages_outside_the_table_are_listed_until_they_are_left_out(tmp_path):
    right = figures(study(tmp_path, PLAIN, **DATES))
    text = PLAIN + "1980-01-01,2010-01-01,,alive,1\n1800-01-01,2010-01-01,,alive,1\n"
    (problem,) = problems(tmp_path, text, **DATES)
    assert problem.startswith(", row 5: age 35, in 2015, is outside the basis, which covers 50-109")
    assert problem.endswith("Also in row 6.")
    found = study(tmp_path, text, ages="50-109", **DATES)
    assert figures(found) == pytest.approx(right)
    assert found.notes["men"][-1].startswith("Studied: 3 rows; 2 more had no exposure")


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (PLAIN, {}, "needs its first and last days"),
        (PLAIN, {"start": "2019-01-01", "end": "2018-01-01"}, "is before the start"),
        (PLAIN, {"start": "2001-01-01", "end": "2002-01-01"}, "none of this population's 3 rows"),
        (PLAIN, DATES | {"exclude_years": "2015-2019"}, "excludes every year"),
        (PLAIN, DATES | {"multiply": {"exposure": 2}}, "has a row for each policy"),
        ("age,issue date,exit,status\n70,2010-01-01,,alive\n", DATES, "columns: {issue_age: age}"),
        ("born,exit,status\n01/02/1940,03/04/2017,died\n", DATES, "Add date_order"),
        ("born,status\n1940-01-01,alive\n", DATES, "no column is the exit_date"),
        ("born,dod,status\n1940-01-01,2017-01-01,alive\n", DATES, "there is a date of death"),
        ("born,dod,exit\n1940-01-01,2017-01-01,2016-01-01\n", DATES, "after the policy's exit"),
        ("born,dod,sex\n1940-01-01,2017-01-01,F\n", DATES, "is male"),
        ("born,dod,sex\n1940-01-01,2017-01-01,\n", DATES, "the sex is missing"),
        ("born,dod,person\n1940-01-01,,7\n1941-01-01,,7\n", DATES, "also the person in row 2"),
        ("born,dod,amount,ccy\n1940-01-01,,7,EUR\n1941-01-01,,7,JPY\n", DATES, "to one currency"),
        ("age,year,deaths,exposure\n70,2015,1,9\n", {"weight": "amounts"}, "gives no amounts"),
        (
            "age,year,deaths,Months\n70,2015,1,9\n",
            {"columns": {"exposure": "Months"}},
            "is not in years of life",
        ),
    ],
)
def test_refusals(tmp_path, text, settings, message):
    with pytest.raises(InputError) as error:
        study(tmp_path, text, **settings)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("born,dod,Joined\n1940-01-01,2017-01-01,2016-01-01\n", "column_ignored", "'Joined'"),
        (
            "Policy,born,dod\n1,1940-01-01,2017-01-01\n2,1940-01-01,\n2,1940-01-01,\n",
            "experience_repeated_rows",
            "row 4",
        ),
        (
            "person,born,dod\n1,1940-01-01,2017-01-01\n1,1940-01-01,\n",
            "experience_outlives_person",
            "row 3",
        ),
    ],
)
def test_doubtful_files(tmp_path, text, code, words):
    found = study(tmp_path, text, prior=0.5, **DATES)
    assert words in next(notice.text for notice in found.notices if notice.code == code)


def test_men_and_women_cannot_both_take_every_row(tmp_path):
    (tmp_path / "history.csv").write_text(PLAIN)
    men = population(tmp_path, experience={"file": "history.csv"} | DATES)
    spec = write_spec(tmp_path, populations={"men": men, "women": men | {"sex": "female"}})
    with pytest.raises(InputError, match="would each take every row"):
        study_experience(load_spec(spec))
