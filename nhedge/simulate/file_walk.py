"""Paths that the user supplies in a file."""

from dataclasses import dataclass

from nhedge.arrays import Floats
from nhedge.files.contents import Checksum
from nhedge.notices import Notice
from nhedge.simulate.walk import Tile, Walk
from nhedge.streams import BLOCK


@dataclass(frozen=True)
class UserRates:
    start_year: int  # the year before the file's first
    rates: Floats  # [year, age, path]
    spans: tuple[tuple[int, int, int], ...]  # each population's first row, first age and last age
    file: Checksum
    notices: tuple[Notice, ...] = ()


class FileWalk(Walk):
    def __init__(self, file: UserRates, tile: Tile) -> None:
        self.table = tile.spread(file.rates[..., tile.draws.streams.block * BLOCK :])
        self.tile, self.year = tile, -1

    def advance(self, youngest: int) -> None:
        self.year += 1

    def rates(self, rows: slice, out: Floats) -> None:
        out[:] = self.table[self.year, rows]
