"""A generator's paths as the books see them: by population, age and policy year."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.simulate.compiling import arithmetic
from nhedge.simulate.forces import FittedAges, Forces, Generator
from nhedge.simulate.interest import HullWhite
from nhedge.simulate.own_table import OwnTable
from nhedge.simulate.walk import FOREVER, Tile
from nhedge.streams import BLOCK, Draws, Streams


@dataclass(frozen=True)
class SimulatedPopulation:
    name: str
    fitted_ages: FittedAges  # shared by populations with the same data
    central: Floats | None  # the generator's own force [age, policy year]; a file has none
    scale: float = 1.0
    table: OwnTable | None = None
    level_risk: float = 0.0

    def multiples(self, ages: Ints, durations: Ints, years: Ints) -> Floats:
        """Of the generator's force, at attained ages, years in force and policy years from 0."""
        if self.table is None or self.central is None:
            return np.full(np.broadcast(ages, durations, years).shape, self.scale)
        return self.scale * self.table.force(ages, durations, years) / self.central[ages, years]


@dataclass(frozen=True)
class Scenarios:
    name: str
    generator: Generator
    populations: tuple[SimulatedPopulation, ...]
    first_year: int  # the calendar year of policy year 1
    seed: int
    paths: int
    history_years: int  # from the first year of data to the jump-off year
    fresh: bool = False  # a second, independent set of paths
    level_correlation: float = 0.0
    interest: HullWhite | None = None
    horizon: int | None = None  # policy years after which shocks stop
    refit: bool = False  # and the drift is then estimated again
    compiled: bool = False  # worth it for a long run; the numbers agree to rounding

    @property
    def has_central(self) -> bool:
        return self.populations[0].central is not None

    @property
    def blocks(self) -> range:
        return range(-(-self.paths // BLOCK))

    def size(self, block: int) -> int:
        """Paths kept from a block. It is always drawn whole, so that more paths extend fewer."""
        return min(BLOCK, self.paths - block * BLOCK)

    def streams(self, block: int) -> Streams:
        return Streams(self.seed, self.name, block, self.fresh)

    def tile(self, draws: Draws, paths: slice, horizons: tuple[int | None, ...] = (None,)) -> Tile:
        gap = self.first_year - 1 - self.generator.start_year
        history = self.history_years if self.refit else 0
        shocked = tuple(FOREVER if years is None else gap + years for years in horizons)
        return Tile(draws, paths, shocked, arithmetic(self.compiled), history)

    def levels(self, draws: Draws) -> Floats | None:
        """Each population's factor on the force [population, path], lognormal with mean 1."""
        at_risk = [i for i, population in enumerate(self.populations) if population.level_risk]
        if not at_risk:
            return None
        streams = (draws.streams.random("level", self.populations[i].name) for i in at_risk)
        own = np.array([random.standard_normal(BLOCK) for random in streams])
        # The symmetric root of a matrix with one correlation throughout.
        apart = np.sqrt(1 - self.level_correlation)
        together = np.sqrt(max(1 + (len(at_risk) - 1) * self.level_correlation, 0))
        normals = np.zeros((len(self.populations), BLOCK))
        normals[at_risk] = apart * own + (together - apart) * own.mean(axis=0)
        sd = np.array([[population.level_risk] for population in self.populations])
        return np.exp(sd * normals - sd**2 / 2)


class Block:
    """One block's rates at time 0, without level risk. `advance` enters the next policy year."""

    def __init__(self, scenarios: Scenarios, number: int) -> None:
        tile = scenarios.tile(Draws(scenarios.streams(number)), slice(0, scenarios.size(number)))
        self._forces = Forces(scenarios.generator, tile, scenarios.first_year - 1)
        self._populations, self._year = scenarios.populations, -1

    def advance(self) -> None:
        self._forces.walk.advance(0)
        self._year += 1

    def rates(self, population: int, ages: range) -> Floats:
        """The force of mortality [age, path] of unrated lives past any select period."""
        own = self._populations[population]
        multiples = own.multiples(np.array(ages), np.array(FOREVER), np.array(self._year))
        return multiples[:, None] * self._forces.rates(own.fitted_ages, ages)
