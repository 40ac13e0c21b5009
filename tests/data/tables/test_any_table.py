"""Tables in awkward layouts: read with no keys, or by doing what each error says."""

import gzip
import re

import numpy as np
import pyarrow.csv
import pyarrow.parquet
import pytest
import yaml

from nhedge.data.tables.read import read_mortality_table, read_scale
from nhedge.errors import InputError
from nhedge.spec.insured import MortalityTableFile, ScaleFile
from tests.data.tables.made_up import AGES, lines, lx, q, xtbml

ADVICE = re.compile(
    r"\b(columns|codes|where|range|sheet|unit|values|across): (\{.*?\}+|'.*?'|[\w:]+)"
)
BORN = range(1940, 1971)


def parsed(keys):
    return yaml.load(f"{{{keys}}}", yaml.BaseLoader)


def read(path, keys="", sex="male"):
    return read_mortality_table(MortalityTableFile(file=path, **parsed(keys)), sex)


def at_65(table, duration=99, year=2025):
    return table.q(np.array([65]), np.array([duration]), np.array([year]))[0]


def following_advice(path, sex, keys=()):
    """The table, and the keys that led to it: the first that each error suggests."""
    try:
        return read(path, ", ".join(keys), sex), list(keys)
    except InputError as error:
        advice = ADVICE.search(error.problems[0].message)
        assert advice, error
        assert advice[0] not in keys, error
        return following_advice(path, sex, (*keys, advice[0]))


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "t").write_text(text, encoding="utf-8")
        return tmp_path / "t"

    return save


def rows(*columns):
    return ([column(x) if callable(column) else column for column in columns] for x in AGES)


def women(age):
    return q(age, "female")


def by_birth(age, born):
    """Survivors from 1996, with zeros before, as in the French regulatory tables."""
    return lx(age, max(1996 - born, 40), born=born) if born + age >= 1996 else 0


FOR_EACH_SEX = {
    "a column": lines(["Age", "Female", "Male"], *rows(int, women, q)),
    "joined headings": lines(["x", "lx_m", "qx_f", "qx_m"], *rows(int, lx, women, q)),
    "rows": lines(["age", "qx", "gender"], *rows(int, women, "F"), *rows(int, q, "Male")),
    "side by side": lines(
        ["Males", "", "", "", "Females", "", ""],
        ["age", "qx", "lx", "", "age", "qx", "lx"],
        *rows(int, q, lx, "", int, women, lx),
    ),
    "age in the upper row": lines(
        ["Age", "Women", "", "Men", ""], ["", "lx", "qx", "lx", "qx"], *rows(int, lx, women, lx, q)
    ),
    "years in headings": lines(
        ["Age", "Male 2025", "Male 2026", "Female 2025", "Female 2026"],
        *rows(int, q, women, women, q),
    ),
    "select grids": lines(
        ["", "Male", "", "Female", ""],
        ["Attained age", 0, "Ult", 0, "Ult"],
        *rows(int, lambda x: 0.8 * q(x), q, lambda x: 0.8 * women(x), women),
    ),
}


@pytest.mark.parametrize("text", FOR_EACH_SEX.values(), ids=FOR_EACH_SEX)
@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_populations_sex_picks_its_rates(saved, text, sex):
    table = read(saved(text), sex=sex)
    assert (at_65(table), table.sex, table.notices) == (q(65, sex), sex, ())


def test_a_named_column_outranks_the_populations_sex(saved):
    assert at_65(read(saved(FOR_EACH_SEX["a column"]), "columns: {q: Female}")) == women(65)


AS_THEY_ARE = {
    "survivors": lines(["x", "lx", "dx"], *rows(int, lx, 1)),
    "footnotes": lines(["Age", "q"], *rows(int, q), ["", ""], ["E16", 67.4], ["Source: us", ""]),
    "per 100,000": lines(["Age", '"q per 100,000"'], *rows(int, lambda x: 1e5 * q(x))),
    "a unit in the title": lines(
        ["Rates per 1000"], ["Age", "q"], *rows(int, lambda x: 1e3 * q(x))
    ),
    "years of birth": lines(
        ["Age \\ Year of birth", *BORN], *([x, *(q(x, born=b) for b in BORN)] for x in AGES)
    ),
    "years of birth down": lines(
        ["age", "cohort", "q"], *([x, b, q(x, born=b)] for x in AGES for b in (1959, 1960, 1961))
    ),
    "a year of birth beside each age": lines(
        ["age", "cohort", "q"], *rows(int, lambda x: 2025 - x, q)
    ),
    "a projection to 2200": lines(
        ["age", *range(2025, 2201)],
        *([x, *(q(x) * 0.96**t for t in range(176))] for x in AGES),
    ),
    "zeros as padding": xtbml((["Age"], {x: q(x) if x < 100 else 0 for x in range(40, 125)})),
    "a misspelt axis": xtbml(
        (["Age", "Duation"], {x: {1: 0.8 * q(x)} for x in AGES}), (["Age"], {x: q(x) for x in AGES})
    ),
    "ages to 140": lines(["Age", "q"], *([x, q(x)] for x in range(40, 141))),
}


@pytest.mark.parametrize("text", AS_THEY_ARE.values(), ids=AS_THEY_ARE)
def test_sound_tables_need_no_keys_and_bring_no_warning(saved, text):
    table = read(saved(text))
    assert (at_65(table), table.notices) == (pytest.approx(q(65), rel=1e-12), ())


def test_padding_ends_the_table(saved):
    assert read(saved(AS_THEY_ARE["zeros as padding"])).last_age == 99


def test_a_generation_keeps_its_own_rates_as_it_ages(saved):
    table = read(saved(AS_THEY_ARE["years of birth"]))
    ages = np.array([65, 66, 100, 40])
    found = table.q(ages, 0 * ages, np.array([2025, 2026, 2045, 2025]))
    assert list(found) == [q(65), q(66), q(100, born=1945), q(40, born=BORN[-1])]


def test_generations_that_stop_where_a_projection_does(saved):
    cells = ([x, *(q(x, born=b) if x + b <= 2050 else "" for b in BORN)] for x in AGES)
    table = read(saved(lines(["Age", *BORN], *cells)), "across: birth_year")
    assert (table.last_age, table.rates[100, -1]) == (110, q(100, born=1950))


IN_STEPS = {
    "repeated headings": (
        lines(
            ["", "TH", "", "TF", ""], ["Age", "Lx", "qx", "Lx", "qx"], *rows(int, lx, q, lx, women)
        ),
        ["columns: {q: {column: C}}"],
    ),
    "groups for each sex": (
        lines(
            ["", "Females", "", "Males", ""],
            ["Age", "Retiree", "Disabled", "Retiree", "Disabled"],
            *rows(int, women, women, q, women),
        ),
        ["columns: {q: 'Retiree'}"],
    ),
    "a capital Lx": (lines(["Age", "Lx"], *rows(int, lx)), ["columns: {lx: 'Lx'}"]),
    "one table under another": (
        lines(["Age", "q"], *rows(int, q), ["Age", "q"], *rows(int, women)),
        ["range: A1:B72"],
    ),
    "grids side by side": (
        lines(["Age", 2025, 2026, 2025, 2026], *rows(int, q, q, women, women)),
        ["range: A1:C"],
    ),
    "a column after a grid": (
        lines(["Age", 2025, 2026, "Weight"], *rows(int, q, q, 5)),
        ["range: A1:C"],
    ),
    "coded sexes, per 1,000": (
        lines(["sex", "age", "q"], *rows(1, int, lambda x: 1e3 * q(x)), *rows(2, int, women)),
        ["codes: {sex: {'1': male}}", "unit: per_1000"],
    ),
    "smokers": (
        lines(["Smoker", "age", "q"], *rows("N", int, lambda x: 100 * q(x)), *rows("S", int, q)),
        ["where: {'Smoker': 'N'}", "unit: percent"],
    ),
    "survivors in XTbML": (xtbml((["Age"], {x: lx(x) for x in AGES})), ["values: lx"]),
    "a scaling factor": (
        xtbml((["Age"], {x: 1e3 * q(x) for x in AGES}), scaling=3),
        ["unit: per_1000"],
    ),
    "survivors by year of birth, padded": (
        lines(["Age", *BORN], *([x, *(by_birth(x, b) for b in BORN)] for x in AGES)),
        ["values: lx"],
    ),
    "survivors by unnamed years": (
        lines(["Age", *BORN], *([x, *(lx(x, born=b) for b in BORN)] for x in AGES)),
        ["values: lx", "across: birth_year"],
    ),
}


@pytest.mark.parametrize(("text", "steps"), IN_STEPS.values(), ids=IN_STEPS)
def test_each_errors_advice_leads_on_to_the_right_rates(saved, text, steps):
    table, keys = following_advice(saved(text), "male")
    assert (keys, at_65(table)) == (steps, pytest.approx(q(65), rel=1e-9))


@pytest.mark.parametrize("text", FOR_EACH_SEX.values(), ids=FOR_EACH_SEX)
def test_advice_for_a_population_with_no_sex(saved, text):
    table, keys = following_advice(saved(text), None)
    assert len(keys) == 1
    assert at_65(table) in (q(65), women(65))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (xtbml((["Age"], {65: 0.001}), content="ADB, AD&amp;D"), "", "accidental deaths only"),
        (lines(["Accidental death rates"], ["Age", "q"], [65, 0.001]), "", "accidental deaths"),
        (lines(["Age", "q"], *rows(int, q)), "values: lx", "not survivors"),
        (lines(["Age", "q"], *rows(int, q)), "across: birth_year", "one rate for each age"),
        (lines(["Age", "q"], *rows(int, q)), "codes: {sex: {1: male}}", "is the sex"),
        (lines(["Age", "Year", "q"], [65, 1, 0.01], [65, 2, 0.01]), "", "call them the duration"),
        (xtbml((["Age"], {65: 0.01})), "where: {a: b}", "part chooses"),
    ],
    ids=lambda value: value[-20:],
)
def test_refusals(saved, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(saved(text), keys)


def test_a_scale_in_long_form_with_each_sex(saved):
    cells = [[x, t, s, r] for x in (60, 61) for t in (2012, 2013) for s, r in (("m", 1), ("f", 2))]
    path = saved(lines(["age", "year", "gender", "improvement"], *cells))
    with pytest.raises(InputError, match="add unit: percent"):
        read_scale(ScaleFile(file=path), "female")
    assert read_scale(ScaleFile(file=path, unit="percent"), "female").rates[65, 1] == 0.02


def test_parquet_and_gzip(saved, tmp_path):
    path = saved(FOR_EACH_SEX["rows"])
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(path), tmp_path / "t.parquet")
    (tmp_path / "t.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert [at_65(read(tmp_path / name)) for name in ("t.parquet", "t.gz")] == [q(65)] * 2


PUB_2010 = "sheet: PubG-2010, columns: {q: Healthy Retiree}"


@pytest.mark.parametrize(
    ("name", "keys", "sex", "expected"),
    [
        ("t2012.xml", "", "female", 0.010569),
        ("t2755.xml", "values: lx", "male", 1 - 14_872 / 15_589),
        ("t1578.xml", "values: lx", "male", 1 - 0.94287 / 0.94702),
        ("TGF05-TGH05.xlsx", "sheet: TGH05, values: lx", "male", 0.004382),
        ("TGF05-TGH05.xlsx", "sheet: TGF05, values: lx", "female", 0.003194),
        ("TH-TF-00-02.xlsx", "columns: {q: {column: G}}", "male", 0.0171909),
        ("pub-2010-amount-mort-rates.xlsx", PUB_2010, "male", 0.00913),
        ("pub-2010-amount-mort-rates.xlsx", PUB_2010, "female", 0.00613),
        ("nltuk198020213.xlsx", "sheet: 2021-2023", "male", 0.012545),
        ("AG2024DefinitiefGevalideerd_male.csv", "", "male", 0.010190),
        ("qx_iamb.csv", "", "male", 0.009007),
        ("qx_iamb.csv", "", "female", 0.006829),
    ],
)
def test_published_tables(published, name, keys, sex, expected):
    table = read(published / "tables" / name, keys, sex)
    assert (at_65(table), table.notices) == (pytest.approx(expected, abs=5e-7), ())


def test_other_published_files(published):
    tables = published / "tables"
    assert at_65(read(tables / "t1041.xml"), duration=0) == 0.00252
    assert at_65(read(tables / "t3601.xml")) == 0.0195
    with pytest.raises(InputError, match="accidental deaths only"):
        read(tables / "t703.xml")
    for sex, expected in (("male", 0.0007), ("female", 0.0074)):
        scale = read_scale(ScaleFile(file=tables / "mp2021_long.csv"), sex)
        assert (scale.rates[65, 2013 - scale.first_year], scale.notices) == (expected, ())


@pytest.mark.parametrize(
    "name", ["TGF05-TGH05.xlsx", "TH-TF-00-02.xlsx", "pub-2010-amount-mort-rates.xlsx", "t2755.xml"]
)
def test_advice_on_published_files_gets_through(published, name):
    table, keys = following_advice(published / "tables" / name, None)
    assert keys
    assert 0.001 < at_65(table) < 0.05
