"""Years, ages and sexes, as mortality tables write them."""

import re

import numpy as np

from nhedge.arrays import Bools, Ints
from nhedge.data.mortality.reading import Reading
from nhedge.errors import InputError, counted, listed, quoted
from nhedge.files.columns import distinct, matching, refuse_rows, translate
from nhedge.files.numbers import narrow, number_or_none
from nhedge.files.table import InputTable, is_total, plain
from nhedge.spec.values import SEXES

OLDEST = 130
SINGLE_AGES = "Use single ages, as in HMD's 1x1 files."
_YEARS = r"(?:years?(?: old)?|yrs?\.?|y|jahre?|ans?|años?|anos?|ann[io]|jaar|år|lat|歳|岁|세)"
_AGE = re.compile(
    rf"(?P<from>y_ge|>= ?|≥ ?)?(?:y|age[d_ ]*)?(?P<age>\d[\d.,]*) ?(?P<plus>\+)? ?{_YEARS}? ?"
    r"(?P<over>\+|(?:and|or|&) (?:over|older|above|more)|(?:und|oder) (?:mehr|älter)"
    r"|(?:et|ou) plus|y más|以上)?"
)
_INFANT = re.compile(
    r"y_lt1|[io]n (?:1st|first) year"
    rf"|(?:<|under|less than|unter|moins d[e'’]) ?(?:1|one|un) ?{_YEARS}?"
)
_ONE_YEAR_WIDE = re.compile(r"(\d+) (?:bis unter|to under) (\d+)\b\D*")
_GROUP = re.compile(rf"y?\d+ ?(?:[-–]|to|bis unter|bis|à) ?\d+ ?{_YEARS}?")
_TOTALS = ("all", "allages", "insgesamt", "ensemble")
_UNKNOWN = ("unk", "unknown", "notstated", "ns", "unbekannt")
_SEXES = SEXES | {"bothsexes": "total", "persons": "total"}


def _whole(text: str, lowest: int, highest: int) -> float | None:
    value = number_or_none(text)
    return (
        value if value is not None and value.is_integer() and lowest <= value <= highest else None
    )


def _tidy(text: str) -> str:
    return " ".join(narrow(text).lower().split())


def year(text: str) -> float | None:
    return _whole(re.sub(r"^([12])\.(?=\d{3}$)", r"\1", text.rstrip("-+年")), 1000, 2999)


def age(text: str) -> float | None:
    text = _tidy(text)
    if _INFANT.fullmatch(text):
        return 0
    if (span := _ONE_YEAR_WIDE.fullmatch(text)) and number_or_none(span[2]) is not None:
        first = _whole(span[1], 0, OLDEST)
        return first if first is not None and number_or_none(span[2]) == first + 1 else None
    match = _AGE.fullmatch(text)
    return _whole(match["age"] if match else text, 0, OLDEST)


def is_open(text: str) -> bool:
    match = _AGE.fullmatch(_tidy(text))
    return bool(match and any(match.group("from", "plus", "over")))


def is_group(text: str) -> bool:
    return bool(_GROUP.fullmatch(_tidy(text))) and age(text) is None


def sex(text: str) -> str | None:
    return _SEXES.get(plain(text))


def without_summaries(table: InputTable, keys: list[int], reading: Reading) -> InputTable:
    """Leave out totals, people of unknown age and footnotes. `keys` hold the years and ages."""
    totals, unknown = np.zeros((2, len(table.rows)), dtype=bool)
    for cells in (table.columns[column] for column in keys):
        totals |= matching(cells, lambda text: is_total([text]) or plain(text) in _TOTALS)
        unknown |= matching(cells, lambda text: plain(text) in _UNKNOWN)
    for row in reversed(range(1, len(table.rows))):
        last = [table.cell(column, row) for column in range(len(table.header))]
        if all(last[column][:1].isdigit() for column in keys):
            break
        words = [cell for cell in last if cell]
        is_note = len(words) == 1 and " " in words[0] and not words[0][0].isdigit()
        if not (is_note or (is_total(last) and row == len(table.rows) - 1)):
            break
        totals[row] = True
    if (totals | unknown).all():
        raise InputError(f"there are only totals. {SINGLE_AGES}", table.name)
    for rows, what in ((totals, "totals or notes"), (unknown, "unknown age")):
        if count := len(np.unique(table.rows[rows])):
            reading.notes.append(f"Left out: {counted(count, 'row')} of {what}")
    return table.keep(~(totals | unknown))


def read_years(table: InputTable, column: int) -> tuple[Ints, Bools, Bools]:
    """Years, and the rows from after and from before any change of borders.

    In a year when they changed, HMD gives both: 1959+ and 1959-. Other rows count as either.
    """
    cells = table.columns[column]
    grouped = matching(cells, lambda text: re.fullmatch(r"\d{4}-\d{4}", text))
    refuse_rows(table, column, grouped, "is a group of years. Use single years: HMD's 1x1 files.")
    years = translate(cells, year)
    refuse_rows(table, column, np.isnan(years), "is not a year. Correct or remove the row.")
    before, after = (matching(cells, re.compile(f".*[{sign}]$").match) for sign in "-+")
    return years.astype(np.int64), ~before, ~after


def read_ages(table: InputTable, column: int) -> tuple[Ints, int | None]:
    """Ages, and the age at which an open group such as 110+ starts."""
    cells = table.columns[column]
    refuse_rows(table, column, matching(cells, is_group), f"is an age group. {SINGLE_AGES}")
    ages = translate(cells, age)
    refuse_rows(
        table,
        column,
        np.isnan(ages),
        "is not an age. Correct it, or translate it with codes: {age: {CODE: AGE}}.",
    )
    opens = matching(cells, is_open)
    return ages.astype(np.int64), int(ages[opens].min()) if opens.any() else None


def read_sexes(table: InputTable, column: int) -> dict[str | None, Bools]:
    texts, codes = distinct(table.columns[column])
    if unknown := [text for text in texts if sex(text) is None]:
        raise InputError(
            f"{quoted(table.header[column])} holds {listed(map(quoted, unknown))}, which is not a "
            f"sex. Say what each means, as in codes: {{sex: {{{quoted(unknown[0])}: male}}}}, or "
            "leave its rows out with where.",
            table.place(int(np.argmax(codes == texts.index(unknown[0])))),
        )
    names = np.array([sex(text) for text in texts])
    return {name: (names == name)[codes] for name in sorted(set(names.tolist()))}
