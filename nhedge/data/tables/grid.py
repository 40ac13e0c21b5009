"""Rates by age, and perhaps by duration or year, and what the words around them say they are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.tables.mortality_table import AGES
from nhedge.errors import InputError, counted, listed, quoted
from nhedge.files.wording import only_one, sex_named, words
from nhedge.notices import Notice
from nhedge.spec.insured import SelectBy, Sign

Axis = Literal["duration", "year"] | None
ULTIMATE = 999  # the duration of a column that is headed so
FIRST_YEAR = 1800  # a column's label from here on is a year
_OLDEST_LABEL = 150  # some tables run on past any age that is valued
_AGE_BASES = {
    "last_birthday": r"\b(alb|last birthday)\b",
    "nearest_birthday": r"\b(anb|nearest birthday|age nearest)\b",
    "next_birthday": r"\bnext birthday\b",
}
_BIRTH_YEAR = (
    r"\b(years? of birth|birth ?years?|birth cohorts?|born|yob|geburtsjahr\w*|geboortejaar"
    r"|année de naissance)\b"
)
_FALL = r"(improve|fall|reduc|decreas|declin)"
_MEANS = r"(\w+ )?(mean|indicate|denote|represent|show|signif|impl)\w* (an? |that )?(mortality )?"


@dataclass(frozen=True)
class Grid:
    place: str
    title: str
    ages: Ints
    axis: Axis
    labels: Ints  # of the columns; durations count from 0
    values: Floats  # [age, column]; NaN where a cell is empty
    improves: bool | None = None  # whether the file says that it is an improvement scale
    notices: tuple[Notice, ...] = ()
    # What the file says of itself.
    about: str = ""  # its title and the headings that were used, or its name and description
    sex: str | None = None
    select_by: SelectBy | None = None
    years: str | None = None  # year or birth_year
    holds_survivors: bool = False


def make_grid(
    place: str,
    title: str,
    cells: Sequence[tuple[int, int, float]],
    axis: Axis,
    improves: bool | None = None,
) -> Grid:
    """From (age, label, value). Durations may count from 0 or from 1."""
    if not len(cells):
        raise InputError("this table has no rates. Check the file.", place)
    by_age, by_label, rates = np.array(cells).T
    ages, rows = np.unique(by_age.astype(np.int64), return_inverse=True)
    labels, columns = np.unique(by_label.astype(np.int64), return_inverse=True)
    counts = np.zeros((len(ages), len(labels)), dtype=np.int64)
    np.add.at(counts, (rows, columns), 1)
    if len(repeated := np.argwhere(counts > 1)):
        raise InputError(
            f"age {ages[repeated[0, 0]]} has more than one rate. Choose one table with range, "
            "or name its duration or year with columns.",
            place,
        )
    numbered = labels[labels != ULTIMATE]
    for name, held in (("ages", ages), (f"{axis}s", numbered)):
        if len(held) and len(absent := np.setdiff1d(np.arange(held[0], held[-1]), held)):
            raise InputError(f"the {name} skip {listed(absent, 4)}. Give every single one.", place)
    if ages[0] >= AGES or ages[-1] > _OLDEST_LABEL:
        raise InputError("the ages are not all human ages. Check the file.", place)
    values = np.full(counts.shape, np.nan)
    values[rows, columns] = rates
    if axis == "duration" and len(labels) == 1 and labels[0] > 1:  # all after a select period
        axis = None
    if axis == "year" and labels[0] < FIRST_YEAR:
        raise InputError(
            f"the years start at {labels[0]}. Give calendar years; or if they are policy years, "
            "call them the duration.",
            place,
        )
    if axis == "duration":
        if labels[0] > 1:
            raise InputError(f"the durations start at {labels[0]}. Start them at 0 or 1.", place)
        labels = np.where(labels == ULTIMATE, labels, labels - labels[0])
    return Grid(place, title, ages[ages < AGES], axis, labels, values[ages < AGES], improves)


def label(text: str) -> int | None:
    """An age, duration or year, perhaps at an edge that carries on: <= 20, 2032+."""
    match = re.fullmatch(
        r"(?:<=|≤|>=|≥)?\s*\[?(\d{1,4})(?:[.,]0+)?\]?\s*(?:\+|and over)?", text.strip()
    )
    return int(match[1]) if match else None


def pick_part(grids: Sequence[Grid], part: int | None, file: str) -> int:
    """The position of the chosen table, among those that are not select periods."""
    choices = [i for i, grid in enumerate(grids) if grid.axis != "duration"] or list(
        range(len(grids))
    )
    if part is None and len(choices) == 1:
        return choices[0]
    if part is None or part > len(choices):
        titles = (f"{n} for {quoted(grids[i].title, 80)}" for n, i in enumerate(choices, 1))
        raise InputError(
            f"{file} holds {counted(len(choices), 'table')}. "
            f"Choose with part: {listed(titles, 20)}.",
            key=("part",),
        )
    return choices[part - 1]


def sex_headed(heading: str) -> str | None:
    """As `sex_named`; but a heading may also abbreviate, as in M or qx_f."""
    letters = {
        "male": r"^m$|\b(qx?|lx) m$|^m (qx?|lx)$",
        "female": r"^f$|\b(qx?|lx) f$|^f (qx?|lx)$",
    }
    if words(heading) in ("total", "unisex", "both", "persons"):
        return "total"
    return sex_named(heading) or only_one(letters, heading)


def age_basis_named(text: str) -> str | None:
    """One of the spec's age bases, or next_birthday."""
    # The same letters stand for "age next birthday", where the words say so.
    return only_one(_AGE_BASES, re.sub(r"\bANB\b", "", text)) or only_one(_AGE_BASES, text)


def select_by_named(age_heading: str, title: str) -> SelectBy | None:
    """Which age labels a row of select rates."""
    heading, text = words(age_heading), words(title)
    if "attained" in heading:
        return "attained_age"
    if re.search(r"\b(issue|entry)\b", heading):
        return "issue_age"
    if re.search(r"\[x ?[-–−] ?t\] ?\+ ?t", title):  # selected t years ago, and now aged x
        return "attained_age"
    of_other_rates = re.search(r"\b(issue|entry)\b|ultimate (rates?|column|is|are|at)\b", text)
    return "attained_age" if "attained age" in text and not of_other_rates else None


def years_named(text: str) -> str | None:
    """Whether years are said to be of birth or calendar years, as the key `across` has them."""
    return only_one({"birth_year": _BIRTH_YEAR, "year": r"\b(calendar|period)\b"}, text)


def sign_named(text: str) -> Sign | None:
    """From words such as "negative values indicate improvement"."""
    signs: tuple[Sign, ...] = ("positive", "negative")
    said = [sign for sign in signs if re.search(rf"\b{sign} {_MEANS}{_FALL}", words(text))]
    return said[0] if len(said) == 1 else None


def is_of_accidents(title: str) -> bool:
    """Whether a table is of accidental deaths alone, and not one that counts them or leaves
    them."""
    text = words(title)
    qualified = re.search(r"\b(incl|excl|non|without|with|except|all causes?)", text)
    return bool(re.search(r"\baccident(al)? death|\badb\b", text)) and not qualified
