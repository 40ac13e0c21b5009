"""Part years. A policy between two anniversaries is a blend of policies in whole years.

Every clock of a policy moves together: for u uniform on (0, 1), an age or a duration x becomes
floor(x + u), and a time to go becomes ceil(x - u). So each is interpolated linearly between its two
whole values, while sums such as age plus term are kept. Each range of u that gives the same whole
years is one *piece* of the policy.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints, integers, is_constant, pick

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
