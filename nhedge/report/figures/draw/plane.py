"""The backdrop of the mean-adjusted plane: outcome regions, benchmark and deviation lines."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Polygon

from nhedge.arrays import Floats
from nhedge.report.figures.draw.canvas import INK, MUTED, Entry, line
from nhedge.report.vocabulary import Vocabulary

TINTS = {
    "too_much_insurance": "#e9f2fb",
    "not_enough_insurance": "#fdefe6",
    "no_hedging_effect": "#f1f1f1",
}
# Half of each region, as a wedge from the origin; and where its label goes. The rest is its mirror.
_WEDGES = {
    "too_much_insurance": ([(0, 0), (0, 1), (-1, 1)], (-0.3, 0.88)),
    "not_enough_insurance": ([(0, 0), (-1, 1), (-1, 0)], (-0.82, 0.1)),
    "no_hedging_effect": ([(0, 0), (1, 0), (1, 1), (0, 1)], (0.76, 0.88)),
}
DASH = (0, (4, 3))
BENCHMARK: Entry = (line(INK, width=0.9), "Benchmark: a perfect hedge")


def to_residual(points: Floats) -> Floats:
    """From (liability, instrument) to (liability, their sum)."""
    return np.column_stack([points[:, 0], points.sum(axis=1)])


def shade(panel: Axes, reach: float, residual: bool = False) -> None:
    for cause, (wedge, _) in _WEDGES.items():
        for sign in (1, -1):
            corners = np.array(wedge) * sign * 3.0 * reach
            corners = to_residual(corners) if residual else corners
            panel.add_artist(Polygon(corners, color=TINTS[cause], linewidth=0, zorder=0))
    offset_line(panel, 0, reach, residual)


def offset_line(panel: Axes, total: float, reach: float, residual: bool = False) -> None:
    """Where the position is `total` above expected: solid at zero, and dashed elsewhere."""
    across = np.array([-reach, reach])
    up = total - across * (not residual)
    colour, dash = (MUTED, DASH) if total else (INK, "solid")
    panel.plot(across, up, color=colour, linestyle=dash, linewidth=0.9, zorder=2.5)


def label_regions(panel: Axes, reach: float, vocabulary: Vocabulary) -> None:
    for cause, (_, (x, y)) in _WEDGES.items():
        words = "\n".join(vocabulary.causes[cause].rsplit(" ", 1))
        for sign in (1, -1):
            panel.text(
                sign * x * reach,
                sign * y * reach,
                words,
                size=9.5,
                color=MUTED,
                ha="center",
                va="center",
                bbox={"facecolor": TINTS[cause], "linewidth": 0, "pad": 1},
            )


def tint_legend(vocabulary: Vocabulary) -> list[Entry]:
    return [
        (Patch(facecolor=TINTS[cause], edgecolor="#c8ccd0"), words)
        for cause, words in vocabulary.causes.items()
    ]


def round_number(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten; 0 for 0."""
    if value <= 0:
        return 0.0
    power = 10.0 ** math.floor(math.log10(value))
    return min((step * power for step in (1, 2, 5, 10)), key=lambda r: abs(math.log(r / value)))
