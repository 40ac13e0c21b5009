"""Figures of a company's choices: cost against risk, capital, and what the hedge can bear."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from nhedge.arrays import thinned
from nhedge.evaluate.breaking_point import variance_removed
from nhedge.evaluate.position import Position
from nhedge.evaluate.results import HedgeResult
from nhedge.formatting import amount, generator_name
from nhedge.report.figures.draw import grm
from nhedge.report.figures.draw.canvas import (
    COLOURS,
    DASHES,
    INK,
    MUTED,
    Entry,
    canvas,
    heading,
    line,
    padded,
    scale,
)
from nhedge.report.sentences.words import vocabulary_of

TRADE_MARKERS, HEDGE_MARKERS = "sD^vPX", "*hp8"
# How far each axis of errors reaches: at least, and at most.
LEVEL_REACH, IMPROVEMENT_REACH = (0.05, 0.25), (0.005, 0.02)
DOTS = 10_000
FORMULA = "#b3261e"


def _most_used(hedges: Sequence[HedgeResult]) -> list[str]:
    """If there are more instruments than colours, those that the hedges hold come first, and then
    those that the frontier holds most often."""
    first = hedges[0]
    if len(first.ratios) <= len(COLOURS):
        return list(first.ratios)

    def use(name: str) -> tuple[int, int]:
        on_the_line = sum(point.ratios[name] != 0 for point in first.frontier or ())
        return sum(hedge.ratios[name] != 0 for hedge in hedges), on_the_line

    return sorted(first.ratios, key=use, reverse=True)


def frontier(hedges: Sequence[HedgeResult]) -> Figure:
    """For hedges that share one frontier, under one generator."""
    first = hedges[0]
    assert first.frontier and first.as_held
    costs = np.array([point.cost for point in first.frontier])
    risks = np.array([point.standard_deviation for point in first.frontier])
    colours = dict(zip(_most_used(hedges), COLOURS, strict=False))
    trades = [(name, first.trades[name]) for name in colours if name in first.trades]
    marks: list[tuple[str, float, float, dict[str, object]]] = [
        ("Today", 0, first.as_held.standard_deviation, {"marker": "o", "color": INK})
    ]
    for marker, (name, trade) in zip(TRADE_MARKERS, trades, strict=False):
        style: dict[str, object] = {"marker": marker, "color": colours[name]}
        marks.append((f"{name} alone, in full", trade.cost, trade.standard_deviation, style))
    for marker, hedge in zip(HEDGE_MARKERS, hedges, strict=False):
        style = {"marker": marker, "color": INK, "markerfacecolor": "white", "markersize": 11}
        marks.append((f"Hedge {hedge.name}", hedge.cost, hedge.standard_deviation, style))

    legend: list[Entry] = [(line(INK), "Least risk for the cost")]
    for label, *_, style in marks:
        sample = line(INK, "none")
        sample.set(**style)
        legend.append((sample, label))
    dashes = {name: DASHES[i % len(DASHES)] for i, name in enumerate(colours)}
    legend += [(line(colour, dashes[name]), name) for name, colour in colours.items()]
    figure, (upper, lower) = canvas(
        "Cost against risk",
        f"For {first.liability}, under {generator_name(first.generator)}",
        [3.0, 1.5],
        legend,
        gap=0.85,
    )
    ends = {"marker": "o", "markersize": 3} if len(costs) == 1 else {}
    upper.plot(costs, risks, color=INK, linewidth=1.6, **ends)  # type: ignore[arg-type]
    for _, cost, risk, style in reversed(marks):
        upper.plot(cost, risk, linestyle="none", zorder=3, **style)  # type: ignore[arg-type]
    mixes = {name: np.array([point.ratios[name] for point in first.frontier]) for name in colours}
    for name, ratios in mixes.items():
        lower.plot(costs, ratios, color=colours[name], linestyle=dashes[name], **ends)  # type: ignore[arg-type]
    across = padded(costs, np.array([cost for _, cost, _, _ in marks]))
    scale(upper.xaxis, *across, "Cost", 6)
    scale(upper.yaxis, 0, 1.1 * max(*risks, *(risk for *_, risk, _ in marks)), "Standard deviation")
    some = f": {len(colours)} of its {len(first.ratios)} instruments" * (
        len(colours) < len(first.ratios)
    )
    heading(lower, f"The mix along the line{some}")
    scale(lower.xaxis, *across, "Cost", 6)
    scale(lower.yaxis, *padded(np.array([0.0, 1.0]), *mixes.values()), "Ratio", 4)
    return figure


def risk_margin(hedges: Sequence[HedgeResult]) -> Figure:
    """The capital in each later year, for one liability alone and with each of these hedges."""
    first = hedges[0]
    assert first.capital and first.capital.unhedged
    capitals = [(f"{first.liability} alone", first.capital.unhedged, INK, DASHES[0])]
    capitals += [
        (hedge.name, hedge.capital, COLOURS[i], DASHES[(i + 1) % len(DASHES)])
        for i, hedge in enumerate(hedges)
        if hedge.capital
    ]
    legend: list[Entry] = [
        (line(colour, dash), f"{name}: risk margin {amount(capital.risk_margin or 0)}")
        for name, capital, colour, dash in capitals
    ]
    figure, (panel,) = canvas(
        "Run-off of the capital behind the risk margin",
        f"The life module in each year, under {generator_name(first.generator)}",
        [3.0],
        legend,
    )
    curves = [np.append(capital.by_year or [], 0.0) for _, capital, _, _ in capitals]
    for curve, (_, _, colour, dash) in zip(curves, capitals, strict=True):
        panel.plot(curve, color=colour, linestyle=dash, linewidth=1.6)
    highest = max(curve.max() for curve in curves)
    last = max(np.flatnonzero(curve > 0.002 * highest).max(initial=0) for curve in curves) + 1
    scale(panel.xaxis, 0, last, "Years from today", 8, unit="year")
    scale(panel.yaxis, 0, 1.05 * highest, "Capital, in that year's money")
    return figure


def breaking_point(rows: Sequence[tuple[HedgeResult, float]]) -> Figure:
    """One hedge under some generators, each with the variance of its liability alone."""
    legend: list[Entry] = [
        (line(COLOURS[i], DASHES[i]), generator_name(row.generator))
        for i, (row, _) in enumerate(rows)
    ]
    points = [row.breaking_point for row, _ in rows if row.breaking_point]
    if any(point.level_risk or point.improvement_risk for point in points):
        legend.append(
            (line(INK, "none", marker="o", markerfacecolor="white"), "Half of its effect")
        )
    first = rows[0][0]
    figure, panels = canvas(
        f"Breaking point of {first.name}",
        "With a further error, drawn apart for each portfolio" + ", if static" * bool(first.static),
        [1.75, 1.75],
        legend,
    )
    kinds = (
        ("level", "Error in the level of mortality", LEVEL_REACH),
        ("improvement", "Error in its yearly improvement", IMPROVEMENT_REACH),
    )
    for panel, (kind, label, reach) in zip(panels, kinds, strict=True):
        halving = [getattr(row.breaking_point, f"{kind}_risk") for row, _ in rows]
        sizes = np.linspace(0, np.clip(2 * max(size or 0 for size in halving), *reach), 101)
        lowest = 0.0
        for i, ((row, unhedged), size) in enumerate(zip(rows, halving, strict=True)):
            exposure = getattr(row.breaking_point, f"{kind}_exposure")
            hedged = (row.static or row).standard_deviation ** 2
            removed = variance_removed(exposure, unhedged, hedged, sizes)
            panel.plot(sizes, removed, color=COLOURS[i], linestyle=DASHES[i], linewidth=1.6)
            if size:
                panel.plot(size, removed[0] / 2, "o", color=INK, markerfacecolor="white", zorder=3)
            lowest = min(lowest, removed.min())
        panel.axhline(0, color=MUTED, linewidth=0.7)
        scale(panel.xaxis, 0, sizes[-1], label, 6, unit="%")
        scale(panel.yaxis, max(lowest, -1) - 0.04, 1.04, "Variance removed", 5, unit="%")
    return figure


def solvency(hedge: HedgeResult, position: Position) -> Figure:
    capital = hedge.capital
    assert capital and capital.one_year is not None
    lines = {
        f"One-year 99.5%: {amount(capital.one_year)}": (capital.one_year, INK, grm.DASH),
        f"Standard formula: {amount(capital.total)}": (capital.total, FORMULA, "solid"),
    }
    legend: list[Entry] = [(line(c, dash, 1.3), label) for label, (_, c, dash) in lines.items()]
    figure, (upper, lower) = canvas(
        f"Solvency view of {hedge.name}",
        f"Changes in value over one year, under {generator_name(hedge.generator)}",
        [3.2, 1.6],
        [*legend, grm.BENCHMARK],
        gap=0.9,
    )
    across, insured = (
        thinned(values, DOTS) for values in (position.liability, position.instrument)
    )
    reach = 1.1 * max(np.abs(across).max(), np.abs(insured).max(), 0.6 * capital.total) or 1.0
    ends = np.array([-reach, reach])
    for panel, up, slope in ((upper, insured, 1), (lower, across + insured, 0)):
        panel.plot(across, up, "o", color=COLOURS[0], ms=1.6, mew=0, alpha=0.6, rasterized=True)
        for total, colour, dash in [(0, INK, "solid"), *lines.values()]:
            panel.plot(
                ends, total - slope * ends, color=colour, linestyle=dash, lw=1.3 if total else 0.9
            )
    scale(upper.xaxis, -reach, reach, f"Liability ({hedge.liability})", 7)
    scale(upper.yaxis, -reach, reach, vocabulary_of([hedge]).held)
    heading(lower, "Closer up, with the benchmark laid flat")
    scale(lower.xaxis, *padded(across), f"Liability ({hedge.liability})", 7)
    scale(
        lower.yaxis,
        *padded(across + insured, np.array([capital.one_year]), margin=0.1),
        "Hedged position",
        4,
    )
    return figure
