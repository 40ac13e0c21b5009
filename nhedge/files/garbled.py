"""A file in UTF-8 but for a stray byte, which makes all of it be read as Windows-1252."""

from collections.abc import Callable, Iterable

from nhedge.errors import InputError, quoted


def refuse_garbled(texts: Iterable[str], is_wanted: Callable[[str], object], place: str) -> None:
    """Stop if that would hide a heading or a cell that is being looked for.

    Any other garbled cell is either never read, or an error for its row.
    """
    for text in texts:
        if (meant := _as_utf8(text)) != text and is_wanted(meant) and not is_wanted(text):
            raise InputError(
                f"{quoted(meant)} is read as {quoted(text)}, as the file mixes UTF-8 with another "
                "encoding. Open it, correct any broken letters, and save it as UTF-8.",
                place,
            )


def _as_utf8(text: str) -> str:
    """What the text's bytes would say in UTF-8; or the text itself, if they say nothing."""
    try:
        return text.encode("cp1252").decode()
    except UnicodeError:
        return text
