"""Headings that mean the same in any extract: identifiers, currencies and other units."""

import re

from nhedge.files.table import plain
from nhedge.spec.policy_cells import Quantity
from nhedge.spec.policy_fields import CELLS, FIELDS

CURRENCIES = ("currency", "ccy")
_PERIODS_IN_A_YEAR = {"month|mth": 12, "quarter": 4, "week": 52}
_MULTIPLES = {r"million|000\W?000|[£$€]\s?m\b": 1_000_000, r"000|thousand|[£$€]\s?k\b": 1000}
OTHER_UNITS = re.compile("|".join([*_PERIODS_IN_A_YEAR, *_MULTIPLES]), re.IGNORECASE)

_OWNERS = "pol|policy|policyholder|contract|member|client|customer|certificate|record|row|point|mp"
NUMBER_WORDS = "(id|ids|identifier|no|nr|num|number|ref|reference|key)"
_IDENTIFIER = re.compile(
    rf"({_OWNERS}|modelpoint|annuitant|insured|life|unique)?({NUMBER_WORDS}|index|name)"
    r"|policy|contract|(sur|first|last|fore|full)name|uid|uuid|guid|serial|unnamed0|ssn|nino"
)


def is_identifier(heading: str) -> bool:
    """Whether a heading is a name or a serial number. Number alone may be a count of lives."""
    return heading == "#" or (
        plain(heading) != "number" and bool(_IDENTIFIER.fullmatch(plain(heading)))
    )


def factor_for(name: str, heading: str) -> str | None:
    """What would convert a column to its field's units, if its heading mentions others."""
    kind = CELLS[name]
    if not FIELDS[name].scalable or not isinstance(kind, Quantity) or kind.is_proportion:
        return None

    def mentioned(units: dict[str, int]) -> int:
        return next((n for unit, n in units.items() if re.search(unit, heading, re.IGNORECASE)), 1)

    if not OTHER_UNITS.search(heading):
        return None
    periods, multiple = mentioned(_PERIODS_IN_A_YEAR), mentioned(_MULTIPLES)
    return f"1/{periods}" if kind.unit.endswith("years") else str(periods * multiple)
