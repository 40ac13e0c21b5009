"""The values that put a blend of whole-year policies onto each policy's own payment dates.

See policies/part_years.py for the formula. They are certain, so they are the same on every path.
"""

import numpy as np

from nhedge.arrays import Floats
from nhedge.value.cash_flows.flows import KINDS, ByKind
from nhedge.value.cash_flows.one_life import Assumptions, flows_of
from nhedge.value.policies.book import Book


def share_paid(book: Book, kind: str) -> Floats:
    """By piece: the share of its policy's payments for a year, of this kind, to be taken off."""
    assert book.anniversaries is not None
    between = book.anniversaries
    paid = between.annuity_paid if kind == "annuities" else between.premiums_paid
    return paid * book.share_of_piece


def this_years_payments(book: Book) -> ByKind:
    """By model point, for 1 of each size: a whole year of what is paid by instalments.

    It is empty if no policy is between two anniversaries.
    """
    if book.anniversaries is None:
        return {}
    assumed = Assumptions(
        patterns=book.patterns,
        sizes=book.sizes,
        discount=book.basis.discount,
        pay_at_limiting_age=False,
    )
    one_year = np.ones(len(book.contracts), dtype=np.int64)
    return {
        kind: flow.yearly[book.points.contract, 0]
        for kind, flow in flows_of(book.contracts, one_year, assumed).kinds.items()
        if flow.yearly is not None
    }


def part_year_values(book: Book) -> ByKind:
    """What to add to each policy's value, times its weight."""
    if book.anniversaries is None:
        return {}
    by_policy = {
        kind: -book.by_policy(yearly, share_paid(book, kind))
        for kind, yearly in this_years_payments(book).items()
    }
    surrendered = book.anniversaries.surrendered * book.share_of_piece
    by_policy["surrenders"] = book.by_policy(np.ones(len(book.points)), surrendered)
    return {
        kind: book.weight * book.sizes[KINDS[kind].size] * values
        for kind, values in by_policy.items()
        if values.any()
    }
