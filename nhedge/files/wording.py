"""What the words of a title or a heading say, in any kind of file."""

import re

from nhedge.files.numbers import narrow

LIVES_PER_UNIT = {"fraction": 1, "percent": 100, "per_1000": 1000, "per_100000": 100_000}
"""What a rate in each of the spec's units is divided by."""

_GROUPED_THOUSANDS = re.compile(r"(?<=\d)[,.' ](?=000)")
_YEAR = re.compile(r"(?<![\d.,])(1[89]\d\d|2[0-3]\d\d)(?![\d]|[.,]\d)")


def words(text: str) -> str:
    """`fwdRate_1` as `fwd rate 1`, for patterns that look for whole words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " ", text)
    return re.sub(r"[\W_]+", " ", spaced).lower().strip()


def says_percent(heading: str) -> bool:
    return bool(re.search(r"%|percent|pct", narrow(heading), re.IGNORECASE))


def lives_per(heading: str) -> int:
    """What a rate is divided by, under a heading such as "q per 100,000" or "1000 qx"."""
    text = words(_GROUPED_THOUSANDS.sub("", narrow(heading)))
    if match := re.search(r"\b10{3,6}\b|(?<=per )100\b", text):
        return int(match[0])
    if "‰" in heading or re.search("per ?mille|thousand", text):
        return 100_000 if "hundred thousand" in text else 1000
    return 100 if says_percent(heading) else 1


def year_within(heading: str) -> tuple[int, str] | None:
    """The one year in a heading such as "Total 1998", and the heading's other words."""
    text = narrow(heading)
    if len(years := _YEAR.findall(text)) != 1:
        return None
    return int(years[0]), _YEAR.sub("", text).strip(" _-.,:()")
