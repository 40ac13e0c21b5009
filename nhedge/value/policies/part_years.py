"""Part years. A policy between two anniversaries is a blend of policies in whole years.

Every clock of a policy moves together: for u uniform on (0, 1), an age or a duration x becomes
floor(x + u), and a time to go becomes ceil(x - u). So each is interpolated linearly between its two
whole values, while sums such as age plus term are kept. Each range of u that gives the same whole
years is one *piece* of the policy.

A policy of duration k + f is a blend of pieces at duration k and at k + 1, and each piece starts a
policy year today. So the blend has a payment due today, though the policy's next is due on its own
date, a time d from now. The textbook's interpolated reserve puts that right by adding the unearned
premium, d times a year's premiums. The same holds for anything else that is paid in advance:

    value = blend - d x the year's payments, in advance
    value = blend + (1 / m - d) x the year's payments, in arrears, with m payments a year

Lapses come just before a premium date, so they too are in arrears. Nothing here applies unless the
policy states its duration or its issue date, since otherwise its anniversary is not known.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Floats, Ints, integers, is_constant, or_else, pick
from nhedge.data.policies.columns import Policies
from nhedge.files.dates import MONTHS_IN_YEAR
from nhedge.spec.policy_cells import TIMINGS
from nhedge.value.policies.timeline import Timeline, has

PLACES = 9  # times that agree to this many decimal places are the same


@dataclass(frozen=True)
class Pieces:
    """Each array has one entry for each piece. A policy's pieces lie together."""

    policy: slice | Ints  # its policy's row; a slice if every policy is one piece
    share: Floats  # of that policy
    years: dict[str, Ints]  # by clock


def _has_part_years(values: Floats) -> bool:
    distinct = values[:1] if is_constant(values) else values
    return bool((distinct != np.floor(distinct)).any())


def whole_year_pieces(elapsed: Mapping[str, Floats], to_go: Mapping[str, Floats]) -> Pieces:
    """Split policies by their clocks, each a named array of years by policy."""
    clocks = {**elapsed, **to_go}
    count = len(next(iter(clocks.values())))
    fractional = {
        name: np.round(values, PLACES) for name, values in clocks.items() if _has_part_years(values)
    }
    if not fractional:
        years = {name: integers(values) for name, values in clocks.items()}
        return Pieces(slice(None), np.broadcast_to(1.0, count), years)

    # The u at which each clock passes a whole year; between two of them lies a piece.
    ticks = [(-x if name in elapsed else x) % 1 for name, x in fractional.items()]
    edges = np.sort(np.round([np.zeros(count), *ticks, np.ones(count)], PLACES).T)
    policy, interval = np.nonzero(np.diff(edges))
    low, high = edges[policy, interval], edges[policy, interval + 1]
    u = (low + high) / 2
    years = {name: integers(pick(values, policy)) for name, values in clocks.items()}
    for name, x in fractional.items():
        whole = np.floor(x[policy] + u) if name in elapsed else np.ceil(x[policy] - u)
        years[name] = integers(whole)
    return Pieces(policy, high - low, years)


@dataclass(frozen=True)
class Anniversaries:
    """By piece. The earlier pieces of a policy carry what it has paid, and the later its lapses."""

    is_later: Bools  # it starts the policy's next year
    # The shares of this policy year's payments that must be taken off, as already paid.
    premiums_paid: Floats  # and of the commission and expenses that go with them
    annuity_paid: Floats  # negative in arrears, where they are still owed
    lapsing: Floats  # the share that lapses before the piece starts
    surrendered: Floats  # what those lapses are paid, for 1 of amount


def anniversaries(policies: Policies, when: Timeline, pieces: Pieces) -> Anniversaries | None:
    """None if no policy is known to be between two anniversaries."""
    duration = np.round(or_else(policies["duration"], 0), PLACES)
    whole, part = np.floor(duration), duration % 1
    if not part.any():
        return None

    def by_piece(by_policy: np.ndarray) -> np.ndarray:
        return pick(by_policy, pieces.policy)

    def this_policy_year(name: str) -> Floats:
        year = np.minimum(integers(whole), policies.patterns.shape[1] - 1)
        pattern = integers(or_else(policies[f"{name}_pattern"], 0))
        return or_else(policies[name], 0) * policies.patterns[pattern, year]

    is_later = by_piece(part > 0) & (pieces.years["duration"] > by_piece(whole))
    premium_frequency = or_else(policies["premium_frequency"], 1)
    to_premium, since_premium = _between_payments(policies, part, premium_frequency)
    to_annuity, since_annuity = _between_payments(policies, part, or_else(policies["frequency"], 1))
    in_arrears = policies["timing"] == TIMINGS.index("arrears")
    annuity = has("while_alive", when.product)
    # An annuity that is still deferred is dated from its own start, which the pieces follow.
    annuity_paid = np.where(in_arrears, -since_annuity, to_annuity) * (annuity & (when.start == 0))

    each_period = 1 - (1 - this_policy_year("lapse")) ** (1 / premium_frequency)
    overdue = each_period * since_premium * premium_frequency
    # Nobody lapses at maturity, nor on the day that an annuity starts.
    may_lapse = (pieces.years["end"] > 0) & (~by_piece(annuity) | (pieces.years["start"] > 0))
    of_later_pieces = np.minimum(overdue / np.where(part > 0, part, 1), 1)
    lapsing = by_piece(of_later_pieces) * (is_later & may_lapse)
    return Anniversaries(
        is_later=is_later,
        premiums_paid=by_piece(to_premium / (1 - part)) * ~is_later,
        annuity_paid=by_piece(annuity_paid / (1 - part)) * ~is_later,
        lapsing=lapsing,
        surrendered=lapsing * by_piece(this_policy_year("surrender_value")),
    )


def _between_payments(policies: Policies, part: Floats, frequency: Floats) -> tuple[Floats, Floats]:
    """The years to the next payment date, and since the last. Both are 0 on such a date.

    Months differ in length. So if the issue date is known, instalments follow the calendar's
    months, and one due on the first of a month is not taken as paid on the day before.
    """
    by_months = (frequency > 1) & (part > 0)
    by_calendar = policies["issue_date_months"] / MONTHS_IN_YEAR % 1
    periods = frequency * np.where(by_months, or_else(by_calendar, part), part)
    periods = np.round(periods, PLACES - 3)  # as a duration in months may have been rounded
    return (np.ceil(periods) - periods) / frequency, (periods % 1) / frequency
