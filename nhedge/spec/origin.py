"""Where each key of a spec came from, so that any stage's error can point at it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from nhedge.errors import InputError, Key, Problem
from nhedge.files.contents import File


@dataclass(frozen=True)
class Origin:
    source: Path | str  # the file, or what to call a spec that came from no file
    lines: dict[Key, int]
    options: dict[Key, str]  # keys set by an override, and what to call that
    frames: list[File] = field(default_factory=list)  # the tables that came from Python

    def line(self, key: Key) -> int:
        """The line of the key or, if it is not in the file, of its nearest parent."""
        parents = (key[:n] for n in range(len(key), 0, -1))
        return next((self.lines[parent] for parent in parents if parent in self.lines), 0)

    def locate(self, problem: Problem) -> Problem:
        if problem.place:
            return problem
        key, line = problem.key, self.line(problem.key)
        where = f"line {line}" if line else ""
        for changed, option in self.options.items():
            if key[: len(changed)] == changed or (
                key and key not in self.lines and changed[: len(key)] == key
            ):
                where = option
        parts = [str(self.source), where, ".".join(map(str, key))]
        return Problem(problem.message, ", ".join(filter(None, parts)))

    @contextmanager
    def locating(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(dict.fromkeys(map(self.locate, error.problems))) from None
