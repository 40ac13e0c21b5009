"""Whole runs on large books, with and without every feature: python benchmarks/policies.py"""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import make_books
import numpy as np
import yaml
from timing import NHEDGE, ROOT, best, row, table

RATINGS = np.linspace(0.8, 3.25, 50).round(2)
SELECT_YEARS = 25


def write_spec(folder, count, rich):
    folder.mkdir()
    make_books.annuities(folder / "annuities.csv", count, rich, RATINGS)
    make_books.life_cover(folder / "life.csv", count, rich)
    history = {"source": "bundled:usa", "ages": "35-99", "years": "1975-2019"}
    populations, life = {}, {}
    for sex, multiple in (("male", 1.0), ("female", 0.72)):
        populations[f"{sex} annuitants"] = history | {"sex": sex, "scale": 0.85}
        populations[f"{sex} assured"] = history | {"sex": sex}
        if rich:
            make_books.select_table(folder / f"{sex}.csv", multiple, SELECT_YEARS)
            own = {"file": f"{sex}.csv", "year": 2019, "select_by": "attained_age"}
            populations[f"{sex} assured"]["table"] = own
            life = {"lapse": [0.1, 0.08, 0.06, 0.04]}
    spec = {
        "valuation_date": "2024-12-31",
        "age_basis": "last_birthday",
        "interest": {"curve": str(ROOT / "configs/insurer_curve.csv")},
        "limiting_age": 120,
        "populations": populations,
        "generators": {"lee_carter": {"model": "lee_carter"}},
        "portfolios": {
            "annuities": {
                "file": "annuities.csv",
                "populations": ["male annuitants", "female annuitants"],
                "defaults": {"product": "annuity"},
            },
            "life": {
                "file": "life.csv",
                "populations": ["male assured", "female assured"],
                "columns": {"amount": "Cover"},
                "defaults": life,
            },
        },
        "hedges": {"natural": {"liability": "annuities", "instrument": "life"}},
    }
    (folder / "spec.yaml").write_text(yaml.safe_dump(spec))
    return folder / "spec.yaml"


if __name__ == "__main__":
    table("A million policies in each book", "Plain", "Every feature")
    with tempfile.TemporaryDirectory() as folder:
        with ProcessPoolExecutor() as pool:  # or the runs would inherit this one's peak memory
            folders = [Path(folder, kind) for kind in ("plain", "rich")]
            specs = list(pool.map(write_spec, folders, [1_000_000] * 2, [False, True]))
        for command in (["check"], ["run", "--no-plots"]):
            costs = best({spec: [*NHEDGE, *command, spec] for spec in specs}, 2)
            row(f"`{' '.join(command)}`", *costs.values())
