"""Keeping a folder to one experience study, which `run`, `value` and `experience` each record."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from nhedge.errors import InputError
from nhedge.experience.results import Experience
from nhedge.store.folder import Folder
from nhedge.store.swap import read_manifest

_RECORDS = {"run": "results.json", "value": "value.json", "experience": "experience.json"}
_OF_THE_DATA = ("deaths", "exposure")
_OF_THE_BASIS = ("expected", "factor", "level_risk")


@contextmanager
def replacing_with(
    studies: Sequence[Experience], folder: Folder, command: str, *groups: str
) -> Iterator[dict[str, Path]]:
    """As `Folder.replacing`; and another command's files go too, if they are of another study.

    A run is too costly to remove, so a folder with a run of another study is refused.
    """
    outdated = _of_other_studies(studies, folder.path, command)
    if "run" in outdated:
        raise InputError(
            "this holds a run on another experience study, whose files would contradict these. "
            "Choose another --out, or use nhedge run first.",
            str(folder.path),
        )
    with folder.replacing(command, *groups, *outdated) as stages:
        yield stages
    for other in outdated:
        folder.warn(
            f"The files of nhedge {other} in {folder.path} were of another experience study, and "
            "have been removed."
        )


def _of_other_studies(studies: Sequence[Experience], folder: Path, command: str) -> list[str]:
    """`value` may try another basis beside a run, so only its deaths and exposure must agree."""
    outdated = []
    for other in read_manifest(folder) if studies else ():
        keys = _OF_THE_DATA if "value" in (command, other) else _OF_THE_DATA + _OF_THE_BASIS
        if (
            other != command
            and other in _RECORDS
            and _differs(studies, folder / _RECORDS[other], keys)
        ):
            outdated.append(other)
    return outdated


def _differs(studies: Sequence[Experience], record: Path, keys: Sequence[str]) -> bool:
    try:
        stored = {own["population"]: own for own in json.loads(record.read_bytes())["experience"]}
        return bool(stored) and not (
            set(stored) == {study.population for study in studies}
            and all(
                math.isclose(stored[study.population][key], getattr(study, key))
                for study in studies
                for key in keys
            )
        )
    except (OSError, ValueError, KeyError, TypeError):  # it records no study
        return False
