"""The graphical risk metric: unadjusted, mean-adjusted and as residuals."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from nhedge.arrays import Floats
from nhedge.formatting import amount
from nhedge.report.figures.draw import plane
from nhedge.report.figures.draw.canvas import (
    COLOURS,
    DASHES,
    MUTED,
    PANEL,
    Entry,
    canvas,
    line,
    padded,
    scale,
)
from nhedge.report.figures.positions import ShownPosition
from nhedge.report.vocabulary import Vocabulary, vocabulary_of

UNADJUSTED_HEIGHT, RESIDUAL_HEIGHT = 0.85 * PANEL, 0.8 * PANEL
LABEL_ROOM, MARGIN = 1.55, 1.12  # axes reach this multiple of the regions, with labels and without
POSITION_DEVIATION = "Hedged position, less its mean"


def liability_deviation(view: ShownPosition) -> str:
    return f"Liability ({view.result.liability}), less its mean"


def words_of(views: Sequence[ShownPosition]) -> Vocabulary:
    return vocabulary_of(view.result for view in views)


def instrument_deviation(views: Sequence[ShownPosition]) -> str:
    return f"{words_of(views).held}, less the mean"


def position_legend(views: Sequence[ShownPosition]) -> list[Entry]:
    return [(line(COLOURS[i], DASHES[i]), view.label) for i, view in enumerate(views)]


def _subtitle(views: Sequence[ShownPosition]) -> str:
    kind = "Densest regions" if views[0].density else "Regions"
    return f"{kind} with 5% (darkest) to 95% (outlined) of {views[0].basis}"


def _draw_regions(
    panel: Axes, views: Sequence[ShownPosition], place: Callable[[ShownPosition, Floats], Floats]
) -> Floats:
    """Draw every fill and then every outline, so none is hidden. Returns the outer vertices."""
    outer = []
    for i, view in sorted(enumerate(views), key=lambda pair: -pair[1].result.variance):
        for region in view.regions:
            rings = [place(view, ring) for ring in region.rings]
            shape = Path.make_compound_path(*(Path([*r, r[0]], closed=True) for r in rings))
            panel.add_artist(PathPatch(shape, facecolor=COLOURS[i], alpha=0.05, linewidth=0))
        outer += rings
        if np.ptp(np.concatenate(rings), axis=0).any():
            style = {"edgecolor": COLOURS[i], "linestyle": DASHES[i], "linewidth": 1.4}
            panel.add_artist(PathPatch(shape, fill=False, zorder=3, **style))
        else:
            panel.plot(*rings[0][0], "o", color=COLOURS[i], zorder=3)
    return np.concatenate(outer)


def _deviation(views: Sequence[ShownPosition]) -> tuple[float, list[Entry]]:
    """A round distance for the dashed lines, near the positions' typical mean-adjusted VaR."""
    typical = np.mean([view.result.tails[0].mean_adjusted_value_at_risk for view in views])
    size = plane.round_number(float(typical))
    dashed = (line(MUTED, plane.DASH, 0.9), f"Total ±{amount(size, 1)} from expected")
    return size, [plane.BENCHMARK, *([dashed] if size else [])]


def unadjusted(views: Sequence[ShownPosition]) -> Figure:
    figure, (panel,) = canvas(
        "Graphical risk metric", _subtitle(views), [UNADJUSTED_HEIGHT], position_legend(views)
    )
    outer = _draw_regions(
        panel,
        views,
        lambda view, ring: (
            ring + np.array([view.position.liability_mean, view.position.instrument_mean])
        ),
    )
    scale(
        panel.xaxis, *padded(outer[:, 0]), f"Liability ({views[0].result.liability}), present value"
    )
    scale(panel.yaxis, *padded(outer[:, 1]), f"{words_of(views).held}, present value", ticks=7)
    return figure


def mean_adjusted(views: Sequence[ShownPosition]) -> Figure:
    size, lines = _deviation(views)
    legend = position_legend(views) + lines
    figure, (panel,) = canvas(
        "Graphical risk metric, mean-adjusted", _subtitle(views), [PANEL], legend
    )
    reach = (
        LABEL_ROOM * float(np.abs(_draw_regions(panel, views, lambda _, ring: ring)).max()) or 1.0
    )
    plane.shade(panel, reach)
    for total in (size, -size):
        plane.offset_line(panel, total, reach)
    plane.label_regions(panel, reach, words_of(views))
    scale(panel.xaxis, -reach, reach, liability_deviation(views[0]), ticks=7)
    scale(panel.yaxis, -reach, reach, instrument_deviation(views), ticks=7)
    return figure


def residual(views: Sequence[ShownPosition]) -> Figure:
    size, lines = _deviation(views)
    legend = position_legend(views) + lines + plane.tint_legend(words_of(views))
    figure, (panel,) = canvas("Residual view", _subtitle(views), [RESIDUAL_HEIGHT], legend)
    outer = _draw_regions(panel, views, lambda _, ring: plane.to_residual(ring))
    across, up = MARGIN * np.abs(outer).max(axis=0)
    across = across or 1.0
    up = max(up, MARGIN * size) if size else across
    plane.shade(panel, max(across, up), residual=True)
    for total in (size, -size):
        plane.offset_line(panel, total, across, residual=True)
    scale(panel.xaxis, -across, across, liability_deviation(views[0]), ticks=7)
    scale(panel.yaxis, -up, up, POSITION_DEVIATION, ticks=7)
    return figure
