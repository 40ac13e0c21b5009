"""A Status column that marks a policy as paid up, or as bought with a single premium."""

import numpy as np

from nhedge.arrays import Floats, given
from nhedge.data.extracts.advice import row_numbers
from nhedge.data.policies.columns import Policies
from nhedge.data.policies.headings import Layout
from nhedge.errors import counted, quoted
from nhedge.files.columns import translate
from nhedge.files.table import Table, plain
from nhedge.notices import Notice, Severity
from nhedge.spec.policy_cells import NOT_RECURRING, PAID_UP

_HEADINGS = ("status", "policystatus", "premiumstatus", "premiumtype")


def read_statuses(policies: Policies, table: Table, layout: Layout) -> list[int]:
    """Let such a status stand for the row's premium_frequency. Returns the columns that had one."""
    used = []
    for column in layout.spare(table) if given(policies["premium"]) else ():
        if plain(table.header[column]) not in _HEADINGS:
            continue
        marks = _marks(table, column)
        if not (marked := ~np.isnan(marks)).any():
            continue
        used.append(column)
        frequency = policies["premium_frequency"]
        policies.columns["premium_frequency"] = np.where(
            marked & (frequency != PAID_UP), marks, frequency
        )
        if (rows := marked & (policies["premium"] > 0)).any():
            text = (
                f"{quoted(table.header[column])} marks "
                f"{counted(int(rows.sum()), 'policy', 'policies')} as paid up or single premium "
                f"({row_numbers(table, rows)}), so the premium shown is not charged each year."
            )
            policies.notices.append(Notice("premiums_ended_by_status", text, Severity.NOTE))
    return used


def _marks(table: Table, column: int) -> Floats:
    """SINGLE, PAID_UP or NaN. A status of "Single" alone may be a marital one."""
    about_premiums = plain(table.header[column]).startswith("premium")
    words = {w: n for w, n in NOT_RECURRING.items() if about_premiums or w not in ("single", "sp")}
    return translate(table.columns[column], lambda text: words.get(plain(text)))
