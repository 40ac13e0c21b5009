"""Actual over expected deaths, band by band."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nhedge.arrays import Floats
from nhedge.experience.results import BREAKDOWNS, Band, Experience
from nhedge.formatting import percent
from nhedge.report.figures.draw.canvas import (
    COLOURS,
    DASHES,
    INK,
    MUTED,
    PANEL,
    Entry,
    canvas,
    fit,
    line,
    padded,
    scale,
)
from nhedge.report.sentences.experience import BREAKDOWN_WORDS, band_name, period

ENOUGH = 20  # expected deaths: a band with fewer is drawn pale, and does not set the scale
MOST_LABELS = 9
_MARKERS = {"lives": ("o", COLOURS[0]), "amounts": ("s", COLOURS[1])}


def actual_over_expected(study: Experience, bands: Sequence[Band]) -> Figure:
    """A panel for each breakdown, all on one scale."""
    weights = ["lives"] if study.by_amounts is None else ["lives", "amounts"]
    kinds = {by: own for by in BREAKDOWNS if (own := [band for band in bands if band.by == by])}
    legend: list[Entry] = [
        (line(colour, "none", marker=marker, ms=5), f"By {weight}")
        for weight, (marker, colour) in _MARKERS.items()
        if weight in weights
    ]
    overall = getattr(study, f"by_{study.weight}")
    legend.append((line(INK, DASHES[1], 1.2), f"Overall, {percent(overall)}"))
    title = f"Actual over expected deaths: {study.population}"
    figure, panels = canvas(title, period(study), [1.25] * len(kinds), legend, gap=0.62)
    sure = [band for band in bands if band.expected >= ENOUGH] or bands
    ends = np.concatenate([_points(sure, weight).ravel() for weight in weights])
    low, high = padded(ends[~np.isnan(ends)], np.array([1, overall]))
    for panel, (by, own) in zip(panels, kinds.items(), strict=True):
        panel.axhline(1, color=MUTED, linewidth=0.8)
        panel.axhline(overall, color=INK, linestyle=DASHES[1], linewidth=1.2)
        for number, weight in enumerate(weights):
            shift = 0.22 * (number - (len(weights) - 1) / 2)
            _draw(panel, own, weight, shift)
        scale(panel.yaxis, max(low, 0), high, "A/E", 4, "%")
        _label_bands(panel, own, BREAKDOWN_WORDS[by])
    return figure


def _points(bands: Sequence[Band], weight: str) -> Floats:
    """[ratio, low end, high end; band], with NaN where there is none."""
    keys = [f"by_{weight}{end}" for end in ("", "_low", "_high")]
    return np.array([[getattr(band, key) for band in bands] for key in keys], dtype=float)


def _draw(panel: Axes, bands: Sequence[Band], weight: str, shift: float) -> None:
    (ratio, low, high), (marker, colour) = _points(bands, weight), _MARKERS[weight]
    positions = np.arange(len(bands)) + shift
    sure = np.array([band.expected >= ENOUGH for band in bands])
    for own, alpha in ((sure, 1.0), (~sure, 0.35)):
        panel.vlines(positions[own], low[own], high[own], colour, linewidth=1.2, alpha=alpha)
        panel.plot(positions[own], ratio[own], marker, ms=4.5, color=colour, alpha=alpha)


def _label_bands(panel: Axes, bands: Sequence[Band], label: str) -> None:
    scale(panel.xaxis, -0.6, len(bands) - 0.4, label)
    step = -(-len(bands) // MOST_LABELS)
    ticks = {float(position): band_name(band) for position, band in enumerate(bands)}
    if bands[0].by == "size":  # whose names are long, so the amounts between them are marked
        ticks = {position - 0.5: f"{band.start:,.15g}" for position, band in enumerate(bands)}
    room = step * PANEL / (len(bands) + 0.2) - 0.04
    shown = list(ticks)[::step]
    panel.set_xticks(shown, [fit(ticks[position], room, 10) for position in shown])
