"""What goes on each figure of risk against the hedge ratio."""

from dataclasses import dataclass
from math import inf

from nhedge.evaluate.position import Position
from nhedge.evaluate.results import HedgeResult
from nhedge.formatting import generator_name, method_name, supported
from nhedge.report.figures.positions import evenly
from nhedge.store.run import FinishedRun

PER_CHART = 6  # curves, and marks


@dataclass(frozen=True)
class RatioChart:
    subtitle: str
    axis: str
    level: float
    curves: dict[str, Position]  # by generator, at 1 on the axis
    choices: list[tuple[str, float, list[str]]]  # a label, a ratio, and what it was calibrated on
    allowed: tuple[float, float]  # the lowest and the highest ratio that any trades allow


def ratio_charts(run: FinishedRun) -> list[RatioChart]:
    """Hedges with the same one instrument share a chart. A mix has its own, and is scaled whole."""
    groups: dict[tuple[str, ...], list[HedgeResult]] = {}
    for hedge in run.results.hedges:
        key = (hedge.liability, *hedge.ratios, hedge.name if _scaled_whole(hedge) else "")
        groups.setdefault(key, []).append(hedge)
    charts = []
    for hedges in groups.values():
        first, mixed = hedges[0], _scaled_whole(hedges[0])
        calibrating = [] if first.schedule else [g for h in hedges for g in h.calibrated_on]
        curves = {}
        for name in dict.fromkeys([*calibrating, *(hedge.generator for hedge in hedges)]):
            books, multiples = run.books_of(first, name)
            multiples = multiples if mixed else [1]
            noise = run.noise_in(first, name, multiples)
            curves[generator_name(name)] = Position.thinned(books, multiples, noise)
        choices = [_choice(hedge) for hedge in {hedge.name: hedge for hedge in hedges}.values()]
        charts += [
            RatioChart(
                subtitle=f"{first.liability} hedged with {', '.join(first.ratios)}",
                axis="Multiple of the calibrated holding" if mixed else "Hedge ratio",
                level=first.tails[0].level,
                curves={name: curves[name] for name in names},
                choices=marks,
                allowed=_allowed(hedges),
            )
            for names in evenly(list(curves), PER_CHART)
            for marks in evenly(choices, PER_CHART)
        ]
    return charts


def _allowed(hedges: list[HedgeResult]) -> tuple[float, float]:
    first = hedges[0]
    if not first.trades:
        return -inf, inf
    if _scaled_whole(first):
        return 0, max(first.largest_multiple or inf, 1)
    return 0, max(trade.highest_ratio or inf for h in hedges for trade in h.trades.values())


def _scaled_whole(hedge: HedgeResult) -> bool:
    return len(hedge.ratios) > 1 or bool(hedge.schedule)


def _choice(hedge: HedgeResult) -> tuple[str, float, list[str]]:
    label = f"{hedge.name} ({method_name(hedge.method)})"
    generators = list(map(generator_name, hedge.calibrated_on))
    if _scaled_whole(hedge):
        return label, 1.0, generators
    ((name, ratio),) = hedge.ratios.items()
    written, _ = supported(ratio, max(hedge.standard_errors.ratios[name], 1e-3 * abs(ratio)))
    return f"{label}: {written}", ratio, generators
