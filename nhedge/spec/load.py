"""From a file or a mapping, and any overrides, to a validated spec, or to every error in it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from nhedge.errors import InputError, Key, Problem, closest, quoted, suggest
from nhedge.files.contents import MEGABYTE, File, read_file
from nhedge.spec.origin import Origin
from nhedge.spec.sections import Spec
from nhedge.spec.tree import Tree, parse, tree_of
from nhedge.spec.values import CommandLineText, KeyFault, UnknownKey, shown

MAX_SPEC_BYTES = 4 * MEGABYTE
_NAMED = ("populations", "generators", "portfolios", "instruments", "hedges")


def load_spec(
    source: str | Path | Mapping[str, Any],
    overrides: Iterable[str] | Mapping[str, Any] = (),
    *,
    data: str | Path | None = None,
) -> Spec:
    """Read a spec from a file or a mapping.

    `overrides` are texts `dotted.key=value`, or values by dotted key. `data` replaces every
    source. Paths in a file are relative to it, and all others to the working directory.
    """
    if isinstance(source, Mapping):
        tree, folder, default_name = tree_of(source, "the spec"), Path(), "spec"
    else:
        path = Path(source)
        tree, folder, default_name = _read_tree(path), path.parent, path.stem
    raw = tree.data
    origin = Origin(tree.name, tree.lines, {}, list(tree.frames))
    if data is not None and isinstance(raw.get("populations"), dict):
        for name, population in raw["populations"].items():
            if isinstance(population, dict):
                population["source"] = CommandLineText(data)
                origin.options[("populations", name, "source")] = "--data"
    for dotted, value in _changes(overrides):
        origin.options[_override(raw, dotted, value)] = value.name
        origin.frames.extend(value.frames)
    if raw.get("name") is None:
        raw["name"] = default_name
    names = {
        section: list(raw[section]) for section in _NAMED if isinstance(raw.get(section), dict)
    }
    context: dict[str, Any] = {
        section: [] for section in _NAMED if raw.get(section) is None
    } | names
    try:
        spec = Spec.model_validate(raw, context={"folder": folder, **context})
    except ValidationError as error:
        found = _problems(error.errors(), raw)
        found = list(dict.fromkeys(found))
        found.sort(key=lambda problem: origin.line(problem.key))
        raise InputError(tree.problems + [origin.locate(p) for p in found]) from None
    if tree.problems:
        raise InputError(tree.problems)
    spec._origin = origin
    return spec


def _read_tree(path: Path) -> Tree:
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".zip"):
        raise InputError(
            "this is data, not a spec. `nhedge init` writes a spec to name it in.", str(path)
        )
    tree = parse(read_file(path, MAX_SPEC_BYTES).text(), str(path))
    if not isinstance(tree.data, dict):
        raise InputError(
            "this is not a spec: it has no keys. `nhedge init` writes one to start from.", str(path)
        )
    return tree


def _changes(overrides: Iterable[str] | Mapping[str, Any]) -> Iterator[tuple[str, Tree]]:
    """Each override's dotted key, and its value, named as errors should name it."""
    if isinstance(overrides, Mapping):
        for dotted, value in overrides.items():
            place = f"the override {quoted(dotted)}"
            if not isinstance(dotted, str) or not dotted.strip():
                raise InputError('this is not a key. Write one such as "evaluation.levels".', place)
            yield dotted, tree_of(value, place)
        return
    for override in overrides:
        dotted, equals, text = override.partition("=")
        place = f"the option {override}"
        if not equals or not dotted.strip():
            raise InputError("this is not a setting. Write dotted.key=value.", place)
        if re.search("[\ud800-\udfff]", text):  # stand-ins for bytes that could not be decoded
            raise InputError("this is not UTF-8 text. Put the value in the spec instead.", place)
        tree = parse(text, place)
        if tree.problems:
            raise InputError(tree.problems)
        yield dotted, tree


def _override(raw: dict[str, Any], dotted: str, value: Tree) -> Key:
    """Set a value in the spec, and give the key that it went to."""
    parts, place = dotted.strip().split("."), value.name
    node: Any = raw
    key: list[str | int] = []
    while True:
        step: Any
        if isinstance(node, list):
            if not parts[0].isdecimal() or int(parts[0]) >= len(node):
                raise InputError(
                    f"{quoted(key[-1])} is a list. Pick an item, from 0 to {len(node) - 1}.", place
                )
            step, used = int(parts[0]), 1
        else:  # a name may itself hold dots
            used = next((n for n in range(len(parts), 0, -1) if ".".join(parts[:n]) in node), 1)
            step = ".".join(parts[:used])
        key.append(step)
        parts = parts[used:]
        if not parts:
            node[step] = _from_command_line(value.data)
            return tuple(key)
        child = node[step] if isinstance(node, list) else node.get(step)
        if child is None and len(key) == 2 and key[0] in _NAMED and node:
            raise InputError(f"there is no {quoted(step)}. {suggest(str(step), node)}", place)
        if not isinstance(child, dict | list):
            child = node[step] = {}
        node = child


def _from_command_line(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _from_command_line(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_from_command_line(item) for item in value]
    return value if value is None or isinstance(value, File) else CommandLineText(value)


def _problems(errors: list[ErrorDetails], raw: Any) -> list[Problem]:
    misspelt = {
        (*error["loc"][:-1], closest(str(error["loc"][-1]), error["input"].known))
        for error in errors
        if isinstance(error["input"], UnknownKey)
    }
    return [
        Problem(_message(error), key=_key(error, raw))
        for error in errors
        if not (error["type"] == "missing" and error["loc"] in misspelt)
    ]


def _key(error: ErrorDetails, raw: Any) -> Key:
    """The error's location without the steps that pydantic adds for unions and lists of one."""
    key: list[str | int] = []
    for step in error["loc"]:
        in_list = isinstance(raw, list) and step in range(len(raw))
        if in_list or (isinstance(raw, dict) and step in raw):
            key.append(step)
            raw = raw[step]
    cause = error.get("ctx", {}).get("error")
    return (*key, cause.key) if isinstance(cause, KeyFault) else tuple(key)


def _message(error: ErrorDetails) -> str:
    kind, value = error["type"], error["input"]
    context: Mapping[str, Any] = error.get("ctx", {})
    if isinstance(value, UnknownKey):
        if str(error["loc"][-1])[:1].isdigit():
            return "unknown key. If this is part of a list, put the list in [brackets]."
        return f"unknown key. {suggest(str(error['loc'][-1]), value.known)}"
    if kind == "missing" and isinstance(error["loc"][-1], int):
        return "this list is too short. Give every entry."
    if kind == "missing":
        return f"the key '{error['loc'][-1]}' is missing. Add it."
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        return f"{shown(value)} is not a choice here. {suggest(str(value), choices)}"
    limits = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
    for name, words in limits.items():
        if name in context:
            limit = f"{context[name]:,}" if abs(context[name]) >= 10_000 else context[name]
            percent = (
                f" For a percentage, write {value}%."
                if (name, limit) == ("le", 1) and "%" not in str(value)
                else ""
            )
            return f"{shown(value)} is out of range. Use a value {words} {limit}.{percent}"
    wanted = {
        "model_type": "keys and values",
        "dict_type": "names, each with its settings",
        "tuple_type": "a list",
        "string_type": "one name",
        "bool_parsing": "true or false",
        "bool_type": "true or false",
    }
    if kind in wanted:
        return f"found {shown(value)}. Give {wanted[kind]} here."
    if kind == "too_short":
        return f"too few entries. Give at least {context['min_length']}."
    if kind == "too_long":
        return f"too many entries. Give at most {context['max_length']}."
    return f"{error['msg']}."
