"""Bad rows of policies or of a history, collected so that they are reported together."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

import numpy as np

from nhedge.arrays import Bools, Ints
from nhedge.errors import InputError, Problem

Complaint = Callable[[int], str]  # what is wrong with the policy at this position
Locate = Callable[[Ints, str, Complaint], Iterable[Problem]]  # policies with one fault in one field


class _Fault(NamedTuple):
    rows: Bools
    field: str
    complaint: Complaint


class Faults:
    """Only a row's first fault is reported, and rows with the same fault share a message.

    `locate` says where they are: in a file's rows, or in the spec's lines.
    """

    def __init__(self, count: int, locate: Locate) -> None:
        self.count = count
        self._locate = locate
        self._faults: list[_Fault] = []

    def add(self, rows: Bools, field: str, message: str | Complaint) -> None:
        """Record that the marked policies, if there are any, have this fault in this field."""
        if rows.any():
            complaint = (lambda row: message) if isinstance(message, str) else message
            self._faults.append(_Fault(rows, field, complaint))

    def in_fields(self, fields: Collection[str]) -> Bools:
        """Which policies have a fault in one of these fields."""
        found = np.zeros(self.count, dtype=bool)
        for fault in self._faults:
            if fault.field in fields:
                found |= fault.rows
        return found

    def keep(self, wanted: Bools) -> "Faults":
        """The faults of the wanted policies, which are numbered afresh but located as before."""
        old_position, new_position = np.flatnonzero(wanted), np.cumsum(wanted) - 1

        def locate(rows: Ints, field: str, complaint: Complaint) -> Iterable[Problem]:
            return self._locate(old_position[rows], field, _renumbered(complaint, new_position))

        kept = Faults(len(old_position), locate)
        for rows, field, complaint in self._faults:
            kept.add(rows[wanted], field, _renumbered(complaint, old_position))
        return kept

    def check(self) -> None:
        """Raise InputError if there is any fault, with the problems in the order of their rows."""
        blamed = np.zeros(self.count, dtype=bool)
        found: list[tuple[int, Problem]] = []
        for rows, field, complaint in self._faults:
            if len(new := np.flatnonzero(rows & ~blamed)):
                found += [(int(new[0]), problem) for problem in self._locate(new, field, complaint)]
                blamed[new] = True
        if found:
            raise InputError(problem for _, problem in sorted(found, key=lambda pair: pair[0]))


def _renumbered(complaint: Complaint, positions: Ints) -> Complaint:
    return lambda row: complaint(int(positions[row]))
