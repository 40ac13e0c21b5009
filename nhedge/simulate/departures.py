"""How the insurer's own lives may depart from their source: in level, and in yearly improvement.

Each is drawn once for a path. In policy year t = 1, 2, ... a population's force is multiplied by

    exp(a z - a^2 / 2) exp(b z' - b^2 / 2) exp(d t - (s t)^2 / 2)

with z and z' standard normal, a its stated `level_risk`, b the error of its experience study, and d
normal with standard deviation s, its `improvement_risk`. Every factor has mean 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.walk import FOREVER, Tile
from nhedge.streams import BLOCK, Draws


@dataclass(frozen=True)
class Departure:
    """Arrays are [population, path]; or, once on a tile, [population, column]."""

    level: Floats | None  # the factor for the level
    gap: Floats | None  # d
    improvement_risk: Floats  # s, by [population, 1]
    last_year: Floats | int = FOREVER  # by column: the horizon, where the factor stops moving

    @property
    def changes(self) -> bool:
        """Whether the factors differ from year to year."""
        return self.gap is not None

    def on(self, tile: Tile, horizons: Sequence[int | None]) -> "Departure":
        """For a tile's columns. At a horizon the valuer sees the factor, but not d."""
        return replace(
            self,
            level=None if self.level is None else tile.spread(self.level),
            gap=None if self.gap is None else tile.spread(self.gap),
            last_year=np.repeat([float(years or FOREVER) for years in horizons], tile.count),
        )

    def without(self, source: str) -> "Departure | None":
        """With no risk of "level", or of "improvement". None if that leaves none at all."""
        rest = replace(self, level=None) if source == "level" else replace(self, gap=None)
        return None if rest.level is None and rest.gap is None else rest

    def factors(self, year: int) -> Floats:
        """On the force, in the year that starts this many years from today."""
        if self.gap is None:
            assert self.level is not None
            return self.level
        t = np.minimum(year + 1, self.last_year)
        drift = np.exp(self.gap * t - (self.improvement_risk * t) ** 2 / 2)
        return drift if self.level is None else self.level * drift


def draw_departure(scenarios: Scenarios, draws: Draws) -> Departure | None:
    """For a block's paths. None if no population has any such risk."""
    populations = scenarios.populations
    of_groups = [("group", p.group) if p.group else (p.name,) for p in populations]
    stated = np.array([[p.level_risk] for p in populations])
    studied = np.array([[p.experience_error] for p in populations])
    improvement_risk = np.array([[p.improvement_risk] for p in populations])

    level = gap = None
    if stated.any():
        normals = _normals(draws, "level", of_groups, stated, scenarios.level_correlation)
        level = np.exp(stated * normals - stated**2 / 2)
    if studied.any():
        normals = _normals(draws, "experience", [(p.name,) for p in populations], studied)
        level = np.exp(studied * normals - studied**2 / 2) * (1 if level is None else level)
    if improvement_risk.any():
        gap = improvement_risk * _normals(draws, "improvement", of_groups, improvement_risk)
    return None if level is None and gap is None else Departure(level, gap, improvement_risk)


def _normals(
    draws: Draws,
    purpose: str,
    names: Sequence[tuple[str, ...]],
    risks: Floats,
    correlation: float = 0.0,
) -> Floats:
    """[population, path]. Populations with the same name share a draw, and those with no risk get
    0."""
    at_risk = np.flatnonzero(risks).tolist()
    distinct = list(dict.fromkeys(names[i] for i in at_risk))
    own = np.array(
        [draws.streams.random(purpose, *name).standard_normal(BLOCK) for name in distinct]
    )
    # The symmetric root of a matrix with one correlation throughout.
    apart = np.sqrt(1 - correlation)
    together = np.sqrt(max(1 + (len(distinct) - 1) * correlation, 0))
    correlated = apart * own + (together - apart) * own.mean(axis=0)
    normals = np.zeros((len(names), BLOCK))
    normals[at_risk] = correlated[[distinct.index(names[i]) for i in at_risk]]
    return normals
