"""Paths that the user supplies in a file."""

from dataclasses import dataclass

from nhedge.arrays import Floats
from nhedge.files.contents import Checksum
from nhedge.notices import Notice
from nhedge.simulate.walk import Tile, Walk
from nhedge.streams import BLOCK


@dataclass(frozen=True)
class UserRates:
    """The generator that a scenario file makes: every path's force of mortality, as given."""

    start_year: int  # the year before the file's first
    rates: Floats  # [year, row, path], with a row for each age of each population in turn
    spans: tuple[tuple[int, int, int], ...]  # each population's first row, first age and last age
    file: Checksum
    notices: tuple[Notice, ...] = ()


class FileWalk(Walk):
    """Reads each year's rates from the file's paths. Nothing is drawn."""

    def __init__(self, file: UserRates, tile: Tile) -> None:
        first_path = tile.draws.streams.block * BLOCK
        self.every_year = tile.spread(file.rates[..., first_path:])  # [year, row, column]
        self.tile, self.year = tile, -1

    def advance(self, youngest: int) -> None:
        self.year += 1

    def rates(self, rows: slice, out: Floats) -> None:
        out[:] = self.every_year[self.year, rows]
