"""The graphical risk metric over one year, against the standard formula's capital."""

import numpy as np
from matplotlib.figure import Figure

from nhedge.arrays import thinned
from nhedge.evaluate.position import Position
from nhedge.evaluate.results import HedgeResult
from nhedge.formatting import amount, generator_name
from nhedge.report.figures.draw import plane
from nhedge.report.figures.draw.canvas import (
    COLOURS,
    INK,
    Entry,
    canvas,
    heading,
    line,
    padded,
    scale,
)
from nhedge.report.vocabulary import vocabulary_of

DOTS = 10_000
FORMULA = "#b3261e"


def solvency(hedge: HedgeResult, position: Position) -> Figure:
    capital = hedge.capital
    assert capital and capital.one_year is not None
    lines = {
        f"One-year 99.5%: {amount(capital.one_year)}": (capital.one_year, INK, plane.DASH),
        f"Standard formula: {amount(capital.total)}": (capital.total, FORMULA, "solid"),
    }
    legend: list[Entry] = [(line(c, dash, 1.3), label) for label, (_, c, dash) in lines.items()]
    figure, (upper, lower) = canvas(
        f"Solvency view of {hedge.name}",
        f"Changes in value over one year, under {generator_name(hedge.generator)}",
        [3.2, 1.6],
        [*legend, plane.BENCHMARK],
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
