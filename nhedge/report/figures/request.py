"""A figure still to be drawn. Naming it costs no import of matplotlib."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class FigureRequest:
    stem: str  # of the file
    function: str  # in report.figures.draw, as module.function
    arguments: tuple[Any, ...]
    caption: str = ""  # how to read it
    section: str = "figures"  # of the page; empty for a figure that says nothing of this run
    titled: bool = True
