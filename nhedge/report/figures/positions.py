"""Hedged positions, prepared for drawing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from nhedge.arrays import Floats
from nhedge.evaluate.position import Position
from nhedge.evaluate.regions import Region, density_regions, hull_regions
from nhedge.evaluate.results import AsHeld, HedgeResult
from nhedge.formatting import generator_name
from nhedge.report.tables.csv_file import Row
from nhedge.store.run import FinishedRun

PER_FIGURE = 4  # positions that can share a figure and stay legible

Item = TypeVar("Item")


@dataclass(frozen=True)
class ShownPosition:
    label: str
    result: HedgeResult
    position: Position  # on at most DRAWN_PATHS paths
    paths: int  # in the whole run
    density: bool

    @cached_property
    def regions(self) -> list[Region]:
        """Mean-adjusted, from the smallest to the largest."""
        return (density_regions if self.density else hull_regions)(self.points)

    @property
    def stem(self) -> str:
        """For a file's name, with the generator as the spec spells it."""
        hedge = self.result
        return hedge.name if self.label == hedge.name else f"{hedge.name} on {hedge.generator}"

    @property
    def points(self) -> Floats:
        return np.column_stack([self.position.liability, self.position.instrument])

    @property
    def basis(self) -> str:
        drawn = len(self.position.total)
        return f"{drawn:,} of {self.paths:,} paths" if drawn < self.paths else f"{drawn:,} paths"


def shown_position(
    run: FinishedRun, hedge: HedgeResult, label: str, ratios: Sequence[float]
) -> ShownPosition:
    books, _ = run.books_of(hedge)
    density = run.results.provenance.settings.regions == "density"
    position = Position.thinned(books, ratios, run.noise_in(hedge, hedge.generator, ratios))
    return ShownPosition(label, hedge, position, len(books[0]), density)


def shown_positions(run: FinishedRun) -> list[ShownPosition]:
    hedges = run.results.hedges
    several = len({hedge.generator for hedge in hedges}) > 1
    return [
        shown_position(
            run,
            h,
            f"{h.name} on {generator_name(h.generator)}" if several else h.name,
            run.books_of(h)[1],
        )
        for h in hedges
    ]


@dataclass(frozen=True)
class HeldBooks:
    """The books that are held, as two sides of the graphical risk metric."""

    across: list[str]  # those that lose when people live longer; or if all or none do, the first
    up: list[str]
    generator: str
    regions: list[Region]  # mean-adjusted
    correlation: float


def held_books(run: FinishedRun, books: AsHeld | None, generator: str) -> HeldBooks | None:
    """None unless there are several, and each side has some risk."""
    if books is None or len(books.portfolios) < 2:
        return None
    changes = {
        own.name: sum(band.change for band in own.sensitivity.by_age)
        for own in run.results.portfolios
        if own.generator == generator and own.sensitivity
    }
    across = [name for name in books.portfolios if changes.get(name, 0) > 0]
    if len(across) in (0, len(books.portfolios)):
        across = books.portfolios[:1]
    up, values = [name for name in books.portfolios if name not in across], run.values[generator]
    sides = Position.thinned(
        [np.sum([values[n] for n in side], axis=0) for side in (across, up)], [1]
    )
    if not (sides.liability.any() and sides.instrument.any()):
        return None
    points = np.column_stack([sides.liability, sides.instrument])
    is_density = run.results.provenance.settings.regions == "density"
    regions = (density_regions if is_density else hull_regions)(points)
    return HeldBooks(across, up, generator, regions, float(np.asarray(np.corrcoef(points.T))[0, 1]))


def region_rows(views: Sequence[ShownPosition]) -> list[Row]:
    """Every vertex of every region, mean-adjusted."""
    return [
        {
            "name": view.result.name,
            "generator": view.result.generator,
            "level": region.level,
            "ring": number,
            "liability": liability,
            "instrument": instrument,
        }
        for view in views
        for region in view.regions
        for number, ring in enumerate(region.rings, 1)
        for liability, instrument in ring.tolist()
    ]


def evenly(items: Sequence[Item], most: int) -> list[list[Item]]:
    """The fewest groups of at most `most`, of nearly equal size."""
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [list(items[i : i + size]) for i in range(0, len(items), size)]


def pages(views: list[ShownPosition]) -> list[list[ShownPosition]]:
    """Groups that share a figure: one liability, and few enough positions."""
    return [
        page
        for liability in dict.fromkeys(view.result.liability for view in views)
        for page in evenly([v for v in views if v.result.liability == liability], PER_FIGURE)
    ]
