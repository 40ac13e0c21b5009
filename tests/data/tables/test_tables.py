"""Mortality tables and improvement scales, in each layout."""

import numpy as np
import openpyxl
import pytest

from nhedge.data.tables.read import read_mortality_table, read_scale
from nhedge.errors import InputError
from nhedge.spec.insured import MortalityTableFile, ScaleFile
from tests.data.tables.made_up import lines, xtbml
from tests.support import US_MALE, best_estimates, gompertz, run, sult, write_hmd

AGES = range(50, 60)


def q(age, duration=2):
    """Select for two years."""
    return round(age**2 / 1e6 * (0.6, 0.8, 1)[duration], 8)


ULTIMATE = (["Age"], {x: q(x) for x in range(52, 62)})
SELECT = (["Age", "Duration"], {x: {d + 1: q(x + d, d) for d in (0, 1)} for x in AGES})
BY_ISSUE = [[x, *(q(x + d, d) for d in range(3))] for x in AGES]
AXES = '"Row, Column (if applicable)->AxisName:"'
LAYOUTS = {
    "xtbml": (xtbml(SELECT, ULTIMATE), {}),
    "soa csv": (
        lines(
            *(["Table Name:", "Made up"], ["Table # ", 1], ["Scaling Factor:", 0]),
            *([AXES, "Age", "Duration"], ["Row\\Column", 1, 2], *(row[:3] for row in BY_ISSUE)),
            *([], ["Table # ", 2], [AXES, "Age", ""], ["Row\\Column", 1, ""], *ULTIMATE[1].items()),
        ),
        {},
    ),
    "across": (lines(["Issue age", "Duration 1", "Duration 2", "Ultimate"], *BY_ISSUE), {}),
    "by attained age": (
        lines(["x", 0, 1, "2+"], *([x, *(q(x, d) for d in range(3))] for x in range(50, 62))),
        {"select_by": "attained_age"},
    ),
    "long, per 1,000": (
        lines(
            ["Alter", "Duration", "q per 1000"],
            *(
                [x, d, f"{1000 * q(x + d, d):.5f}".replace(".", ",")]
                for x in AGES
                for d in range(3)
            ),
            separator=";",
        ),
        {"columns": {"age": "Alter"}},
    ),
}


def table(tmp_path, text, **options):
    (tmp_path / "t").write_text(text, encoding="utf-8-sig")
    return read_mortality_table(MortalityTableFile(file=tmp_path / "t", **options))


@pytest.mark.parametrize(("text", "options"), LAYOUTS.values(), ids=LAYOUTS)
def test_select_and_ultimate(tmp_path, text, options):
    found = table(tmp_path, text, **options)
    assert (found.select_years, found.last_age) == (2, 61)
    rates = found.q(np.arange(53, 57), np.arange(4), np.zeros(4, int))
    assert rates == pytest.approx([q(53, 0), q(54, 1), q(55), q(56)], rel=1e-12)


def test_a_workbook_by_age_and_year(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Title"], [None, 2019, 2020], *([x, q(x), q(x) / 2] for x in AGES)]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    line = {"product": "pure_endowment", "age": 50, "term": 3, "amount": 1}
    found = best_estimates(
        tmp_path, line, interest=0, populations={"p": US_MALE | {"table": "t.xlsx"}}
    )
    assert found == [pytest.approx((1 - q(50)) * (1 - q(51) / 2) * (1 - q(52) / 2), rel=1e-12)]


def test_a_part_must_be_chosen(tmp_path):
    text = xtbml(SELECT, ULTIMATE, (["Age"], {x: 2 * q(x) for x in AGES}))
    with pytest.raises(InputError, match="part: 1 for 'T52', 2 for 'T50'"):
        table(tmp_path, text)
    assert [table(tmp_path, text, part=n).select_years for n in (1, 2)] == [2, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xtbml(ULTIMATE, scaling=3), "scaling factor is '3'"),
        (xtbml(ULTIMATE, content="Projection Scale"), "Name it under improvement"),
        (xtbml(ULTIMATE, content="Termination Voluntary"), "Name one of mortality"),
        (xtbml((["Duration"], ULTIMATE[1])), "the axes are 'Duration'"),
        (xtbml(ULTIMATE)[:-30], "damaged"),
        (lines(["age", "q"], *([x, 1000 * q(x)] for x in AGES)), "not a probability"),
        (lines(["age", "q"], *([x, q(x)] for x in AGES if x != 55)), "ages skip 55"),
        (lines(["age", "q"], *([x, q(x)] for x in [*AGES, 50])), "more than one rate"),
        (lines(["age", "mx"], *([x, q(x)] for x in AGES)), "not a probability of death"),
        (
            lines(["age", "Male", "Female"], *([x, q(x), q(x)] for x in AGES)),
            "columns: {q: 'Male'}",
        ),
        (lines(["age", "rate"], *([x, 0.015] for x in range(30, 90))), "not an improvement scale"),
    ],
    ids=lambda value: value[:15],
)
def test_faulty_tables(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, text)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ({"age": 45, "duration": 5}, "age 45 is outside the table of p, which covers 52-61"),
        ({"age": 62}, "age 62 is outside"),
        ({"age": 54}, "no select rates for age 54 at duration 0"),
        ({"age": 55, "second_age": 70, "reversion": 1}, "second_age: age 70 is outside"),
    ],
)
def test_a_policy_outside_its_table_is_refused(tmp_path, line, message):
    (tmp_path / "t.xml").write_text(
        xtbml((SELECT[0], SELECT[1] | {54: {1: "", 2: q(55, 1)}}), ULTIMATE)
    )
    with pytest.raises(InputError, match=message):
        best_estimates(
            tmp_path, {"product": "annuity", "amount": 1} | line, **sult(tmp_path, table="t.xml")
        )


def test_nobody_outlives_the_table_on_any_path(tmp_path):
    (tmp_path / "t.xml").write_text(xtbml(ULTIMATE))
    books = {"b": [{"product": "pure_endowment", "age": 60, "term": 2, "amount": 1, "rating": 0.5}]}
    assert (
        not run(tmp_path, portfolios=books, **sult(tmp_path, table="t.xml")).values["g"]["b"].any()
    )


def test_a_scales_edges_carry_on(tmp_path):
    (tmp_path / "s.csv").write_text('Scale\n,2001,2002+\n"<= 60",1%,2%\n61,3%,4%\n')
    scale = read_scale(ScaleFile(file=tmp_path / "s.csv"))
    expected = [[1 / 0.99, 1, 0.99**2 * 0.98**2], [1 / 0.97, 1, 0.97**2 * 0.96**2]]
    assert scale.factors(1999, np.array([1998, 1999, 2003]))[[20, 110]] == pytest.approx(
        np.array(expected)
    )


@pytest.mark.parametrize("model", ["lee_carter", "bootstrap", "apc"])
@pytest.mark.parametrize("year", [2005, 2019, 2024])
def test_without_a_scale_the_table_follows_the_generators_trend(tmp_path, model, year):
    (tmp_path / "t.xml").write_text(xtbml(ULTIMATE))
    people = write_hmd(tmp_path / "d", gompertz()) | {
        "table": {"file": "t.xml", "year": year},
        "scale": 0.9,
    }
    line = {"product": "pure_endowment", "age": 55, "term": 1, "amount": 1, "rating": 2}
    found = best_estimates(
        tmp_path, line, interest=0, populations={"p": people}, generators={"g": {"model": model}}
    )
    assert found == [pytest.approx((1 - q(55)) ** (1.8 * 0.98 ** (2020 - year)), rel=1e-9)]


def test_improvement_needs_the_tables_year(tmp_path):
    with pytest.raises(InputError, match="add improvement: 0"):
        run(tmp_path, **sult(tmp_path, improvement="1%"))


def test_published_tables(tmp_path, published):
    def values(name, *lines, interest=0.05, **options):
        settings = sult(tmp_path, table={"file": str(published / "tables" / name)} | options)
        return best_estimates(tmp_path, *lines, **settings | {"interest": interest})

    annuity = {"product": "annuity", "age": 65, "amount": 1}
    found = values(
        "t2360.xml", annuity, annuity | {"duration": 2}, interest=0.04, select_by="attained_age"
    )
    assert found == pytest.approx([12.337, 12.276], abs=5e-4)
    assert values("t2360.xml", annuity, interest=0.04) == pytest.approx([12.353], abs=5e-4)
    cover = {"product": "whole_life", "age": 50, "amount": 1e5, "duration": 5}
    assert values("t1152.csv", cover) == pytest.approx([21_331.30], abs=0.005)
    assert (
        read_mortality_table(MortalityTableFile(file=published / "tables/t17.csv")).rates[65]
        == 0.01145
    )
    scale = read_scale(ScaleFile(file=published / "tables/scale_mp_male.csv"))
    assert (scale.first_year, scale.rates.shape[1], scale.rates[0, 0]) == (1951, 82, -0.0153)


def test_lifelibs_term_model(tmp_path, published):
    own = {"file": str(published / "tables/lifelib_mort_table.xlsx"), "select_by": "attained_age"}
    settings = sult(tmp_path, table=own)
    men = settings["populations"]["p"]
    settings["populations"] = {"m": men, "f": men | {"sex": "female"}}
    settings["interest"] = {"curve": str(published / "curves/lifelib_disc_rate_ann.xlsx")}
    defaults = {"product": "term", "lapse": [0.1, 0.08, 0.06, 0.04, 0.02], "premium_frequency": 12}
    book = {
        "file": str(published / "policies/lifelib_term.xlsx"),
        "defaults": defaults | {"claims": "immediate"},
    }
    assert best_estimates(tmp_path, book, **settings) == [pytest.approx(66_299_536, rel=1e-6)]
