"""Running independent pieces of work side by side, with results in order."""

import gc
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from pkgutil import resolve_name
from typing import Any, Protocol, TypeVar

from threadpoolctl import ThreadpoolController

from nhedge.machine import cpu_quotas

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

ITEMS_TO_REPAY = {"fork": 2, "spawn": 5}  # the start of a process
# Slurm, Grid Engine, PBS Pro, Torque and LSF.
_GRANTS = ("SLURM_CPUS_PER_TASK", "NSLOTS", "NCPUS", "PBS_NUM_PPN", "LSB_DJOB_NUMPROC")


def granted_cpus() -> int:
    """The fewest CPUs that the affinity mask, a cgroup's quota or a scheduler allows."""
    affinity = getattr(os, "sched_getaffinity", None)
    counts = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    counts += [int(value) for name in _GRANTS if (value := os.environ.get(name, "")).isdecimal()]
    return max(1, min([*counts, *cpu_quotas()]))


def one_blas_thread() -> AbstractContextManager[object]:
    """From now on, or for a block. SciPy brings a BLAS of its own, which can be limited only once
    it is loaded. The command line limits it beforehand, and so is spared that import."""
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        import_module("scipy.linalg")
    return _libraries().limit(limits=1)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()  # which takes a while to find them


class Workers(Protocol):
    """Where work is done: on threads here, or on a cluster."""

    def map(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        """`function(shared, item)` for each item, in order."""


@dataclass(frozen=True)
class Threads:
    """Workers in this process. NumPy and the compiled loops let them run side by side."""

    count: int = 1

    def map(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        if self.count == 1:
            yield from (function(shared, item) for item in items)
            return
        pool = ThreadPoolExecutor(self.count)
        pending: deque[Future[Result]] = deque()
        try:
            for item in items:
                pending.append(pool.submit(function, shared, item))
                if len(pending) > 4 * self.count:  # a short queue bounds memory
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


class Processes:
    """For work that holds the interpreter's lock. They start at once, and so can import what they
    need while the caller is still getting the work ready."""

    def __init__(self, function: str, most: int, items: int) -> None:
        """`function` is named as module:function, and will be called about `items` times."""
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        method = "fork" if can_fork else "spawn"
        self.function, self._pool = function, None
        if (count := min(most, items // ITEMS_TO_REPAY[method])) > 1:
            from concurrent.futures import ProcessPoolExecutor
            from multiprocessing import get_context

            self._pool = ProcessPoolExecutor(count, get_context(method), _start, (function,))
            for _ in range(count):
                self._pool.submit(int)  # a pool starts nothing until it has work

    def map(self, *arguments: Iterable[Any]) -> Iterator[Any]:
        return (self._pool.map if self._pool else map)(partial(_call, self.function), *arguments)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def _call(function: str, *arguments: Any) -> Any:
    return resolve_name(function)(*arguments)


def _start(function: str) -> None:
    """Leave interruptions to the parent, and die with it: a child may hold its folder's lock."""
    from multiprocessing import parent_process

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
    gc.set_threshold(200_000)  # as the command line does, and for the same reason
    resolve_name(function)
