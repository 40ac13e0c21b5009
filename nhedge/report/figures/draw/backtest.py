"""Figures of a hedge's backtest: each origin's real outcome, against what was promised."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from nhedge.arrays import Floats
from nhedge.evaluate.backtest import HedgeBacktest
from nhedge.evaluate.regions import hull_regions
from nhedge.formatting import generator_name, rounded
from nhedge.report.figures.draw import grm as plane
from nhedge.report.figures.draw.canvas import (
    COLOURS,
    INK,
    MUTED,
    PANEL,
    Entry,
    canvas,
    heading,
    line,
    padded,
    scale,
)
from nhedge.report.sentences.words import TRADES

PROMISED, REAL = COLOURS[0], COLOURS[1]
MOST_LABELS = 12
LABEL_SIZE = (0.17, 0.07)  # across and up, as shares of half the plot


def _title(backtest: HedgeBacktest) -> str:
    return f"Backtest of {backtest.hedge} under {generator_name(backtest.generator)}"


def surprises(backtest: HedgeBacktest) -> Figure:
    """Both panels have one scale, so that the hedge's effect can be seen."""
    legend: list[Entry] = [
        (line(REAL, "none", marker="o"), "What happened"),
        (Patch(facecolor=PROMISED, alpha=0.45, linewidth=0), "Promised: 1 standard deviation"),
        (Patch(facecolor=PROMISED, alpha=0.2, linewidth=0), "2 standard deviations"),
    ]
    subtitle = f"The surprise in value after {backtest.years} years. Above zero is a loss."
    figure, panels = canvas(_title(backtest), subtitle, [2.1, 2.1], legend, gap=0.75)
    years = np.array([origin.origin for origin in backtest.origins])
    step = float(np.diff(years).min()) if len(years) > 1 else 5.0
    real, promised = (
        np.array(
            [[getattr(o, side + figure) for o in backtest.origins] for side in ("unhedged_", "")]
        )
        for figure in ("surprise", "standard_deviation")
    )
    ratios = backtest.unhedged_surprise_ratio, backtest.surprise_ratio
    for i, (panel, title) in enumerate(zip(panels, ("Without", "With"), strict=True)):
        for width, alpha in ((2, 0.2), (1, 0.31)):
            reach = width * promised[i]
            panel.bar(years, 2 * reach, 0.5 * step, -reach, color=PROMISED, alpha=alpha, lw=0)
        panel.axhline(0, color=MUTED, linewidth=0.7)
        panel.plot(years, real[i], "o", color=REAL, markersize=6)
        ratio = ratios[i]
        heading(
            panel, f"{title} the hedge" + (f": surprise ratio {rounded(ratio, 2)}" if ratio else "")
        )
        label = "Year in which the hedge was chosen" if panel is panels[-1] else ""
        scale(panel.xaxis, years[0] - step, years[-1] + step, label, 7, "year")
        if len(years) <= MOST_LABELS:
            panel.set_xticks(years)
        scale(panel.yaxis, *padded(real, 2 * promised, -2 * promised), "Surprise")
    return figure


def grm(backtest: HedgeBacktest, points: Floats) -> Figure:
    """`points` [path, 2] are the mean-adjusted paths of all the origins together."""
    legend: list[Entry] = [
        (line(REAL, "none", marker="o"), "What happened, by origin"),
        (line(PROMISED), "Promised"),
        plane.BENCHMARK,
    ]
    subtitle = "Regions with 5% (darkest) to 95% (outlined) of all the origins' paths"
    figure, (panel,) = canvas(_title(backtest), subtitle, [PANEL], legend)
    rings = plane.draw_regions(panel, hull_regions(points))
    real = np.array(
        [(o.unhedged_surprise, o.surprise - o.unhedged_surprise) for o in backtest.origins]
    )
    reach = plane.LABEL_ROOM * float(np.abs([*rings[-1], *real]).max()) or 1.0
    plane.shade(panel, reach)
    plane.label_regions(panel, reach, TRADES)
    panel.plot(*real.T, "o", color=REAL, markersize=6, zorder=4)
    for origin, point in zip(backtest.origins, real, strict=True):
        neighbours = (np.abs(real - point) / reach < LABEL_SIZE).all(axis=1).sum() - 1
        if not neighbours:  # or it would not be clear whose the label is
            x, y = point + 0.02 * reach
            panel.text(x, y, str(origin.origin), size=9, color=INK, zorder=5)
    scale(panel.xaxis, -reach, reach, "Liability, less its mean", ticks=7)
    scale(panel.yaxis, -reach, reach, "The hedge's instruments, less their mean", ticks=7)
    return figure
