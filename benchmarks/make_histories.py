"""Made-up histories of deaths. Run alone, this rewrites the two in configs/.

Lives die at the rates of the example's own tables and improvement, times a true factor that a
study should find.
"""

from pathlib import Path

import numpy as np
from make_books import DAYS, _write, makeham

TABLE_YEAR = 2020
FIRST_YEAR, LAST_YEAR = 2010, 2019
# By sex: the table's multiple of Makeham's law, and the true factor on it.
ANNUITANTS = {"M": (0.9, 0.92), "F": (0.65, 0.95)}
ASSURED = {"M": (1.0, 1.07), "F": (0.72, 1.04)}
SELECT = (0.6, 0.8, 1.0)  # of the ultimate force, by whole years in force


def force(ages, years, multiple):
    """On the table with this multiple, improved back from its year."""
    improvement = 0.0125 * np.clip((110 - ages) / 30, 0, 1)
    q = makeham(np.minimum(ages, 119), multiple) * (1 - improvement) ** (years - TABLE_YEAR)
    return -np.log1p(-q)


def annuity_history(path, count, seed=3):
    """A row for each annuity that was in payment at some time from FIRST_YEAR to LAST_YEAR."""
    random = np.random.default_rng(seed)
    sex = random.choice(["M", "F"], count)
    multiple, factor = np.where(sex[:, None] == "M", ANNUITANTS["M"], ANNUITANTS["F"]).T
    start, end = np.datetime64(f"{FIRST_YEAR}-01-01"), np.datetime64(f"{LAST_YEAR}-12-31")
    issued = start + (DAYS * random.uniform(-20, 4, count)).astype(int)
    issue_year = issued.astype("datetime64[Y]").astype(int) + 1970
    issue_age = np.rint(random.triangular(60, 72, 80, count)).astype(int)
    # Month by month, each life uses up its own allowance of hazard, and dies when none is left.
    allowance, died = random.exponential(size=count), np.full(count, np.datetime64("NaT", "D"))
    into_year = (issued - issued.astype("datetime64[Y]")).astype(int)
    for month in np.arange(start, end + 1, dtype="datetime64[M]").astype("datetime64[D]"):
        following = (month.astype("datetime64[M]") + 1).astype("datetime64[D]")
        first, year = np.maximum(issued, month), month.item().year
        days = np.maximum((following - first).astype(int), 0)
        middle = month.item().timetuple().tm_yday + 14
        ages = issue_age + np.maximum(year - issue_year - (middle < into_year), 0)
        hazard = factor * force(ages, year, multiple) * days / DAYS
        dies = (allowance > 0) & (allowance < hazard)
        died[dies] = first[dies] + (days[dies] * allowance[dies] / hazard[dies]).astype(int)
        allowance -= hazard
    columns = {
        "Sex": sex,
        "Issue Age": issue_age,
        "Issue Date": issued.astype(str),
        "Status": np.where(np.isnat(died), "Alive", "Died"),
        "Exit Date": np.where(np.isnat(died), "", died.astype(str)),
        "Pension": np.round(random.lognormal(9.0, 0.6, count), -1).astype(int),
    }
    _write(path, columns)


def life_history(path, lives=500_000, years=(2017, 2018, 2019), seed=4):
    """Deaths and exposure by sex, year, age and years in force, where 2 stands for 2 or more."""
    random = np.random.default_rng(seed)
    grid = np.meshgrid(["M", "F"], years, np.arange(35, 86), range(len(SELECT)), indexing="ij")
    sex, year, age, duration = (values.ravel() for values in grid)
    multiple, factor = np.where(sex[:, None] == "M", ASSURED["M"], ASSURED["F"]).T
    share = np.interp(age, [34, 57, 86], [0, 1, 0]) * np.where(sex == "M", 0.55, 0.45)
    share *= np.array([0.06, 0.05, 0.89])[duration]
    exposure = (lives * len(years) * share / share.sum() * random.normal(1, 0.03, len(age))).round(
        1
    )
    expected = exposure * force(age, year, multiple * np.array(SELECT)[duration])
    columns = {"Sex": sex, "Year": year, "Age": age, "Duration": duration}
    _write(path, columns | {"Deaths": random.poisson(factor * expected), "Exposure": exposure})


if __name__ == "__main__":
    configs = Path(__file__).parents[1] / "configs"
    annuity_history(configs / "insurer_annuity_history.csv", 2900)
    life_history(configs / "insurer_life_history.csv")
