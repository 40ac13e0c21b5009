"""Warnings that any extract may bring: rows that are copies, and what its unread columns say."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date

import numpy as np

from nhedge.arrays import Bools, Ints
from nhedge.data.extracts.advice import as_yaml, columns_key, described, ignore_key, row_numbers
from nhedge.data.extracts.headings import (
    is_extract_date,
    is_identifier,
    is_row_number,
    names_a_life,
    policy_number,
)
from nhedge.errors import counted, listed, quoted
from nhedge.files.columns import mixed, surely_all_differ
from nhedge.files.dates import DAY_COUNT
from nhedge.files.headings import Headings
from nhedge.files.meaning import meaning_of
from nhedge.files.table import NOT_READ, InputTable, plain
from nhedge.files.wording import sex_named
from nhedge.notices import Notice, Severity
from nhedge.spec.experience import HistoryFile
from nhedge.spec.portfolios import PolicyFile
from nhedge.spec.values import SEXES

_SAMPLE = 2000  # rows
_MOST = 0.9  # of a column's cells, for it to be plainly of one kind
_HEADS_SEX = re.compile("^(sex|gender|geschl|geslacht)|(sex|gender)$")
_YEAR = re.compile(r"(19|20)\d\d")
_OTHER_SEX = {"male": "female", "female": "male"}
BEYOND_CHANCE = 0.05  # of the rows


def _sample(table: InputTable, column: int) -> list[str]:
    """Filled cells from the top of a column, and from all the way down it."""
    cells = table.columns[column]
    texts = cells[:_SAMPLE].to_pylist() + cells[:: len(cells) // _SAMPLE + 1].to_pylist()
    return [text for text in texts if text not in ("", NOT_READ)]


def sex_doubts(table: InputTable, read: Iterable[int], spare: Iterable[int]) -> dict[str, Notice]:
    """For a file with no field for the sex: why its rows may not all be of each sex."""
    doubts = {}
    for column in read:
        if (said := meaning_of(table, column).sex) and (other := _OTHER_SEX.get(said.value)):
            doubts[other] = (
                f"{said} in {table.name} says that its lives are {said.value}, but they are taken "
                f"as {other}. Use a {said.value} population; or if they are {other}, add "
                f"defaults: {{sex: {other}}}."
            )
    for column in spare:
        texts = _sample(table, column)
        meanings = {text: SEXES.get(plain(text)) or sex_named(text) for text in set(texts)}
        sexes = [sex for text in texts if (sex := meanings[text]) in _OTHER_SEX]
        is_lone_letter = len(meanings) == 1 and len(texts[0]) == 1 and texts[0] in "Mm"
        if len(sexes) <= _MOST * len(texts) or is_lone_letter:  # M may be for monthly
            is_headed_sex = _HEADS_SEX.search(plain(table.header[column])) and len(meanings) > 1
            sexes = list(_OTHER_SEX) if is_headed_sex else []
        for other in (_OTHER_SEX[sex] for sex in set(sexes) if sex):
            doubts[other] = (
                f"{described(table, column)} in {table.name} is not read, though it holds "
                f"{listed(map(quoted, sorted(meanings)), 4)}, and every row is taken as "
                f"{other}. If it is the sex, add {columns_key('sex', table, column)}; if not, "
                f"{ignore_key(table, column)}."
            )
    return {sex: Notice("sex_in_doubt", text, Severity.SERIOUS) for sex, text in doubts.items()}


def unread_dates(
    table: InputTable, spare: Iterable[int], field: str, effect: str, within: tuple[date, date]
) -> Iterator[Notice]:
    """For a file that lacks this field: the columns of dates or years, with some `within` two."""
    for column in spare:
        heading, texts = table.header[column], _sample(table, column)
        if is_identifier(heading) or (is_extract_date(heading) and field != "year"):
            continue
        written = {text for text in texts if not DAY_COUNT.fullmatch(text)}
        days = {text: [*table.calendar.readings(text, within[1]).values()] for text in written}
        if field == "year":
            days |= {text: [date(int(text), 12, 31)] for text in texts if _YEAR.fullmatch(text)}
        are_dates = sum(bool(days.get(text)) for text in texts) > _MOST * len(texts)
        if are_dates and any(within[0] < day <= within[1] for own in days.values() for day in own):
            yield Notice(
                "date_unread",
                f"{described(table, column)} in {table.name} holds dates, but is not read, and "
                f"{effect}. If it is the {field}, add {columns_key(field, table, column)}; if not, "
                f"{ignore_key(table, column)}.",
                Severity.SERIOUS,
            )


def beside_the_range(
    table: InputTable,
    settings: PolicyFile | HistoryFile,
    spellings: Mapping[str, Sequence[str]],
    found: Collection[str],
) -> Iterator[Notice]:
    """The columns that a `range` cuts off. It is serious if one is a field that is not `found`."""
    settled = {plain(str(entry)) for entry in settings.ignore or ()} | set(map(plain, table.header))
    if cut_off := [heading for heading in table.beside if plain(heading) not in settled]:
        fields = set(map(Headings(spellings, {}).field, cut_off))
        yield Notice(
            "columns_beside_range",
            f"{table.name} has {listed(map(quoted, cut_off), 12)} beside the range "
            f"{settings.range}, which leaves that unread. Widen the range; or if it does not "
            f"matter, add ignore: [{', '.join(map(as_yaml, cut_off))}].",
            Severity.SERIOUS if fields - {None, *found, *settings.columns} else Severity.CAUTION,
        )


def first_alike(table: InputTable, columns: Sequence[int]) -> Ints:
    """For each row, the first that has the same cells in these columns."""
    key = np.zeros(len(table.rows), dtype=np.uint64)
    for column in columns:
        key = mixed(key) + table.columns[column].dictionary_encode().indices.to_numpy().astype(
            np.uint64
        )
    ordered, first = np.sort(key), np.arange(len(key))
    shared = np.flatnonzero(np.isin(key, ordered[1:][ordered[1:] == ordered[:-1]]))
    _, firsts, which = np.unique(key[shared], return_index=True, return_inverse=True)
    first[shared] = shared[firsts[which]]
    return first


def copies(
    table: InputTable, spare: Collection[int], telling: Bools | None = None
) -> Iterator[Notice]:
    """Two lives may be alike by chance, and one client may have two like policies.

    So like rows are copies only if they share a policy number; or else if they are many, and share
    a name beside a row number, come from two extracts, or are among the `telling` rows, which
    chance would seldom repeat. Those numbers, names and dates are sought among the `spare` columns.
    """
    dates = [
        c for c in spare if is_extract_date(table.header[c]) and len(table.columns[c].unique()) > 1
    ]
    incidental = [c for c in spare if c in dates or is_row_number(table, c)]
    names = [c for c in spare if c not in incidental and names_a_life(table.header[c])]
    is_numbered = policy_number(table, names) is not None
    names = names if incidental or is_numbered else []
    if not (names or dates):
        if telling is None or not telling.any():
            return
        table = table.keep(telling)
    if any(surely_all_differ(table.columns[c]) for c in names):
        return
    first = first_alike(table, [c for c in range(len(table.header)) if c not in incidental])
    copied = first != np.arange(len(first))
    if names:
        copied &= np.any([table.filled(c) for c in names], axis=0)
    elif dates:
        extract = first_alike(table, dates)
        copied &= extract != extract[first]
    if copied.mean() <= (0 if is_numbered else BEYOND_CHANCE):
        return
    but, otherwise = "", "join them in one row"
    if incidental:
        but = f" but for {listed(described(table, c) for c in incidental)}"
    if incidental or names:
        otherwise = f"add {ignore_key(table, *(names if is_numbered else incidental))}"
    yield Notice(
        "copied_rows",
        f"{table.name} has {counted(int(copied.sum()), 'copy', 'copies')} of an earlier row{but}, "
        f"and each is counted: {row_numbers(table, copied)}. The first is a copy of row "
        f"{table.rows[first[np.argmax(copied)]]}. Keep one row of each; or if they are not copies, "
        f"{otherwise}.",
        Severity.SERIOUS,
    )
