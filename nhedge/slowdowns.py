"""Trouble that costs only speed.

It belongs to a machine and not to the results, and it arises deep inside the work. So it is not a
notice but a Python warning, given once in a process.
"""

import threading
import warnings

_reported: dict[str, str] = {}
_lock = threading.Lock()


class Slowdown(RuntimeWarning):
    """The work goes on, with the same results, but more slowly than it could."""


def report(kind: str, text: str) -> None:
    """Warn, unless this process has already warned of this kind of trouble."""
    with _lock:
        if kind in _reported:
            return
        _reported[kind] = text
    warnings.warn(text, Slowdown, stacklevel=2)


def reported() -> dict[str, str]:
    """Every such warning so far, by kind, for a cluster's worker to send with its results."""
    with _lock:
        return dict(_reported)
