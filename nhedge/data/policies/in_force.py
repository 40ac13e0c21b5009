"""A file's policies that have ended or not yet begun: an error, or else left out and counted."""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Bools, given, pick
from nhedge.data.extracts.advice import row_numbers
from nhedge.data.policies.columns import Policies
from nhedge.data.policies.periods import ENDS, Period, ends_on_the_day, period_of
from nhedge.errors import InputError, counted
from nhedge.files.table import Table
from nhedge.notices import Notice, Severity

_ISSUE = ("duration", "issue_date")
_DECIDE_THE_END = (*_ISSUE, *ENDS, "product", "age", "born", "issue_age", "deferral", "start_age")
_FARTHEST_ISSUE = 100  # years from the valuation date; further off, a date stands for "unknown"
_REMEDY = "Correct it, or leave such policies out with not_in_force: skip."


def refuse_not_in_force(policies: Policies) -> None:
    """Give each such policy a fault."""
    policies.faults.add(
        policies["duration"] < 0,
        "duration",
        f"the policy starts after the valuation date. {_REMEDY}",
    )
    for name, rows in _ended(policies).items():
        policies.faults.add(rows, name, f"the policy has already ended. {_REMEDY}")


def skip_not_in_force(policies: Policies, table: Table) -> tuple[Policies, Table]:
    """The policies in force, and their rows.

    The other cells of a row that is left out do not matter, but those that show it must be sound.
    """
    future = (policies["duration"] < 0) & (policies["duration"] > -_FARTHEST_ISSUE)
    future &= ~policies.faults.in_fields(_ISSUE)
    ended = np.zeros_like(future)
    for rows in _ended(policies).values():
        ended |= rows
    ended &= ~policies.faults.in_fields(_DECIDE_THE_END)
    wanted = ~(future | ended)
    if wanted.all():
        return policies, table
    reasons = {"ended before the valuation date": ended, "issued after the valuation date": future}
    left_out = " and ".join(
        f"{counted(int(rows.sum()), 'policy', 'policies')} {reason} ({row_numbers(table, rows)})"
        for reason, rows in reasons.items()
        if rows.any()
    )
    if not wanted.any():
        raise InputError(f"no policy is in force: {left_out}. Check valuation_date.", table.name)
    notice = Notice("not_in_force", f"left out, as not in force: {left_out}.", Severity.NOTE)
    positions = np.flatnonzero(wanted)
    in_force = replace(
        policies,
        columns={name: pick(column, positions) for name, column in policies.columns.items()},
        faults=policies.faults.keep(wanted),
        notices=[*policies.notices, notice],
    )
    return in_force, table.keep(wanted)


def _ended(policies: Policies) -> dict[str, Bools]:
    """By each way of giving the end, the policies that it shows to have ended.

    One whose ends disagree has not plainly ended, and is left for the rules to refuse.
    """
    if not any(given(policies[name]) for name in ENDS):
        return {}
    period = period_of(policies)
    if not (period.end <= 0).any():
        return {}
    passed = {name: _has_passed(policies, period, name) for name in period.ends}
    agreed = np.all([passed[name] | np.isnan(end) for name, end in period.ends.items()], axis=0)
    return {name: rows & agreed for name, rows in passed.items()}


def _has_passed(policies: Policies, period: Period, name: str) -> Bools:
    """An end that cannot be true, such as 1900-01-01 or an annuity's term of 0, has not passed."""
    end = period.ends[name]
    possible = ~policies.has("for_life") & ~(end < -period.age) & ~(end < -policies["duration"])
    possible &= ~(period.duration > np.fmin(period.age + 1, _FARTHEST_ISSUE))
    if name == "term":
        possible &= (policies[name] > 0) | policies.has("needs_term")
    elif name != "end_date":
        possible &= policies[name] > 0
    return possible & (end <= 0) & ~ends_on_the_day(policies, name, end)
