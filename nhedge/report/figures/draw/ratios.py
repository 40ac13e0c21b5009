"""Risk against the hedge ratio."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from nhedge.arrays import Floats
from nhedge.calibrate.deviations import tail
from nhedge.formatting import level
from nhedge.report.figures.draw.canvas import COLOURS, DASHES, INK, Entry, canvas, line, scale
from nhedge.report.figures.ratio_curves import RatioChart

MARKERS = "osD^vP"


def risk_by_ratio(chart: RatioChart) -> Figure:
    marked = [ratio for _, ratio, _ in chart.choices]
    pairs = [
        (own.liability, own.instrument) for own in chart.curves.values() if own.instrument.any()
    ]
    best = [float(-(a @ i) / (i @ i)) for a, i in pairs]
    low, high = min(marked + best), max(marked + best)
    # Wide enough for a poor hedge's shallow curve to show its bend.
    bends = [float((a + marked[0] * i).std() / i.std()) for a, i in pairs]
    margin = max(0.4 * (high - low), 0.15 * max(abs(low), abs(high)), min(bends, default=0)) or 1.0
    ends = np.clip([low - margin, high + margin], *chart.allowed)
    ratios = np.union1d(np.linspace(ends[0], ends[1], 81), marked)

    styles = {name: (COLOURS[i], DASHES[i % len(DASHES)]) for i, name in enumerate(chart.curves)}
    legend: list[Entry] = [(line(*style), name) for name, style in styles.items()]
    legend += [
        (line(INK, "none", marker=marker, markerfacecolor="white"), label)
        for marker, (label, _, _) in zip(MARKERS, chart.choices, strict=False)
    ]
    figure, panels = canvas(
        "Risk against the hedge ratio", chart.subtitle, [2.3, 2.3], legend, 0.45
    )
    measures: dict[str, Callable[[Floats], float]] = {
        "Standard deviation": lambda position: position.std(ddof=1),
        f"{level(chart.level)} shortfall, less mean": lambda position: tail(position, chart.level)[
            1
        ],
    }
    for panel, (label, measure) in zip(panels, measures.items(), strict=True):
        risk = {
            name: np.array(
                [measure(own.liability + own.instrument_times(ratio)) for ratio in ratios]
            )
            for name, own in chart.curves.items()
        }
        for name, (colour, dash) in styles.items():
            panel.plot(ratios, risk[name], color=colour, linestyle=dash)
        for marker, (_, ratio, generators) in zip(MARKERS, chart.choices, strict=False):
            panel.axvline(ratio, color="#c8ccd0", linewidth=0.8, zorder=0)
            for name in [name for name in risk if name in generators] or risk:
                height = risk[name][np.searchsorted(ratios, ratio)]
                panel.plot(ratio, height, marker, color=INK, markerfacecolor="white", clip_on=False)
        scale(panel.xaxis, ratios[0], ratios[-1], chart.axis if panel is panels[-1] else "", 6)
        scale(panel.yaxis, 0, 1.05 * max(curve.max() for curve in risk.values()), label)
    return figure
