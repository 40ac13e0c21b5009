from pathlib import Path

import pytest

import nhedge
from nhedge.errors import InputError
from nhedge.spec import load_spec
from tests.support import CONFIGS, write_spec

SPEC = """\
interest: 4%
populations:
  NO: {source: bundled:usa, sex: Male, ages: 40-99}
generators:
  lc: {model: Lee-Carter}
portfolios:
  a:
    - {product: annuity, age: 65, amount: AMOUNT, weight: 2}
hedges:
  h: {liability: a, instrument: a}
"""


def load(tmp_path, text, *overrides, encoding="utf-8"):
    (tmp_path / "s.yaml").write_bytes(text.replace("AMOUNT", "1").encode(encoding))
    return load_spec(tmp_path / "s.yaml", overrides)


def errors(tmp_path, text, *overrides):
    with pytest.raises(InputError) as caught:
        load(tmp_path, text, *overrides)
    return str(caught.value).replace(str(tmp_path / "s.yaml"), "s.yaml").splitlines()


@pytest.mark.parametrize(
    "amount", ["1e5", "100,000", "100000", "1E+05", "'$100,000.00'", "0100000"]
)
def test_spellings_of_a_number(tmp_path, amount):
    spec = load(tmp_path, SPEC.replace("AMOUNT", amount))
    line = spec.portfolios["a"][0]
    assert (line.amount, line.weight, spec.interest) == (100_000, 2, 0.04)
    assert (list(spec.populations), spec.name) == (["NO"], "s")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_windows_line_ends(tmp_path, encoding):
    text = ("name: Zürich €\n" + SPEC).replace("\n", "\r\n")
    assert load(tmp_path, text, encoding=encoding).name == "Zürich €"


def test_all_errors_show_at_once_with_lines_and_near_misses(tmp_path):
    text = SPEC.replace("4%", "4").replace("amount", "amont").replace("Lee-Carter", "lee_cater")
    found = errors(tmp_path, text.replace("instrument: a", "instrument: b") + "seed: 1\nseed: 2\n")
    assert found == [
        "s.yaml, line 12: 'seed' repeats the key on line 11. Keep one.",
        "s.yaml, line 1, interest: 4 would be 400%. For 4%, write 4% or 0.04.",
        "s.yaml, line 5, generators.lc.model: 'lee_cater' is not a choice here. Did you mean "
        "'lee_carter'?",
        "s.yaml, line 8, portfolios.a.0.amont: unknown key. Did you mean 'amount'?",
        "s.yaml, line 10, hedges.h.instrument: 'b' is not one of the portfolios. Choose from: a.",
    ]


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a spec"),
        ("a: [1\nb: 2", "not valid YAML"),
        ("a:\n\tb: 1", "spaces, not tabs"),
        ('a: "C:\\Users"', "Windows path"),
        (SPEC.replace("bundled:usa", '"data\\new"'), "lost a backslash"),
        (SPEC.replace("4%", '{curve: "C:\\rates\\table.csv"}'), "lost a backslash"),
        ("a: " + "[" * 100_000, "over the limit"),
        ("a: &a [*a]", "over the limit"),
        (BOMB, "over the limit"),
        (SPEC + "paths: 1e12", "at most 100,000,000"),
        (SPEC.replace("weight: 2", "weight: [1,000]"), "a comma may be part of a number"),
        (SPEC.replace("weight: 2", "weight: [1, 2]"), "2 weights for 1 ages"),
        (SPEC.replace("AMOUNT", "100.000"), "may have a thousands separator"),
        (SPEC.replace("Lee-Carter", "apc, cohort_arima: [1, 1]"), "too short"),
        (SPEC.replace("AMOUNT", "-1"), "at least 0"),
        (SPEC.replace("AMOUNT", ".nan"), "not a number"),
        (SPEC.replace("interest: 4%", ""), "Add interest"),
        (SPEC.replace("instrument: a", "instrument: a, ratio: 1"), "finds its own ratio"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, text, message):
    assert message in errors(tmp_path, text)[0]


def test_overrides(tmp_path):
    spec = load(tmp_path, SPEC, "portfolios.a.0.amount=5", "evaluation.levels=[90%, 0.99]")
    assert (spec.portfolios["a"][0].amount, spec.evaluation.levels) == (5, (0.9, 0.99))
    assert "the option pathz=5, pathz: unknown key" in errors(tmp_path, SPEC, "pathz=5")[0]
    assert "Did you mean 'lc'" in errors(tmp_path, SPEC, "generators.lcc.model=cbd")[0]


def test_a_windows_path_in_single_quotes(tmp_path):
    text = SPEC.replace("bundled:usa", "'data\\new'")
    assert load(tmp_path, text).populations["NO"].source == tmp_path / "data" / "new"


def test_paths_are_relative_to_where_they_were_written(tmp_path):
    text = SPEC.replace("bundled:usa", "data\\usa")
    assert load(tmp_path, text).populations["NO"].source == tmp_path / "data" / "usa"
    assert load(tmp_path, text, "populations.NO.source=x").populations["NO"].source == Path("x")


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_resolved_spec_has_the_same_settings(tmp_path, path):
    first = load_spec(path)
    (tmp_path / "again.yaml").write_text(first.to_yaml(), encoding="utf-8")
    assert load_spec(tmp_path / "again.yaml").model_dump() == first.model_dump()


@pytest.mark.parametrize("name", ["illustration3", "insurer", "time"])
def test_the_resolved_spec_repeats_the_run(tmp_path, name):
    first = nhedge.run(CONFIGS / f"{name}.yaml", ["paths=200"])
    (tmp_path / "again.yaml").write_text(first.spec, encoding="utf-8")
    assert nhedge.run(tmp_path / "again.yaml").results.hedges == first.results.hedges


def test_a_later_stage_points_at_the_line(tmp_path):
    path = write_spec(tmp_path, portfolios={"a": [{"product": "annuity", "age": 30, "amount": 1}]})
    line = path.read_text().splitlines().index("    age: 30") + 1
    with pytest.raises(InputError, match=rf"line {line}, portfolios\.a\.0\.age: age 30 is below"):
        nhedge.run(path)
