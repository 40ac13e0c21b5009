"""Rows that real extracts are full of: ended, unmarried, paid up, coded or repeated."""

from dataclasses import replace

import numpy as np
import pytest

from nhedge import InputError
from nhedge.notices import Severity
from nhedge.value.policies.timeline import timeline_of
from tests.data.policies.conftest import AT_THE_END_OF_2024
from tests.data.policies.support import END_OF_2024, advice, notice_codes, read
from tests.support import best_estimates

ANNUITIES = {"defaults": {"product": "annuity"}}
TERM = {"product": "term", "age": 60, "amount": 1000}


def value_of_lines(folder, *lines):
    return pytest.approx(best_estimates(folder, *lines, **AT_THE_END_OF_2024), rel=1e-9)


def values(rows):
    return [float(row["best_estimate"]) for row in rows]


def test_skipped_rows_leave_the_others_their_rows_and_numbers(valued, spec_for, tmp_path):
    text = """\
Policy,Product,DOB,Amount,Issue date,Policy term
Later,term,1984-12-31,1000,2025-01-01,20
A,term,1964-12-31,1000,2006-12-31,20
Ended,term,1890-12-31,,1950-12-31,20
B,term,1964-12-31,1000,2009-12-31,20
"""
    rows, (notice,) = valued(spec_for(text, not_in_force="skip"))
    assert [(row["row"], row["policy"]) for row in rows] == [("3", "A"), ("5", "B")]
    assert values(rows) == value_of_lines(tmp_path, TERM | {"term": 2}, TERM | {"term": 5})
    assert "1 policy ended before the valuation date (row 4)" in notice["text"]
    assert "1 policy issued after the valuation date (row 2)" in notice["text"]


@pytest.mark.parametrize(
    ("headings", "in_force", "not_in_force"),
    [
        ("Term,Issue date", "5,2024-12-31", "5,2025-01-01"),
        ("Term,Issue date", "5,25/06/20", "5,25/06/25"),
        ("Term,Duration", "5,0", "5,-0.5"),
        ("Remaining term", "1", "0"),
        ("Remaining term", "1", "-2"),
        ("Maturity date", "2024-12-31", "2024-12-30"),
        ("Original term,Issue date", "20,2004-12-31", "20,2004-12-30"),
        ("Original term,Duration", "20,19", "20,20"),
        ("Expiry age", "61", "55"),
    ],
)
def test_each_way_of_not_being_in_force(tmp_path, headings, in_force, not_in_force):
    text = f"Product,Age,Amount,{headings}\nterm,60,1,{not_in_force}\nterm,60,1,{in_force}"
    with pytest.raises(InputError) as caught:
        read(tmp_path, text)
    (problem,) = caught.value.problems
    assert "row 2" in problem.place
    assert "Also" not in problem.message
    assert read(tmp_path, text, **advice(problem, "not_in_force")).labels["row"].tolist() == [3]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("annuity,60,1,0,", "row 3, Term: a term of 0"),
        ("annuity,60,1,,1900-01-01", "row 3, End date"),
        ("term,60,1,5,2020-01-01", "row 3, End date"),
        ("term,6O,1,,2020-01-01", "row 3, Age: '6O'"),
        ("term,60,x,5,", "row 3, Amount: 'x'"),
        ("whole life,60,1,,2020-01-01", "row 3, End date"),
    ],
)
def test_a_bad_row_is_not_skipped(tmp_path, row, message):
    text = f"Product,Age,Amount,Term,End date\nterm,60,1,,2020-01-01\n{row}\nterm,60,1,5,"
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, not_in_force="skip")


@pytest.mark.parametrize("cells", ["20,1900-01-01", "20,9999-12-31", "£5,2010-01-01"])
def test_a_placeholder_does_not_put_a_policy_out_of_force(tmp_path, cells):
    text = "Product,Entry age,Amount,Policy term,Issue date\nterm,40,1,20,2020-01-01\nterm,40,1,"
    with pytest.raises(InputError, match="row 3"):
        read(tmp_path, text + cells, not_in_force="skip")


def test_a_file_with_nothing_in_force(tmp_path):
    with pytest.raises(InputError, match="no policy is in force"):
        read(tmp_path, "Product,Age,Amount,Term\nterm,60,1,0", not_in_force="skip")


def test_an_annuity_that_ends_in_9999_is_for_life(valued, spec_for, tmp_path):
    rows, _ = valued(spec_for("Age,Amount,End date\n60,1000,9999-12-31", **ANNUITIES))
    assert values(rows) == value_of_lines(tmp_path, TERM | {"product": "annuity"})


def test_an_issue_date_that_a_term_counts_from_is_needed(tmp_path):
    text = (
        "Product,Current age,Amount,Policy term,Issue date\nterm,60,1,20,2010-01-01\nterm,60,1,20,"
    )
    with pytest.raises(InputError, match="row 3, Issue date: the issue date is missing") as caught:
        read(tmp_path, text)
    assert read(tmp_path, text, **advice(caught.value, "defaults"))["duration"][1] == 0
    undated = replace(END_OF_2024, valuation_date=None)
    with pytest.raises(InputError, match="dates need a valuation date"):
        read(tmp_path, text, undated)
    remaining = read(tmp_path, text.replace("Policy term", "Remaining term"), undated)
    assert notice_codes(remaining) == ["column_unreadable"]


def test_a_share_with_no_spouse_is_one_life(valued, spec_for, tmp_path):
    text = (
        "Age,Amount,Spouse age,Spouse sex,Spouse %\n60,1000,57,M,50%\n60,1000,,M,50%\n60,1000,0,,0"
    )
    rows, (notice,) = valued(spec_for(text, **ANNUITIES))
    alone = TERM | {"product": "annuity"}
    couple = alone | {"second_age": 57, "reversion": 0.5}
    assert values(rows) == value_of_lines(tmp_path, couple, alone, alone)
    assert "1 policy with a spouse's share or sex but no spouse's age (row 3)" in notice["text"]


def test_joint_cover_needs_its_second_life(tmp_path):
    with pytest.raises(InputError, match="row 2, Joint: joint needs a second life"):
        read(tmp_path, "Product,Age,Amount,Joint,Age 2\nwhole life,60,1,first,")


def test_single_premiums_and_paid_up_policies(valued, spec_for, tmp_path):
    text = """\
Product,Age,Amount,Remaining term,Annual premium,Premium mode,Duration,Status
term,60,1000,10,50,Single,5,In force
term,60,1000,10,50,Single,0,In force
term,60,1000,10,50,Paid-up,5,In force
term,60,1000,10,50,Monthly,5,Paid up
term,60,1000,10,50,Monthly,5,In force
annuity,60,1000,,15000,SP,0,In force
"""
    rows, notices = valued(spec_for(text))
    cover = TERM | {"term": 10}
    free, monthly, annuity = best_estimates(
        tmp_path,
        cover,
        cover | {"premium": 50, "premium_frequency": 12},
        TERM | {"product": "annuity"},
        **AT_THE_END_OF_2024,
    )
    assert values(rows) == pytest.approx([free, free - 50, free, free, monthly, annuity])
    assert [notice["code"] for notice in notices] == ["premiums_ended_by_status"]
    single = cover | {"premium": 50, "premium_frequency": "single"}
    assert value_of_lines(tmp_path, single, single | {"duration": 1}) == [free - 50, free]


def test_a_single_premium_with_no_date_is_taken_as_paid(tmp_path):
    text = "Product,Age,Amount,Premium,Premium mode\nwhole life,60,1000,400,Single"
    paid = read(tmp_path, text)
    assert (paid["premium"][0], notice_codes(paid)) == (0, ["single_premium_undated"])
    assert read(tmp_path, text, **advice(paid.notices[0].text, "defaults"))["premium"][0] == 400


def test_an_annuity_may_show_the_premium_that_it_has_finished_paying(tmp_path):
    text = "Age,Amount,Premium,Premium term\n70,1000,400,0"
    assert timeline_of(read(tmp_path, text, **ANNUITIES), 120).premiums_to.tolist() == [0]


def test_repeated_policy_numbers(tmp_path):
    def notices(*rows, heading="Policy number", **keys):
        text = "\n".join([f"Name,{heading},Age,Amount", *(f"Lee,{row}" for row in rows)])
        return read(tmp_path, text, **ANNUITIES, **keys).notices

    rows = ("A1,60,1", "A2,61,1", "A1,60,1", "A2,61,5", ",60,1", ",60,1")
    (notice,) = notices(*rows)
    assert "repeats in 2 rows, and 1 of them alike in every field: rows 4, 5" in notice.text
    assert notice.severity == Severity.SERIOUS
    assert notices("7,60,1", "7,60,2")[0].severity == Severity.CAUTION
    assert not notices(*rows, **advice(notice.text, "ignore"))
    assert not notices(*rows, heading="Client id")
    long = "POLICY-UK-{}-2024-PENSION,60,1"
    assert not notices(long.format(1), long.format(2))
    assert notices(long.format(1), "7,60,1", long.format(1))
    assert not notices("9,60,1", "10,60,1", "2,60,1")


def test_a_bare_age_beside_an_issue_date(tmp_path):
    text = "Age,Amount,Issue date\n60,1,2014-12-31"
    (notice,) = read(tmp_path, text, **ANNUITIES).notices
    assert notice.code == "age_in_doubt"
    at_issue = read(tmp_path, text, **ANNUITIES, **advice(notice.text, "columns"))
    assert (timeline_of(at_issue, 120).age.tolist(), at_issue.notices) == ([70], [])
    assert not read(tmp_path, text, **ANNUITIES, columns={"age": "Age"}).notices
    assert not read(tmp_path, text.replace("Age", "Current age"), **ANNUITIES).notices


def test_a_deferred_annuity_surrenders_for_many_times_its_amount(tmp_path):
    line = {"product": "annuity", "age": 60, "amount": 1000, "deferral": 5, "lapse": 0.05}
    shares = (line | {"surrender_value": share} for share in (0, 1, 12, [12]))
    none, one, *twelve = best_estimates(tmp_path, *shares)
    assert twelve == pytest.approx([none + 12 * (one - none)] * 2)
    text = "Product,Age,Amount,Deferral,Surrender value\nannuity,60,1,5,12\n{},60,1,,3"
    assert np.array_equal(read(tmp_path, text.format("annuity"))["surrender_value"], [12, 3])
    with pytest.raises(InputError, match=r"row 3, Surrender value: .* over 200%"):
        read(tmp_path, text.format("whole life"))
    with pytest.raises(InputError, match="over 200%"):
        best_estimates(tmp_path, TERM | {"term": 5, "surrender_value": [0.5, 3]})
