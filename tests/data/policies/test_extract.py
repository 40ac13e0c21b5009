from datetime import date

import numpy as np
import openpyxl
import pytest

from nhedge.errors import InputError
from nhedge.notices import texts
from tests.support import US_MALE, best_estimates, prepare

BOTH = {"men": US_MALE, "women": US_MALE | {"sex": "female"}}
LINES = [
    {"product": "annuity", "age": 64, "sex": "male", "amount": 12000.5, "start_age": 65}
    | {"escalation": 0.025, "guarantee": 5, "frequency": 12},
    {"product": "whole_life", "age": 52, "sex": "female", "amount": 250000, "premium": 1200},
    {"product": "pure_endowment", "age": 45, "sex": "male", "amount": 1000000, "term": 20},
]
CLEAN = """\
product,age,sex,amount,start_age,escalation,guarantee,frequency,premium,term
annuity,64,male,12000.5,65,0.025,5,12,,
whole_life,52,female,250000,,,,,1200,
pure_endowment,45,male,1000000,,,,,,20
"""
MESSY = """\
Extract of 31.12.2024, Zürich

Nr; TERM ;Gender;DOB;Sum Assured (€);Plan;Retirement age;Escalation (%);Guarantee;Freq;Premium
1;;M;25.03.1960;12.000,50 €; Annuity ;65;2,5;5;Monthly;

2;0;Female;01.02.1972;250.000,00 €;Whole of life;;;;;1.200
3;20;m;31.12.1979;1.000.000 €;PURE ENDOWMENT;;;;;
Total;;;;1.262.000,50 €;;;;;;
"""


def inputs(tmp_path, portfolio, **changes):
    changes = {
        "populations": BOTH,
        "valuation_date": "2024-12-31",
        "age_basis": "last_birthday",
    } | changes
    return prepare(tmp_path, portfolios={"b": portfolio}, **changes)[0]


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "b.csv").write_bytes(text.encode(encoding))
    return inputs(tmp_path, {"file": "b.csv"} | options)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (CLEAN + ",,,1262000.5,,,,,,\n", "utf-8-sig"),
        (CLEAN + "Grand total,53.7,,1262000.5,,,,,,\n", "utf-8"),
        (MESSY.replace("\n", "\r"), "cp1252"),
    ],
)
def test_a_file_and_the_same_lines_compile_alike(tmp_path, text, encoding):
    found = read(tmp_path, text, encoding)
    assert np.array_equal(
        found.books["b"].weights.single, inputs(tmp_path, LINES).books["b"].weights.single
    )
    assert not texts(found.notices)


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "b.xlsx")


def test_a_workbook_with_columns_defaults_and_a_sheet(tmp_path):
    rows = [
        ["Title"],
        [],
        ["DOB", "Rente", "Note"],
        [date(1950, 2, 1), 1.234, "x"],
        [22000, 5, None],
    ]
    workbook(tmp_path, One=rows, Two=rows[:4])
    portfolio = {"file": "b.xlsx", "columns": {"amount": "rente"}}
    portfolio["defaults"] = {"product": "annuity", "sex": "F"}
    with pytest.raises(InputError, match="several sheets that fit: One, Two"):
        inputs(tmp_path, portfolio)
    found = inputs(tmp_path, portfolio | {"sheet": "One"})
    book = found.books["b"]
    assert (book.book.lives.age.tolist(), book.weights.single[:, 0, 0].tolist()) == (
        [64, 74],
        [5, 1.234],
    )
    assert "Ignored: 'Note'" in found.notes["b"]


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "#N/A"), ("=A1", "uncalculated formula")])
def test_a_broken_cell_in_a_workbook_is_not_an_empty_one(tmp_path, cell, shown):
    workbook(
        tmp_path, S=[["product", "age", "sex", "term", "amount"], ["annuity", 65, "M", cell, 1]]
    )
    with pytest.raises(InputError, match=f"row 2, term: .*{shown}"):
        inputs(tmp_path, {"file": "b.xlsx"})


def test_bad_rows_are_reported_together(tmp_path):
    rows = ["anuity,65,M,1,", "term,65,M,1,", "annuity,65,M,1,", "annuity,30,M,1,"]
    rows += ["annuity,65,X,1,", "annuity,65,M,-1,", "annuity,65,,1,", "annuity,65.5,M,1,", ",,,7,"]
    with pytest.raises(InputError) as caught:
        read(tmp_path, "\n".join(["product,age,sex,amount,term", *rows]))
    expected = {
        2: "Did you mean 'annuity'",
        3: "needs a term",
        5: "Lower the population's ages",
        6: "not a sex",
        7: "negative",
        8: "could belong to men, women",
        9: "whole years",
        10: "product is missing",
    }
    for problem, (row, words) in zip(caught.value.problems, expected.items(), strict=True):
        assert f"b.csv, row {row}" in problem.place
        assert words in problem.message


def test_day_and_month_are_never_guessed(tmp_path):
    (tmp_path / "b.csv").write_text("product,sex,born,amount\nannuity,M,01/12/1950,1\n")

    def age(**options):
        found = inputs(tmp_path, {"file": "b.csv"} | options, valuation_date="2024-06-30")
        return found.books["b"].book.lives.age[0]

    with pytest.raises(InputError, match=r"row 2: .*Add date_order"):
        age()
    assert (age(date_order="dmy"), age(date_order="mdy")) == (73, 74)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("escalation", "escalaton"), "'escalaton' is ignored"),
        (CLEAN.replace("premium", "Monthly premium"), "'Monthly premium' is ignored"),
        (CLEAN.replace("age,sex", "Issue age,sex"), "read as the age today"),
        (CLEAN + "Total,,,2000000,,,,,,", "Check that no row is missing"),
        (CLEAN.replace("annuity,64", "annuity,67"), "counted from that age"),
    ],
)
def test_what_may_be_misread_draws_a_warning(tmp_path, text, words):
    (warning,) = texts(read(tmp_path, text).notices)
    assert words in warning


def test_women_are_not_valued_as_men(tmp_path):
    (tmp_path / "b.csv").write_text(CLEAN)
    with pytest.raises(InputError, match=r"row 3, sex: no population is female"):
        inputs(tmp_path, {"file": "b.csv"}, populations={"men": US_MALE})


def test_mixed_currencies(tmp_path):
    with pytest.raises(InputError, match="mix currencies"):
        read(tmp_path, CLEAN.replace("250000", "£250000").replace("12000.5", "$12000.5"))


def total(found):
    return found.books["b"].book.totals["amount"].sum()


def test_a_policy_that_mentions_a_total_is_still_a_policy(tmp_path):
    text = "Product,Sex,Age,Amount,Reinsured\nAnnuity,M,65,1000,Partial\nAnnuity,M,66,1000,Total"
    assert total(read(tmp_path, text)) == 2000


def test_a_total_with_an_average_age_is_no_policy(tmp_path):
    defaults = {"product": "annuity", "sex": "male"}
    assert (
        total(read(tmp_path, "Id,Age,Amount\na,60,1\nb,70,2\nTotal,65,3", defaults=defaults)) == 3
    )


CODED = """\
Plan,Sex,Age,Monthly pension,Term (months),Status,Currency
IA,1,65,100,120,In force,GBP
IA,2,70,50,60,in force,GBP
IA,1,80,999,60,Dead,JPY
"""


def test_units_codes_and_filters(tmp_path):
    options = {"columns": {"amount": "Monthly pension", "term": "Term (months)"}}
    with pytest.raises(InputError, match=r"(?s)multiply: \{amount.*multiply: \{term.*'GBP', 'JPY'"):
        read(tmp_path, CODED, **options)
    options |= {
        "multiply": {"amount": 12, "term": "1/12"},
        "codes": {"product": {"IA": "annuity"}, "sex": {1: "male", 2: "female"}},
        "where": {"Status": "In force", "Currency": "GBP"},
    }
    lines = [
        {"product": "annuity", "sex": "male", "age": 65, "amount": 1200, "term": 10},
        {"product": "annuity", "sex": "female", "age": 70, "amount": 600, "term": 5},
    ]
    found = read(tmp_path, CODED, **options)
    assert np.array_equal(
        found.books["b"].weights.single, inputs(tmp_path, lines).books["b"].weights.single
    )
    assert "Left out by where: 1 row with Status 'Dead'" in found.notes["b"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Deferred annuity,M,45,1", "needs a start age"),
        ("Annuity Total,,,1\nannuity,M,65,1", "row 2: this looks like a subtotal"),
    ],
)
def test_rows_that_would_mislead(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "Product,Sex,Age,Amount\n" + rows)


@pytest.mark.parametrize(
    ("headings", "cells", "words"),
    [
        ("Policy Term", "25", "years remaining"),
        ("Original Term", "25", "only for new policies"),
        ("Term,Issue Date", "25,2005-01-01", "years remaining"),
        ("Term,Retirement Age", "10,65", "life cover starts"),
        ("Term,Height,Weight", "10,180,82", "number of lives"),
    ],
)
def test_headings_that_often_mean_something_else(tmp_path, headings, cells, words):
    found = read(tmp_path, f"Product,Sex,Age,Amount,{headings}\nTerm,M,45,1,{cells}")
    assert words in " ".join(texts(found.notices))


def test_a_varied_book_is_the_sum_of_its_policies(tmp_path):
    random = np.random.default_rng(1)
    spans = {"age": (40, 60), "deferral": (0, 10), "term": (15, 30), "guarantee": (0, 15)}
    lines = [
        {"product": "annuity", "sex": str(random.choice(["male", "female"])), "amount": 1}
        | {key: int(random.integers(*span)) for key, span in spans.items()}
        | {"escalation": float(random.uniform(0, 0.05)), "frequency": int(random.choice([1, 12]))}
        for _ in range(40)
    ]
    *apart, whole = best_estimates(tmp_path, *lines, lines + lines, populations=BOTH)
    assert len(inputs(tmp_path, lines + lines).books["b"].book.points) == 40
    assert whole == pytest.approx(2 * sum(apart), rel=1e-12)
