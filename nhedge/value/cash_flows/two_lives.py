"""A policy on two lives is three contracts on one status each: the first life, the second, and
both together.

If a share a is due while only the first lives, b while only the second does, and all of it while
both do, then it is worth a V(first) + b V(second) + (1 - a - b) V(both).
"""

import numpy as np

from nhedge.arrays import Floats
from nhedge.spec.policy_cells import JOINT
from nhedge.value.cash_flows.flows import Condition
from nhedge.value.policies.model_points import ModelPoints


def status_shares(points: ModelPoints) -> dict[Condition, Floats]:
    """For each condition, the multiples [first, second and both; model point] of the formula."""
    reversionary = points.joint == JOINT.index("reversionary")
    second_death = points.joint == JOINT.index("second_death")
    # Each of these is [only the first lives, only the second lives].
    goes_on_in_full = np.array([reversionary | second_death, second_death])
    benefit = np.where(goes_on_in_full, 1, points.reversion)
    alone: dict[Condition, Floats] = {
        "benefit": benefit,
        "paying": goes_on_in_full * 1.0,
        "in force": np.where(benefit > 0, 1.0, 0.0),
    }
    return {name: np.vstack([due, 1 - due.sum(axis=0)]) for name, due in alone.items()}
