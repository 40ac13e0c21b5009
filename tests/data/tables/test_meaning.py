"""What a file says of itself is used, and is tested against its figures and the books."""

import json

import pytest

from nhedge.notices import Severity
from nhedge.pipeline.inputs import read_inputs
from nhedge.spec import load_spec
from tests.data.tables.made_up import AGES, lines, q, xtbml
from tests.support import US_MALE, best_estimates, write_spec

ANNUITY = {"product": "annuity", "age": 65, "amount": 1000}
TERM = {"product": "term", "age": 50, "term": 10, "amount": 100_000}
SELECTION = (0.5, 0.8, 0.8, 0.8, 1)  # by duration, at one attained age
ULTIMATE = lines(["Age", "q"], *([x, q(x)] for x in AGES))


def settings(table, improvement=0):
    population = US_MALE | {"ages": "20-99", "table": table, "improvement": improvement}
    return {"valuation_date": "2024-12-31", "limiting_age": 120, "populations": {"p": population}}


@pytest.fixture
def on_table(tmp_path):
    """The inputs of one policy on a table, and perhaps a scale, given as text."""

    def inputs(text, keys=None, line=ANNUITY, scale=None, scale_keys=None, **changes):
        (tmp_path / "t").write_text(text)
        (tmp_path / "s").write_text(scale or "")
        table = {"file": "t", "year": 2025} | (keys or {})
        improvement = {"file": "s"} | (scale_keys or {}) if scale else 0
        changes = settings(table, improvement) | {"portfolios": {"b": [line]}} | changes
        return read_inputs(load_spec(write_spec(tmp_path, **changes)))

    return inputs


def codes(inputs):
    return {notice.code: notice.severity for notice in inputs.notices}


def by_attained_age(heading, title=""):
    cells = ([x, *(share * q(x) for share in SELECTION)] for x in AGES)
    return lines([title], [heading, 0, 1, 2, 3, "Ultimate"], *cells)


@pytest.mark.parametrize(
    ("heading", "title", "keys"),
    [
        ("Attained age", "", {}),
        ("Age", "Values of q[x-t]+t", {}),
        ("Age", "Select rates by attained age", {}),
        ("Age", "", {"select_by": "attained_age"}),
    ],
)
def test_select_rates_by_attained_age(on_table, heading, title, keys):
    inputs = on_table(by_attained_age(heading, title), keys)
    assert list(inputs.own_bases["p"].table.rates[65]) == [share * q(65) for share in SELECTION]
    assert codes(inputs) == {}


def test_select_rates_that_fit_the_other_reading_are_doubted_until_confirmed(on_table):
    assert codes(on_table(by_attained_age("Age"))) == {"select_age_in_doubt": Severity.SERIOUS}
    assert codes(on_table(by_attained_age("Age"), {"select_by": "issue_age"})) == {}


def test_a_key_that_contradicts_the_file(on_table):
    inputs = on_table(by_attained_age("Attained age"), {"select_by": "issue_age"})
    assert codes(inputs) == {"select_age_against_file": Severity.SERIOUS}


def select_with(ultimate):
    select = {x: {d + 1: q(x + d) for d in range(15)} for x in range(40, 91)}
    return xtbml((["Age", "Duration"], select), (["Age"], {x: ultimate(x) for x in range(40, 91)}))


def test_ultimate_rates_that_are_labelled_by_issue_age(on_table):
    inputs = on_table(select_with(lambda x: q(x + 15)))
    assert inputs.own_bases["p"].table.rates[65, -1] == q(65)
    assert list(codes(inputs)) == ["ultimate_by_issue_age"]


def test_select_rates_far_from_the_ultimate(on_table):
    found = codes(on_table(select_with(lambda x: q(x) / 10), line=TERM))
    assert found == {"select_far_from_ultimate": Severity.SERIOUS}


@pytest.mark.parametrize(
    ("title", "figure", "keys", "fall", "doubted"),
    [
        ("", "-2%", {}, -0.02, True),
        ("", "-2%", {"sign": "negative"}, 0.02, False),
        ("", "-2%", {"sign": "positive"}, -0.02, False),
        ("", "2%", {"sign": "negative"}, -0.02, True),
        ("Negative values indicate improvement", "-2%", {}, 0.02, False),
        ("Negative improvement is floored", "2%", {}, 0.02, False),
        ("Negative values mean no improvement", "2%", {}, 0.02, False),
    ],
)
def test_the_sign_of_a_scale(on_table, title, figure, keys, fall, doubted):
    scale = lines([title], ["Age", "Improvement"], [60, figure], [61, figure])
    inputs = on_table(ULTIMATE, scale=scale, scale_keys=keys)
    assert inputs.own_bases["p"].scale.rates[65, 0] == fall
    assert codes(inputs) == ({"scale_worsens": Severity.SERIOUS} if doubted else {})


def test_years_that_may_be_years_of_birth(on_table):
    text = lines(["Age", *range(1940, 1971)], *([x, *[q(x)] * 31] for x in AGES))
    assert codes(on_table(text)) == {"years_in_doubt": Severity.SERIOUS}
    assert codes(on_table(text, {"across": "year"})) == {}
    assert codes(on_table(text, {"across": "birth_year"})) == {}
    older = on_table(text, {"across": "birth_year"}, ANNUITY | {"age": 90})
    assert "lives born in 1935" in older.notices[0].text


def test_a_generation_that_lacks_its_younger_ages(on_table):
    cells = ([x, q(x), q(x) if x > 70 else "", q(x)] for x in AGES)
    inputs = on_table(lines(["Age \\ Born", 1959, 1960, 1961], *cells))
    assert codes(inputs) == {"generations_start_late": Severity.SERIOUS}


@pytest.mark.parametrize(
    ("last_age", "line", "severity"),
    [
        (80, ANNUITY, Severity.SERIOUS),
        (80, TERM | {"term": 30}, None),
        (80, TERM | {"term": 31}, Severity.SERIOUS),
        (105, ANNUITY, None),
        (105, ANNUITY | {"age": 104}, Severity.CAUTION),
    ],
)
def test_a_table_that_ends_while_many_are_alive(on_table, last_age, line, severity):
    text = lines(["Age", "q"], *([x, q(x)] for x in range(40, last_age + 1)))
    assert codes(on_table(text, line=line)) == ({"table_ends_early": severity} if severity else {})


def test_an_implausible_life_expectancy(on_table):
    inputs = on_table(ULTIMATE, scale=lines(["Age", "Improvement"], [60, 0.15]))
    assert codes(inputs)["implausible_life_expectancy"] == Severity.SERIOUS


@pytest.mark.parametrize(
    ("title", "basis", "age", "effect"),
    [
        ("Assured lives ALB", "exact", 65.5, "half a year too old"),
        ("Assured lives ALB", "exact", 65, None),
        ("Assured lives ALB", "last_birthday", 65, None),
        ("Age nearest birthday", "exact", 65.5, None),
        ("Age nearest birthday", "last_birthday", 65, "half a year too young"),
        ("Age next birthday (ANB)", "last_birthday", 65, "then a year too young"),
    ],
)
def test_a_tables_age_basis(on_table, title, basis, age, effect):
    inputs = on_table(f"{title}\n{ULTIMATE}", line=ANNUITY | {"age": age}, age_basis=basis)
    assert [effect in notice.text for notice in inputs.notices] == [True] * bool(effect)


def test_check_shows_life_expectancy_today_and_in_20_years(cli, tmp_path):
    def expectancy(years_on):
        alive, total = 1, 0.5
        for age in range(65, 110):
            alive *= 1 - q(age) * 0.98 ** (years_on + age - 65)
            total += alive
        return total

    (tmp_path / "t").write_text(ULTIMATE)
    spec = write_spec(tmp_path, **settings({"file": "t", "year": 2020}, "2%"))
    (figures,) = json.loads(cli("check", spec, "--json").stdout)["tables"]
    assert figures["life_expectancy_at_65"] == pytest.approx(expectancy(5))
    assert figures["life_expectancy_at_65_in_20_years"] == pytest.approx(expectancy(25))
    shown = [line.split() for line in cli("check", spec).stdout.splitlines()]
    assert ["p", f"{expectancy(5):.1f}", f"{expectancy(25):.1f}"] in shown


@pytest.mark.parametrize(
    ("table", "improvement", "lines", "expected"),
    [
        ("makeham.csv", {"file": "negative_scale.csv", "sign": "negative"}, [ANNUITY], [15_698.16]),
        ("birth_year_table.csv", 0, [ANNUITY], [14_648.17]),
        (
            "attained_age.csv",
            0,
            [TERM | {"age": 60}, ANNUITY | {"duration": 10}],
            [6_385.28, 13_888.14],
        ),
    ],
)
def test_values_that_release_0_2_got_wrong(tmp_path, faults, table, improvement, lines, expected):
    if improvement:
        improvement = improvement | {"file": str(faults / "0.2" / improvement["file"])}
    changes = settings({"file": str(faults / "0.2" / table), "year": 2015}, improvement)
    assert best_estimates(tmp_path, *lines, **changes) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("name", "code"),
    [("negative_scale", "scale_worsens"), ("alb_table", "table_on_other_age_basis")],
)
def test_warnings_that_release_0_2_did_not_give(faults, name, code):
    assert list(codes(read_inputs(load_spec(faults / f"0.2/{name}.yaml")))) == [code]


def test_published_tables_mean_what_they_say(tmp_path, published):
    def path(number):
        return str(published / f"tables/t{number}.xml")

    def warnings(changes):
        spec = write_spec(tmp_path, portfolios={"b": [ANNUITY]}, **changes)
        return codes(read_inputs(load_spec(spec)))

    australia = {"file": path(1439), "year": 2006}
    improving = settings(australia, {"file": path(1441), "sign": "negative"})
    assert best_estimates(tmp_path, ANNUITY, **improving) == pytest.approx([15_250.81], abs=0.005)
    assert warnings(improving) == {}
    assert warnings(settings(australia, path(1441))) == {"scale_worsens": Severity.SERIOUS}
    assert warnings(settings(path(3398))) == {"table_ends_early": Severity.SERIOUS}
    term = best_estimates(tmp_path, TERM, **settings(path(2362)))
    assert term == pytest.approx([3_114.93], abs=0.005)
