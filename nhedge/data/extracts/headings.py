"""Headings that mean the same in any extract: identifiers, dates of extract and currencies."""

import re
from collections.abc import Iterable

from nhedge.files.table import InputTable, plain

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
