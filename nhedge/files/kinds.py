"""Files that hold no table we can read, called by their names."""

import re
from collections.abc import Sequence

from nhedge.errors import InputError

_EXPORT = "Export the table as CSV or .xlsx."
_ORIGINAL = "Ask for the table as CSV or .xlsx."
# The workbook library gives an error cell in these formats as an empty one.
_SAVE_AS = "Open it and save it as .xlsx."
_MARKUP = rb"(?is)(\xef\xbb\xbf)?\s*"

_BY_START = (
    (rb"%PDF-", "a PDF document", _ORIGINAL),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|(?s:RIFF....WEBP)", "an image", _ORIGINAL),
    (rb"RD[XAB][23]\n|X\n\0\0\0[\2\3]", "an R data file", "Export it with write.csv."),
    (rb"ARROW1\0", "an Arrow or Feather file", _EXPORT),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"(?s)....Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS data set", _EXPORT),
    (rb"<stata_dta>", "a Stata data set", _EXPORT),
    (rb"\$FL[23]@", "an SPSS data set", _EXPORT),
    (rb"\x89HDF|MATLAB \d\.\d MAT-file", "an HDF5 or MATLAB file", _EXPORT),
    (rb"\x93NUMPY|\x80[\2-\5]", "a NumPy or pickle file", _EXPORT),
    (rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|(?s:.{257}ustar[\0 ])", "an archive", "Unpack it."),
    (rb"\{\\rtf", "a rich text document", "Save it as plain text."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file with git lfs pull."),
    (_MARKUP + rb"<\?xml.*schemas-microsoft-com:office:spread", "an XML spreadsheet", _SAVE_AS),
    (
        _MARKUP + rb"(<[?!].*?>\s*)?<(!doctype html|html|head|body|table)\b",
        "a web page (HTML)",
        "If it is a login or error page, download the file itself; if it shows the table, open "
        "it in Excel and save it as .xlsx.",
    ),
    (_MARKUP + rb"<\?xml", "an XML document", _EXPORT),
    (_MARKUP + rb'(\[\s*)?\{\s*"[^"]*"\s*:', "a JSON document", _EXPORT),
)
_BY_MEMBER = (
    ("xl/workbook.bin", "a binary Excel workbook (.xlsb)", _SAVE_AS),
    ("word/document.xml", "a Word document", "Copy its table into a workbook."),
    ("ppt/presentation.xml", "a PowerPoint presentation", "Copy its table into a workbook."),
    ("content.xml", "an OpenDocument file, such as .ods", _SAVE_AS),
    ("Index/Document.iwa", "an Apple Numbers or Pages file", _EXPORT),
)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_BY_STREAM = (
    ("EncryptedPackage", "a workbook with a password", "Save a copy without one."),
    ("WordDocument", "a Word document", "Copy its table into a workbook."),
)
_START = 2000  # bytes


def is_parquet(content: bytes) -> bool:
    return bool(re.match(rb"PAR1[\0-\x1f]", content[:5]))


def is_workbook(content: bytes) -> bool:
    """Or any other zip archive."""
    return content.startswith(b"PK\x03\x04")


def is_binary_table(content: bytes) -> bool:
    """Whether it is a workbook of any age, or Parquet."""
    return is_workbook(content) or is_parquet(content) or content.startswith(_OLD_OFFICE)


def _refusal(name: str, kind: str, remedy: str) -> InputError:
    return InputError(f"this is {kind}, which nhedge does not read. {remedy}", name)


def refuse_other_kinds(name: str, content: bytes) -> None:
    if content.startswith(_OLD_OFFICE):
        for stream, kind, remedy in _BY_STREAM:
            if stream.encode("utf-16-le") in content:
                raise _refusal(name, kind, remedy)
        raise _refusal(name, "an old Excel workbook (.xls)", _SAVE_AS)
    for pattern, kind, remedy in _BY_START:
        if re.match(pattern, content[:_START]):
            raise _refusal(name, kind, remedy)


def refuse_other_archives(name: str, members: Sequence[str]) -> None:
    """Many formats are zip archives, and only what is inside tells them from .xlsx."""
    if "xl/workbook.xml" in members:
        return
    for member, kind, remedy in _BY_MEMBER:
        if member in members:
            raise _refusal(name, kind, remedy)
    raise InputError("this is a zip archive, not a table. Unpack it and name one file.", name)
