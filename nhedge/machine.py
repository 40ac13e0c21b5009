"""How much more memory this process may take, and how many CPUs its cgroups allow."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

MEGABYTE = 2**20
SMALL = 32 * MEGABYTE  # a need that is not worth the time that measuring takes
THREAD_ADDRESSES = 112 * MEGABYTE  # a thread's stack, and its buffers in malloc and in BLAS
OWN_CGROUPS, CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


@dataclass(frozen=True)
class Room:
    """The memory that is left under one limit."""

    free: int  # bytes
    limit: str  # what sets it, as the subject of a sentence
    for_each_thread: int = 0  # bytes that a thread sets aside unused, if this limit counts them

    def shortage(self, need: int) -> str:
        """Completes "these need ..."."""
        return (
            f"about {need // MEGABYTE:,} MB of memory, and {self.limit} leaves "
            f"{max(0, self.free) // MEGABYTE:,} MB"
        )


class Memory:
    """Measured once, when first asked: psutil is slow to import."""

    @cached_property
    def held(self) -> int:
        """The bytes that this process has now."""
        import psutil

        return psutil.Process().memory_info().rss

    @cached_property
    def room(self) -> Room:
        """What is left under the tightest limit."""
        rooms = [Room(_free(self.held), "this machine"), *_resource_limits()]
        rooms += [Room(limit - self.held, "the job's cgroup") for limit in _cgroup_limits()]
        if granted := _slurm_grant():
            rooms.append(Room(granted - self.held, "Slurm's grant"))
        return min(rooms, key=lambda room: room.free)


def _free(held: int) -> int:
    import psutil

    memory, swap = psutil.virtual_memory(), 0
    with suppress(OSError, RuntimeError):  # Windows may have its counters switched off
        swap = psutil.swap_memory().free
    # macOS makes room by compressing what others hold, and adds swap as it goes.
    return swap + (memory.total - held if sys.platform == "darwin" else memory.available)


def _resource_limits() -> Iterator[Room]:
    if sys.platform == "linux":  # macOS does not enforce them
        import resource

        import psutil

        used = psutil.Process().memory_info()
        for kind, taken, name in (
            (resource.RLIMIT_AS, used.vms, "ulimit -v"),
            (resource.RLIMIT_DATA, used.data, "ulimit -d"),
        ):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield Room(limit - taken, name, THREAD_ADDRESSES)


def _cgroups(controller: str) -> Iterator[tuple[int, Path]]:
    """The version and folder of our own group and of each above it, for "memory" or "cpu".

    A limit on any of them binds. A container may see only the top one.
    """
    try:
        lines = OWN_CGROUPS.read_text(errors="replace").splitlines()
    except OSError:
        return
    for _, controllers, own in (line.split(":", 2) for line in lines):
        if controllers and controller not in controllers.split(","):
            continue
        # Version 1 has a tree for each controller. If several share one, each name links to it.
        version, top = (1, CGROUPS / controller) if controllers else (2, CGROUPS)
        group = PurePosixPath(own.lstrip("/"))
        for each in (group, *group.parents):
            yield version, top / each


def _cgroup_limits() -> Iterator[int]:
    """Each limit on memory, in bytes."""
    for version, folder in _cgroups("memory"):
        name = "memory.limit_in_bytes" if version == 1 else "memory.max"
        with suppress(OSError, ValueError):  # no such file, or the limit is "max"
            yield int((folder / name).read_text())


def cpu_quotas() -> Iterator[int]:
    """Each cgroup's limit on processor time, as a number of CPUs, rounded up."""
    for version, folder in _cgroups("cpu"):
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if version == 1 else ("cpu.max",)
        with suppress(OSError, ValueError):  # no such file, or the quota is "max"
            quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
            if quota > 0:  # version 1 has -1 for no limit
                yield math.ceil(quota / period)


def _slurm_grant() -> int:
    """0 if there is none, or it is the whole node."""

    def number(name: str) -> int:
        text = os.environ.get(f"SLURM_{name}", "")
        return int(text) if text.isdecimal() else 0

    return MEGABYTE * (number("MEM_PER_NODE") or number("MEM_PER_CPU") * number("CPUS_ON_NODE"))
