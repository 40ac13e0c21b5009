"""The page that every figure is drawn on: title, panels one above another, and a legend.

Margins are set in inches and text is measured to fit them, which is quicker than a layout engine
and cannot squeeze a panel.
"""

import math
from collections.abc import Sequence
from contextvars import ContextVar
from functools import lru_cache, partial
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from nhedge.formatting import printable

WIDTH, LEFT, RIGHT = 6.6, 1.18, 0.4
PANEL = WIDTH - LEFT - RIGHT
TEXT = WIDTH - 0.4
SIZE, LEGEND_SIZE = 10.5, 9.5
INK, MUTED = "#1f2328", "#59636e"

# Okabe and Ito's palette, which is safe for colour-blind readers; dashes repeat the distinction.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES: tuple[Any, ...] = ("solid", (0, (5, 1.6)), (0, (1.2, 1.2)), (0, (5, 1.4, 1.2, 1.4)))

STYLE: dict[Any, Any] = {
    "font.size": SIZE,
    "text.parse_math": False,  # names may hold dollar signs
    "text.hinting": "no_hinting",  # slow, and of no use at this resolution
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "legend.frameon": False,
    "legend.fontsize": LEGEND_SIZE,
    "pdf.fonttype": 42,
    "svg.hashsalt": "nhedge",
}

TITLED = ContextVar("titled", default=True)  # whether the figure being drawn has its titles

Entry = tuple[Artist, str]


@lru_cache
def _inches(text: str, size: float, bold: bool = False) -> float:
    font = FontProperties(size=size, weight="bold" if bold else "normal")
    return 1.03 * text_to_path.get_text_width_height_descent(text, font, False)[0] / 72


def fit(text: str, inches: float, size: float = SIZE, bold: bool = False) -> str:
    """The text, with its middle left out if it would not fit."""
    text = shown = printable(text)
    keep = len(text)
    while keep > 4 and (width := _inches(shown, size, bold)) > inches:
        keep = min(keep - 1, int(keep * inches / width))
        shown = f"{text[: keep // 2]}…{text[-(keep // 2) :]}"
    return shown


def line(colour: str, dash: Any = "solid", width: float = 1.6, **more: Any) -> Line2D:
    """A legend's sample of a line."""
    return Line2D([], [], color=colour, linestyle=dash, linewidth=width, **more)


def canvas(
    title: str, subtitle: str, heights: Sequence[float], legend: Sequence[Entry], gap: float = 0.7
) -> tuple[Figure, list[Axes]]:
    labels = [fit(label, TEXT - 0.6, LEGEND_SIZE) for _, label in legend]
    widest = max((_inches(label, LEGEND_SIZE) for label in labels), default=1) + 0.55
    columns = max(1, min(len(labels), int(TEXT / widest)))
    bottom = 0.7 + 0.21 * math.ceil(len(labels) / columns) + 0.1 * bool(labels)
    top = 0.3 + max(gap, 0.6) * TITLED.get()
    height = top + sum(heights) + gap * (len(heights) - 1) + bottom
    figure = Figure(figsize=(WIDTH, height))
    if TITLED.get():
        figure.text(
            0.2 / WIDTH, 1 - 0.32 / height, fit(title, TEXT, 12.5, True), size=12.5, weight="bold"
        )
        figure.text(0.2 / WIDTH, 1 - 0.55 / height, fit(subtitle, TEXT, 10), size=10, color=MUTED)
    panels, y = [], height - top
    for panel in heights:
        panels.append(
            figure.add_axes((LEFT / WIDTH, (y - panel) / height, PANEL / WIDTH, panel / height))
        )
        y -= panel + gap
    if labels:
        handles = [handle for handle, _ in legend]
        figure.legend(
            handles, labels, loc="lower center", ncols=columns, handlelength=2.2, columnspacing=1.2
        )
    return figure, panels


def _tick(divisor: float, places: int, unit: str, value: float, _: int | None) -> str:
    if unit == "year":
        return f"{value:.0f}"
    return f"{round(value / divisor, places) + 0.0:,.{places}f}{unit}".replace("-", "−")


def scale(
    axis: Axis, low: float, high: float, label: str = "", ticks: int = 5, unit: str = ""
) -> None:
    """Set an axis's range and label, with thousands separators, in millions if need be."""
    if not high - low > 1e-9 * max(abs(low), abs(high)):
        margin = 0.01 * abs(low) or 1.0
        low, high = low - margin, high + margin
    panel = axis.axes
    horizontal = axis is panel.xaxis
    (panel.set_xlim if horizontal else panel.set_ylim)(low, high)
    spaced = MaxNLocator(ticks, steps=[1, 2, 5, 10], min_n_ticks=2).tick_values(low, high)
    divisor, words = 1.0, ""
    for size, name in ((1e6, "millions"), (1e9, "billions"), (1e12, "trillions")):
        if max(abs(low), abs(high)) >= (1 if size == 1e6 else 100) * size:
            divisor, words = size, f"(in {name})"
    divisor /= 100 if unit == "%" else 1
    places = max(0, -math.floor(math.log10((spaced[1] - spaced[0]) / divisor) + 1e-6))
    axis.set_major_locator(FixedLocator([tick for tick in spaced if low <= tick <= high]))
    axis.set_major_formatter(FuncFormatter(partial(_tick, divisor, places, unit)))
    if horizontal:
        axis.set_label_text(fit(f"{label} {words}".strip(), PANEL))
    else:  # the unit goes on a line of its own, where its short ticks leave room
        axis.set_label_text(f"{label}\n{words}".strip())


def padded(*values: Any, margin: float = 0.05) -> tuple[float, float]:
    """A range that holds all of some arrays."""
    low, high = min(float(v.min()) for v in values), max(float(v.max()) for v in values)
    return low - margin * (high - low), high + margin * (high - low)


def heading(panel: Axes, text: str) -> None:
    panel.set_title(fit(text, PANEL, 10), size=10, loc="left", y=1.0, pad=4)
