"""How the insurer's own lives may depart from their source: in level, and in yearly improvement.

Each is drawn once for a path. In policy year t = 1, 2, ... a population's force is multiplied by

    exp(a z - a^2 / 2) exp(b z' - b^2 / 2) exp(d t - (s t)^2 / 2)

with z and z' standard normal, a its stated `level_risk`, b the error of its experience study, and d
normal with standard deviation s, its `improvement_risk`. Every factor has mean 1.
"""

from collections.abc import Callable, Sequence

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.walk import Tile
from nhedge.streams import BLOCK, Draws, correlated

# From a tile, and the policy year t [column or 1], to a factor [population, column].
ForceFactor = Callable[[Tile, Floats], Floats]


def draw_level(scenarios: Scenarios, draws: Draws) -> ForceFactor:
    """The first two factors above, for a block's paths."""
    populations, level = scenarios.populations, np.ones((len(scenarios.populations), BLOCK))
    stated = np.array([[p.level_risk] for p in populations])
    if stated.any():
        normals = _normals(draws, "level", _groups(scenarios), stated, scenarios.level_correlation)
        level *= np.exp(stated * normals - stated**2 / 2)
    studied = np.array([[p.experience_error] for p in populations])
    if studied.any():
        normals = _normals(draws, "experience", [(p.name,) for p in populations], studied)
        level *= np.exp(studied * normals - studied**2 / 2)
    return lambda tile, _: tile.spread(level)


def draw_improvement(scenarios: Scenarios, draws: Draws) -> ForceFactor:
    """The last factor above, for a block's paths."""
    risk = np.array([[p.improvement_risk] for p in scenarios.populations])
    gap = risk * _normals(draws, "improvement", _groups(scenarios), risk)
    return lambda tile, t: np.exp(tile.spread(gap) * t - (risk * t) ** 2 / 2)


def _groups(scenarios: Scenarios) -> list[tuple[str, ...]]:
    """For each population, the name of the draw that it has to itself or shares."""
    return [("group", p.group) if p.group else (p.name,) for p in scenarios.populations]


def _normals(
    draws: Draws,
    purpose: str,
    names: Sequence[tuple[str, ...]],
    risks: Floats,
    correlation: float = 0.0,
) -> Floats:
    """[population, path]. Those with the same name share a draw, and those with no risk get 0."""
    at_risk = np.flatnonzero(risks).tolist()
    distinct = list(dict.fromkeys(names[i] for i in at_risk))
    own = np.array(
        [draws.streams.random(purpose, *name).standard_normal(BLOCK) for name in distinct]
    )
    normals = np.zeros((len(names), BLOCK))
    normals[at_risk] = correlated(own, correlation)[[distinct.index(names[i]) for i in at_risk]]
    return normals
