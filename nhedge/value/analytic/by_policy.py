"""Batches of whole policies, for what must be judged policy by policy and not by model point.

Of a very large book, where all of it would take too long, they hold a sample.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.value.cash_flows.batches import Batch, batch_of
from nhedge.value.cash_flows.flows import KINDS, ByKind
from nhedge.value.instruments.legs import Leg
from nhedge.value.policies.book import Book

MOST_POLICIES = 20_000  # a book with more is sampled
POLICIES_IN_BATCH = 256


@dataclass(frozen=True)
class PolicyBatch:
    """Some policies. The batch has a model point for each of their pieces, in turn."""

    batch: Batch
    pieces: Ints  # of the book
    policy_of_piece: Ints  # of the book
    first_pieces: Ints  # by policy: where its pieces start, among these
    count: Floats  # by piece: how many policies it stands for

    def multiples(self, columns: Sequence[Sequence[Leg]]) -> ByKind:
        """[column, piece]: the multiple of each kind of cash flow in each column's legs, for one
        policy."""
        book, policies = self.batch.book, self.policy_of_piece
        found = {
            name: np.zeros((len(columns), len(policies)))
            for name, kind in KINDS.items()
            if kind.size in book.sizes
        }
        for column, legs in enumerate(columns):
            for leg in (leg for leg in legs if leg.kind in found):
                size = book.sizes[KINDS[leg.kind].size][policies]
                found[leg.kind][column] += size * share_at(leg.share, policies)
        return found


def share_at(share: Floats, policies: Ints) -> Floats:
    """A leg's share of each of these policies."""
    return share[policies] if share.ndim else np.broadcast_to(share, len(policies))


def policy_batches(book: Book, size: Floats) -> Iterator[PolicyBatch]:
    """Every policy; or, if there are very many, a sample by `size` that stands for them all."""
    policy_of_piece = np.arange(len(book.weight))[book.policy_of_piece]
    counts = np.bincount(policy_of_piece)
    firsts = np.cumsum(counts) - counts
    order = _alike_together(book, firsts)
    chosen, multiples = sample_by_size(size[order], MOST_POLICIES)
    policies, stands_for = order[chosen], np.zeros(len(order))
    stands_for[policies] = multiples
    two_lives = book.points.two_lives[book.point_of_piece[firsts[policies]]]
    for alike in (policies[~two_lives], policies[two_lives]):
        for start in range(0, len(alike), POLICIES_IN_BATCH):
            own = alike[start : start + POLICIES_IN_BATCH]
            first_pieces = np.cumsum(counts[own]) - counts[own]
            pieces = np.repeat(firsts[own] - first_pieces, counts[own]) + np.arange(
                counts[own].sum()
            )
            policy = policy_of_piece[pieces]
            count = book.weight[policy] * stands_for[policy] * book.share_in_force[pieces]
            batch = batch_of(book, book.point_of_piece[pieces])
            yield PolicyBatch(batch, pieces, policy, first_pieces, count)


def _alike_together(book: Book, first_pieces: Ints) -> Ints:
    """The policies in an order over which a systematic sample is like them all.

    That is by model point, which holds age and product, and then by the rate of premium, which
    decides whether a lapse is a loss.
    """
    amount, premium = book.sizes["amount"], book.sizes.get("premium", 0.0)
    rate = np.divide(premium, amount, out=np.zeros(len(amount)), where=amount > 0)
    return np.lexsort((rate, book.point_of_piece[first_pieces]))


def sample_by_size(size: Floats, most: int) -> tuple[Ints, Floats]:
    """About `most` rows, and how many rows each stands for. With no more than that, all of them.

    The sample is systematic, with no random numbers. Half of a row's chance of being in it follows
    its size, so the largest are always there.
    """
    if len(size) <= most or not size.any():
        return np.arange(len(size)), np.ones(len(size))
    chance = np.minimum(1, most * (size / size.sum() + 1 / len(size)) / 2)
    rows = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0))
    multiples, drawn = 1 / chance[rows], chance[rows] < 1
    # Those that stand for others are scaled to the others' whole size.
    multiples[drawn] *= size[chance < 1].sum() / (size[rows][drawn] @ multiples[drawn] or 1)
    return rows, multiples
