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
from nhedge.evaluate.results import HedgeResult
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
