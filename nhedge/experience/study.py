"""One population's study: its deaths against a basis, overall and in bands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.data.experience.records import NO_DURATION
from nhedge.experience.exposure import Cells
from nhedge.experience.ratios import Comparison, Ratio
from nhedge.experience.results import Band, Figures

AGE_BAND = 5  # years
DURATION_EDGES = (0, 1, 2, 5, 10, 15, 20)


@dataclass(frozen=True)
class Compared:
    """Cells, and the force [cell] that a basis expects in them."""

    population: str
    cells: Cells
    force: Floats
    weight: str

    @cached_property
    def by_lives(self) -> Comparison:
        return Comparison.on(self.force, self.cells.lives)

    @cached_property
    def by_amounts(self) -> Comparison | None:
        return Comparison.on(self.force, self.cells.amounts) if self.cells.amounts else None

    @property
    def chosen(self) -> Comparison:
        """The one that gives the factor."""
        return self.by_amounts if self.weight == "amounts" and self.by_amounts else self.by_lives

    def figures(self, cells: Bools | slice = slice(None)) -> Figures:
        """Over these cells."""
        lives = _with_interval(self.by_lives.ratio(cells))
        amounts = _with_interval(self.by_amounts.ratio(cells) if self.by_amounts else None)
        return Figures(
            population=self.population,
            deaths=round(float(self.by_lives.actual[cells].sum()), 9),  # a band's were shared out
            exposure=float(self.cells.exposure[cells].sum()),
            expected=float(self.by_lives.expected[cells].sum()),
            by_lives=lives[0],
            by_lives_low=lives[1],
            by_lives_high=lives[2],
            by_amounts=amounts[0],
            by_amounts_low=amounts[1],
            by_amounts_high=amounts[2],
        )

    def bands(self) -> Iterator[Band]:
        """Every band with any exposure. A breakdown that the file cannot give is left out."""
        cells = self.cells
        yield from self._bands("age", cells.age // AGE_BAND, range(0, 200, AGE_BAND))
        yield from self._bands("year", cells.year, range(cells.year.max() + 2))
        if (known := cells.duration < NO_DURATION).any():
            band = np.searchsorted(DURATION_EDGES, cells.duration, side="right") - 1
            # The last is left open, as grouped rows often end at the select period.
            edges = DURATION_EDGES[: band[known].max() + 1]
            yield from self._bands("duration", np.where(known, band, -1), edges)
            if not known.all():
                yield Band(**vars(self.figures(~known)), by="duration", start=None, end=None)
        if len(cells.size_edges) > 1:
            yield from self._bands("size", cells.size, cells.size_edges)

    def _bands(self, by: str, band: Ints, edges: Sequence[float]) -> Iterator[Band]:
        """`band` [cell] is a position in `edges`, or -1 for none."""
        for number in np.unique(band[band >= 0]).tolist():
            end = edges[number + 1] if number + 1 < len(edges) else None
            yield Band(**vars(self.figures(band == number)), by=by, start=edges[number], end=end)


def _with_interval(ratio: Ratio | None) -> tuple[float | None, float | None, float | None]:
    return (ratio.value, *ratio.interval()) if ratio else (None, None, None)
