"""The values that put a blend of whole-year policies onto each policy's own payment dates.

See policies/anniversaries.py for the formula. They are certain, so they are the same on every path.
"""

import numpy as np

from nhedge.arrays import Floats, summed_by
from nhedge.value.cash_flows.flows import KINDS
from nhedge.value.cash_flows.one_life import Assumptions, flows_of
from nhedge.value.policies.book import Book


def share_paid(book: Book, kind: str) -> Floats:
    """By piece: the share of its policy's payments for a year, of this kind, to be taken off."""
    assert book.anniversaries is not None
    between = book.anniversaries
    paid = between.annuity_paid if kind == "benefits" else between.premiums_paid
    return paid * book.share_of_piece


def part_year_values(book: Book) -> dict[str, Floats]:
    """For each kind of cash flow, what to add to each policy's value, times its weight."""
    if book.anniversaries is None:
        return {}
    assert not isinstance(book.policy_of_piece, slice)
    assumed = Assumptions(
        patterns=book.patterns,
        sizes=book.sizes,
        discount=book.basis.discount,
        pay_at_limiting_age=False,
    )
    one_year = np.ones(len(book.contracts), dtype=np.int64)
    contract = book.points.contract[book.point_of_piece]
    by_piece = {
        kind: -flow.yearly[contract, 0] * share_paid(book, kind)
        for kind, flow in flows_of(book.contracts, one_year, assumed).kinds.items()
        if flow.yearly is not None
    }
    by_piece["surrenders"] = book.anniversaries.surrendered * book.share_of_piece
    return {
        kind: book.weight * book.sizes[KINDS[kind].size] * summed_by(book.policy_of_piece, values)
        for kind, values in by_piece.items()
        if values.any()
    }


def part_year_total(book: Book) -> float:
    """What to add to the whole book's value."""
    return float(sum(values.sum() for values in part_year_values(book).values()))
