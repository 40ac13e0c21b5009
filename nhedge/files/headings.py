"""Which column is which, from common spellings and the user's own `columns`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from nhedge.errors import InputError, listed, quoted, suggest
from nhedge.files.dates import readings
from nhedge.files.letters import CellRange, Lettered
from nhedge.files.numbers import narrow, numeral
from nhedge.files.table import InputTable, plain

# A note in brackets is dropped only if it cannot change what the figures mean.
_UNIT = re.compile(
    r"[(\[]\s*(in )?([$€£¥%]|usd|eur|gbp|chf|jpy|cad|aud|years?|yrs?|p\.?a\.?|% ?p\.?a\.?|m/f"
    r"|[dmy]+[-/.][dmy]+[-/.][dmy]+)\s*[)\]]|[ _](usd|eur|gbp|chf|years|yrs|pct|percent)$",
    re.IGNORECASE,
)


def bare(heading: str) -> str:
    return plain(_UNIT.sub("", narrow(heading))) or plain(heading)


@dataclass(frozen=True)
class Headings:
    """The fields that a kind of file may hold, and how their columns are known."""

    spellings: Mapping[str, Sequence[str]]  # by field; case, spaces and punctuation do not count
    chosen: Mapping[str, str | Lettered | None]  # the user's column; None leaves a field unread
    block: CellRange | None = None  # the user's range, which holds the rows that are scored

    def field(self, heading: str) -> str | None:
        """The field that a heading names, wherever it stands."""
        for name, wanted in self.chosen.items():
            if isinstance(wanted, str) and (plain(wanted) or wanted) == (plain(heading) or heading):
                return name
        return self._by_spelling.get(bare(heading))

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        """Of two fields with the same spelling, the first has it."""
        free = [name for name in self.spellings if name not in self.chosen]
        return {plain(word): name for name in reversed(free) for word in self.spellings[name]}

    def _lettered(self, first_column: int) -> dict[str, int]:
        """The fields that are named by letter, with their places in a table that starts there."""
        return {
            name: wanted.number - first_column
            for name, wanted in self.chosen.items()
            if isinstance(wanted, Lettered)
        }

    def fields(self, cells: Sequence[str]) -> set[str]:
        """The fields that a row would hold as the header. A lettered column may have any words."""
        known = {name for cell in cells if (name := self.field(cell))}
        places = self._lettered(self.block.left if self.block else 0)
        lettered = {name: cells[c] for name, c in places.items() if 0 <= c < len(cells)}
        if not known and any(numeral(cell) or readings(cell) for cell in lettered.values()):
            return set()  # a row of data, which must not be lost by being taken for the header
        return known | {name for name, cell in lettered.items() if cell}

    def score(self, cells: Sequence[str]) -> int:
        return len(self.fields(cells))

    def candidates(self, table: InputTable) -> dict[str, list[int]]:
        """Every column that could be each field."""
        lettered = self._lettered(table.first_column)
        found = {name: [c] for name, c in lettered.items() if 0 <= c < len(table.header)}
        for column, heading in enumerate(table.header):
            if column not in lettered.values() and (name := self.field(heading)):
                found.setdefault(name, []).append(column)
        for name, wanted in self.chosen.items():
            if wanted is not None and name not in found:
                raise InputError(no_such_column(table, wanted), key=("columns", name))
        return dict(sorted(found.items(), key=lambda item: item[1]))

    def locate(self, table: InputTable) -> dict[str, int]:
        """Each field's one column."""
        return {name: only_column(table, name, own) for name, own in self.candidates(table).items()}


def no_such_column(table: InputTable, wanted: str | Lettered) -> str:
    if isinstance(wanted, str):
        return f"{table.name} has no column {quoted(wanted)}. {suggest(wanted, table.header)}"
    first, last = table.letter(0), table.letter(len(table.header) - 1)
    return f"the table in {table.name} has no {wanted}. Choose from {first} to {last}."


def only_column(table: InputTable, field: str, columns: Sequence[int]) -> int:
    """The one column that could be the field; or else an error that says how to choose."""
    if len(columns) == 1:
        return columns[0]
    headings = [table.header[column] for column in columns]
    if len(set(map(plain, headings))) < len(columns):
        raise InputError(
            f"several columns look like {field}: {described(table, columns)}. Choose one by its "
            f"letter, as columns: {{{field}: {{column: {table.letter(columns[0])}}}}}.",
            table.name,
        )
    raise InputError(
        f"{quoted(headings[0])} and {quoted(headings[1])} both look like {field}. "
        f"Choose one with columns: {{{field}: {headings[1]}}}, or rename one.",
        table.name,
    )


def described(table: InputTable, columns: Sequence[int]) -> str:
    """Columns by letter and heading, each with what stands above it and not above them all."""
    over = [table.standing_over(column) for column in columns]
    shared = set(over[0]).intersection(*over)
    descriptions = []
    for column, upper in zip(columns, over, strict=True):
        own = [quoted(text, 40) for text in upper if text not in {*shared, table.header[column]}][
            :2
        ]
        heading = quoted(table.header[column], 40) if table.header[column] else "no heading"
        descriptions.append(f"{table.letter(column)} ({' under '.join([heading, *own])})")
    return listed(descriptions, 12)


def named(table: InputTable, column: int, among: Sequence[int] | None = None) -> str:
    """How `columns` can name it: by its heading, unless one of its rivals has the same."""
    heading = table.header[column]
    rivals = table.header if among is None else [table.header[other] for other in among]
    is_unique = list(map(plain, rivals)).count(plain(heading)) == 1
    can_be_typed = heading and "'" not in heading and quoted(heading) == f"'{heading}'"
    return quoted(heading) if is_unique and can_be_typed else f"{{column: {table.letter(column)}}}"
