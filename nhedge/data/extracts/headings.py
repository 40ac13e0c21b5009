"""Opening an extract: the headings that mean the same in any, and the columns left unread."""

import re
from collections.abc import Iterable, Mapping, Sequence

from nhedge.files.contents import Checksum, read_table_file, refuse_garbled
from nhedge.files.headings import Headings
from nhedge.files.letters import Lettered
from nhedge.files.readers import only_table, read_tables
from nhedge.files.table import InputTable, plain
from nhedge.spec.experience import HistoryFile
from nhedge.spec.portfolios import PolicyFile

CURRENCIES = ("currency", "ccy")

_OWNERS = "pol|policy|policyholder|contract|member|client|customer|certificate|record|row|point|mp"
_NUMBER = "(id|ids|identifier|no|nr|num|number|ref|reference|key)"
_IDENTIFIER = re.compile(
    rf"({_OWNERS}|modelpoint|annuitant|insured|life|unique)?({_NUMBER}|index|name)"
    r"|policy|contract|(sur|first|last|fore|full)name|uid|uuid|guid|serial|unnamed0|ssn|nino"
    r"|indexlevel0"
)
_HOLDER = re.compile(rf"(person|policyholder|holder|annuitant|insured|member){_NUMBER}?")
# The best first. A client's or an insured life's number is not here, as it may well repeat.
_POLICY_NUMBERS = (
    re.compile(rf"certificate{_NUMBER}"),  # under a group contract
    re.compile(rf"(pol|policy|contract){_NUMBER}|policy|contract"),
    re.compile(rf"(member|annuitant|point|mp|modelpoint|unique){_NUMBER}|uid|uuid|guid"),
    re.compile(rf"(record)?{_NUMBER}"),
)
_ROW_NUMBER = re.compile(rf"(row|line|seq|record)?({_NUMBER}|index)?|serial|unnamed0|indexlevel0")
_EXTRACT_DATE = re.compile(
    r"(as(of|at)|extract(ion|ed)?|snapshot|report(ing)?|valuation|val|run|load|census|data)"
    r"(date|dt|day|month|year|period|on|at)?|dateofextract|month(end)?|period(end)?|year(end)?"
)
_ALSO_READ = re.compile("|".join(["status|premiumtype|dateofdeath", *CURRENCIES]))


def is_identifier(heading: str) -> bool:
    """Whether a heading is a name or a serial number. Number alone may be a count of lives."""
    return heading == "#" or (
        plain(heading) != "number" and bool(_IDENTIFIER.fullmatch(plain(heading)))
    )


def names_a_life(heading: str) -> bool:
    """Whether a heading is an identifier, or is of the person who holds the policy."""
    return is_identifier(heading) or bool(_HOLDER.fullmatch(plain(heading)))


def is_extract_date(heading: str) -> bool:
    """Whether a heading is of when a row was taken from the books, and not of its policy."""
    return bool(_EXTRACT_DATE.fullmatch(plain(heading)))


def is_row_number(table: InputTable, column: int) -> bool:
    """Whether a column only counts the rows, by its heading and its first cells."""
    first = table.columns[column][:5].to_pylist()
    counts = all(cell.isdecimal() for cell in first) and int(first[0]) <= table.rows[0]
    return counts and bool(_ROW_NUMBER.fullmatch(plain(table.header[column])))


def policy_number(table: InputTable, among: Iterable[int]) -> int | None:
    """The column that is likeliest to have a number for each policy."""
    headings = {c: plain(table.header[c]) for c in among if is_identifier(table.header[c])}
    numbered = (
        c for form in _POLICY_NUMBERS for c, text in headings.items() if form.fullmatch(text)
    )
    return next(numbered, None)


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
