"""What an extract says outside the columns that are read, and against the way that they are."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date

from nhedge.data.extracts.advice import as_yaml, columns_key, described, ignore_key
from nhedge.data.extracts.headings import is_extract_date, is_identifier
from nhedge.errors import listed, quoted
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
