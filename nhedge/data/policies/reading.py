"""Reading an extract's rows with one choice of its columns."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints, given
from nhedge.data.policies.cells import CellReader
from nhedge.data.policies.columns import Patterns, Policies, Setting
from nhedge.data.policies.doubts import is_identifier
from nhedge.data.policies.faults import Complaint, Faults
from nhedge.data.policies.headings import check_headings
from nhedge.data.policies.populations import assign_populations
from nhedge.errors import InputError, Problem, listed, quoted
from nhedge.files.columns import Numbers, translate
from nhedge.files.contents import Checksum
from nhedge.files.table import Table, is_total
from nhedge.notices import Notice
from nhedge.spec.policy_cells import Day
from nhedge.spec.policy_fields import CELLS, FIELDS
from nhedge.spec.portfolios import PolicyFile
from nhedge.spec.products import PRODUCT_NAMES


@dataclass(frozen=True)
class Extract:
    table: Table
    portfolio: PolicyFile
    setting: Setting
    file: Checksum
    notes: list[str]
    notices: list[Notice]


class Reading:
    def __init__(self, extract: Extract, found: dict[str, int], likely: frozenset[str]) -> None:
        self.extract, self.table, self.portfolio = extract, extract.table, extract.portfolio
        self.found, self.likely = found, likely
        self.faults = Faults(len(self.table.rows), self._locate)

    def _locate(self, rows: Ints, field: str, complaint: Complaint) -> Iterator[Problem]:
        table, found, row = self.table, self.found, int(rows[0])
        rest = f" Also in row {listed(table.rows[rows[1:]])}." if len(rows) > 1 else ""
        cells = [table.cell(column, row) for column in range(len(table.header))]
        ageless = not all(cells[found[name]] for name in found if name in ("age", "born"))
        if ageless and any(is_total(cell.split()[-1:]) for cell in cells):
            yield Problem(f"this looks like a subtotal. Remove the row.{rest}", table.place(row))
        else:
            column = f", {table.header[found[field]]}" if field in found else ""
            yield Problem(complaint(row) + rest, table.place(row) + column)

    def policies(self) -> Policies:
        check_headings(self.table, self.found, self.portfolio)
        patterns, columns = Patterns(), self._columns()
        self._fill_in_defaults(columns, patterns)
        extract, labels = self.extract, {"row": self.table.rows}
        if names := [c for c, heading in enumerate(self.table.header) if is_identifier(heading)]:
            labels["policy"] = self.table.columns[names[0]]
        policies = Policies(
            columns,
            patterns.table(),
            self.faults,
            labels,
            (extract.file,),
            list(extract.notices),
            [*self._notes(), *extract.notes],
        )
        self._check_present(policies)
        assign_populations(policies, extract.setting.sexes, self.portfolio.populations)
        return policies

    def _notes(self) -> Iterator[str]:
        header, used = self.table.header, self.found
        yield f"File: {self.table.name}"
        yield "Used: " + ", ".join(f"{quoted(header[c])} as {name}" for name, c in used.items())
        if ignored := [quoted(h) for c, h in enumerate(header) if h and c not in used.values()]:
            yield f"Ignored: {', '.join(ignored)}"
        for name, factor in self.portfolio.multiply.items():
            yield f"Multiplied: {name} by {factor:g}"

    def _columns(self) -> dict[str, Floats]:
        portfolio, setting = self.portfolio, self.extract.setting
        if (
            "original_term" in self.found
            and "term" not in self.found
            and "term" in portfolio.multiply
        ):
            factors = {"original_term": portfolio.multiply["term"]} | portfolio.multiply
            portfolio = portfolio.model_copy(update={"multiply": factors})
        reader = CellReader(self.table, portfolio, setting, self.faults)
        sure = {name: column for name, column in self.found.items() if name not in self.likely}
        numbers = reader.numbers(sure, portfolio.decimal)
        columns: dict[str, Floats] = {}
        for name, column in sorted(self.found.items(), key=lambda f: list(FIELDS).index(f[0])):
            kind = CELLS[name]
            if isinstance(kind, Day) and kind.gives in columns and not setting.valuation_date:
                continue
            try:
                if name in self.likely:
                    numbers |= self._likely_numbers(reader, name, sure)
                values = reader.read(name, column, numbers)
            except InputError as error:
                self.faults.by_field[name] = error.problems[0]
                raise
            gives = kind.gives if isinstance(kind, Day) else name
            if gives in columns:
                self.faults.add(
                    np.abs(columns[gives] - values) > 1,
                    name if name in self.likely else gives,
                    f"the {gives} and the date disagree. "
                    f"Correct one, or drop a column with columns: {{{gives}: null}}.",
                )
                exact = setting.age_basis == "exact" or gives == "duration"
                first, second = (values, columns[gives]) if exact else (columns[gives], values)
                values = np.where(np.isnan(first), second, first)
            columns[gives] = values
        if "second_age" in columns:  # as extracts write that there is no second life
            columns["second_age"] = np.where(
                columns["second_age"] == 0, np.nan, columns["second_age"]
            )
        return columns

    def _likely_numbers(
        self, reader: CellReader, name: str, sure: Mapping[str, int]
    ) -> dict[int, Numbers]:
        """On its own if it can be, as it must have no say in how the other columns are read."""
        own = {name: self.found[name]}
        with suppress(InputError):
            if self.table.separator != "\t":
                return reader.numbers(own, self.portfolio.decimal)
        return {
            c: n
            for c, n in reader.numbers({**sure, **own}, self.portfolio.decimal).items()
            if c == own[name]
        }

    def _fill_in_defaults(self, columns: dict[str, Floats], patterns: Patterns) -> None:
        """A default reaches only the policies that its field applies to."""
        count, setting = len(self.table.rows), self.extract.setting
        defaults = [setting.encode(self.portfolio.defaults, p, patterns) for p in PRODUCT_NAMES]
        if "weight" not in columns:
            defaults = [{"weight": 1} | own for own in defaults]
        stated = {name for name, column in columns.items() if given(column)}
        read = dict(columns)
        for name in dict.fromkeys(name for own in defaults for name in own):
            field = name.removesuffix("_pattern")
            pairs = zip(PRODUCT_NAMES, defaults, strict=True)
            by_product = np.array(
                [own.get(name) if p in FIELDS[field].products else None for p, own in pairs], float
            )
            default = np.broadcast_to(by_product[0], count)
            if len(np.unique(by_product)) > 1:
                default = by_product[np.nan_to_num(columns["product"]).astype(np.int64)]
            if FIELDS[field].two_lives:
                default = np.where(np.isnan(columns.get("second_age", np.nan)), np.nan, default)
            if field in stated:
                default = np.where(np.isnan(read[field]), default, read.get(name, np.nan))
            columns[name] = default

    def _check_present(self, policies: Policies) -> None:
        for name in ("product", "age", "amount", "weight"):
            absent = np.isnan(policies[name])
            if name == "age":
                absent &= np.isnan(policies["issue_age"])
            self.faults.add(absent, name, f"the {name} is missing. Fill it in, or give defaults.")
        if "product" in self.found:
            products = self.table.columns[self.found["product"]]
            deferred = translate(products, lambda text: "deferred" in text.lower()) > 0
            self.faults.add(
                deferred & np.isnan(policies["start_age"]) & np.isnan(policies["deferral"]),
                "start_age",
                "a deferred annuity needs a start age or a deferral. "
                "Give one, or name its column with columns: {start_age: HEADING}.",
            )
