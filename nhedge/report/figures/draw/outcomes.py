"""Simulated outcomes, coloured by type."""

import numpy as np
from matplotlib.figure import Figure

from nhedge.arrays import thinned
from nhedge.evaluate.position import OUTCOMES, classify
from nhedge.formatting import level, percent, rounded
from nhedge.report.figures.draw import grm, plane
from nhedge.report.figures.draw.canvas import INK, MUTED, Entry, canvas, heading, line, scale
from nhedge.report.figures.positions import ShownPosition
from nhedge.report.vocabulary import Vocabulary, vocabulary_of

DOTS = 20_000
# A hue for each cause: dark above expected, and light below.
COLOURS = ("#0072B2", "#8ecdf0", "#D55E00", "#f3c063", "#33373b", "#adb3b9", "#009E73")


def _words(outcome: str, vocabulary: Vocabulary) -> str:
    cause, _, side = outcome.rpartition("_")
    return f"{vocabulary.causes[cause]}, {side}" if cause else "Perfect offset"


def outcomes(view: ShownPosition) -> Figure:
    position, tail, shares = view.position, view.result.tails[0], view.result.outcomes.overall
    liability, instrument, total = (
        thinned(values, DOTS)
        for values in (position.liability, position.instrument, position.total)
    )
    vocabulary = vocabulary_of([view.result])
    kinds = classify(liability, instrument, total)
    var = tail.mean_adjusted_value_at_risk
    dots: list[Entry] = [
        (
            line(COLOURS[k], "none", marker="o"),
            f"{_words(name, vocabulary)} ({percent(shares[name], 0)})",
        )
        for k, name in enumerate(OUTCOMES)
        if name != "perfect" or shares[name]
    ]
    at_risk = (
        line(MUTED, plane.DASH, 1.2),
        f"{level(tail.level)} VaR less mean: {rounded(var, 3)}",
    )
    figure, (upper, lower) = canvas(
        f"Outcomes of {view.label}",
        f"{len(total):,} paths, by cause and by a total liability above or below expected",
        [3.4, 2.3],
        [*dots[0:6:2], at_risk, *dots[1:6:2], plane.BENCHMARK, *dots[6:]],
    )
    across = 1.05 * float(np.abs(liability).max()) or 1.0
    for panel, up, label in (
        (upper, instrument, grm.instrument_deviation([view])),
        (lower, total, grm.POSITION_DEVIATION),
    ):
        for kind, colour in enumerate(COLOURS):
            chosen = kinds == kind
            panel.plot(
                liability[chosen], up[chosen], "o", color=colour, ms=1.6, mew=0, rasterized=True
            )
        slope = np.array([-across, across]) * (panel is upper)
        panel.plot([-across, across], -slope, color=INK, linewidth=0.9)
        panel.plot([-across, across], var - slope, color=MUTED, linestyle=plane.DASH, linewidth=1.2)
        height = 1.05 * float(np.abs(up).max()) or across
        scale(
            panel.xaxis, -across, across, grm.liability_deviation(view) if panel is lower else "", 7
        )
        scale(panel.yaxis, -height, height, label)
    heading(lower, "The same paths, as residuals")
    return figure
