"""Risk measures for portfolios, for hedged positions, and for the books as they are held."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.calibrate.deviations import Deviations
from nhedge.evaluate.position import (
    TOTAL,
    classify,
    shares,
)
from nhedge.evaluate.results import (
    AsHeld,
    Band,
    Outcomes,
    PortfolioResult,
    RiskSplit,
    Sensitivity,
    Tail,
)
from nhedge.evaluate.uncertainty import standard_errors
from nhedge.simulate.sources import SOURCES, TREND
from nhedge.spec.regimes import Regime
from nhedge.value.analytic.standard_formula import charges
from nhedge.value.needs import detailed_paths
from nhedge.value.valuation import Valuation

WIDTH = 10  # years
FALL = 0.01  # in the force of mortality


def tails_of(deviations: Deviations, row: int, levels: Sequence[float]) -> list[Tail]:
    """One row's measures at each level."""
    mean = float(deviations.means[row])
    found = [(level, *deviations.tail(row, level)) for level in levels]
    return [Tail(level, mean + var, var, mean + es, es) for level, var, es in found]


def risk_split(valuation: Valuation, holdings: Mapping[str, float]) -> RiskSplit | None:
    """The variance of each source's part of the position's value.

    The trend and the sources on the force of mortality are told apart on the detailed paths. Their
    parts are then scaled, so that together they have the variance that they have on all the paths.
    """
    if not valuation.sources:
        return None
    on_force = [source.name for source in valuation.sources if source.on_force]
    others = [source.name for source in valuation.sources if not source.on_force]

    def variances_of(parts: list[str], paths: Ints | slice) -> list[float]:
        """Of what these parts leave of the value, and then of each."""
        figures = "value", *parts
        books = [valuation.of(book, figure)[paths] for figure in figures for book in holdings]
        signs = np.eye(len(figures))
        signs[0, 1:] = -1
        mix = np.kron(signs, list(holdings.values())).astype(float)
        return np.diag(Deviations(books, mix).covariance).tolist()

    variances = {source.name: 0.0 for source in SOURCES if source is not TREND}
    trend, *of_others = variances_of(others, slice(None))
    variances.update(zip(others, of_others, strict=True))
    if on_force:
        detailed = detailed_paths(valuation.scenarios.paths)
        scale = trend / (variances_of(others, detailed)[0] or 1.0)
        trend, *of_each = (scale * own for own in variances_of(on_force + others, detailed))
        variances.update(zip(on_force, of_each, strict=False))
    total = trend + sum(variances.values()) or 1.0
    figures = {f"{name}_variance": part for name, part in variances.items()}
    return RiskSplit(trend, **figures, **{f"{n}_share": v / total for n, v in variances.items()})


def evaluate_portfolio(
    names: Sequence[str], valuation: Valuation, levels: Sequence[float]
) -> PortfolioResult:
    """The risk measures of one portfolio, or of the sum of several."""
    first, *others = map(valuation.of, names)
    values, best = sum(others, first), valuation.best_estimates
    deviations = Deviations([values])
    return PortfolioResult(
        name=" + ".join(names),
        generator=valuation.scenarios.name,
        mean=float(deviations.means[0]),
        variance=deviations.variance(0),
        standard_deviation=deviations.variance(0) ** 0.5,
        tails=tails_of(deviations, 0, levels),
        standard_errors=standard_errors([values], levels, max(levels)),
        best_estimate=sum(best[name] for name in names) if best else None,
        sensitivity=net_sensitivity(valuation, dict.fromkeys(names, 1.0)),
        risk_split=risk_split(valuation, dict.fromkeys(names, 1.0)),
    )


def outcomes_of(position: Deviations, at_risk: float) -> Outcomes:
    """The share of each type among all the paths, and among those beyond this Value-at-Risk."""
    kinds, beyond = [], []
    for chunk in position.chunks():
        kinds.append(classify(*chunk))
        beyond.append(kinds[-1][chunk[TOTAL] > at_risk])
    return Outcomes(shares(np.concatenate(kinds)), shares(np.concatenate(beyond)))


def as_held(
    valuation: Valuation, portfolios: Sequence[str], regime: Regime | None, at_book_size: bool
) -> AsHeld:
    """With `at_book_size`, also the standard deviations with the randomness of who dies."""
    together = dict.fromkeys(portfolios, 1.0)
    covariance = Deviations([valuation.of(name) for name in portfolios]).covariance
    figures = _standard_deviations(covariance, "standard_deviation")
    if at_book_size:
        covariance = covariance + valuation.sampling_covariance(portfolios)
        figures |= _standard_deviations(covariance, "standard_deviation_at_book_size")
    if regime:
        losses = valuation.stress_losses
        apart = (charges(regime, {name: 1.0}, losses)["total"] for name in portfolios)
        figures["capital"] = float(charges(regime, together, losses)["total"])
        unrelated = replace(regime, correlation=0)
        figures["uncorrelated_capital"] = float(charges(unrelated, together, losses)["total"])
        figures["standalone_capital"] = sum(map(float, apart))
    if future := valuation.future_capital:
        figures["risk_margin"] = future.risk_margin(together)
        as_if_unrelated = replace(future, regime=replace(future.regime, correlation=0))
        figures["uncorrelated_risk_margin"] = as_if_unrelated.risk_margin(together)
        figures["standalone_risk_margin"] = sum(future.risk_margin({n: 1.0}) for n in portfolios)
    slope = sum(float(valuation.own_lives_slopes[name].sum()) for name in portfolios)
    return AsHeld(portfolios=list(portfolios), change_if_mortality_falls=-FALL * slope, **figures)


def _standard_deviations(covariance: Floats, name: str) -> dict[str, float]:
    return {
        name: max(float(covariance.sum()), 0.0) ** 0.5,
        f"uncorrelated_{name}": float(np.trace(covariance)) ** 0.5,
        f"standalone_{name}": float(np.sqrt(np.diag(covariance)).sum()),
    }


def net_sensitivity(valuation: Valuation, holdings: Mapping[str, float]) -> Sensitivity | None:
    """A position's change in value if mortality falls by FALL in each band of ages, or of years.

    Every position in one valuation gets the same bands. None under a scenario file.
    """

    def banded(axes: tuple[int, int]) -> list[Band]:
        changes = {}
        for name, cells in valuation.sensitivities.items():  # [population, age, year]
            own = cells.sum(axis=axes)
            changes[name] = -FALL * np.bincount(np.arange(len(own)) // WIDTH, own, 2 * WIDTH)
        used = np.flatnonzero(np.any(list(changes.values()), axis=0)).tolist() or [0]
        net = np.dot(list(holdings.values()), [changes[name] for name in holdings]) + 0.0
        bands = range(used[0], used[-1] + 1)
        return [Band(WIDTH * i, WIDTH * (i + 1), float(net[i])) for i in bands]

    return Sensitivity(banded((0, 2)), banded((0, 1))) if valuation.sensitivities else None


def net_lapse_sensitivity(valuation: Valuation, holdings: Mapping[str, float]) -> float:
    """A position's change in value if lapses are a tenth lower."""
    changes = valuation.lapse_sensitivities
    return sum(multiple * changes.get(name, 0.0) for name, multiple in holdings.items()) + 0.0
