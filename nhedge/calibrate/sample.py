"""What calibration and evaluation see of one hedge under one generator."""

from dataclasses import dataclass

from nhedge.arrays import Floats, Ints
from nhedge.calibrate.deviations import Deviations
from nhedge.spec.hedging import Hedge
from nhedge.value.valuation import Valuation


@dataclass(frozen=True)
class Sample:
    """One generator's paths for a hedge. Its rows are the liability, then each instrument."""

    valuation: Valuation
    hedge: Hedge
    paths: slice | Ints | None = None  # all, if None

    @property
    def generator(self) -> str:
        """Its name in the spec."""
        return self.valuation.scenarios.name

    def rows(self, figure: str = "value") -> list[Floats]:
        """Each row's present value, or another of its figures, by path."""
        names = (self.hedge.liability, *self.hedge.instrument)
        rows = [self.valuation.of(name, figure) for name in names]
        return rows if self.paths is None else [row[self.paths] for row in rows]

    def deviations(self) -> Deviations:
        """The rows' values, less their means."""
        return Deviations(self.rows())
