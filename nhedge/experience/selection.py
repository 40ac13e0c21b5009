"""Which of a history's rows a population's study takes, with a count of those that it does not."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.experience.records import Groups, PolicyRecords
from nhedge.errors import InputError, Problem, counted, listed
from nhedge.experience.basis import ExpectedRates
from nhedge.experience.exposure import (
    TOO_OLD,
    Cells,
    Window,
    cells_by_row,
    cells_of_groups,
    cells_of_lives,
    groups_within,
    lives_within,
    spread,
)
from nhedge.spec.experience import ExperienceFile


@dataclass(frozen=True)
class Selection:
    """The rows that have any exposure in a study, and their cells."""

    records: PolicyRecords | Groups
    window: Window
    cells: Cells
    note: str  # how many rows are in, and how many out
    totals: dict[str, float]  # as `expect` names them
    pools_years: bool = False

    def check_within(self, basis: ExpectedRates, file: str) -> None:
        """Refuse, by their rows, the lives for which the basis has no rate."""
        cells = self.cells
        if not np.isnan(basis.force(cells.age, cells.duration, cells.year)).any():
            return
        first = np.full((3, len(self.records)), -1)  # each row's first such age, duration and year
        for exposed, *cell in cells_by_row(self.records, self.window):
            new = exposed & (first[0] < 0) & np.isnan(basis.force(*cell))
            first[:, new] = np.array(cell)[:, new]
        covered = np.flatnonzero(~np.isnan(basis.forces).all(axis=(1, 2)))
        young, old = (covered[0], covered[-1]) if len(covered) else (0, 0)
        outside, problems = (first[0] < young) | (first[0] > old), []
        for rows in map(np.flatnonzero, ((first[0] >= 0) & outside, ~outside)):
            if not len(rows):
                continue
            (age, duration, year), numbers = first[:, rows[0]], np.unique(self.records.rows[rows])
            aged = f"age {age}" if age < TOO_OLD else f"an age over {TOO_OLD - 1}"
            message = (
                f"{aged}, in {year}, is outside the basis, which covers {young}-{old}. Correct "
                f"the row, or leave such ages out with ages: {young}-{old} under experience."
            )
            if not outside[rows[0]]:
                select = f" at duration {duration}" if duration < basis.select_years else ""
                message = (
                    f"the basis has no rate for {aged}{select} in {year}. Correct the row, use "
                    "another table, or study fewer ages with ages under experience."
                )
            rest = f" Also in row {listed(numbers[1:])}." if len(numbers) > 1 else ""
            problems.append(Problem(message + rest, f"{file}, row {numbers[0]}"))
        raise InputError(problems)


def select_rows(records: PolicyRecords | Groups, settings: ExperienceFile) -> Selection:
    """Those within the study's days and ages. Grouped rows need no `start` or `end`."""
    start, end = settings.start, settings.end
    if isinstance(records, Groups):
        start = start or date(int(records.year.min()), 1, 1)
        end = end or date(int(records.last_year.max()), 12, 31)
    assert start and end
    excluded = frozenset(year for span in settings.exclude_years or () for year in span.range())
    window = Window(start, end, excluded, settings.ages)
    if start <= end and not window.years:
        raise InputError("this excludes every year. Exclude fewer.", key=("exclude_years",))
    inside: PolicyRecords | Groups
    if isinstance(records, Groups):
        whole, partly = groups_within(records, window)
        if partly.any():
            raise InputError(
                f"the study's ages or years cut through row {listed(records.rows[partly])}, whose "
                "deaths cannot be split. Make ages, start, end and exclude_years fit the file's "
                "bands."
            )
        inside = records.take(whole)
    else:
        inside = lives_within(records, window)
    if not len(inside):
        raise InputError(
            f"none of this population's {counted(len(records), 'row')} is exposed in the study. "
            "Check its start, end and ages against the file."
        )
    note = f"Studied: {counted(len(inside), 'row')}"
    if outside := len(records) - len(inside):
        note += f"; {outside:,} more had no exposure within its dates and ages"
    if isinstance(inside, Groups):
        singles = spread(inside, window)
        totals = _totals(len(inside), inside.deaths, inside.death_amount)
        pools_years = bool((inside.year < inside.last_year).any())
        return Selection(singles, window, cells_of_groups(singles), note, totals, pools_years)
    cells = cells_of_lives(inside, window)
    totals = _totals(len(inside), cells.lives.deaths, inside.amount)
    return Selection(inside, window, cells, note, totals)


def _totals(rows: int, deaths: Floats, amounts: Floats | None) -> dict[str, float]:
    totals = {"rows": rows, "deaths": round(float(deaths.sum()), 9)}
    return totals if amounts is None else totals | {"amount": float(amounts.sum())}
