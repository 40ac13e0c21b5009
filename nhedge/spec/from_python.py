"""Python values as the plain data that YAML gives, so that a mapping is read just as a file is."""

import os
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from numbers import Number
from typing import Any

import numpy as np

from nhedge.errors import InputError, Key, quoted
from nhedge.spec.tree import MAX_DEPTH, MAX_VALUES, Tree


def tree_of(value: Any, name: str) -> Tree:
    """A copy in which every scalar is text. `name` says in errors where the value came from."""
    tree = Tree(name)
    tree.data = _convert(value, (), tree)
    return tree


def _convert(value: Any, key: Key, tree: Tree) -> Any:
    tree.values += 1
    tree.lines[key] = 0  # the key is there, though on no line
    if len(key) > MAX_DEPTH or tree.values > MAX_VALUES:
        raise InputError(
            f"this is over the limit of {MAX_DEPTH} levels of nesting or {MAX_VALUES:,} values. "
            "Simplify it, or move the policies to a file.",
            tree.name,
        )
    if value is None:
        return None
    if isinstance(value, Mapping):
        converted = {}
        for given, item in value.items():
            name = _text(given, key, tree)
            if name in converted:
                raise InputError(f"{quoted(name)} is a key twice. Keep one.", _place(key, tree))
            converted[name] = _convert(item, (*key, name), tree)
        return converted
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    if is_array or (isinstance(value, Sequence) and not isinstance(value, str | bytes)):
        return [_convert(item, (*key, number), tree) for number, item in enumerate(value)]
    return _text(value, key, tree)


def _text(value: Any, key: Key, tree: Tree) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[D]"))
    if isinstance(value, datetime):
        return str(value.date())
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, str | Number | date):
        return str(value).strip()
    raise InputError(
        f"a spec cannot hold a value of type {type(value).__name__}. Give text, a number, a date, "
        "a list or a mapping. For a table, save it as CSV and name that file.",
        _place(key, tree),
    )


def _place(key: Key, tree: Tree) -> str:
    return ", ".join(filter(None, [tree.name, ".".join(map(str, key))]))
