"""Keeping compiled loops on disk, so that each is compiled once for each machine.

Numba's own cache notices a change only in a loop's own file, though the machine code also holds
the constants and loops that it takes from other files. It has no checksum, so it runs altered
machine code without a word, and it fails on an empty file or a full disk. Numba has no public way
to check a file as it is loaded or to survive a failed save. So this one takes its place.

A file holds a checksum of the rest, a key to all that the loop was compiled from, and the machine
code. So neither damaged nor stale code is ever run.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from nhedge import slowdowns
from nhedge.arrays import fingerprint

_CHECKSUM_BYTES = 32
# What a loop takes from these is known by its name and their versions.
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}
_VERSIONS = sys.version, numba.__version__, llvmlite.__version__, np.__version__


class LoopCache(NullCache):  # type: ignore[misc]
    """One loop's files. Numba calls `load_overload` before it compiles, and `save_overload` after.

    A signature is the types of the arguments, and each has a file of its own.
    """

    def __init__(self, loop: Any) -> None:
        self._loop = loop

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled loop, or None if it must be compiled."""
        # Numba's own cache first imports all that its compiler needs, which takes three times as
        # long as the rest. Code that is already compiled needs only the run-time library.
        rtsys.initialize(context)
        key, unusable = self._key(signature), None
        for file in self._files(signature, context):
            try:
                stored = file.read_bytes()
            except OSError:
                continue
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            try:
                if checksum != hashlib.sha256(content).digest():
                    raise ValueError("it was damaged")
                if content.startswith(key):  # or else it is only out of date
                    return CompileResult._rebuild(context, *pickle.loads(content[len(key) :]))
            except Exception as error:
                unusable = f"{file} could not be used ({error})"
        if unusable:
            slowdowns.report(
                "damaged_loops", f"The compiled code in {unusable}, so it was compiled again."
            )
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep it in the first folder that will take it."""
        if compiled.library.has_dynamic_globals:  # it holds addresses in this process's memory
            return
        try:
            content = self._key(signature) + dumps(compiled._reduce())
            files = self._files(signature, compiled.target_context)
            _write_one(files, hashlib.sha256(content).digest() + content)
        except Exception as error:
            slowdowns.report(
                "loops_not_kept",
                f"Compiled code cannot be kept ({error}), so each long run takes a few "
                "seconds more. Set NUMBA_CACHE_DIR to a folder with room.",
            )

    def _key(self, signature: Any) -> bytes:
        """A checksum of everything that the machine code depends on."""
        parts = _described((_VERSIONS, self._loop, signature), names=(), seen=set())
        return fingerprint(*parts).encode()

    def _files(self, signature: Any, context: Any) -> list[Path]:
        """Where the code may be, best first. Newer code takes the same name, so none piles up."""
        function, processor = self._loop.py_func, context.codegen().magic_tuple()
        source = Path(function.__code__.co_filename)
        variant = fingerprint(str(source), sys.implementation.cache_tag, processor, str(signature))
        name = f"{source.stem}.{function.__name__}-{variant[:16]}.nbc"
        folders = [source.parent / "__pycache__", Path(user_cache_dir("nhedge", appauthor=False))]
        if numba.config.CACHE_DIR:
            folders.insert(0, Path(os.path.expanduser(numba.config.CACHE_DIR)))  # noqa: PTH111
        # With no home folder, ~ is left as it stands.
        return [folder / name for folder in folders if not str(folder).startswith("~")]


def _described(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    """Arrays and plain values that differ whenever code compiled from `value` could.

    A function is followed into every constant and function that it names, in any module. Numba
    compiles what is in memory, so that is what is read, and not the source files. `names` are those
    in the function that `value` was found in, which may be attributes of it.
    """
    parts: list[Any] = []
    if isinstance(value, numba.core.dispatcher.Dispatcher):
        parts = [value.py_func, value.targetoptions]
    elif isinstance(value, FunctionType | ModuleType) and _is_of_a_library(value):
        yield value.__name__
    elif isinstance(value, FunctionType) and value not in seen:
        names, seen = _names_in(value.__code__), seen | {value}
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        parts = [value.__code__, value.__defaults__, closure, _among(value.__globals__, names)]
    elif isinstance(value, ModuleType) and value not in seen:
        parts, seen = [_among(vars(value), names)], seen | {value}
    elif isinstance(value, FunctionType | ModuleType):  # which leads back to itself
        yield value.__name__
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    elif isinstance(value, numba.types.BaseTuple):
        parts = [str(value), getattr(value, "fields", ()), value.types]
    elif isinstance(value, dict):
        parts = list(value.items())
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, tuple | list):
        yield len(value), getattr(value, "_fields", ())
        parts = list(value)
    elif isinstance(value, type):  # a named tuple's fields, or an enumeration's members
        yield value, [getattr(value, n, ()) for n in ("_fields", "_field_defaults", "__members__")]
    else:
        yield value
    for part in parts:
        yield from _described(part, names, seen)


def _is_of_a_library(value: FunctionType | ModuleType) -> bool:
    module = value.__name__ if isinstance(value, ModuleType) else value.__module__
    return module.partition(".")[0] in _LIBRARIES


def _names_in(code: CodeType) -> tuple[str, ...]:
    """The globals and attributes that it uses, or that a function inside it does."""
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return sum(inner, code.co_names)


def _among(namespace: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: namespace[name] for name in names if name in namespace}


def _write_one(files: list[Path], content: bytes) -> None:
    """Write the first of these files that can be written, whole or not at all."""
    failures = []
    for file in files:
        draft = file.with_suffix(f".{os.urandom(4).hex()}")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(content)
            draft.replace(file)
            return
        except OSError as error:
            failures.append(OSError(f"{file.parent}: {error.strerror}"))
            with suppress(OSError):
                draft.unlink()
    raise failures[0]
