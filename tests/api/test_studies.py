"""`nhedge.experience_study`, on a history small enough to add up by hand."""

import math
from pathlib import Path

import pytest

import nhedge
from tests.support import BASE, US_MALE


@pytest.fixture
def spec(tmp_path, monkeypatch):
    """A force of 0.02 at age 70, over 10,000 years, expects 200 deaths, and 180 die."""
    monkeypatch.chdir(tmp_path)
    rates = "".join(f"{age},{-math.expm1(-0.02 * 1.1 ** (age - 70))!r}\n" for age in range(40, 121))
    Path("table.csv").write_text(f"age,q\n{rates}")
    Path("flat.csv").write_text("age,improvement\n" + "".join(f"{a},0\n" for a in range(40, 121)))
    Path("history.csv").write_text("age,year,deaths,exposure\n70,2015,70,4000\n70,2016,110,6000\n")
    history = {"file": "history.csv", "start": "2015-01-01", "end": "2016-12-31"}
    men = US_MALE | {
        "table": {"file": "table.csv", "year": 2015},
        "improvement": "flat.csv",
        "experience": history,
    }
    return {"populations": {"<i>": men}, "generators": BASE["generators"]}


def test_it_gives_the_level_and_writes_nothing(spec):
    study = nhedge.experience_study(spec)
    (row,) = study.table("experience").to_pylist()
    assert (row["deaths"], row["expected"], row["by_lives"]) == pytest.approx((180, 200, 0.9))
    assert study.experience[0].level_risk == pytest.approx(1 / math.sqrt(180))
    assert "90.0%" in str(study)
    assert "<i>" not in study._repr_html_()
    assert sorted(path.name for path in Path().iterdir()) == [
        "flat.csv",
        "history.csv",
        "table.csv",
    ]


def test_each_file_that_it_writes_is_a_table(spec):
    study = nhedge.experience_study(spec, out="out", plots=False)
    assert Path("out/experience.json").read_text() == study.to_json() + "\n"
    headers = {path.stem: path.read_text().split("\n")[0] for path in Path("out").glob("*.csv")}
    assert "experience_by_age" in headers
    assert {name: ",".join(study.table(name).column_names) for name in headers} == headers


def test_a_spec_with_no_history():
    with pytest.raises(nhedge.InputError, match="no population has a history to study"):
        nhedge.experience_study(BASE)
