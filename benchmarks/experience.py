"""A study of two million records over ten years, beside a check of as many policies.

python benchmarks/experience.py [RECORDS]
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path

import make_books
import numpy as np
import yaml
from make_histories import FIRST_YEAR, LAST_YEAR
from timing import NHEDGE, ROOT, best, row, table

START, END = date(FIRST_YEAR, 1, 1), date(LAST_YEAR, 12, 31)


def write_history(path, count, rich):
    """Birthdays and anniversaries differ, and most policies stay for all ten years: the most work.

    If `rich`, each has a rating, and a third share their person with another.
    """
    random = np.random.default_rng(5)
    person = np.arange(count)
    if rich:
        person[: count // 6] += count // 6
    start = np.datetime64(START)
    born = start - random.integers(55 * 365, 85 * 365, count)[person]
    issued = start + random.integers(-15 * 365, 365, count)
    death = np.datetime64(date(FIRST_YEAR + 1, 1, 1)) + random.integers(0, 30 * 365, count)[person]
    died = death <= np.datetime64(END)
    columns = {
        "Policy": [f"A{number:07}" for number in range(1, count + 1)],
        "Date of Birth": born.astype(str),
        "Sex": random.choice(["M", "F"], count)[person],
        "Issue Date": issued.astype(str),
        "Status": np.where(died, "Died", "Alive"),
        "Exit Date": np.where(died, death.astype(str), ""),
        "Annual Pension": np.round(random.lognormal(9.1, 0.6, count), 2),
    }
    if rich:
        columns |= {"Person": person, "Rating": random.choice([1, 1, 1, 1.5], count)}
    make_books._write(path, columns)


def write_specs(folder, count):
    """Each command, by its name in the table."""
    make_books.annuities(folder / "annuities.csv", count)
    populations = {
        sex: {
            **{"source": "bundled:usa", "sex": sex, "ages": "35-99", "years": "1975-2019"},
            "table": {
                "file": str(ROOT / "configs/insurer_annuitants.csv"),
                "year": 2020,
                "columns": {"q": sex},
            },
            "improvement": str(ROOT / "configs/insurer_improvement.csv"),
        }
        for sex in ("male", "female")
    }
    base = {"populations": populations, "generators": {"lee_carter": {"model": "lee_carter"}}}
    book = {
        **{"valuation_date": "2024-12-31", "age_basis": "last_birthday"},
        **{"interest": 0.04, "limiting_age": 120},
        "portfolios": {"annuities": {"file": "annuities.csv", "defaults": {"product": "annuity"}}},
    }
    (folder / "book.yaml").write_text(yaml.safe_dump(base | book))
    commands = {"`check` of a policy file": ["check", folder / "book.yaml"]}
    for name, rich in (("`experience`", False), ("with `person` and `rating`", True)):
        history, spec = folder / f"history {rich}.csv", folder / f"study {rich}.yaml"
        write_history(history, count, rich)
        study = {"experience": {"file": history.name, "start": str(START), "end": str(END)}}
        studied = {sex: own | study for sex, own in populations.items()}
        spec.write_text(yaml.safe_dump(base | {"populations": studied}))
        commands[name] = ["experience", spec]
    return commands


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 2_000_000
    with tempfile.TemporaryDirectory() as folder:
        with ProcessPoolExecutor() as pool:  # or the runs would inherit this one's peak memory
            commands = pool.submit(write_specs, Path(folder), count).result()
        costs = best({name: [*NHEDGE, *command] for name, command in commands.items()}, 2)
    table(f"{count:,} rows", "Cost", "Times the check")
    for name, cost in costs.items():
        row(name, cost, f"{cost.seconds / next(iter(costs.values())).seconds:.1f}")
