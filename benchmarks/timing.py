"""Timing whole processes, on Linux."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
NHEDGE = [sys.executable, "-m", "nhedge"]
# What NumPy and Numba would do on a processor with AVX2 and no AVX-512, as most laptops have.
LAPTOP = {
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
}


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float  # at the peak, of the largest process

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.megabytes:,.0f} MB"


def once(command, environment=None):
    """In an empty folder, and so with no cache of fits."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as said:
        start = time.perf_counter()
        child = subprocess.Popen(
            command, cwd=folder, stdout=said, stderr=said, env=os.environ | (environment or {})
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            said.seek(0)
            sys.exit(f"failed: {command}\n{said.read()}")
        return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def best(commands, repeats, environment=None):
    """Each command's quickest run. They take turns, so that they share the machine's load."""
    compileall.compile_dir(ROOT / "nhedge", quiet=1)  # as installing it would
    rounds = [{name: once(c, environment) for name, c in commands.items()} for _ in range(repeats)]
    return {name: min(each[name] for each in rounds) for name in commands}


def table(*headings):
    print("\n|", " | ".join(headings), "|\n| --- |", " ".join(["---: |"] * (len(headings) - 1)))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)
