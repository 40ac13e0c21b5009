"""Values on paths whose lapse rates differ, from weights that know only one set of rates each.

A value is very smooth in the log of a factor on the lapse rates. So an instrument with lapses is
walked at a few such factors, its *nodes*, and each path takes the polynomial through them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.value.cash_flows.weights import Weights
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.policies.ratings import lagrange_shares

NODES = np.array([0, -3, -1.5, 1.5, 3])  # in standard deviations; the first is the assumed rates


@dataclass(frozen=True)
class LapseNodes:
    """The walk's rows are the instruments, and then for each further node those with lapses."""

    logs: Floats  # of the factor, by node
    with_lapses: Ints  # the instruments' rows
    instruments: int  # how many

    def changes(self, rows: Floats, log_factors: Floats) -> Floats:
        """From figures [..., row, column] to what each column's factor adds to the instruments'."""
        found = np.zeros((*rows.shape[:-2], self.instruments, rows.shape[-1]))
        if len(self.with_lapses):
            shape = *rows.shape[:-2], len(self.logs) - 1, len(self.with_lapses), -1
            at_nodes = rows[..., self.instruments :, :].reshape(shape)
            from_assumed = at_nodes - rows[..., None, self.with_lapses, :]
            shares = lagrange_shares(self.logs, log_factors).T[1:]
            found[..., self.with_lapses, :] = np.einsum("...nip,np->...ip", from_assumed, shares)
        return found


def lapse_nodes(instruments: Sequence[Instrument], size: float) -> tuple[LapseNodes, list[Weights]]:
    """For a lapse risk of this size, which may be 0; and the weights of all the walk's rows."""
    lapsing = {
        row: own.policies
        for row, own in enumerate(instruments)
        if size and own.policies and own.book.contracts.lapse.any()
    }
    logs, weights = size * NODES, [own.weights for own in instruments]
    for factor in np.exp(logs[1:]).tolist():
        weights += [legs.with_lapses_times(factor) for legs in lapsing.values()]
    return LapseNodes(logs, np.array(list(lapsing), dtype=np.int64), len(instruments)), weights
