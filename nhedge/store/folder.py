"""An output folder whose files change all together or not at all.

New files are written aside, under a lock, and then swapped in. Finished files that cannot be
swapped in are kept in a folder of their own.
"""

import errno
import itertools
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from nhedge import waiting
from nhedge.errors import InputError, OutputError, Problem
from nhedge.store import disk
from nhedge.store.swap import MANIFEST, Manifest, Swap, read_manifest, write_manifest

LOCK_SECONDS = 600
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_OF_A_DISK = (*_NO_ROOM, *disk.HELD, errno.EIO, errno.EROFS, errno.ESTALE, errno.ENOLCK)


class Folder:
    """An output folder. A group is the files that one command writes, such as "figures"."""

    def __init__(
        self, path: Path, *groups: str, warn: Callable[[str], None] = lambda text: None
    ) -> None:
        """Fails now, not after the simulation, if these groups' files could not be replaced."""
        self.path, self.warn = path, warn
        self._swap, self._replaced = Swap(path), False
        with self._blamed():
            try:
                self._swap.work.mkdir(parents=True, exist_ok=True)
            except (FileExistsError, NotADirectoryError):
                raise InputError(
                    "this is a file, not a folder. Choose another --out.", str(path)
                ) from None
            self._has_locks = disk.has_locks(self._swap.work)
        # Without the system's locks, a file marks the folder as taken. A kill leaves it behind.
        self._marker = self._swap.work / "taken"
        self._lock = (
            FileLock(self._swap.work / "lock") if self._has_locks else SoftFileLock(self._marker)
        )
        with self.locked():
            disk.require_writable(path)
            manifest = read_manifest(path) if groups else {}
            names = [name for group in groups for name in manifest.get(group, ())]
            for name in [*names, MANIFEST] if manifest else ():
                if (path / name).is_file():
                    disk.require_movable(path / name)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other commands out, and first undo any swap that one left unfinished."""
        with self._blamed():
            self._acquire()
        try:
            with self._blamed():
                if self._lock.lock_counter == 1:
                    self._swap.clear()
                yield
        finally:
            self._lock.release()

    def put(self, name: str, content: bytes) -> None:
        """Write one file whose name holds a checksum, and so cannot be a user's."""
        with self.locked():
            (self._swap.work / "part").write_bytes(content)
            disk.move(self._swap.work / "part", self.path / name)

    @contextmanager
    def replacing(self, *groups: str) -> Iterator[dict[str, Path]]:
        """Gives an empty folder for each group. Their files then take the place of the group's."""
        kept = None
        try:
            with self._blamed(), ExitStack() as stack:
                root, refusal = self._staging(stack)
                stages = {group: root / group for group in groups}
                for stage in stages.values():
                    stage.mkdir(parents=True)
                yield stages
                incoming = {group: _settled(stage) for group, stage in stages.items()}
                try:
                    if refusal:
                        raise refusal
                    self._swap.make(incoming)
                    self._replaced = True
                except (OSError, InputError):
                    kept = self._keep(root, incoming)
                    raise
        except (InputError, OutputError) as error:
            if kept is None:
                raise
            where = f"The new results are kept in {kept}"
            if isinstance(error, OutputError):
                raise OutputError(f"{error} {where}") from None
            raise InputError(
                Problem(f"{p.message} {where}", p.place) for p in error.problems
            ) from None

    def _staging(self, stack: ExitStack) -> tuple[Path, OutputError | None]:
        """Where to write. Without the lock, finished work is still written, but only to be kept."""
        try:
            stack.enter_context(self.locked())
        except OutputError as refusal:
            aside = self._swap.work / f"aside-{os.urandom(4).hex()}"
            stack.callback(disk.discard, aside)
            return aside, refusal
        stack.callback(self._end_swap)
        return self._swap.new, None

    def _end_swap(self) -> None:
        self._swap.undo()
        self._swap.tidy()

    def _keep(self, root: Path, incoming: Manifest) -> Path | None:
        """A run's folder of its own for these files, if one can be written."""
        kept = None
        try:
            for number in itertools.count(1):
                with suppress(FileExistsError):
                    (self.path / f"kept-{number}").mkdir()
                    kept = self.path / f"kept-{number}"
                    break
            assert kept
            for group, files in incoming.items():
                for name in files:
                    staged = root / group / name
                    disk.duplicate(staged if staged.exists() else self.path / name, kept / name)
            write_manifest(kept, incoming)
        except OSError:
            if kept:
                disk.discard(kept)
            return None
        return kept

    def _acquire(self) -> None:
        seconds = waiting.patience(LOCK_SECONDS)
        silent = min(seconds, waiting.SILENT_SECONDS)
        with suppress(Timeout):
            self._lock.acquire(silent)
            return
        if_killed = "" if self._has_locks else f" If it was killed, delete {self._marker}."
        self.warn(
            f"Another command is writing to {self.path}. Waiting up to {seconds:g} s.{if_killed}"
        )
        try:
            self._lock.acquire(seconds - silent)
        except Timeout:
            raise OutputError(
                f"{self.path}: another command still holds this folder's lock after {seconds:g} s. "
                f"Stop it, or choose another --out.{if_killed} {waiting.LONGER}"
            ) from None

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        """Explain the system's errors that come from this folder, and let the others pass."""
        try:
            yield
        except OutputError:
            raise
        except OSError as error:
            place = Path(str(error.filename)) if error.filename else self.path
            here = place.is_relative_to(self.path) or self.path.is_relative_to(place)
            if not (here if error.filename else error.errno in _OF_A_DISK):
                raise
            remedy = "Check the disk"
            if error.errno in _NO_ROOM:
                remedy = "Free some space"
            elif error.errno in disk.HELD:
                remedy = "Close it if it is open in another program, check its permissions"
            what = f"{place}: {error.strerror or error}. {remedy}, or choose another --out."
            raise OutputError(what + self._state()) from None

    def _state(self) -> str:
        if os.path.lexists(self._swap.journal):
            return (
                f" Do not use the files in {self.path}: some earlier results are still in "
                f"{self._swap.old}. The next command there puts them back."
            )
        return "" if self._replaced else " Earlier results are untouched."


def _settled(stage: Path) -> dict[str, str]:
    """Each file's checksum, once it is safely on disk."""
    files = [path for path in sorted(stage.rglob("*")) if path.is_file()]
    for file in files:
        disk.settle(file)
    return {file.relative_to(stage).as_posix(): disk.checksum(file) for file in files}


def holds_run(path: Path) -> bool:
    """Whether there are results here, if only behind a swap that is still to be undone."""
    swap = Swap(path)
    behind = swap.journal.exists() and (swap.old / "results.json").exists()
    return behind or (path / "results.json").exists()
