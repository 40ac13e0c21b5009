"""What calibration and evaluation see of one hedge under one generator."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.calibrate.deviations import Deviations
from nhedge.calibrate.limits import Limits
from nhedge.spec.hedging import Hedge
from nhedge.value.valuation import Valuation


@dataclass(frozen=True)
class Sample:
    """One generator's paths for a hedge. Its rows are the liability, then each instrument."""

    valuation: Valuation
    hedge: Hedge
    limits: Limits  # with each instrument's cost
    paths: slice | Ints | None = None  # all, if None

    @property
    def generator(self) -> str:
        """Its name in the spec."""
        return self.valuation.scenarios.name

    def rows(self, figure: str = "value") -> list[Floats]:
        """Each row's present value with its cost, or another of its figures, by path."""

        def of(name: str) -> Floats:
            values = self.valuation.of(name, figure)
            return values if self.paths is None else values[self.paths]

        first, *others = map(of, self.hedge.liability)
        costs = self.limits.costs.tolist() if figure == "value" else repeat(0.0)
        instruments = zip(map(of, self.hedge.instrument), costs, strict=False)
        return [sum(others, first), *(row + cost if cost else row for row, cost in instruments)]

    def holdings(self, ratios: Iterable[float]) -> dict[str, float]:
        """The multiple of everything in the position. A liability may be an instrument too."""
        return holdings_of(
            self.hedge.liability, dict(zip(self.hedge.instrument, ratios, strict=True))
        )

    def deviations(self) -> Deviations:
        """The rows' values, less their means."""
        return Deviations(self.rows())


def holdings_of(liabilities: Iterable[str], ratios: Mapping[str, float]) -> dict[str, float]:
    """Each liability at 1, plus each instrument at its ratio."""
    return {**ratios, **{name: 1 + ratios.get(name, 0.0) for name in liabilities}}


def liability_alone(valuation: Valuation, hedge: Hedge) -> Sample:
    """A sample of the hedge's liability, with no instruments."""
    none = np.zeros(0)
    return Sample(
        valuation, hedge.model_copy(update={"instrument": ()}), Limits(none, none, (), none)
    )
