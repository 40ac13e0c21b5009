"""YAML or Python values to plain data, with the line of every key.

Scalars stay text and each field reads its own, so `NO` is a name, `1e5` a number and `040` forty.
"""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from numbers import Number
from typing import Any

import numpy as np
import yaml

from nhedge.errors import InputError, Key, Problem, quoted
from nhedge.files.contents import File
from nhedge.files.frames import as_parquet

MAX_DEPTH = 20
MAX_VALUES = 200_000  # after aliases are expanded

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
# In double quotes, the backslashes of C:\new\table.csv make a line break and a tab.
_ESCAPED = re.compile("[\0-\x1f\x85\xa0\u2028\u2029]")
_PATH = re.compile(r"^[A-Za-z]:(?! )|^\.|\.[A-Za-z]{2,7}$")
_BACKSLASHES = (
    "In double quotes a backslash starts an escape: write a Windows path in single quotes, or "
    "with forward slashes."
)


@dataclass
class Tree:
    name: str
    data: Any = None
    lines: dict[Key, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    values: int = 0
    frames: list[File] = field(default_factory=list)  # the tables that came from Python

    def convert(self, node: yaml.Node, key: Key) -> Any:
        self.values += 1
        self.lines.setdefault(key, node.start_mark.line + 1)
        if len(key) > MAX_DEPTH or self.values > MAX_VALUES:
            raise _too_big(self.name, node.start_mark.line)
        if isinstance(node, yaml.ScalarNode):
            self._check_backslashes(node, key)
            return None if not node.style and node.value in _NULLS else node.value.strip()
        if isinstance(node, yaml.SequenceNode):
            self._check_commas(node, key)
            return [self.convert(item, (*key, i)) for i, item in enumerate(node.value)]
        return self._mapping(node, key)

    def _mapping(self, node: yaml.Node, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for name_node, value in _rejoin_numbers(node.value):
            line = name_node.start_mark.line + 1
            if not isinstance(name_node, yaml.ScalarNode):
                self._note("a key must be plain text. Check the brackets.", line)
                continue
            name = name_node.value.strip()
            if name == "<<":
                parents = self.convert(value, (*key, name))
                for parent in parents if isinstance(parents, list) else [parents]:
                    if isinstance(parent, dict):
                        merged = parent | merged
                    else:
                        self._note("<< takes a mapping. Give it an alias of one.", line)
            elif name in own:
                first = self.lines[(*key, name)]
                self._note(f"{quoted(name)} repeats the key on line {first}. Keep one.", line)
            else:
                self.lines[(*key, name)] = line
                own[name] = self.convert(value, (*key, name))
        return merged | own

    def _check_backslashes(self, node: yaml.ScalarNode, key: Key) -> None:
        is_path = _PATH.search(node.value) or key[-1:] == ("source",)
        if node.style == '"' and is_path and _ESCAPED.search(node.value):
            self._note(f"this path has lost a backslash. {_BACKSLASHES}", node.start_mark.line + 1)

    def _check_commas(self, node: yaml.Node, key: Key) -> None:
        """[1,000, 2,500] is four numbers to YAML, and surely two to its writer."""
        pairs = list(zip(node.value, node.value[1:], strict=False))
        tight = [b.value for a, b in pairs if _split_number(a, b)]
        padded = any(re.match(r"0\d", value) for value in tight)
        if padded or (0 < len(tight) < len(pairs) and not any("." in value for value in tight)):
            self._note(
                f"in the list for {quoted(key[-1] if key else '')}, a comma may be part of a "
                "number. Drop thousands separators, and put a space after each comma.",
                node.start_mark.line + 1,
            )

    def _note(self, message: str, line: int) -> None:
        self.problems.append(Problem(message, f"{self.name}, line {line}"))


def _split_number(left: yaml.Node, right: yaml.Node) -> bool:
    return bool(
        isinstance(left, yaml.ScalarNode)
        and isinstance(right, yaml.ScalarNode)
        and not (left.style or right.style)
        and right.start_mark.index == left.end_mark.index + 1
        and re.fullmatch(r"[-$€£]?[\d.,]*\d", left.value)
        and re.fullmatch(r"\d+(\.\d+)?%?", right.value)
    )


def _rejoin_numbers(pairs: list[tuple[yaml.Node, yaml.Node]]) -> list[tuple[yaml.Node, yaml.Node]]:
    """To YAML, {amount: 10,000} is an amount of 10 and an empty key 000."""
    joined: list[tuple[yaml.Node, yaml.Node]] = []
    for name, value in pairs:
        if joined and value.value == "" and _split_number(joined[-1][1], name):
            owner, left = joined.pop()
            text = f"{left.value},{name.value}"
            joined.append((owner, yaml.ScalarNode(left.tag, text, left.start_mark, name.end_mark)))
        else:
            joined.append((name, value))
    return joined


def _too_big(name: str, line: int) -> InputError:
    return InputError(
        f"this is over the limit of {MAX_DEPTH} levels of nesting or {MAX_VALUES:,} values, "
        "counting aliases. Simplify it, or move the policies to a file.",
        f"{name}, line {line + 1}",
    )


def parse(text: str, name: str) -> Tree:
    tree = Tree(name)
    # Word processors and web pages leave no-break spaces, which YAML would take as text.
    text = text.replace("\xa0", " ")
    try:
        depth = 0
        for event in yaml.parse(text, _Loader):  # composing recurses, so measure depth first
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_DEPTH:
                raise _too_big(name, event.start_mark.line if event.start_mark else 0)
        root = yaml.compose(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        if "nesting" in str(error.problem):  # the parser's own limit, met while looking ahead
            raise _too_big(name, line) from None
        source = [*text.split("\n"), ""][line]
        if "\t" in source:
            remedy = "Indent with spaces, not tabs."
        elif "\\" in source:
            remedy = _BACKSLASHES
        else:
            remedy = "Check the indentation, colons, brackets and quotes here and just above."
        raise InputError(
            f"this is not valid YAML ({error.problem}). {remedy}", f"{name}, line {line + 1}"
        ) from None
    except yaml.YAMLError:
        raise InputError("this has control characters. Save it as plain text.", name) from None
    if root is not None:
        tree.data = tree.convert(root, ())
    return tree


def tree_of(value: Any, name: str) -> Tree:
    """Python values as YAML would give them, with every scalar as text. Errors cite `name`."""
    tree = Tree(name)
    tree.data = _from_python(value, (), tree)
    return tree


def _from_python(value: Any, key: Key, tree: Tree) -> Any:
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
    if hasattr(value, "__arrow_c_stream__"):
        tree.frames.append(as_parquet(value, _place(key, tree)))
        return tree.frames[-1]
    if isinstance(value, Mapping):
        converted = {}
        for given, item in value.items():
            name = _text(given, key, tree)
            if name in converted:
                raise InputError(f"{quoted(name)} is a key twice. Keep one.", _place(key, tree))
            converted[name] = _from_python(item, (*key, name), tree)
        return converted
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    if is_array or (isinstance(value, Sequence) and not isinstance(value, str | bytes)):
        return [_from_python(item, (*key, number), tree) for number, item in enumerate(value)]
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
        "a list or a mapping. For a file, give its path or a DataFrame.",
        _place(key, tree),
    )


def _place(key: Key, tree: Tree) -> str:
    return ", ".join(filter(None, [tree.name, ".".join(map(str, key))]))
