"""`expect`, the totals that `check` and the report show, and one study to a folder."""

import json
import re

import pytest

from nhedge.machine import Room
from tests.experience.histories import population, q
from tests.support import write_spec

BOOK = "Age,Amount,Premium,Weight,Scheme\n60,1,5,3,A\n70,2,0,1,A\n80,9,9,1,B"
HISTORY = "Year,Age,Deaths,Exposure\n2017,65,310,5000\n2018,65,392,6000"


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "b.csv").write_text(BOOK)
    (tmp_path / "h.csv").write_text(HISTORY)
    book = {"file": "b.csv", "where": {"Scheme": "A"}, "multiply": {"amount": 1000}}
    men = population(tmp_path, improvement=0, scale=0.8, experience={"file": "h.csv"})
    portfolios = {"b": book | {"defaults": {"product": "whole_life"}}}
    return write_spec(tmp_path, paths=20, populations={"men": men}, portfolios=portfolios)


def test_check_prints_the_lines_to_paste(cli, spec):
    book, history = re.findall(r"expect: (\{.*\})", cli("check", spec).stdout)
    assert (book, history) == ("{rows: 2, amount: 5000, premium: 15}", "{rows: 2, deaths: 702}")
    pasted = [f"portfolios.b.expect={book}", f"populations.men.experience.expect={history}"]
    cli("check", spec, "--strict", *(word for each in pasted for word in ("--set", each)))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("portfolios.b.expect.amount=5004", None),
        ("portfolios.b.expect.amount=5006", "5,006 is expected, but the total of amount"),
        ("portfolios.b.expect.deaths=1", "has no total of deaths"),
        ("populations.men.experience.expect.deaths=700", "is 702"),
    ],
)
def test_more_than_a_thousandth_off_is_an_error(cli, spec, change, said):
    result = cli("check", spec, "--set", change, status=2 if said else 0)
    assert (said or "are valid") in " ".join(result.stderr.split())


def test_means_count_weights_and_life_expectancy_counts_the_level(cli, spec):
    found = json.loads(cli("check", spec, "--json").stdout)
    (book,), (level,) = found["book_totals"], found["levels"]
    assert (book["weight"], book["mean_amount"], book["mean_age"]) == (4, 1250, 62.5)
    multiple, alive, years = 0.8 * found["experience"][0]["factor"], 1, 0.5
    for age in range(65, 110):
        alive *= (1 - q(age)) ** multiple
        years += alive
    assert level["life_expectancy_at_65"] == pytest.approx(years)


def test_no_folder_mixes_two_studies(cli, spec, tmp_path):
    def do(command, *more, status=0):
        return cli(command, spec, "--no-plots", "--out", tmp_path / "out", *more, status=status)

    shorter = "--set", "populations.men.experience.end=2017-12-31"
    do("experience", *shorter)
    assert "have been removed" in " ".join(do("run").stderr.split())
    assert not list((tmp_path / "out").glob("experience[._][jb]*"))
    assert "another experience study" in " ".join(
        do("experience", *shorter, status=2).stderr.split()
    )
    do("experience")
    cli("value", spec, "--out", tmp_path / "out", *shorter, status=2)
    cli("value", spec, "--out", tmp_path / "out", "--set", "populations.men.scale=0.9")
    for name in ("results.json", "experience.json"):
        assert json.loads((tmp_path / "out" / name).read_text())["experience"][0]["deaths"] == 702
    assert "Control totals" in cli("show", tmp_path / "out").stdout


def test_a_history_too_large_for_memory(cli, spec, monkeypatch):
    monkeypatch.setattr("nhedge.pipeline.memory.SMALL", 0)
    monkeypatch.setattr("nhedge.machine.Memory.room", Room(100, "ulimit -v"))
    assert "the lives in" in cli("experience", spec, status=2).stderr
