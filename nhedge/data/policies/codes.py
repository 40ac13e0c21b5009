"""The words that a policy file's cells may hold, and the user's own `codes` for any field."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import ValidationError

from nhedge.arrays import Bools, Floats
from nhedge.data.policies.columns import Setting
from nhedge.errors import InputError, quoted, suggest
from nhedge.files.table import plain
from nhedge.spec.policy_cells import SEX_NAMES, Choice, Day
from nhedge.spec.policy_fields import CELLS, Terms

Codes = Mapping[str, str | None]  # what each of a field's codes means; None is an empty cell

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


def check_codes(codes: Mapping[str, Codes], setting: Setting) -> None:
    """Raise InputError for a code whose meaning is not a value of its field."""
    for name, own in codes.items():
        if isinstance(CELLS[name], Choice):
            Vocabulary(name, setting.choice(name), own)
        else:
            _meanings(name, own, setting)


def decode(cells: pa.Array, name: str, codes: Codes, setting: Setting) -> tuple[Bools, Floats]:
    """In a column of numbers or dates, which cells are codes, and the value of each that is."""

    def simplified(texts: pa.Array) -> pa.Array:
        return pc.replace_substring_regex(pc.utf8_lower(texts), _NO_PART_OF_A_CODE, "")

    known = simplified(pa.array(list(codes), pa.string()))
    which = pc.index_in(simplified(cells), known).fill_null(-1).to_numpy()
    return which >= 0, _meanings(name, codes, setting)[which]


def _meanings(name: str, codes: Codes, setting: Setting) -> Floats:
    """Each is read as the same value in a line of the spec would be."""
    kind, values = CELLS[name], []
    for code, meaning in codes.items():
        try:
            value = getattr(Terms.model_validate({name: meaning}), name)
        except ValidationError as error:
            why = error.errors()[0]["msg"].removeprefix("Value error, ").rstrip(".")
            raise InputError(
                f"{quoted(meaning)} cannot be the {name}: {why}.", key=("codes", name, code)
            ) from None
        values.append(setting.years(kind, value) if isinstance(kind, Day) and value else value)
    return np.array(values, dtype=float)
