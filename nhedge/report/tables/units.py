"""What a column's figures measure, and so how they are rounded, typed and formatted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nhedge.evaluate.results import Results
from nhedge.formatting import (
    Unit,
    estimate,
    estimated_percent,
    generator_name,
    percent,
)


@dataclass(frozen=True)
class ColumnUnit:
    """`show` words a value for people, given its standard error or None, and the unit of money."""

    show: Callable[[Any, float | None, Unit], str]
    kind: type[str | int | float] = float
    is_money: bool = False  # if so, a table's title says whether it is in thousands or millions
    is_share: bool = False  # if so, a workbook shows it as a percentage
    if_none: str = "n/a"


def money_unit(results: Results) -> Unit:
    """The thousands, millions or billions that a run's amounts are shown in."""
    return Unit.for_size(max(abs(portfolio.mean) for portfolio in results.portfolios))


def share_to(places: int) -> ColumnUnit:
    """A fraction shown as a percentage: to these decimal places, or to those its error supports."""

    def show(value: float, error: float | None, _: Unit) -> str:
        return percent(value, places) if error is None else estimated_percent(value, error)

    return ColumnUnit(show, is_share=True)


def _amount(value: float, error: float | None, money: Unit) -> str:
    return money.rounded(value) if error is None else money.estimate(value, error)


TEXT = ColumnUnit(lambda text, *_: text, str)
GENERATOR = ColumnUnit(lambda name, *_: generator_name(name), str)
WHOLE_NUMBER = ColumnUnit(lambda number, *_: str(number), int)
NUMBER = ColumnUnit(lambda value, error, _: estimate(value, error or 0))
AMOUNT = ColumnUnit(_amount, is_money=True)
SHARE = share_to(1)
