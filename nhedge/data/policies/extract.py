"""Policies from a CSV, TSV or xlsx extract."""

from collections.abc import Callable
from typing import TypeVar

from nhedge.data.policies.cells import vocabulary
from nhedge.data.policies.columns import Policies, Setting
from nhedge.data.policies.doubts import doubts
from nhedge.data.policies.faults import Faults
from nhedge.data.policies.headings import SPELLINGS, Layout, check_headings, find_layout
from nhedge.data.policies.reading import Extract, Reading
from nhedge.data.policies.rows import without_totals
from nhedge.errors import InputError, Problem
from nhedge.files.contents import read_file
from nhedge.files.headings import Headings
from nhedge.files.readers import read_table
from nhedge.files.selection import select
from nhedge.files.table import Table
from nhedge.spec.policy_cells import Day
from nhedge.spec.policy_fields import CELLS
from nhedge.spec.portfolios import PolicyFile

Compiled = TypeVar("Compiled")


def from_file(
    portfolio: PolicyFile, setting: Setting, compile: Callable[[Policies], Compiled]
) -> tuple[Policies, Compiled]:
    """`compile` checks the policies, and so takes part in deciding what a column can be."""
    file = read_file(portfolio.file)
    headings = Headings(SPELLINGS, portfolio.columns)
    wanted = "headings such as age and amount; name them with columns"
    table = read_table(file, headings.score, wanted, portfolio.sheet, portfolio.encoding)
    for name in portfolio.codes:
        vocabulary(setting.choice(name), portfolio, name)
    layout = find_layout(table, portfolio)
    check_headings(table, layout.found, portfolio)
    notes: list[str] = []
    notices = list(table.notices)
    table = without_totals(table, layout.found, portfolio.decimal, notes, notices)
    table = select(table, portfolio.where, notes)
    extract = Extract(table, portfolio, setting, file.checksum(), notes, notices)

    unreadable: dict[int, tuple[str, str]] = {}
    first_error = None
    while True:
        attempt = Reading(extract, layout.settled(table, portfolio), layout.likely)
        try:
            policies = attempt.policies()
            compiled = compile(policies)
        except InputError as error:
            first_error = first_error or error
            if not layout.likely:
                raise first_error from None
            # If no likely column is blamed, one may still be the cause, as a duration can end a
            # term.
            blamed = _blamed(attempt.faults, layout)
            blamed = blamed or dict.fromkeys(_suspects(layout), error.problems[0])
            unreadable |= {layout.found[n]: (n, _why(p, table)) for n, p in blamed.items()}
            layout = layout.without(blamed)
        else:
            policies.notices.extend(
                doubts(table, attempt.found, unreadable, portfolio, policies, setting)
            )
            return policies, compiled


def _blamed(faults: Faults, layout: Layout) -> dict[str, Problem]:
    """The likely columns with a fault. A date answers for the years that it gives."""
    found = {}
    for name in sorted(layout.likely):
        kind = CELLS[name]
        stands_in = isinstance(kind, Day) and kind.gives not in layout.found
        field = kind.gives if isinstance(kind, Day) and stands_in else name
        if problem := faults.by_field.get(name) or faults.by_field.get(field):
            found[name] = problem
    return found


def _suspects(layout: Layout) -> frozenset[str]:
    return layout.likely & {"duration", "issue_date"} or layout.likely


def _why(problem: Problem, table: Table) -> str:
    where = problem.place.removeprefix(table.name).strip(", ").split(",")[0]
    return f"in {where}, {problem.message}" if where else problem.message
