"""Reading a user's file, within limits, and decoding it."""

import codecs
import gzip
import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from nhedge.errors import InputError, quoted

MEGABYTE = 2**20
MAX_FILE_BYTES = 1024 * MEGABYTE
_DAMAGED = "this file is damaged or cut short. Download or save it again."

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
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


@dataclass(frozen=True)
class Checksum:
    """An input file, as the results record it."""

    file: str
    sha256: str


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)  # for a folder, each part's checksum and name
    parts: tuple["File", ...] = ()  # of a folder of Parquet, named from within it

    def __str__(self) -> str:
        return self.name

    def checksum(self) -> Checksum:
        return Checksum(self.name, hashlib.sha256(self.content).hexdigest())

    def text(self, encoding: str | None = None) -> str:
        """The content with plain newlines. Unmarked text that is not UTF-8 is Windows-1252."""
        marked = next((name for mark, name in _MARKS if self.content.startswith(mark)), None)
        encoding = marked or encoding or _unmarked_utf16(self.content[:2000])
        try:
            text = self.content.decode(encoding or "utf-8")
        except UnicodeError:
            if encoding:
                raise InputError(
                    f"this is not valid {encoding} text. Save it again as UTF-8.", self.name
                ) from None
            # Every Windows code page agrees on digits, separators and ASCII letters.
            text = self.content.decode("cp1252", errors="replace")
        if "\0" in text:
            refuse_other_kinds(self.name, self.content)
            raise InputError("this is not a text file. Save it as UTF-8 text.", self.name)
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return text.lstrip("\ufeff").removesuffix("\x1a")

    def archive(self) -> zipfile.ZipFile:
        try:
            return zipfile.ZipFile(io.BytesIO(self.content))
        except zipfile.BadZipFile:
            refuse_other_kinds(self.name, self.content)
            raise InputError(_DAMAGED, self.name) from None

    def unpacked(self) -> "File":
        """The file itself, or what it holds if it is gzipped."""
        if not self.content.startswith(b"\x1f\x8b"):
            return self
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(self.content)).read(MAX_FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError(_DAMAGED, self.name) from None
        check_size(self.name, len(content))
        return File(self.name, content)


def _unmarked_utf16(start: bytes) -> str | None:
    if start[1::2].count(0) > len(start) // 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) // 4 else None


def refuse_garbled(texts: Iterable[str], is_wanted: Callable[[str], object], place: str) -> None:
    """Stop if a heading or a cell that is being looked for was decoded wrongly.

    One stray byte makes all of a UTF-8 file be read as Windows-1252. Any other garbled cell is
    either never read, or an error for its row.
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


def check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise InputError(
            f"its {size / MEGABYTE:,.1f} MB are over the limit of {limit // MEGABYTE:,} MB. "
            "Check that this is the right file, or split it.",
            name,
        )


def read_file(path: Path, limit: int = MAX_FILE_BYTES) -> File:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        check_size(str(path), path.stat().st_size, limit)
        with path.open("rb") as stream:
            # A pipe or a device has no size to check beforehand.
            content = stream.read() if path.is_file() else stream.read(limit + 1)
    except FileNotFoundError:
        raise InputError(
            f"{path} does not exist. Check the path: in a spec it is relative to the spec."
        ) from None
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}. Check the path and its permissions."
        ) from None
    check_size(str(path), len(content), limit)
    return File(str(path), content)


def read_table_file(source: Path | File) -> File:
    """A file, a folder of Parquet parts, or a table from Python that is already in memory."""
    if isinstance(source, File):
        return source
    if not source.is_dir():
        return read_file(source)
    if any((source / log).is_dir() for log in ("_delta_log", ".hoodie")):
        raise InputError(
            f"{source} keeps old versions of its rows among its parts. Export it as plain Parquet."
        )
    paths = parts_in(source)
    check_size(str(source), sum(path.stat().st_size for path in paths))
    parts = []
    for path in paths:
        parts.append(File(path.relative_to(source).as_posix(), read_file(path).content))
        if not is_parquet(parts[-1].content):
            raise InputError(
                f"{source} is a folder, and {parts[-1]} in it is not Parquet. Name one file, or a "
                "folder that holds only the parts of one Parquet table."
            )
    if not parts:
        raise InputError(f"{source} is a folder with no Parquet parts. Check the path.")
    listing = "".join(f"{part.checksum().sha256}  {part}\n" for part in parts)
    return File(str(source), listing.encode(errors="replace"), tuple(parts))


def parts_in(folder: Path) -> list[Path]:
    """Its files at any depth, but for those that writers keep for themselves, as _SUCCESS."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not any(name.startswith(("_", ".")) for name in path.relative_to(folder).parts)
    )


def read_member(file: File, archive: zipfile.ZipFile, member: str) -> File:
    name = f"{file.name}/{member}"
    try:
        check_size(name, archive.getinfo(member).file_size)
        return File(name, archive.read(member))
    except InputError:
        raise
    except Exception as error:  # zipfile raises a different type for each kind of damage
        raise InputError(
            f"cannot unpack this file ({error}). Download or save it again.", name
        ) from None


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
