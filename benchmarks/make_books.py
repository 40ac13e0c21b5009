"""Made-up policy files and tables. Run alone, this rewrites the small ones in configs/."""

import csv
from datetime import date, timedelta
from pathlib import Path

import numpy as np

TODAY = date(2024, 12, 31)
DAYS = 365.25


def _lives(random, count, youngest, oldest):
    ages = random.triangular(youngest, (youngest + oldest) / 2 - 3, oldest, count)
    return ages, random.choice(["M", "F"], count, p=[0.55, 0.45])


def _dates(years_ago):
    days = (np.asarray(years_ago) * DAYS).astype(int) + 2
    known = {n: (TODAY - timedelta(days=n)).isoformat() for n in set(days.tolist())}
    return np.array([known[n] for n in days.tolist()])


def _write(path, columns):
    with path.open("w", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*(np.asarray(c).tolist() for c in columns.values()), strict=True))


def annuities(path, count, rich=False, ratings=(1, 1, 1, 1.5), lives=None):
    """If `rich`, half have a spouse, and each has one of the ratings."""
    random = np.random.default_rng(1)
    ages, sex = _lives(random, count, 52, 96)
    columns = {
        "Policy": [f"A{number:07}" for number in range(1, count + 1)],
        "Date of Birth": _dates(ages),
        "Sex": sex,
        "Annual Pension": np.round(random.lognormal(9.1, 0.6, count), 2),
        "Start Age": np.where(ages < 64.9, "65", ""),
        "Escalation": random.choice(["0%", "2%", "3%"], count, p=[0.6, 0.25, 0.15]),
        "Guarantee": np.where(ages < 64.9, random.choice([0, 5, 10], count), 0),
        "Frequency": random.choice(["monthly", "quarterly", "annual"], count, p=[0.8, 0.1, 0.1]),
    }
    if rich:
        married = random.random(count) < 0.5
        spouse = np.clip(ages + np.where(sex == "M", -3, 3) + random.normal(0, 3, count), 40, 99)
        columns |= {
            "Timing": random.choice(["advance", "arrears"], count),
            "Rating": random.choice(ratings, count),
            "Spouse DOB": np.where(married, _dates(spouse), ""),
            "Spouse Sex": np.where(married, np.where(sex == "M", "F", "M"), ""),
            "Reversion": np.where(married, random.choice(["50%", "100%"], count, p=[0.8, 0.2]), ""),
        }
    _write(path, columns | ({"Lives": random.integers(*lives, count)} if lives else {}))


def life_cover(path, count, rich=False, lives=None):
    """If `rich`, each has an issue date up to 30 years back, and its original term."""
    random = np.random.default_rng(2)
    ages, sex = _lives(random, count, 35, 85)
    product = random.choice(["Whole Life", "Term", "Endowment"], count, p=[0.55, 0.35, 0.1])
    product[ages > 70] = "Whole Life"
    assured = np.round(random.lognormal(12, 0.6, count), -3).astype(int)
    per_unit = np.select([product == "Term", product == "Endowment"], [0.003, 0.025], 0.01)
    term = random.integers(3, 26, count)
    columns = {
        "Policy": [f"L{number:07}" for number in range(1, count + 1)],
        "Plan": product,
        "Date of Birth": _dates(ages),
        "Sex": sex,
        "Cover": assured,
        "Annual Premium": np.round(assured * per_unit * random.uniform(0.8, 1.2, count), 2),
    }
    if rich:
        in_force = random.uniform(0, np.minimum(30, ages - 22))
        columns["Issue Date"] = _dates(in_force)
        term = term + in_force.astype(int)
    columns["Original Term" if rich else "Remaining Term"] = np.where(
        product == "Whole Life", "", term.astype(str)
    )
    _write(path, columns | ({"Lives": random.integers(*lives, count)} if lives else {}))


def priced_cover(path, count):
    """Whole life and term, each priced at its issue age: 3.5% on the table, and then loaded."""
    random = np.random.default_rng(3)
    is_term, sex = random.random(count) < 0.45, random.choice(["M", "F"], count, p=[0.55, 0.45])
    term = np.where(is_term, random.choice([15, 20, 25], count), 0)
    in_force = random.uniform(0, np.where(is_term, term - 1, 30))
    issue_age = random.integers(36, np.where(is_term, 56, 61))
    cover = np.round(random.lognormal(np.where(is_term, 12.3, 11.4), 0.7), -3).astype(int)
    rates = []
    for age, years, is_male in zip(issue_age, term, sex == "M", strict=True):
        q = makeham(np.arange(age, age + years if years else 120), 1 if is_male else 0.72)
        paying = np.cumprod([1, *(1 - q[:-1])]) / 1.035 ** np.arange(len(q))
        rates.append((1.25 if years else 1.1) * (paying @ q) / paying.sum())
    columns = {
        "Policy": [f"L{number:07}" for number in range(1, count + 1)],
        "Plan": np.where(is_term, "Term", "Whole Life"),
        "Date of Birth": _dates(issue_age + random.random(count) + in_force),
        "Sex": sex,
        "Sum Assured": cover,
        "Annual Premium": np.round(cover * rates + 60, 2),
        "Issue Date": _dates(in_force),
        "Original Term": np.where(is_term, term.astype(str), ""),
        "Lives": random.integers(500, 2000, count),
    }
    _write(path, columns)


def makeham(ages, multiple):
    """q from the force of mortality multiple * (0.0003 + 0.000012 * 1.108^age)."""
    force = multiple * (3e-4 + 1.2e-5 * 1.108**ages * 0.108 / np.log(1.108))
    return np.where(ages < 120, -np.expm1(-force), 1).round(6)


def annuitant_table(path):
    ages = np.arange(35, 121)
    _write(path, {"Age": ages, "Male": makeham(ages, 0.9), "Female": makeham(ages, 0.65)})


def select_table(path, multiple, years):
    """By attained age. The force is 60% of the ultimate at issue, and the gap closes evenly."""
    ages = np.arange(18, 121)
    shares = np.linspace(0.6, 1, years + 1)
    _write(
        path, {"Age": ages} | {str(d): makeham(ages, multiple * s) for d, s in enumerate(shares)}
    )


def improvement(path):
    """1.25% a year up to age 80, falling evenly to none at 110."""
    ages = np.arange(80, 111)
    _write(path, {"Age": ages, "Improvement": (0.0125 * (110 - ages) / 30).round(6)})


if __name__ == "__main__":
    configs = Path(__file__).parents[1] / "configs"
    annuities(configs / "insurer_annuities.csv", 300, rich=True, lives=(100, 600))
    life_cover(configs / "insurer_life.csv", 400, rich=True, lives=(500, 2000))
    priced_cover(configs / "company_life.csv", 400)
    annuitant_table(configs / "insurer_annuitants.csv")
    select_table(configs / "insurer_assured_men.csv", 1.0, 2)
    select_table(configs / "insurer_assured_women.csv", 0.72, 2)
    improvement(configs / "insurer_improvement.csv")
