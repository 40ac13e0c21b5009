"""The distribution of each hedged position on its own."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from matplotlib.figure import Figure

from nhedge.formatting import level
from nhedge.report.figures.draw.canvas import (
    COLOURS,
    DASHES,
    INK,
    MUTED,
    canvas,
    heading,
    line,
    padded,
    scale,
)
from nhedge.report.figures.draw.grm import POSITION_DEVIATION, position_legend
from nhedge.report.figures.positions import ShownPosition

_VAR, _SHORTFALL = (0, (4, 2)), (0, (1, 1.4))


def histograms(views: Sequence[ShownPosition], adjusted: bool = False) -> Figure:
    """A panel each. Mean-adjusted they share a scale; unadjusted they may lie far apart."""
    at = level(views[0].result.tails[0].level)
    figure, panels = canvas(
        "Hedged positions, mean-adjusted" if adjusted else "Hedged positions",
        f"Histograms of {views[0].basis}, "
        + ("on one scale" if adjusted else "each on its own scale"),
        [max(1.15, 3.0 / len(views))] * len(views),
        [(line(INK, _VAR, 1.2), f"{at} VaR"), (line(INK, _SHORTFALL), f"{at} expected shortfall")],
    )
    shared = padded(*(view.position.total for view in views))
    for colour, view, panel in zip(COLOURS, views, panels, strict=False):
        tail, shift = view.result.tails[0], 0 if adjusted else view.result.mean
        values = view.position.total + shift
        counts, edges = np.histogram(view.position.total, 80, shared if adjusted else None)
        shares = counts / len(values)
        if view.position.total.any():
            panel.stairs(shares, edges + shift, fill=True, color=colour, alpha=0.75)
        else:
            panel.vlines(shift, 0, 1, color=colour, linewidth=6)
        panel.axvline(tail.mean_adjusted_value_at_risk + shift, color=INK, linestyle=_VAR, lw=1.2)
        panel.axvline(
            tail.mean_adjusted_expected_shortfall + shift, color=INK, linestyle=_SHORTFALL
        )
        name = POSITION_DEVIATION if adjusted else "Hedged position, present value"
        scale(
            panel.xaxis,
            *(shared if adjusted else padded(values)),
            name if panel is panels[-1] else "",
            6,
        )
        scale(panel.yaxis, 0, 1.05 * shares.max(), "Share of paths", ticks=3, unit="%")
        heading(panel, view.label)
    return figure


def adjusted_histograms(views: Sequence[ShownPosition]) -> Figure:
    return histograms(views, adjusted=True)


_NORMAL = np.linspace(-3.3, 3.3, 133)
_CHANCES = np.array([NormalDist().cdf(z) for z in _NORMAL])


def distribution_functions(views: Sequence[ShownPosition]) -> Figure:
    at = views[0].result.tails[0].level
    legend = [*position_legend(views), (line(MUTED, _VAR, 0.9), f"{level(at)} level")]
    figure, (panel,) = canvas(
        "Empirical distribution functions", f"Mean-adjusted, from {views[0].basis}", [3.6], legend
    )
    chances = np.union1d(np.linspace(0, 1, 501), _CHANCES)[1:-1]
    values = [np.quantile(view.position.total, chances, method="inverted_cdf") for view in views]
    for i, quantiles in enumerate(values):
        panel.plot(quantiles, chances, color=COLOURS[i], linestyle=DASHES[i])
    panel.axhline(at, color=MUTED, linestyle=_VAR, linewidth=0.9)
    scale(panel.xaxis, *padded(*values), POSITION_DEVIATION, 6)
    scale(panel.yaxis, 0, 1.02, "Share of paths at or below", 6, unit="%")
    return figure


def quantiles(views: Sequence[ShownPosition]) -> Figure:
    legend = [*position_legend(views), (line(INK, width=0.9), "A normal distribution")]
    figure, (panel,) = canvas(
        "Normal Q-Q plot",
        f"Each position in its own standard deviations, from {views[0].basis}",
        [3.6],
        legend,
    )
    # No further out than the paths reach.
    shown = np.minimum(_CHANCES, 1 - _CHANCES) * len(views[0].position.total) >= 1
    totals = [view.position.total for view in views]
    values = [np.quantile(total, _CHANCES[shown]) / (total.std() or 1) for total in totals]
    panel.axline((0, 0), slope=1, color=INK, linewidth=0.9)
    for i, standardised in enumerate(values):
        panel.plot(_NORMAL[shown], standardised, color=COLOURS[i], linestyle=DASHES[i])
    scale(panel.xaxis, *padded(_NORMAL[shown]), "Normal quantile", 8)
    scale(panel.yaxis, *padded(_NORMAL[shown], *values), "Simulated quantile", 8)
    return figure
