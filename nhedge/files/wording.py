"""What the words of a title or a heading say, in any kind of file."""

import re

from nhedge.files.numbers import narrow

LIVES_PER_UNIT = {"fraction": 1, "percent": 100, "per_1000": 1000, "per_100000": 100_000}
"""What a rate in each of the spec's units is divided by."""

_SEX_WORDS = {
    "male": r"\b(males?|men|hommes?|männer|mannen|mltper)\b",
    "female": r"\b(females?|women|femmes?|frauen|vrouwen|fltper)\b",
    "total": r"\b(both sexes|bltper)\b",
}
_YEAR = re.compile(r"(?<![\d.,])(1[89]\d\d|2[0-3]\d\d)(?![\d]|[.,]\d)")


def words(text: str) -> str:
    """`fwdRate_1` as `fwd rate 1`, for patterns that look for whole words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " ", text)
    return re.sub(r"[\W_]+", " ", spaced).lower().strip()


def only_one(patterns: dict[str, str], text: str) -> str | None:
    """The name of the pattern that the words fit, if there is just one."""
    found = [name for name, pattern in patterns.items() if re.search(pattern, words(text))]
    return found[0] if len(found) == 1 else None


def sex_named(text: str) -> str | None:
    """The one sex that some words name."""
    return only_one(_SEX_WORDS, text)


def year_within(heading: str) -> tuple[int, str] | None:
    """The one year in a heading such as "Total 1998", and the heading's other words."""
    text = narrow(heading)
    if len(years := _YEAR.findall(text)) != 1:
        return None
    return int(years[0]), _YEAR.sub("", text).strip(" _-.,:()")
