"""What calibration and evaluation see of one hedge under one generator."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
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

    def new_lives(self) -> dict[int, Floats]:
        """By its place among the instruments, the sampling risk of each new business, by path.

        At a ratio h it has h times the lives, so this part is multiplied by the root of h.
        """
        noise, paths = self.valuation.noise_of_new_lives(), self.paths
        return {
            i: noise[name] if paths is None else noise[name][paths]
            for i, name in enumerate(self.hedge.instrument)
            if name in noise
        }

    def at(self, ratios: Floats) -> "Sample":
        """A sample whose rows are right for just these ratios, when they multiply them."""
        noise = self.valuation.noise_of_new_lives()
        held = {
            n: h for n, h in zip(self.hedge.instrument, ratios, strict=True) if n in noise and h
        }
        if not held:
            return self
        figures = self.valuation.figures | {
            figure: self.valuation.figures[figure].copy() for figure in ("value", "sampling")
        }
        for name, ratio in held.items():
            for figure in ("value", "sampling"):
                figures[figure][self.valuation.names.index(name)] += resizing(ratio) * noise[name]
        return replace(self, valuation=replace(self.valuation, figures=figures))

    def covariance(self) -> Floats:
        """The matrix C of the rows for which [1, h] C [1, h] is the variance at any ratios h."""
        rows, noises = self.rows(), self.new_lives()
        for i, noise in noises.items():
            rows[1 + i] = rows[1 + i] - noise
        covariance = Deviations(rows).covariance
        for i, noise in noises.items():
            add_in_proportion(covariance, 1 + i, float(noise.var(ddof=1)))
        return covariance

    def deviations(self) -> Deviations:
        """The rows' values, less their means."""
        return Deviations(self.rows())


def resizing(ratio: float) -> float:
    """The multiple of its sampling risk to add to new business, before it is scaled by a ratio."""
    return ratio**-0.5 - 1 if ratio > 0 else 0.0


def add_in_proportion(covariance: Floats, row: int, variance: float) -> None:
    """Add a variance that grows with a row's ratio, and not with its square."""
    covariance[0, row] += variance / 2
    covariance[row, 0] += variance / 2


def holdings_of(liabilities: Iterable[str], ratios: Mapping[str, float]) -> dict[str, float]:
    """Each liability at 1, plus each instrument at its ratio."""
    return {**ratios, **{name: 1 + ratios.get(name, 0.0) for name in liabilities}}


def liability_alone(valuation: Valuation, hedge: Hedge) -> Sample:
    """A sample of the hedge's liability, with no instruments."""
    none = np.zeros(0)
    return Sample(
        valuation, hedge.model_copy(update={"instrument": ()}), Limits(none, none, (), none)
    )
