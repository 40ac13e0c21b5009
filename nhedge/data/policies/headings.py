"""Which column of a policy file is which field, and checks on the headings and their units."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from nhedge.data.extracts.advice import as_yaml, columns_key
from nhedge.data.extracts.headings import CURRENCIES, ignored_columns
from nhedge.data.policies.columns import Policies
from nhedge.errors import InputError, Problem, listed, quoted
from nhedge.files.columns import distinct, matching
from nhedge.files.headings import Headings, bare
from nhedge.files.meaning import Meaning, Said, meaning_of
from nhedge.files.table import InputTable, plain
from nhedge.notices import Notice, Severity
from nhedge.spec.policy_cells import Quantity
from nhedge.spec.policy_fields import CELLS, FIELDS
from nhedge.spec.portfolios import PolicyFile

SPELLINGS = {name: (*about.headings, *about.likely) for name, about in FIELDS.items()}
_AGES = {"age", "born", "issue_age"}
# Words above the headings may say which figures they are about.
_SUBJECTS = {
    "amount": r"amount|annuit|benefit|cover|income|pension|sums?\b",
    "premium": "premium|amount",
    "expense": "expense|amount",
    "weight": "count|lives|number",
}
_ASIDE = re.compile(r"[;:.(]\s*(?=[^\W\d]+ \w)")  # the start of a part with its own subject
_UNIT = re.compile("thousand|million|000|month|week|quarter")


@dataclass(frozen=True)
class Layout:
    """What each column of a file is taken for. Columns are positions in the table."""

    found: dict[str, int]  # each field's column, from left to right
    likely: frozenset[str]  # the fields among them that may turn out to be something else
    ignored: frozenset[int]  # the columns that the user lists under ignore
    set_aside: frozenset[int] = frozenset()  # those that did turn out to be something else

    def stated(self, portfolio: PolicyFile) -> set[str]:
        """The fields that have a column or a default."""
        return {*self.found, *portfolio.defaults.model_fields_set}

    def spare(self, table: InputTable) -> list[int]:
        """The columns that nothing has accounted for."""
        taken = {*self.found.values(), *self.ignored, *self.set_aside}
        return [column for column in range(len(table.header)) if column not in taken]

    def without(self, fields: Collection[str]) -> "Layout":
        """The same, with these fields' columns set aside."""
        return Layout(
            {name: column for name, column in self.found.items() if name not in fields},
            self.likely - set(fields),
            self.ignored,
            self.set_aside | {self.found[name] for name in fields},
        )

    def with_policy_term_settled(self, table: InputTable, portfolio: PolicyFile) -> "Layout":
        """A "policy term" is the original one, where the file shows how much of it has gone."""
        stated = self.stated(portfolio)
        in_force = {"duration", "issue_date"} & stated or (
            "issue_age" in stated and {"age", "born"} & stated
        )
        guessed = "term" in self.found and "term" not in portfolio.columns
        policy_term = guessed and bare(table.header[self.found["term"]]) == "policyterm"
        if not (policy_term and in_force) or "original_term" in self.found:
            return self
        found = {"original_term" if name == "term" else name: c for name, c in self.found.items()}
        return replace(self, found=found)


def find_layout(table: InputTable, portfolio: PolicyFile) -> Layout:
    """By the user's `columns` and `ignore`, and then by each field's usual headings."""
    ignored = ignored_columns(table, portfolio)
    header = ["" if column in ignored else heading for column, heading in enumerate(table.header)]
    sure = Headings({name: about.headings for name, about in FIELDS.items()}, portfolio.columns)
    found = sure.locate(replace(table, header=header))
    likely = {plain(heading): name for name, about in FIELDS.items() for heading in about.likely}
    candidates: dict[str, list[int]] = {}
    for column, heading in enumerate(header):
        name = likely.get(bare(heading)) or likely.get(plain(heading.replace("%", "pct")))
        if name and column not in found.values() and name not in {*found, *portfolio.columns}:
            candidates.setdefault(name, []).append(column)
    only = {name: columns[0] for name, columns in candidates.items() if len(columns) == 1}
    # By giving a field codes or a factor, the user has said what its column is.
    unconfirmed = set(only) - {*portfolio.codes, *portfolio.multiply}
    found = dict(sorted((found | only).items(), key=lambda item: item[1]))
    return Layout(found, frozenset(unconfirmed), ignored)


def check_headings(table: InputTable, layout: Layout, portfolio: PolicyFile) -> None:
    """Refuse missing columns, doubtful units and mixed currencies."""
    problems = [
        *_missing(table, layout, portfolio),
        *headed_in_other_units(table, layout.found, portfolio),
    ]
    for column in layout.spare(table):
        if plain(table.header[column]) in CURRENCIES and (
            mixed := mixture(table, column, portfolio)
        ):
            problems.append(f"{mixed}; list them all if the amounts are in one currency.")
    if problems:
        raise InputError(Problem(problem, table.name) for problem in problems)


def _missing(table: InputTable, layout: Layout, portfolio: PolicyFile) -> Iterator[str]:
    stated = layout.stated(portfolio)
    if stated & _AGES:
        stated.add("age")
    births = [c for c in layout.spare(table) if re.search("birth|born|dob", plain(table.header[c]))]
    for name, about in FIELDS.items():
        if not about.required or name in stated:
            continue
        remedy = f"Name it with columns: {{{name}: HEADING}}, or give it under defaults."
        if name == "age" and births:
            remedy = f"For a date of birth, add {columns_key('born', table, births[0])}."
        elif name == "age":
            remedy = (
                "Name it with columns: {age: HEADING}, or with born or issue_age in place of age."
            )
        among = listed(filter(None, table.header), most=12)
        yield f"no column is the {name}, among {among}. {remedy}"


def mixture(
    table: InputTable, column: int, portfolio: PolicyFile, apart_from: Collection[str] = ()
) -> str | None:
    """A complaint if a column holds several values, and the user has not chosen among them.

    Cells whose plain form is in `apart_from` are dealt with elsewhere.
    """
    heading = table.header[column]
    if plain(heading) in map(plain, portfolio.where):
        return None
    values = sorted({text.upper() for text in distinct(table.columns[column])[0]})
    if len([value for value in values if plain(value) not in apart_from]) < 2:
        return None
    return (
        f"{quoted(heading)} holds {listed(map(quoted, values), most=4)}, "
        f"and every row is counted. Pick rows with where: {{{as_yaml(heading)}: [VALUES]}}"
    )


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
