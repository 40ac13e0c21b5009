"""The graphical risk metric: unadjusted, mean-adjusted, as residuals, path by path, and its key."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch, Polygon
from matplotlib.path import Path

from nhedge.arrays import Floats, thinned
from nhedge.evaluate.position import OUTCOMES, classify
from nhedge.evaluate.regions import Region
from nhedge.formatting import amount, generator_name, level, percent, rounded
from nhedge.report.figures.draw.canvas import (
    COLOURS,
    DASHES,
    INK,
    MUTED,
    PANEL,
    Entry,
    canvas,
    fit,
    heading,
    line,
    padded,
    scale,
)
from nhedge.report.figures.positions import HeldBooks, ShownPosition
from nhedge.report.sentences.words import INSURANCE, Vocabulary, vocabulary_of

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
UNADJUSTED_HEIGHT, RESIDUAL_HEIGHT = 0.85 * PANEL, 0.8 * PANEL
LABEL_ROOM, MARGIN = 1.55, 1.12  # axes reach this multiple of the regions, with labels and without
POSITION_DEVIATION = "Hedged position, less its mean"
POINTS = {
    "A": (-2, 2, "the two offset exactly"),
    "B": (3, -2, "{} falls too little: total 1 above expected"),
    "C": (-1, 2, "{} rises too much: total 1 above expected"),
    "D": (-1, -1.5, "both fall: total 2.5 below expected"),
}
REACH = 4.5
DOTS = 20_000
# A hue for each cause: dark above expected, and light below.
OUTCOME_COLOURS = ("#0072B2", "#8ecdf0", "#D55E00", "#f3c063", "#33373b", "#adb3b9", "#009E73")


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


def draw_regions(
    panel: Axes,
    regions: Sequence[Region],
    style: int = 0,
    place: Callable[[Floats], Floats] = np.asarray,
) -> list[Floats]:
    """Fill each region, and outline the last above every fill. Gives that one's rings."""
    for region in regions:
        rings = [place(ring) for ring in region.rings]
        shape = Path.make_compound_path(*(Path([*r, r[0]], closed=True) for r in rings))
        panel.add_artist(PathPatch(shape, facecolor=COLOURS[style], alpha=0.05, linewidth=0))
    if np.ptp(np.concatenate(rings), axis=0).any():
        edge = {"edgecolor": COLOURS[style], "linestyle": DASHES[style], "linewidth": 1.4}
        panel.add_artist(PathPatch(shape, fill=False, zorder=3, **edge))
    else:
        panel.plot(*rings[0][0], "o", color=COLOURS[style], zorder=3)
    return rings


def _draw_regions(
    panel: Axes, views: Sequence[ShownPosition], place: Callable[[ShownPosition, Floats], Floats]
) -> Floats:
    """The widest first, so that none is hidden. Gives the outer vertices."""
    outer = []
    for i, view in sorted(enumerate(views), key=lambda pair: -pair[1].result.variance):
        outer += draw_regions(panel, view.regions, i, partial(place, view))
    return np.concatenate(outer)


def _deviation(views: Sequence[ShownPosition]) -> tuple[float, list[Entry]]:
    """A round distance for the dashed lines, near the positions' typical mean-adjusted VaR."""
    typical = np.mean([view.result.tails[0].mean_adjusted_value_at_risk for view in views])
    size = round_number(float(typical))
    dashed = (line(MUTED, DASH, 0.9), f"Total ±{amount(size, 1)} from expected")
    return size, [BENCHMARK, *([dashed] if size else [])]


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
    shade(panel, reach)
    for total in (size, -size):
        offset_line(panel, total, reach)
    label_regions(panel, reach, words_of(views))
    scale(panel.xaxis, -reach, reach, liability_deviation(views[0]), ticks=7)
    scale(panel.yaxis, -reach, reach, instrument_deviation(views), ticks=7)
    return figure


def as_held(books: HeldBooks) -> Figure:
    """The paper's picture of the natural hedge that an insurer already has."""
    correlation = f"{books.correlation:.2f}".replace("-", "−")
    legend: list[Entry] = [(line(COLOURS[0]), "Outcomes: 5% (darkest) to 95%"), BENCHMARK]
    subtitle = f"Under {generator_name(books.generator)}. Their correlation is {correlation}."
    figure, (panel,) = canvas("The books as held, against each other", subtitle, [PANEL], legend)
    reach = LABEL_ROOM * float(np.abs(np.concatenate(draw_regions(panel, books.regions))).max())
    shade(panel, reach)
    label_regions(panel, reach, INSURANCE)
    scale(panel.xaxis, -reach, reach, f"Surprise in {' + '.join(books.across)}", ticks=7)
    scale(panel.yaxis, -reach, reach, fit(f"Surprise in {' + '.join(books.up)}", PANEL), ticks=7)
    return figure


def residual(views: Sequence[ShownPosition]) -> Figure:
    size, lines = _deviation(views)
    legend = position_legend(views) + lines + tint_legend(words_of(views))
    figure, (panel,) = canvas("Residual view", _subtitle(views), [RESIDUAL_HEIGHT], legend)
    outer = _draw_regions(panel, views, lambda _, ring: to_residual(ring))
    across, up = MARGIN * np.abs(outer).max(axis=0)
    across = across or 1.0
    up = max(up, MARGIN * size) if size else across
    shade(panel, max(across, up), residual=True)
    for total in (size, -size):
        offset_line(panel, total, across, residual=True)
    scale(panel.xaxis, -across, across, liability_deviation(views[0]), ticks=7)
    scale(panel.yaxis, -up, up, POSITION_DEVIATION, ticks=7)
    return figure


def interpretation(vocabulary: Vocabulary) -> Figure:
    legend: list[Entry] = [
        (line(INK, "none", marker="o"), f"{name}: {words.format(vocabulary.noun)}")
        for name, (_, _, words) in POINTS.items()
    ]
    legend += [BENCHMARK, (line(MUTED, DASH, 0.9), "Total ±1 from expected")]
    figure, (panel,) = canvas(
        "How to read the graphical risk metric",
        "Four example outcomes, after Gabric and Zhou",
        [PANEL],
        legend,
    )
    shade(panel, REACH)
    label_regions(panel, REACH, vocabulary)
    for total in (1, -1):
        offset_line(panel, total, REACH)
    for name, (across, up, _) in POINTS.items():
        panel.plot(across, up, "o", color=INK)
        panel.text(across + 0.1, up + 0.1, name, weight="bold")
    scale(panel.xaxis, -REACH, REACH, "Liability, less its mean")
    scale(panel.yaxis, -REACH, REACH, f"{vocabulary.held}, less the mean")
    return figure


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
            line(OUTCOME_COLOURS[k], "none", marker="o"),
            f"{_words(name, vocabulary)} ({percent(shares[name], 0)})",
        )
        for k, name in enumerate(OUTCOMES)
        if name != "perfect" or shares[name]
    ]
    at_risk = (
        line(MUTED, DASH, 1.2),
        f"{level(tail.level)} VaR less mean: {rounded(var, 3)}",
    )
    figure, (upper, lower) = canvas(
        f"Outcomes of {view.label}",
        f"{len(total):,} paths, by cause and by a total liability above or below expected",
        [3.4, 2.3],
        [*dots[0:6:2], at_risk, *dots[1:6:2], BENCHMARK, *dots[6:]],
    )
    across = 1.05 * float(np.abs(liability).max()) or 1.0
    for panel, up, label in (
        (upper, instrument, instrument_deviation([view])),
        (lower, total, POSITION_DEVIATION),
    ):
        for kind, colour in enumerate(OUTCOME_COLOURS):
            chosen = kinds == kind
            panel.plot(
                liability[chosen], up[chosen], "o", color=colour, ms=1.6, mew=0, rasterized=True
            )
        slope = np.array([-across, across]) * (panel is upper)
        panel.plot([-across, across], -slope, color=INK, linewidth=0.9)
        panel.plot([-across, across], var - slope, color=MUTED, linestyle=DASH, linewidth=1.2)
        height = 1.05 * float(np.abs(up).max()) or across
        scale(panel.xaxis, -across, across, liability_deviation(view) if panel is lower else "", 7)
        scale(panel.yaxis, -height, height, label)
    heading(lower, "The same paths, as residuals")
    return figure
