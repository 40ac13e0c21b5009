"""Hedges across the values of a swept key."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from nhedge.evaluate.results import HedgeResult
from nhedge.files.numbers import number_or_none
from nhedge.report.figures.draw.canvas import (
    COLOURS,
    DASHES,
    PANEL,
    Entry,
    canvas,
    fit,
    line,
    padded,
    scale,
)

NAMED_SECTIONS = ("populations", "generators", "portfolios", "instruments", "hedges")
WORDS = {
    "interest": "interest rate",
    "rate": "interest rate",
    "paths": "number of paths",
    "capital": "capital regime",
    "calibrate_on": "calibrating generator",
    "min_ratio": "lowest ratio",
    "max_ratio": "highest ratio",
    "in_force": "share in force",
}


def _in_words(key: str) -> str:
    """From a dotted key, such as instruments.swap.fee, to "the fee of swap"."""
    section, *rest = key.split(".")
    owner = rest[0] if section in NAMED_SECTIONS and rest else ""
    *_, last = [part for part in (section, *rest) if not part.isdigit()]
    if owner and last == owner:
        return f"the {section.removesuffix('s')} {owner}"
    words = WORDS.get(last, last.replace("_", " "))
    return f"the {words} of {owner}" if owner else f"the {words}"


def sweep(
    key: str, across: Sequence[str], level: str, lines: Mapping[str, Mapping[str, HedgeResult]]
) -> Figure:
    numbers = np.array([number_or_none(text) for text in across], dtype=float)
    numeric = not np.isnan(numbers).any()
    positions = numbers if numeric else np.arange(len(across), dtype=float)
    order = np.argsort(positions)
    styles = [(COLOURS[i], DASHES[i % len(DASHES)]) for i in range(len(lines))]
    legend: list[Entry] = [
        (line(*s, marker="o", ms=4), n) for s, n in zip(styles, lines, strict=True)
    ]
    words, what = _in_words(key), "hedges change" if len(lines) > 1 else "hedge changes"
    figure, panels = canvas(f"How the {what} with {words}", "", [1.7] * 3, legend, gap=0.45)
    mixed = any(len(hedge.ratios) > 1 for found in lines.values() for hedge in found.values())
    # Each panel's label, the unit of its axis, and what it shows of a hedge.
    measures: list[tuple[str, str, Callable[[HedgeResult], float | None]]] = [
        ("Sum of the ratios" if mixed else "Hedge ratio", "", lambda h: sum(h.ratios.values())),
        ("Variance removed", "%", lambda h: h.variance_reduction),
        (f"{level}VaR less mean", "", lambda h: h.tails[0].mean_adjusted_value_at_risk),
    ]
    if mixed and any(hedge.trades for found in lines.values() for hedge in found.values()):
        measures[0] = ("Cost", "", lambda h: h.cost)  # the ratios of unlike trades have no sum
    for panel, (label, unit, measure) in zip(panels, measures, strict=True):
        values = np.array(
            [
                [measure(found[x]) if x in found else None for x in across]
                for found in lines.values()
            ],
            dtype=float,
        )
        for (colour, dash), row in zip(styles, values, strict=True):
            panel.plot(positions[order], row[order], marker="o", ms=4, color=colour, linestyle=dash)
        known = values[~np.isnan(values)]
        scale(
            panel.yaxis, *padded(known if len(known) else np.zeros(1), margin=0.1), label, 4, unit
        )
        name = words[0].upper() + words[1:] if panel is panels[-1] else ""
        if numeric:
            scale(panel.xaxis, *padded(positions), name, 6, "%" if "%" in across[0] else "")
        else:
            scale(panel.xaxis, -0.5, len(across) - 0.5, name)
            panel.set_xticks(
                positions, [fit(text, PANEL / len(across) - 0.05, 10) for text in across]
            )
    return figure
