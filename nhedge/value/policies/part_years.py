"""Part years. A policy between two anniversaries is a blend of policies in whole years.

Every clock of a policy moves together: for u uniform on (0, 1), an age or a duration x becomes
floor(x + u), and a time to go becomes ceil(x - u). So each is interpolated linearly between its two
whole values, while sums such as age plus term are kept.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints, integers, is_constant, pick

_PLACES = 9


@dataclass(frozen=True)
class Pieces:
    policy: slice | Ints  # a slice if every policy is whole
    share: Floats
    years: dict[str, Ints]


def whole_pieces(elapsed: Mapping[str, Floats], to_go: Mapping[str, Floats]) -> Pieces:
    clocks = {**elapsed, **to_go}
    parts = {
        name: np.round(values, _PLACES)
        for name, values in clocks.items()
        if ((first := values[:1] if is_constant(values) else values) != np.floor(first)).any()
    }
    count = len(next(iter(clocks.values())))
    if not parts:
        years = {name: integers(values) for name, values in clocks.items()}
        return Pieces(slice(None), np.broadcast_to(1.0, count), years)
    ticks = [(-x if name in elapsed else x) % 1 for name, x in parts.items()]
    edges = np.sort(np.round([np.zeros(count), *ticks, np.ones(count)], _PLACES).T)
    policy, interval = np.nonzero(np.diff(edges))
    low, high = edges[policy, interval], edges[policy, interval + 1]
    u = (low + high) / 2
    years = {name: integers(pick(values, policy)) for name, values in clocks.items()}
    for name, x in parts.items():
        years[name] = integers(
            np.floor(x[policy] + u) if name in elapsed else np.ceil(x[policy] - u)
        )
    return Pieces(policy, high - low, years)
