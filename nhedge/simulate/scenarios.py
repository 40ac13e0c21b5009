"""A generator's paths as the books see them: by population, age and policy year."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.fit.history import History
from nhedge.fit.parameters import Fitted
from nhedge.simulate.compiling import arithmetic
from nhedge.simulate.forces import (
    FittedAges,
    Forces,
    Generator,
    at_every_age,
    fitted_central,
    start_walk,
)
from nhedge.simulate.interest import HullWhite
from nhedge.simulate.model_error import ModelError
from nhedge.simulate.old_ages import ANCHOR_AGES, old_ages
from nhedge.simulate.own_table import OwnTable
from nhedge.simulate.replay import Replay
from nhedge.simulate.walk import FOREVER, Tile
from nhedge.spec.sections import OLDEST
from nhedge.streams import BLOCK, Draws, Streams


@dataclass(frozen=True)
class SimulatedPopulation:
    """One population: which of the generator's rates it takes, and how its own differ."""

    name: str
    fitted_ages: FittedAges  # shared by populations with the same data
    central: Floats | None  # the generator's own force [age, policy year]; a file has none
    scale: float = 1.0  # a multiple of the force
    table: OwnTable | None = None  # the insurer's, which then takes the place of `central`
    # The standard deviations of its departures from the source: see departures.py.
    level_risk: float = 0.0
    experience_error: float = 0.0
    improvement_risk: float = 0.0
    group: str | None = None  # whose populations share their draws of the stated risks

    def multiples(self, ages: Ints, durations: Ints, years: Ints) -> Floats:
        """This population's force over the generator's, which is the same on every path.

        It is scale * the table's force / the central force, or with no table just the scale. The
        attained ages, years in force and policy years (from 0) are broadcast together.
        """
        if self.table is None or self.central is None:
            return np.full(np.broadcast(ages, durations, years).shape, self.scale)
        return self.scale * self.table.force(ages, durations, years) / self.central[ages, years]


@dataclass(frozen=True)
class Scenarios:
    """All that is needed to draw any of a generator's paths. The paths themselves are not kept."""

    name: str  # the generator's, which with the seed decides the random numbers
    generator: Generator
    populations: tuple[SimulatedPopulation, ...]
    first_year: int  # the calendar year of policy year 1
    seed: int
    paths: int  # how many
    history_years: int  # from the first year of data to the jump-off year
    fresh: bool = False  # a second, independent set of paths
    model_error: ModelError | None = None
    replay: Replay | None = None  # in a backtest
    sources: tuple[str, ...] = ()  # of risk, that the walk adds to the trend: see sources.py
    level_correlation: float = 0.0  # between any two groups' stated level risks
    lapse_risk: float = 0.0  # the standard deviation of the log of one factor on all lapse rates
    interest: HullWhite | None = None
    horizon: int | None = None  # policy years after which shocks stop
    refit: bool = False  # whether the drift is estimated again at the horizon
    compiled: bool = False  # whether to use compiled loops, where they can be had

    @property
    def has_central(self) -> bool:
        """Whether there is a central projection. A file of paths has none."""
        return self.populations[0].central is not None

    @property
    def gap(self) -> int:
        """The years from the jump-off to the valuation date. News of a year comes this late."""
        return self.first_year - 1 - self.generator.start_year

    @property
    def blocks(self) -> range:
        """The numbers of the blocks that hold the paths."""
        return range(math.ceil(self.paths / BLOCK))

    def size(self, block: int) -> int:
        """How many of a block's paths are used: all of them, except perhaps in the last block.

        A block is always drawn whole, so raising the number of paths keeps the earlier ones.
        """
        return min(BLOCK, self.paths - block * BLOCK)

    def streams(self, block: int) -> Streams:
        """The source of a block's random numbers."""
        return Streams(self.seed, self.name, block, self.fresh)

    def tile(self, draws: Draws, paths: slice, horizons: tuple[int | None, ...] = (None,)) -> Tile:
        """Some of a block's paths, as seen at each horizon: in policy years, longest first.

        None means that the shocks never stop. Otherwise they stop that many years after the
        jump-off: however old the data is today, a valuer H years on has just H more years of it.
        """
        history_years = self.history_years if self.refit else 0
        years_of_shocks = tuple(FOREVER if years is None else years for years in horizons)
        return Tile(draws, paths, years_of_shocks, arithmetic(self.compiled), history_years)

    def forces(self, tile: Tile) -> Forces:
        """The source's rates on a tile, at the valuation date."""
        walk = start_walk(self.generator, tile)
        if self.model_error:
            walk = self.model_error.around(walk)
        if self.replay:
            walk = self.replay.around(walk)
        for _ in range(self.gap):
            walk.advance(0)
        return Forces(walk)


class BlockRates:
    """The death rates on one block's paths, a policy year at a time, to export or to look at.

    It starts at the valuation date, so call `advance` first. There is no level risk or horizon.
    """

    def __init__(self, scenarios: Scenarios, number: int) -> None:
        tile = scenarios.tile(Draws(scenarios.streams(number)), slice(0, scenarios.size(number)))
        self._forces = scenarios.forces(tile)
        self._populations, self._year = scenarios.populations, -1

    def advance(self) -> None:
        """Enter the next policy year."""
        self._forces.walk.advance(0)
        self._year += 1

    def rates(self, population: int, ages: range) -> Floats:
        """The force of mortality [age, path] of unrated lives past any select period."""
        own = self._populations[population]
        multiples = own.multiples(np.array(ages), np.array(FOREVER), np.array(self._year))
        return multiples[:, None] * self._forces.rates(own.fitted_ages, ages)


def scenarios_of(
    name: str, generator: Fitted, history: History, first_year: int, seed: int, paths: int
) -> Scenarios:
    """A fitted generator's scenarios, whose first policy year is the calendar year `first_year`.

    The rates are the generator's own, before any scale, insurer's table or level risk.
    """
    years_to_first = first_year - generator.start_year
    central = fitted_central(generator, years_to_first + OLDEST)
    by_dataset = []
    for dataset, data in enumerate(history.datasets):
        rows, last_age = history.rows(dataset), int(data.ages[-1])
        anchor = float(central[rows, 0][-ANCHOR_AGES:].mean())
        above = old_ages(data, last_age, generator.start_year, anchor)
        fitted_ages = FittedAges(rows.start, int(data.ages[0]), last_age, above)
        by_dataset.append((fitted_ages, at_every_age(fitted_ages, central[:, years_to_first:])))
    populations = tuple(
        SimulatedPopulation(population, *by_dataset[dataset])
        for population, dataset in history.dataset_of.items()
    )
    history_years = generator.start_year - int(history.years[0])
    return Scenarios(name, generator, populations, first_year, seed, paths, history_years)


def with_model_error(
    scenarios: Scenarios, size: float | None, history: History, refit: bool = True
) -> Scenarios:
    """With a model error of this size, if any. `refit` is whether a later valuer extends it."""
    if not size:
        return scenarios
    dataset = np.repeat(range(len(history.datasets)), [len(d.ages) for d in history.datasets])
    error = ModelError(size, history.ages, dataset, scenarios.history_years if refit else 0)
    return replace(scenarios, model_error=error)
