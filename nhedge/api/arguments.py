"""Checking the public functions' arguments, so that a bad one is an InputError with a remedy."""

import os
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from nhedge.errors import InputError, listed, quoted
from nhedge.parallel import granted_cpus
from nhedge.spec import Spec, load_spec

PathLike = str | os.PathLike[str]
SpecLike = PathLike | Mapping[str, Any]
Overrides = str | Iterable[str] | Mapping[str, Any] | None

MAX_WORKERS = 1024


def _refusal(argument: str, value: object, remedy: str) -> InputError:
    is_short = isinstance(value, str | bytes | int | float | None)
    found = repr(value)[:60] if is_short else f"a value of type {type(value).__name__}"
    return InputError(f"found {found}. {remedy}", f"the argument {argument}")


def as_path(argument: str, value: object, remedy: str) -> Path:
    """A path, with a leading ~ expanded as a shell would."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text or "\0" in text:
        raise _refusal(argument, value, remedy)
    return Path(os.path.expanduser(text))  # noqa: PTH111, as pathlib's fails on an unknown user


def as_folder(out: object) -> Path | None:
    """Where to write, if anywhere."""
    if out is None or out is False or (isinstance(out, str) and not out):
        return None
    return as_path("out", out, "Give the path of a folder, or None to write nothing.")


def as_switch(argument: str, value: object) -> bool:
    """A text is refused, since "no" would count as true."""
    if isinstance(value, Iterable) or value not in (True, False, None):
        raise _refusal(argument, value, "Give True or False.")
    return bool(value)


def as_whole(argument: str, value: object, least: int) -> int:
    """A whole number that is no less than `least`."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise _refusal(argument, value, f"Give a whole number, {least} or more.")
    return int(value)


def as_thread_count(workers: object) -> int:
    """None and 0 stand for every CPU that is granted."""
    if workers is None:
        return granted_cpus()
    if not isinstance(workers, Integral) or not 0 <= int(workers) <= MAX_WORKERS:
        remedy = f"Give a whole number from 1 to {MAX_WORKERS}, or None for every CPU."
        raise _refusal("workers", workers, remedy)
    return int(workers) or granted_cpus()


def _as_overrides(overrides: object) -> list[str] | Mapping[str, Any]:
    remedy = 'Give texts such as ["paths=5000"], or a mapping such as {"paths": 5000}.'
    if overrides is None:
        return []
    if isinstance(overrides, Mapping):
        return overrides
    if isinstance(overrides, str):
        return [overrides] if overrides else []
    if isinstance(overrides, bytes) or not isinstance(overrides, Iterable):
        raise _refusal("overrides", overrides, remedy)
    texts = list(overrides)
    for text in texts:
        if not isinstance(text, str):
            raise _refusal("overrides", text, remedy)
    return texts


def as_spec(spec: object, overrides: object, data: object) -> Spec:
    """The validated spec, from a file or a mapping."""
    if isinstance(spec, str) and "\n" in spec:
        raise InputError(
            "this has several lines, so it is not a path. Save YAML to a file and give its path, "
            "or give a mapping.",
            "the argument spec",
        )
    remedy = "Give the path of a YAML spec, or a mapping with its keys."
    source = spec if isinstance(spec, Mapping) else as_path("spec", spec, remedy)
    remedy = "Give the path of the mortality data, or leave it out."
    mortality = None if data is None else as_path("data", data, remedy)
    return load_spec(source, _as_overrides(overrides), data=mortality)


def chosen(kind: str, name: object, names: Collection[str], where: str) -> str:
    """`name`, if it is one of `names`: the tables, say, that are found `where`."""
    if isinstance(name, str) and name in names:
        return name
    if not isinstance(name, str):
        raise _refusal(f"for the {kind}", name, f"Give its name, from: {listed(names, 100)}.")
    raise InputError(
        f"there is no {kind} {quoted(name)} {where}. Choose from: {listed(names, 100)}."
    )
