"""Exchanging a folder's files for new ones, in a way that can be undone after a kill at any step.

The manifest lists the files that nhedge wrote, which alone it may replace or remove.
New files wait in .nhedge/new/GROUP. The journal is written, every outgoing file moves to
.nhedge/old, every new one moves in, and the journal is removed. Only the lock's holder comes here.
"""

import json
import os
from pathlib import Path, PurePosixPath

from nhedge.errors import InputError, listed
from nhedge.store import disk, formats

MANIFEST = "manifest.json"
WORK = ".nhedge"
_LAST = ("results.json", MANIFEST)  # removed first and placed last, so they vouch for the rest

Manifest = dict[str, dict[str, str]]  # by group, each file's checksum


class Swap:
    def __init__(self, folder: Path) -> None:
        self.folder, self.work = folder, folder / WORK
        self.new, self.old = self.work / "new", self.work / "old"
        self.journal = self.work / "journal.json"

    def make(self, incoming: Manifest) -> None:
        outgoing, after = _make_room(self.folder, incoming)
        if os.path.lexists(self.folder / MANIFEST):
            outgoing.append(MANIFEST)
        write_manifest(self.new, after)
        sources = {n: self.new / group / n for group, files in incoming.items() for n in files}
        sources[MANIFEST] = self.new / MANIFEST

        order = sorted(dict.fromkeys([*sources, *outgoing]), key=lambda name: name in _LAST)
        existed = {name: name in outgoing for name in order}
        draft = self.new / "journal"
        draft.write_text(json.dumps({"format": formats.MANIFEST, "existed": existed}))
        disk.settle(draft)
        disk.move(draft, self.journal)
        for name in reversed(order):
            if existed[name]:
                disk.move(self.folder / name, self.old / name)
        for name in order:
            if name in sources:
                disk.move(sources[name], self.folder / name)
        disk.remove(self.journal)

    def undo(self) -> None:
        """Put back what an unfinished swap moved. This too can be stopped and started again.

        Beside a journal of the first release, `old` may also hold files from swaps before it.
        So a file there goes back only to a place that this swap emptied.
        """
        if not self.journal.exists():
            return
        existed = json.loads(self.journal.read_text())["existed"]
        names = list(filter(_inside, existed))
        displaced = [name for name in names if existed[name] and os.path.lexists(self.old / name)]
        stages = [self.new, *self.new.glob("*/")]
        # The manifest goes in last: once it has, nothing in the journal is still to be moved.
        incoming = _names_in(read_manifest(self.new)) or names
        for name in reversed(names):
            placed = name in incoming and not any((stage / name).exists() for stage in stages)
            if placed and (name in displaced or not existed[name]) and self._holds(name):
                disk.move(self.folder / name, self.new / "withdrawn" / name)
        for name in displaced:
            if not self._holds(name):
                disk.move(self.old / name, self.folder / name)
        disk.remove(self.journal)

    def tidy(self) -> None:
        """Remove what can be removed of a swap that is over."""
        for leftover in (self.new, self.old, *self.work.glob("trash-*")):
            disk.discard(leftover)

    def clear(self) -> None:
        """Leave nothing that the next swap could take for its own."""
        self.undo()
        self.tidy()
        for leftover in (self.new, self.old):
            if leftover.exists():
                disk.move(leftover, self.work / f"trash-{os.urandom(4).hex()}")

    def _holds(self, name: str) -> bool:
        return os.path.lexists(self.folder / name)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        stored = json.loads(path.read_bytes())
        formats.require_format(stored["format"], formats.MANIFEST, path)
        return {
            group: {name: checksum for name, checksum in files.items() if _inside(name)}
            for group, files in stored["files"].items()
        }
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            "this is damaged, or not nhedge's list of its files. Choose another --out, or "
            "delete the folder.",
            str(path),
        ) from None


def write_manifest(folder: Path, manifest: Manifest) -> None:
    (folder / MANIFEST).write_text(
        json.dumps({"format": formats.MANIFEST, "files": manifest}, indent=1)
    )
    disk.settle(folder / MANIFEST)


def _names_in(manifest: Manifest) -> list[str]:
    return [name for files in manifest.values() for name in files]


def _inside(name: str) -> bool:
    parts = PurePosixPath(name).parts
    return bool(parts) and not {"..", "/"} & set(parts) and not set(name) & set("\\:")


def _make_room(folder: Path, incoming: Manifest) -> tuple[list[str], Manifest]:
    """The files that must go for these groups to come in, and the manifest after that."""
    before = read_manifest(folder)
    ours = _names_in(before)
    in_the_way = {
        name: _known_as(folder, name, ours)
        for name in _names_in(incoming)
        if os.path.lexists(folder / name)
    }
    if foreign := [n for n, known in in_the_way.items() if not known or (folder / n).is_dir()]:
        raise InputError(
            f"nhedge did not write {listed(foreign)} and will not replace it. Move it, or "
            "choose another --out.",
            str(folder),
        )
    outgoing = [known[0] for known in in_the_way.values()]
    replaced = {name for known in in_the_way.values() for name in known}
    after = {group: dict(files) for group, files in incoming.items()}
    for group, files in before.items():
        for name, checksum in files.items():
            if name in replaced or not (folder / name).is_file():
                continue
            if group in incoming and disk.checksum(folder / name) == checksum:
                outgoing.append(name)
            else:  # an edited file stays, until there is a new one to take its place
                after.setdefault(group, {})[name] = checksum
    return outgoing, after


def _known_as(folder: Path, name: str, ours: list[str]) -> list[str]:
    """Our names for the file that this one opens: on a disk that ignores case, Boot is boot."""
    return [
        own
        for own in ours
        if own.casefold() == name.casefold()
        and os.path.lexists(folder / own)
        and os.path.samestat((folder / own).lstat(), (folder / name).lstat())
    ]
