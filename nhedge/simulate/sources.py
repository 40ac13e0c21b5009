"""The sources of risk. Each is declared here, once.

A value on a path moves only through these. The walk applies each one that a spec has, at every
horizon, and finds its part of the value by leaving it out. The tables and sentences read this list.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.departures import ForceFactor, draw_improvement, draw_level
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.walk import FOREVER, Tile
from nhedge.spec import Spec
from nhedge.streams import BLOCK, Draws

Horizons = Sequence[int | None]  # of a tile, in policy years; None for the whole run-off


class Known(Enum):
    """What a valuer at a horizon knows of a source."""

    NEWS_SO_FAR = auto()  # what has happened by then, as anyone could see
    FACTOR_REACHED = auto()  # the path's own factor as it then stands, which moves no further
    IN_FULL = auto()  # the path's own draw, which is the same in every year


@dataclass(frozen=True, kw_only=True)
class Source:
    """One source of risk. Its name is also that of its fields in `RiskSplit`."""

    name: str
    title: str  # as the subject of a sentence
    meaning: str = ""  # a sentence for the reader of a table
    is_in: Callable[[Spec], bool]
    at_horizon: Known
    # How it is drawn: as a factor on the insured lives' force of mortality, for a block of paths;
    # as one on the discount factors [time up to a number of years, column] of a tile;
    # or as the log of one on every lapse rate, by path of a block.
    on_force: Callable[[Scenarios, Draws], ForceFactor] | None = None
    on_discount: Callable[[Scenarios, Tile, Horizons, int], Floats] | None = None
    on_lapses: Callable[[Scenarios, Draws], Floats] | None = None

    @property
    def is_hidden(self) -> bool:
        """Whether a value at a horizon takes as known what no real valuer would be told."""
        return self.at_horizon is not Known.NEWS_SO_FAR


def _hull_white(scenarios: Scenarios, tile: Tile, horizons: Horizons, years: int) -> Floats:
    assert scenarios.interest is not None
    return scenarios.interest.factors(tile, horizons, years)


def _lapse_error(scenarios: Scenarios, draws: Draws) -> Floats:
    """s Z - s^2 / 2, so that the factor has a mean of 1."""
    size = scenarios.lapse_risk
    return size * draws.streams.random("lapse").standard_normal(BLOCK) - size**2 / 2


# The generator's own paths. Its part of a value is what the other sources leave.
TREND = Source(name="trend", title="The trend", is_in=lambda _: True, at_horizon=Known.NEWS_SO_FAR)
# It is added after the walk, from each book's moments: see value/analytic/sampling.py.
SAMPLING = Source(
    name="sampling",
    title="The randomness of who dies",
    meaning="Sampling risk is the randomness of who dies.",
    is_in=lambda spec: bool(spec.sampling_risk),
    at_horizon=Known.NEWS_SO_FAR,
)
# Those that the walk applies, in this order: on the force, on the discount, and on lapses. Each
# one's part of a value is what it adds to those before it.
WALKED = (
    Source(
        name="level",
        title="Level risk",
        meaning="Level risk is error in the table's level for these lives.",
        is_in=lambda spec: any(p.level_risk or p.experience for p in spec.populations.values()),
        at_horizon=Known.IN_FULL,
        on_force=draw_level,
    ),
    Source(
        name="improvement",
        title="Improvement risk",
        meaning="Improvement risk is error in their yearly trend.",
        is_in=lambda spec: any(p.improvement_risk for p in spec.populations.values()),
        at_horizon=Known.FACTOR_REACHED,
        on_force=draw_improvement,
    ),
    Source(
        name="interest",
        title="Interest",
        is_in=lambda spec: spec.stochastic_interest is not None,
        at_horizon=Known.NEWS_SO_FAR,
        on_discount=_hull_white,
    ),
    Source(
        name="lapse",
        title="Lapse risk",
        meaning="Lapse risk is error in the lapse rates.",
        is_in=lambda spec: bool(spec.lapse_risk),
        at_horizon=Known.IN_FULL,
        on_lapses=_lapse_error,
    ),
)
SOURCES = (TREND, *WALKED, SAMPLING)


def walked_in(spec: Spec) -> tuple[str, ...]:
    """The names of the walk's sources that this spec has."""
    return tuple(source.name for source in WALKED if source.is_in(spec))


def walked(names: Sequence[str]) -> list[Source]:
    """The sources of these names, in the walk's order."""
    return [source for source in WALKED if source.name in names]


@dataclass(frozen=True)
class Departure:
    """The factors that some sources put on the insured lives' force, on one tile."""

    drawn: Sequence[tuple[Source, ForceFactor]]
    tile: Tile
    horizons: Horizons

    def changes_in(self, year: int) -> bool:
        """Whether the factors of the year that starts then differ from the year before's."""
        moving = any(source.at_horizon is not Known.IN_FULL for source, _ in self.drawn)
        return moving and 0 < year < (self.horizons[0] or FOREVER)

    def without_last(self) -> "Departure | None":
        """None if that leaves no source at all."""
        return replace(self, drawn=self.drawn[:-1]) if len(self.drawn) > 1 else None

    def factors(self, year: int) -> Floats:
        """[population, column], in the year that starts this many years from today."""
        reached = [min(year + 1.0, horizon or FOREVER) for horizon in self.horizons]
        years = np.repeat(reached, self.tile.count if len(reached) > 1 else 1)
        first, *others = (factor(self.tile, years) for _, factor in self.drawn)
        return math.prod(others, start=first)
