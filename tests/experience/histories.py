"""Small made-up histories, and a loop over days to hold the study to."""

import csv
import math
from collections import defaultdict
from datetime import date, timedelta

import numpy as np

from nhedge.pipeline.commands.experience import study_experience
from nhedge.spec import load_spec
from tests.support import US_MALE, write_spec

START, END = date(2015, 3, 10), date(2019, 9, 30)
DATES = {"start": str(START), "end": str(END)}
SELECT = (0.5, 0.75, 1.0)
TABLE_YEAR, IMPROVEMENT = 2017, 0.02


def q(age, duration=2):
    return SELECT[min(duration, 2)] * 0.05 * 1.04 ** (age - 60)


def force(age, duration, year):
    return -math.log(1 - q(age, duration) * (1 - IMPROVEMENT) ** (year - TABLE_YEAR))


def write_rows(path, rows):
    with path.open("w", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def population(folder, select=False, **changes):
    """Men on a table of `q`, which runs from 50 to 110."""
    durations = {"0": 0, "1": 1, "2": 2} if select else {"q": 2}
    rows = [{"age": x} | {h: q(x, d) for h, d in durations.items()} for x in range(50, 111)]
    write_rows(folder / "table.csv", rows)
    table = {"file": "table.csv", "year": TABLE_YEAR, "select_by": "attained_age"}
    return US_MALE | {"table": table, "improvement": IMPROVEMENT} | changes


def spec_of(folder, history, own=None, generators=None, **settings):
    """`history` is rows or a file's text; `own` is the population, without its experience."""
    if isinstance(history, str):
        (folder / "history.csv").write_text(history)
    else:
        write_rows(folder / "history.csv", history)
    men = (own or population(folder)) | {"experience": {"file": "history.csv"} | settings}
    others = {"generators": generators} if generators else {}
    return write_spec(folder, populations={"men": men}, portfolios={}, **others)


def study(folder, history, own=None, generators=None, **settings):
    return study_experience(load_spec(spec_of(folder, history, own, generators, **settings)))


def codes(found):
    """The severity of each warning that is more than a note, by its code."""
    return {n.code: n.severity for n in found.notices if n.severity != "note"}


def policies(count, seed):
    """Of about half as many persons, some born or issued on 29 February."""
    random, rows = np.random.default_rng(seed), []

    def day(first, years):
        return first + timedelta(int(random.integers(0, 365 * years)))

    for person in range(count // 2):
        born = date(1944, 2, 29) if person % 7 == 0 else day(date(1930, 1, 1), 25)
        death = day(date(2014, 1, 1), 12)
        for _ in range(random.integers(1, 4)):
            issue = date(2016, 2, 29) if random.random() < 0.1 else day(date(2010, 1, 1), 9)
            entry = day(issue, 1) if random.random() < 0.3 else None
            exit = min(death, day(entry or issue, 15))
            if exit >= (entry or issue):
                rows.append(
                    {
                        "person": f"P{person}",
                        "born": born,
                        "issue_date": issue,
                        "entry_date": entry,
                        "exit_date": exit,
                        "status": "died" if exit == death else "alive",
                        "amount": round(random.lognormal(8, 1)),
                        "rating": random.choice([1, 1, 1.5]),
                    }
                )
    return rows


def whole_years(since, day):
    return day.year - since.year - ((day.month, day.day) < (since.month, since.day))


def each_day(rows, excluded=(), ages=range(200)):
    """For each day of the study and person: the (row, age, duration, day, died) of each policy."""
    found = defaultdict(list)
    for row in rows:
        first = max(START, row["entry_date"] or row["issue_date"])
        for ordinal in range(first.toordinal(), min(END, row["exit_date"]).toordinal() + 1):
            day = date.fromordinal(ordinal)
            age, duration = whole_years(row["born"], day), whole_years(row["issue_date"], day)
            if day.year not in excluded and age in ages:
                died = row["status"] == "died" and day == row["exit_date"]
                found[day, row["person"]].append((row, age, duration, day, died))
    return found.values()
