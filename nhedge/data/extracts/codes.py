"""The words that an extract's cells may hold, and the user's own `codes` for any field."""

import re
from collections.abc import Callable, Mapping
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import ValidationError

from nhedge.arrays import Bools, Floats
from nhedge.errors import InputError, quoted, suggest
from nhedge.files.table import InputTable, plain
from nhedge.spec.policy_cells import SEX_NAMES, Choice, Day
from nhedge.spec.policy_fields import CELLS, Terms

Codes = Mapping[str, str | None]  # what each of a field's codes means; None is an empty cell
Coded = dict[str, tuple[Bools, Floats]]  # by field: which rows hold a code, and what each means
Years = Callable[[Day, date], float]  # turns a date into an age, a duration or the years to go

_NO_WORD = ("", "-", "–", "n/a", "na", "none", "null", "nil")
_NEVER_NOTHING = ("product", "sex", "population", "status")  # "n/a" there means unknown
NOT_GIVEN = (*_NO_WORD, "life", "level")  # in place of a number or a date, the same as no cell
_NO_PART_OF_A_CODE = r"[\s_]|[.,]0?0$"  # so that 999 is 999.0, and "lpi 5" is LPI_5


class Vocabulary:
    """The words for a field that is a Choice: nhedge's own, and then the user's codes."""

    def __init__(self, name: str, choice: Choice, codes: Codes) -> None:
        meanings = {word: word for word in choice.names} | dict(choice.spellings)
        if choice.names == SEX_NAMES:  # a row of "Total" or "All" is no life
            meanings = {word: sex for word, sex in meanings.items() if sex != "total"}
        numbers = {word: None if m is None else choice.number(m) for word, m in meanings.items()}
        self.suggested = [word for word in choice.names if word in meanings] or list(meanings)
        self._numbers: dict[str, float | None] = {"": None}
        if name not in _NEVER_NOTHING:
            self._numbers |= dict.fromkeys(_NO_WORD) | dict.fromkeys(map(plain, _NO_WORD))
        self._numbers |= {plain(word) or word: number for word, number in numbers.items()} | numbers
        own = {}
        for code, word in codes.items():
            if word is not None and word not in self:
                raise InputError(
                    f"{quoted(word)} is not a {name}. {suggest(word, self.suggested)}",
                    key=("codes", name, code),
                )
            own[plain(code) or code] = self.number(word or "")
        self._numbers |= own

    def _key(self, text: str) -> str:
        if text in self._numbers:
            return text
        return plain(re.sub(r"(?<=\d)[.,]0+$", "", text)) or text

    def __contains__(self, text: str) -> bool:
        return self._key(text) in self._numbers

    def number(self, text: str) -> float | None:
        """The word's number, as Choice gives it. None if it is unknown, or says nothing."""
        return self._numbers.get(self._key(text))


def without_codes(
    table: InputTable,
    found: Mapping[str, int],
    codes: Mapping[str, Codes],
    years: Years | None = None,
) -> tuple[InputTable, Coded]:
    """The table with the codes among its numbers and dates made empty, and what they meant."""

    def simplified(texts: pa.Array) -> pa.Array:
        return pc.replace_substring_regex(pc.utf8_lower(texts), _NO_PART_OF_A_CODE, "")

    coded = {}
    for name, own in codes.items():
        if name in found and own and not isinstance(CELLS[name], Choice):
            known = simplified(pa.array(list(own), pa.string()))
            which = pc.index_in(simplified(table.columns[found[name]]), known)
            which = which.fill_null(-1).to_numpy()
            coded[name] = which >= 0, code_meanings(name, own, years)[which]
    for name, (rows, _) in coded.items():
        emptied = pc.if_else(pa.array(rows), "", table.columns[found[name]])
        table = table.with_column(found[name], emptied)
    return table, coded


def with_codes(values: dict[str, Floats], coded: Coded) -> dict[str, Floats]:
    """Each field's values, with its codes' meanings in the cells that `without_codes` emptied."""
    return values | {
        name: np.where(rows, meanings, values[name]) for name, (rows, meanings) in coded.items()
    }


def code_meanings(name: str, codes: Codes, years: Years | None) -> Floats:
    """The number that each code stands for, read as it would be in a line of the spec."""
    kind, values = CELLS[name], []
    for code, meaning in codes.items():
        try:
            value = getattr(Terms.model_validate({name: meaning}), name)
        except ValidationError as error:
            why = error.errors()[0]["msg"].removeprefix("Value error, ").rstrip(".")
            raise InputError(
                f"{quoted(meaning)} cannot be the {name}: {why}.", key=("codes", name, code)
            ) from None
        values.append(years(kind, value) if years and isinstance(kind, Day) and value else value)
    return np.array(values, dtype=float)
