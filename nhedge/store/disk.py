"""Moving and removing files that may be read-only, or open in another program."""

import errno
import hashlib
import os
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

# Seconds between tries. On Windows, a virus scanner or an indexer holds a new file for a moment.
PAUSES = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 1.0)
HELD = (errno.EACCES, errno.EPERM, errno.EBUSY)


def _patiently(action: Callable[[], object]) -> None:
    for pause in PAUSES:
        try:
            action()
        except OSError as error:
            if error.errno not in HELD:
                raise
            time.sleep(pause)
        else:
            return
    action()


def move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    _allow_removal(target)
    _patiently(lambda: source.replace(target))


def remove(file: Path) -> None:
    _patiently(file.unlink)


def require_writable(folder: Path) -> None:
    if not os.access(folder, os.W_OK):
        raise PermissionError(errno.EACCES, "This folder is read-only", str(folder))


def require_movable(file: Path) -> None:
    """Fail as moving the file would, but leave it where it is."""
    require_writable(file.parent)
    _patiently(lambda: file.replace(file))  # which Windows refuses if it is open
    if os.access(file, os.W_OK):  # a Windows share, seen from elsewhere, refuses only this
        _patiently(lambda: file.open("rb+").close())


def has_locks(folder: Path) -> bool:
    """Whether its file system can lock a file. Some on clusters are mounted without locks.

    Raises OSError if it should be able to and cannot, as when an NFS server's lock service is down.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=folder) as trial:
            fcntl.flock(trial, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno == errno.ENOLCK:
            raise
        return error.errno not in (errno.ENOSYS, errno.EOPNOTSUPP)
    return True


def discard(folder: Path) -> None:
    """Remove as much of it as can be removed."""
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():
        for path in folder.rglob("*"):
            _allow_removal(path)
        shutil.rmtree(folder, ignore_errors=True)


def _allow_removal(path: Path) -> None:
    """Windows neither removes nor overwrites a read-only file."""
    with suppress(OSError):
        mode = path.lstat().st_mode
        if not mode & stat.S_IWUSR and not stat.S_ISLNK(mode):
            path.chmod(mode | stat.S_IWUSR)


def duplicate(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)  # which takes no room
    except OSError:
        shutil.copyfile(source, target)


def checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def settle(file: Path) -> None:
    """Flush a new file to disk, where a full one shows itself."""

    def flush() -> None:
        with file.open("rb+") as stream:
            os.fsync(stream.fileno())

    _patiently(flush)
