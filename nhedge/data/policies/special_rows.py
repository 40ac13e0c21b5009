"""Rows of an extract that need special care: not in force, with no spouse, or paid up."""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Bools, Floats, given, pick
from nhedge.data.extracts.advice import row_numbers
from nhedge.data.policies.columns import Policies
from nhedge.data.policies.headings import Layout
from nhedge.data.policies.periods import ENDS, Period, ends_on_the_day, period_of
from nhedge.errors import InputError, counted, quoted
from nhedge.files.columns import translate
from nhedge.files.table import InputTable, plain
from nhedge.notices import Notice, Severity
from nhedge.spec.policy_cells import JOINT, NOT_RECURRING, PAID_UP
from nhedge.spec.policy_fields import FIELDS

_ISSUE = ("duration", "issue_date")
_DECIDE_THE_END = (*_ISSUE, *ENDS, "product", "age", "born", "issue_age", "deferral", "start_age")
_FARTHEST_ISSUE = 100  # years from the valuation date; further off, a date stands for "unknown"
_REMEDY = "Correct it, or leave such policies out with not_in_force: skip."

_STATUS_HEADINGS = ("status", "policystatus", "premiumstatus", "premiumtype")


def refuse_not_in_force(policies: Policies) -> None:
    """Give a fault to each policy that has ended or not yet begun."""
    policies.faults.add(
        policies["duration"] < 0,
        "duration",
        f"the policy starts after the valuation date. {_REMEDY}",
    )
    for name, rows in _ended(policies).items():
        policies.faults.add(rows, name, f"the policy has already ended. {_REMEDY}")


def skip_not_in_force(policies: Policies, table: InputTable) -> tuple[Policies, InputTable]:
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
    """For each field that gives an end, such as term or end_date, the policies that have ended.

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


def drop_absent_spouses(policies: Policies, table: InputTable) -> None:
    """Value on one life the rows that give a spouse's share or sex but no spouse, and warn.

    Extracts keep a scheme's share on every row, married or not. But a row that pays on a first
    or second death cannot do without its second life, and is left for the rules to refuse.
    """
    fields = [name for name, about in FIELDS.items() if about.two_lives and given(policies[name])]
    if not fields:
        return
    joint, share = policies["joint"], policies["reversion"]
    no_spouse = np.isnan(policies["second_age"])
    alone = no_spouse & (np.isnan(joint) | (joint == JOINT.index("reversionary")))
    described = ~np.isnan(policies["second_sex"]) | ~np.isnan(policies["second_population"])
    lost = alone & ((share > 0) | (described & np.isnan(share)))
    for name in fields:
        policies.columns[name] = np.where(alone, np.nan, policies[name])
    if lost.any():
        policies.notices.append(
            Notice(
                "no_second_life",
                f"one life is valued for {counted(int(lost.sum()), 'policy', 'policies')} with a "
                f"spouse's share or sex but no spouse's age ({row_numbers(table, lost)}). "
                "Where there is a spouse, give a second_age or second_born.",
                Severity.SERIOUS if no_spouse.all() else Severity.CAUTION,
            )
        )


def read_statuses(policies: Policies, table: InputTable, layout: Layout) -> list[int]:
    """Let a status of paid up or single premium set premium_frequency. Gives the columns used."""
    used = []
    for column in layout.spare(table) if given(policies["premium"]) else ():
        if plain(table.header[column]) not in _STATUS_HEADINGS:
            continue
        marks = _premium_statuses(table, column)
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


def _premium_statuses(table: InputTable, column: int) -> Floats:
    """SINGLE, PAID_UP or NaN. A status of "Single" alone may be a marital one."""
    about_premiums = plain(table.header[column]).startswith("premium")
    words = {w: n for w, n in NOT_RECURRING.items() if about_premiums or w not in ("single", "sp")}
    return translate(table.columns[column], lambda text: words.get(plain(text)))
