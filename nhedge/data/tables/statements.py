"""What a table's title, headings or description say of it."""

import re

from nhedge.files.wording import only_one, sex_named, words
from nhedge.spec.own_basis import SelectBy, Sign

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
