"""Reading a user's file, within limits, and decoding it."""

import codecs
import gzip
import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from nhedge.errors import InputError, quoted
from nhedge.files.kinds import is_parquet, refuse_other_kinds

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
