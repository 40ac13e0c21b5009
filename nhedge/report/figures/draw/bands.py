"""Figures by age band and by period: sensitivities, the run-off and a schedule of ratios."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from nhedge.evaluate.results import HedgeResult, PortfolioResult
from nhedge.formatting import generator_name, rounded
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
from nhedge.report.tables.time import VISIBLE

LIABILITY, INSURANCE = COLOURS[1], COLOURS[0]

SCHEDULE_REACH = 8  # times today's ratio


def sensitivity(hedge: HedgeResult, liability: PortfolioResult) -> Figure:
    legend: list[Entry] = [
        (Patch(color=LIABILITY), hedge.liability),
        (Patch(color=INSURANCE), vocabulary_of([hedge]).held),
        (line(INK, "none", marker="D", markersize=5), "Net"),
    ]
    figure, panels = canvas(
        f"Sensitivity of {hedge.name} to mortality",
        "Change in the best estimate if mortality is 1% lower, "
        f"under {generator_name(hedge.generator)}",
        [1.9, 1.9],
        legend,
    )
    axes = {"by_age": "Age", "by_period": "Years from today"}
    for panel, (axis, label) in zip(panels, axes.items(), strict=True):
        bands = getattr(hedge.sensitivity, axis)
        edges = np.array([bands[0].start, *(band.end for band in bands)])
        middles, width = (edges[1:] + edges[:-1]) / 2, 0.8 * np.diff(edges)
        own, net = (
            np.array([b.change for b in getattr(s.sensitivity, axis)]) for s in (liability, hedge)
        )
        held = net - own
        panel.bar(middles, own, width, color=LIABILITY, alpha=0.8)
        panel.bar(middles, held, width, own * (own * held > 0), color=INSURANCE, alpha=0.8)
        panel.plot(middles, net, "D", color=INK, markersize=5, markeredgecolor="white", mew=0.6)
        panel.axhline(0, color=MUTED, linewidth=0.7)
        scale(panel.xaxis, edges[0], edges[-1], label, len(edges), unit="year")
        scale(panel.yaxis, *padded(own, held, net, np.zeros(1), margin=0.08), "Change in value")
    return figure


def run_off(hedges: Sequence[HedgeResult]) -> Figure:
    legend: list[Entry] = [(Patch(color="#c8ccd0"), hedges[0].liability)]
    legend += [
        (line(COLOURS[i], DASHES[i]), f"{h.name} on {generator_name(h.generator)}")
        for i, h in enumerate(hedges)
    ]
    figure, (upper, lower) = canvas(
        "Run-off", "The variance of each period's change in value", [1.75, 1.75], legend, gap=0.75
    )
    tallest, lowest, last = 0.0, 0.0, 1
    for i, hedge in enumerate(hedges):
        periods = hedge.run_off or []
        edges = np.array([periods[0].from_year, *(p.to_year for p in periods)])
        # For each ten years, so that periods of any length compare.
        own, other = (
            np.array([(p.liability_share, p.instrument_share) for p in periods]).T
            * 10
            / np.diff(edges)
        )
        removed = np.array(
            [p.variance_reduction if p.liability_share >= VISIBLE else None for p in periods], float
        )
        style = {"color": COLOURS[i], "linestyle": DASHES[i], "linewidth": 1.6, "baseline": None}
        if i == 0:
            upper.stairs(own, edges, fill=True, color="#c8ccd0")
        upper.stairs(other, edges, **style)
        lower.stairs(np.maximum(removed, -1), edges, **style)
        tallest, lowest = (
            max(tallest, own.max(), other.max()),
            min(lowest, np.nanmin(removed, initial=0)),
        )
        shown = [p for p in periods if max(p.liability_share, p.instrument_share) >= VISIBLE]
        last = max(last, shown[-1].to_year)
    held = vocabulary_of(hedges).noun
    heading(upper, f"When the risk comes to light: liability (grey) and {held}")
    heading(
        lower, "How much of it the hedge removes" + (" (cut off at −100%)" if lowest < -1 else "")
    )
    lower.axhline(0, color=MUTED, linewidth=0.7)
    scale(upper.yaxis, 0, 1.08 * tallest, "Share per ten years", 4, unit="%")
    scale(lower.yaxis, max(lowest, -1) - 0.06, 1.06, "Variance removed", 5, unit="%")
    for panel in (upper, lower):
        scale(panel.xaxis, 0, last, "Years from today" if panel is lower else "", 8, unit="year")
    return figure


def schedule(hedge: HedgeResult) -> Figure:
    assert hedge.schedule and hedge.static
    names = list(hedge.ratios)[: len(COLOURS)]
    legend: list[Entry] = [
        (line(colour), name) for colour, name in zip(COLOURS, names, strict=False)
    ]
    legend.append((line(MUTED, DASHES[1], 1.1), "If static"))
    figure, (panel,) = canvas(
        f"Schedule of {hedge.name}", "Multiples of what is left of each book", [3.0], legend
    )
    edges = np.array([0, *(period.to_year for period in hedge.schedule)])
    extent = [np.zeros(1)]
    # Late ratios can be so large as to flatten the rest, and are written at the edge instead.
    edge = SCHEDULE_REACH * max(map(abs, (*hedge.ratios.values(), *hedge.static.ratios.values())))
    edge = edge or np.inf
    for colour, name in zip(COLOURS, names, strict=False):
        ratios, errors = np.array(
            [(p.ratios[name], 2 * p.standard_errors[name]) for p in hedge.schedule]
        ).T
        panel.stairs(ratios, edges, color=colour, linewidth=1.8, baseline=None)
        panel.vlines((edges[1:] + edges[:-1]) / 2, ratios - errors, ratios + errors, color=colour)
        panel.axhline(hedge.static.ratios[name], color=colour, linestyle=DASHES[1], linewidth=1.1)
        for year, ratio, before in zip(edges, ratios, [0, *ratios], strict=False):
            if abs(ratio) > 1.1 * edge and ratio != before:
                words = f"{'↑' if ratio > 0 else '↓'} {rounded(ratio, 2)}"
                panel.text(
                    year, np.sign(ratio) * 0.95 * edge, words, color=colour, ha="right", va="center"
                )
        extent += [ratios - errors, ratios + errors, np.array([hedge.static.ratios[name]])]
    scale(panel.xaxis, 0, edges[-1], "Years from today", 8, unit="year")
    scale(panel.yaxis, *padded(*np.clip([np.concatenate(extent)], -edge, edge)), "Hedge ratio", 6)
    return figure
