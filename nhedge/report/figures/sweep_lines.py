"""What goes on each figure of a sweep."""

from collections.abc import Sequence

from nhedge.evaluate.results import HedgeResult, SweepPoint
from nhedge.formatting import generator_name, level
from nhedge.report.figures.positions import evenly
from nhedge.report.figures.request import FigureRequest
from nhedge.report.tables.sweep import swept_hedges
from nhedge.store.names import file_stem

PER_FIGURE = 6


def sweep_figures(points: Sequence[SweepPoint]) -> list[FigureRequest]:
    """The first key goes across, and each hedge, generator and other setting is a line."""
    key, *others = points[0].settings
    across = list(dict.fromkeys(point.settings[key] for point in points))
    hedges = list(swept_hedges(points))
    several = len({hedge.generator for _, hedge in hedges}) > 1
    lines: dict[str, dict[str, HedgeResult]] = {}
    for settings, hedge in hedges:
        name = f"{hedge.name} on {generator_name(hedge.generator)}" if several else hedge.name
        label = ", ".join(
            [name, *(f"{other.split('.')[-1]} {settings[other]}" for other in others)]
        )
        lines.setdefault(label, {})[settings[key]] = hedge
    levels = {level(hedge.tails[0].level) for _, hedge in hedges}
    at = f"{levels.pop()} " if len(levels) == 1 else ""
    taken: set[str] = set()
    return [
        FigureRequest(
            file_stem("sweep", taken),
            "sweep.sweep",
            (key, across, at, {n: lines[n] for n in names}),
        )
        for names in (evenly(list(lines), PER_FIGURE) if lines else [])
    ]
