"""Batches of whole policies, for what must be judged policy by policy and not by model point."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.value.analytic.thinning import sample_by_size
from nhedge.value.cash_flows.batches import Batch, batch_of
from nhedge.value.cash_flows.flows import KINDS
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

    def sizes(self, columns: Sequence[Collection[str]]) -> dict[str, Floats]:
        """Multiples [column, piece] that give each column some kinds of cash flow, for one
        policy."""
        sizes = self.batch.book.sizes
        return {
            name: np.outer(
                [name in kinds for kinds in columns], sizes[kind.size][self.policy_of_piece]
            )
            for name, kind in KINDS.items()
            if kind.size in sizes
        }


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
