"""A file in UTF-8 but for a stray byte, which makes all of it be read as Windows-1252."""

from collections.abc import Iterator

from nhedge.errors import InputError, quoted
from nhedge.files.columns import distinct
from nhedge.files.headings import Headings
from nhedge.files.table import Table, plain
from nhedge.spec.portfolios import PolicyFile


def refuse_garbled_text(table: Table, headings: Headings, portfolio: PolicyFile) -> None:
    """Stop if that would hide a field's column, or a row that `where` asks for.

    Any other garbled cell is either never read, or an error for its row.
    """
    for text in _garbled(table, headings, portfolio):
        raise InputError(
            f"{quoted(_as_utf8(text))} is read as {quoted(text)}, as the file mixes UTF-8 with "
            "another encoding. Open it, correct any broken letters, and save it as UTF-8.",
            table.name,
        )


def _garbled(table: Table, headings: Headings, portfolio: PolicyFile) -> Iterator[str]:
    where = {plain(heading): values for heading, values in portfolio.where.items()}
    for column, heading in enumerate(table.header):
        if headings.field(_as_utf8(heading)) and not headings.field(heading):
            yield heading
        wanted = {plain(value or "") for value in where.get(plain(heading), ())}
        for text in distinct(table.columns[column])[0] if wanted else ():
            if plain(text) not in wanted and plain(_as_utf8(text)) in wanted:
                yield text


def _as_utf8(text: str) -> str:
    """What the text's bytes would say in UTF-8; or the text itself, if they say nothing."""
    try:
        return text.encode("cp1252").decode()
    except UnicodeError:
        return text
