"""What each column of a mortality table holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nhedge.data.mortality import labels
from nhedge.data.mortality.reading import Reading
from nhedge.errors import InputError
from nhedge.files.headings import bare, described, named
from nhedge.files.letters import Lettered
from nhedge.files.table import InputTable, plain
from nhedge.spec.values import SEXES

KEYS = ("year", "age", "sex")
UNNAMED = "value"  # of whichever quantity the file is named for
_HEADINGS = {
    "year": ["year", "years", "calendar year", "period", "time", "yr"],
    "age": ["age", "ages", "x"],
    "sex": ["sex", "gender"],
    "deaths": [
        *("deaths", "death", "death count", "death counts", "number of deaths"),
        *("dx", "dxt", "d"),
    ],
    "exposures": [
        *("exposure", "exposures", "central exposure", "exposure to risk", "exposed to risk"),
        *("person years", "ex", "ext", "e"),
    ],
    "rates": [
        *("rate", "rates", "mx", "m", "death rate", "death rates"),
        *("central death rate", "central rate", "mortality rate"),
    ],
    "lived": ["lx"],
    "probabilities": ["qx", "q"],
    "population": ["population"],
    UNNAMED: ["value"],
}
_ROLES = {plain(heading): role for role, headings in _HEADINGS.items() for heading in headings}
# Each role's key under the spec's `columns`.
FIELDS = {key: key for key in KEYS} | {
    "deaths": "deaths",
    "exposures": "exposure",
    "rates": "rate",
    "probabilities": "q",
}


@dataclass(frozen=True)
class Column:
    position: int
    role: str
    sex: str | None = None


def role(heading: str) -> str | None:
    return _ROLES.get(bare(heading))


def _joined(heading: str) -> tuple[str, str] | None:
    """The quantity and the sex of a heading such as Male_Deaths, Dx.Male or mx (f)."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    for cut in range(1, len(words)):
        first, last = "".join(words[:cut]), "".join(words[cut:])
        for one, other in ((first, last), (last, first)):
            sex = None if one.lower() in ("t", "w") else labels.sex(one)  # as in m(x,t)
            if sex and (found := role(other)) and found not in KEYS:
                return found, sex
    return None


def is_quantity(heading: str) -> bool:
    return role(heading) not in (None, *KEYS) or bool(_joined(heading))


def with_letters(cells: Sequence[str], reading: Reading) -> list[str]:
    """A header whose columns that the spec names by letter say so, as "qx (column F)".

    They can then be followed by heading, like the others, however the table is rearranged.
    """
    header, left = list(cells), reading.range.left if reading.range else 0
    for wanted in reading.columns.values():
        if isinstance(wanted, Lettered) and 0 <= (c := wanted.number - left) < len(header):
            is_heading = header[c] and not header[c][0].isdigit()
            if is_heading and not _named(header, wanted):
                header[c] += f" ({wanted})"
    return header


def _named(header: Sequence[str], wanted: str | Lettered | None) -> list[int]:
    """The columns with the spec's heading. Case counts only if it must, as for d(x) and D(x)."""
    if wanted is None:
        return []
    if isinstance(wanted, Lettered):
        return [c for c, heading in enumerate(header) if heading.endswith(f" ({wanted})")]
    exact = [c for c, heading in enumerate(header) if heading == wanted]
    return exact or [c for c, h in enumerate(header) if h and plain(h) == (plain(wanted) or None)]


def named_columns(header: Sequence[str], reading: Reading) -> list[int]:
    """The columns that the spec names, for any field."""
    return [column for wanted in reading.columns.values() for column in _named(header, wanted)]


def key_columns(header: Sequence[str], key: str, reading: Reading) -> list[int]:
    if key in reading.columns and reading.columns[key] is None:
        return []
    usual = [c for c, heading in enumerate(header) if role(heading) == key]
    return _named(header, reading.columns.get(key)) or usual


def note_headings(header: Sequence[str], reading: Reading) -> None:
    reading.headings.extend(header)
    reading.met.update(
        ("columns", f) for f, name in reading.columns.items() if _named(header, name)
    )


def _spread(upper: Sequence[str], width: int) -> list[str]:
    """A row of labels, each carried right over the empty cells of its group."""
    cells = [*upper, *[""] * width][:width]
    for column in range(1, width):
        cells[column] = cells[column] or cells[column - 1]
    return cells


def _is_part(cell: str) -> bool:
    return is_quantity(cell) or bool(labels.sex(cell))


def _is_header(cells: Sequence[str]) -> bool:
    """Whether a row could be half of a header, as a title or a row of figures could not."""
    return not any(character.isdigit() for character in "".join(cells))


def one_header(table: InputTable, reading: Reading) -> InputTable:
    """The table with a header of two rows, sex over quantity or the reverse, made one."""
    width = len(table.header)
    first = [table.cell(column, 0) for column in range(width)]
    parts = list(filter(_is_part, table.header))
    if len(table.rows) > 1 and _is_header(first) and sum(map(_is_part, first)) > 1:
        upper, lower = table.header, first
        table = table.keep(np.arange(len(table.rows)) > 0)
    elif len(set(parts)) < len(parts) and _is_header(table.above):
        upper, lower = list(table.above), table.header
    else:
        return table
    header = []
    for own, group, below in zip(table.header, _spread(upper, width), lower, strict=True):
        joined = f"{group} {below}"
        is_key = any(key_columns([own], key, reading) for key in KEYS)
        header.append(joined if below and not is_key and _joined(joined) else own or below)
    return replace(table, header=header)


def _chosen(header: Sequence[str], reading: Reading) -> list[Column]:
    columns = []
    for name, field in FIELDS.items():
        for c in _named(header, reading.columns.get(field)) if name not in KEYS else []:
            heading = header[c].removesuffix(f" ({reading.columns[field]})")
            usual, sex = _joined(heading) or (role(heading), None)
            if len(heading) > 1:
                sex = sex or labels.sex(heading)
            # Years lived stay what they are, so that a life table never passes for real counts.
            columns.append(
                Column(c, "lived" if (name, usual) == ("exposures", "lived") else name, sex)
            )
    return columns


def _recognised(header: Sequence[str], has_sex_column: bool, sex: str | None) -> list[Column]:
    """Columns for each sex, or else for each quantity, or else for each of both."""
    words = [bare(heading) for heading in header]
    several = len({SEXES[word] for word in words if word in SEXES}) > 1
    sexes = [SEXES.get(word) if several or len(word) > 1 else None for word in words]
    by_sex = [Column(c, UNNAMED, sex) for c, sex in enumerate(sexes) if sex]
    simple = [Column(c, r) for c, h in enumerate(header) if (r := role(h)) and r not in KEYS]
    joined = [Column(c, *both) for c, h in enumerate(header) if (both := _joined(h))]
    asked_for = sex in ("male", "female") and any(column.sex == sex for column in joined)
    if not has_sex_column and not by_sex and (asked_for or not simple):
        return joined
    return by_sex or simple


def _one_of(table: InputTable, rivals: list[Column], is_life_table: bool) -> Column:
    names = {column: table.header[column.position] for column in rivals}
    capitals = [c for c in rivals if re.search(r"[LDM]\W?x", names[c])]
    if rivals[0].role == "lived":  # of lx and Lx, take Lx; if case does not tell, it is the later
        return (capitals or rivals)[-1]
    others = [column for column in rivals if column not in capitals]
    if is_life_table and len(others) == 1:  # Dx and Mx beside dx and mx are commutation columns
        return others[0]
    if len(rivals) > 1:
        field = FIELDS.get(rivals[0].role)
        what = rivals[0].sex if rivals[0].role == UNNAMED else rivals[0].role
        positions = [column.position for column in rivals]
        remedy = f"Choose one, as in columns: {{{field}: {named(table, positions[0])}}}."
        if not field:
            remedy = f"Leave out the later ones, as with range: {table.block(right=positions[1])}."
        raise InputError(
            f"several columns look like {what}: {described(table, positions)}. {remedy}", table.name
        )
    return rivals[0]


def locate_keys(table: InputTable, reading: Reading) -> dict[str, int]:
    found = {key: key_columns(table.header, key, reading) for key in KEYS}
    return {
        key: _one_of(table, [Column(c, key) for c in columns], is_life_table=False).position
        for key, columns in found.items()
        if columns
    }


def locate_values(table: InputTable, keys: dict[str, int], reading: Reading) -> list[Column]:
    chosen = _chosen(table.header, reading)
    taken = {*keys.values(), *(column.position for column in chosen)}
    settled = {column.role for column in chosen}
    settled |= {name for name, field in FIELDS.items() if reading.columns.get(field, "") is None}
    if any(column.role in ("deaths", "exposures") for column in chosen):
        settled.add("lived")
    header = ["" if c in taken else heading for c, heading in enumerate(table.header)]
    words = set(map(bare, header))
    if {"lx", "mx"} <= words:
        header = ["" if bare(heading) in ("dx", "ex") else heading for heading in header]
    others = [
        column
        for column in _recognised(header, "sex" in keys, reading.sex)
        if column.role not in settled and not (chosen and column.role == UNNAMED)
    ]
    if len(chosen) > 1 or any(column.role == "probabilities" for column in chosen):
        others = []
    groups: dict[tuple[str, str | None], list[Column]] = {}
    for column in chosen + others:
        groups.setdefault((column.role, column.sex), []).append(column)
    is_life_table = any(name == "lived" for name, _ in groups)
    return [_one_of(table, rivals, is_life_table) for rivals in groups.values()]
