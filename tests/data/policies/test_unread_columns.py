"""Nothing that could change a value is dropped in silence, and advice leads to the right value."""

import json
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from nhedge.errors import InputError
from nhedge.notices import texts
from tests.data.policies.support import advice
from tests.support import US_MALE, best_estimates, prepare, sult, write_spec

BASE = {"product": "term", "age": 50, "amount": 1000, "term": 10}


@pytest.fixture
def read(tmp_path):
    """One policy with further columns: its value, and the warnings."""

    def of(further, **options):
        cells = {"product": "term", "age": 50, "amount": 1000, "Remaining term": 10} | further
        (tmp_path / "b.csv").write_text(
            "\n".join(";".join(map(str, r)) for r in (cells, cells.values()))
        )
        book, settings = {"file": "b.csv"} | options, {"valuation_date": "2018-12-31"}
        warnings = texts(prepare(tmp_path, portfolios={"b": book}, **settings)[0].notices)
        return best_estimates(tmp_path, book, **settings)[0], warnings

    return of


def value(tmp_path, **terms):
    return pytest.approx(best_estimates(tmp_path, BASE | terms)[0], rel=1e-12)


def test_identifiers_and_empty_columns_need_no_warning(read):
    names = ["Policy No", "policy_id", "ID", "Name", "Contract number", "point_id"]
    assert read(dict.fromkeys(names, "7") | {"Notes": ""})[1] == []


def test_other_columns_are_named_until_they_are_listed(read):
    columns = {"Smoker": "Y", "Number": 3, "Bonus, accrued": 5}
    (warning,) = read(columns)[1]
    assert "'Smoker', 'Number', 'Bonus, accrued' are ignored" in warning
    assert read(columns, **advice(warning, "ignore"))[1] == []


def test_the_suggested_field_and_factor_give_the_right_value(read, tmp_path):
    columns = {"duration_mth": 24, "Lapse rate": "5%"}
    defaults = {"expense": [100, 100, 10]}
    (warning,) = read(columns, defaults=defaults)[1]
    found, warnings = read(columns, defaults=defaults, **advice(warning, "columns", "multiply"))
    assert (found, warnings) == (value(tmp_path, lapse=0.05, expense=10), [])


@pytest.mark.parametrize(
    "columns",
    [
        {"Rating": "Standard"},
        {"Lapse": 1},
        {"Commission": 250},
        {"Surrender value": "€ 900"},
        {"Maturity date": "unknown"},
        {"Spouse age": 48},
        {"Claims": 2},
        {"Expense": "1,5", "Expenses": "2,5"},
    ],
    ids=str,
)
def test_a_likely_column_that_is_something_else_stays_unread(read, tmp_path, columns):
    found, warnings = read(columns)
    assert found == value(tmp_path)
    assert all(f"'{heading}' is ignored" in " ".join(warnings) for heading in columns)
    assert read(columns, ignore=list(columns)) == (found, [])


@pytest.mark.parametrize(
    "columns",
    [{"Issue date": "01/02/2010"}, {"Maturity date": "2050-01-01"}, {"Duration": 300}],
    ids=str,
)
def test_a_likely_column_that_is_plainly_its_field_must_fit(read, tmp_path, columns):
    with pytest.raises(InputError, match="row 2"):
        read(columns)
    assert read(columns, ignore=list(columns))[0] == value(tmp_path)


def test_a_column_that_is_named_must_fit(read):
    with pytest.raises(InputError, match="row 2, Rating: 'Standard' is not a number"):
        read({"Rating": "Standard"}, columns={"rating": "Rating"})


def test_an_ignored_column_is_not_read(read, tmp_path):
    assert read({"Rating": "200%"})[0] == value(tmp_path, rating=2)
    assert read({"Rating": "200%"}, ignore=["rating"]) == (value(tmp_path), [])


def test_defaults_by_product_fill_only_empty_cells(tmp_path):
    rows = ["product,age,amount,term,lapse", "term,50,1,10,", "term,50,1,10,2%", "annuity,65,1,,"]
    (tmp_path / "b.csv").write_text("\n".join(rows))
    defaults = {"lapse": {"term": [0.2, 0.1]}, "claims": "immediate", "timing": "arrears"}
    term = BASE | {"amount": 1, "claims": "immediate"}
    lines = [term | {"lapse": [0.2, 0.1]}, term | {"lapse": 0.02}]
    lines.append({"product": "annuity", "age": 65, "amount": 1, "timing": "arrears"})
    found, expected = best_estimates(tmp_path, {"file": "b.csv", "defaults": defaults}, lines)
    assert found == pytest.approx(expected, rel=1e-12)


def test_fifty_rows_with_one_fault_make_one_message(tmp_path):
    rows = [f"annuity,{10 + i / 2:.0f},1" for i in range(50)]
    (tmp_path / "b.csv").write_text("\n".join(["product,age,amount", *rows]))
    with pytest.raises(
        InputError, match=r"row 2, age: age 10 .* Also in row 3, .* and 41 more"
    ) as caught:
        best_estimates(tmp_path, {"file": "b.csv"})
    assert len(caught.value.problems) == 1


def test_a_birth_date_with_no_format_in_a_1904_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["product", "born", "amount"])
    book.active.append(["annuity", (date(1955, 6, 1) - date(1904, 1, 1)).days, 1])
    book.save(tmp_path / "b.xlsx")
    inputs, _ = prepare(tmp_path, portfolios={"b": {"file": "b.xlsx"}}, valuation_date="2024-12-31")
    assert inputs.books["b"].book.lives.age.tolist() == [69]


def test_extracts_that_were_misread(tmp_path, faults):
    in_force = {"file": str(faults / "in_force.csv"), "columns": {"duration": "duration_mth"}}
    in_force["multiply"] = {"duration": "1/12"}
    named = in_force | {"columns": in_force["columns"] | {"original_term": "policy_term"}}
    found = best_estimates(
        tmp_path, {"file": str(faults / "unread_columns.csv")}, in_force, named, **sult(tmp_path)
    )
    assert found == pytest.approx([44_996.29, 40_259.77, 40_259.77], abs=0.005)


def test_lifelibs_pension_annuities(cli, tmp_path, published):
    book = {
        "file": str(published / "policies/lifelib_uk_pension_annuity.csv"),
        "defaults": {"product": "annuity"},
    }
    populations = {"m": US_MALE, "f": US_MALE | {"sex": "female"}}
    spec = write_spec(tmp_path, populations=populations, portfolios={"b": book})
    found = json.loads(cli("check", spec, "--json").stdout)
    (totals,) = found["portfolios"][0]["totals"]
    assert [totals[key] for key in ("rows", "amount", "two_lives", "arrears")] == [10, 57_757, 8, 9]
    assert "columns: {guarantee: guarantee_months}" in " ".join(found["warnings"])
    assert "'escalation_type'" in " ".join(found["warnings"])
