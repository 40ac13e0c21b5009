"""Opening an extract, and which of its columns the user has left unread on purpose."""

import re
from collections.abc import Mapping, Sequence

from nhedge.data.extracts.headings import CURRENCIES, is_extract_date, is_identifier, names_a_life
from nhedge.files.contents import Checksum, read_table_file, refuse_garbled
from nhedge.files.headings import Headings
from nhedge.files.letters import Lettered
from nhedge.files.readers import only_table, read_tables
from nhedge.files.table import InputTable, plain
from nhedge.spec.experience import HistoryFile
from nhedge.spec.portfolios import PolicyFile

_ALSO_READ = re.compile("|".join(["status|premiumtype|dateofdeath", *CURRENCIES]))


def open_extract(
    settings: PolicyFile | HistoryFile, spellings: Mapping[str, Sequence[str]], wanted: str
) -> tuple[InputTable, Checksum]:
    """`spellings` are the headings of each field, and `wanted` describes them for a message."""
    file = read_table_file(settings.file)
    headings = Headings(spellings, settings.columns, settings.range)

    def uses(number: int, heading: str) -> bool:
        if Lettered(number) in settings.columns.values() or plain(heading) in map(
            plain, settings.where
        ):
            return True
        if is_identifier(heading):  # which labels each policy's value, even if it is ignored
            return True
        return not _is_ignored(settings, number, heading) and bool(
            headings.field(heading)
            or headings.field(heading.replace("%", "pct"))
            or names_a_life(heading)
            or is_extract_date(heading)
            or _ALSO_READ.search(plain(heading))
        )

    how = settings.sheet, settings.encoding, settings.range, settings.calendar
    table = only_table(file, read_tables(file, headings.score, wanted, *how, uses))
    refuse_garbled(table.header, headings.field, table.name)
    return table, file.checksum()


def ignored_columns(table: InputTable, settings: PolicyFile | HistoryFile) -> frozenset[int]:
    """Those under `ignore`. A heading that is named under `columns` too is read."""
    numbered = enumerate(table.header, table.first_column)
    return frozenset(
        n - table.first_column for n, text in numbered if _is_ignored(settings, n, text)
    )


def _is_ignored(settings: PolicyFile | HistoryFile, number: int, heading: str) -> bool:
    entries = settings.ignore or ()
    headings = {plain(entry) or entry for entry in entries if isinstance(entry, str)}
    headings -= {plain(named) for named in settings.columns.values() if isinstance(named, str)}
    return Lettered(number) in entries or (plain(heading) or heading) in headings
