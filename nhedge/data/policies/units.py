"""Columns of a policy file that the words over them put in other units than their fields'."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from nhedge.data.policies.columns import Policies
from nhedge.errors import quoted
from nhedge.files.columns import matching
from nhedge.files.meaning import Meaning, Said, meaning_of
from nhedge.files.table import InputTable
from nhedge.notices import Notice, Severity
from nhedge.spec.policy_cells import Quantity
from nhedge.spec.policy_fields import CELLS, FIELDS
from nhedge.spec.portfolios import PolicyFile

# Words above the headings may say which figures they are about.
_SUBJECTS = {
    "amount": r"amount|annuit|benefit|cover|income|pension|sums?\b",
    "premium": "premium|amount",
    "expense": "expense|amount",
    "weight": "count|lives|number",
}
_ASIDE = re.compile(r"[;:.(]\s*(?=[^\W\d]+ \w)")  # the start of a part with its own subject
_UNIT = re.compile("thousand|million|000|month|week|quarter")


def conversion(name: str, meaning: Meaning) -> tuple[str, list[Said[int]]]:
    """The factor that would put a column in its field's units, and the words that call for it."""
    kind = CELLS[name]
    if not FIELDS[name].scalable or not isinstance(kind, Quantity):
        return "1", []
    if kind.unit in ("money", "count"):
        both = (meaning.multiple, meaning.payments_a_year if kind.unit == "money" else None)
        units = [said for said in both if said and said.value > 1 and _is_about(name, said)]
        return str(np.prod([said.value for said in units], dtype=int)), units
    said = meaning.lives_per if kind.is_proportion else meaning.steps_a_year
    if (
        not said
        or said.value == 1
        or kind.unit == "share"
        or (kind.is_proportion and said.in_heading)
    ):
        return "1", []  # the cells settle those, as they are read
    return f"1/{said.value}", [said]


def _is_about(name: str, said: Said[int]) -> bool:
    """A title such as "Annuities (premiums in thousands)" is judged by the part with the unit."""
    text = said.words.lower()
    part = next(filter(_UNIT.search, _ASIDE.split(text)), text)
    subjects = [field for field, pattern in _SUBJECTS.items() if re.search(pattern, part)]
    if said.in_heading or subjects:
        return said.in_heading or name in subjects
    return name != "weight" or not re.search("[£$€]", part)


def _remedy(name: str, factor: str) -> str:
    return (
        f"Convert it with multiply: {{{name}: {factor}}}, or another factor; "
        "or give 1 if it is right as it is."
    )


def headed_in_other_units(
    table: InputTable, found: Mapping[str, int], portfolio: PolicyFile
) -> Iterator[str]:
    """An error's message for each column whose own heading says so."""
    for name, column in found.items():
        factor, units = conversion(name, meaning_of(table, column))
        if name not in portfolio.multiply and any(said.in_heading for said in units):
            yield (
                f"{quoted(table.header[column])} is not in the units of {name}, which are whole "
                f"currency, a year's payments and years. {_remedy(name, factor)}"
            )


def under_other_units(
    table: InputTable, found: Mapping[str, int], portfolio: PolicyFile, policies: Policies
) -> Iterator[Notice]:
    """A serious warning for each column that the words above say it of, unless it is all zeros."""
    for name, column in found.items():
        factor, units = conversion(name, meaning_of(table, column))
        is_multiplied = name in portfolio.multiply or (
            name == "original_term" and "term" in portfolio.multiply
        )
        if not units or is_multiplied or not (np.abs(policies[name]) > 0).any():
            continue
        if factor != "1/100" or not matching(table.columns[column], lambda t: "%" in t).any():
            yield Notice(
                "unit_above_heading",
                f"{' and '.join(dict.fromkeys(map(str, units)))} stands over "
                f"{quoted(table.header[column])}, whose figures are taken as they are. "
                f"{_remedy(name, factor)}",
                Severity.SERIOUS,
            )
