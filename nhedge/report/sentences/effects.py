"""The figures that the answer goes by: those nearest to what the insurer would really have."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from nhedge.evaluate.results import HedgeResult, Results, RiskSplit, StaticHedge, unhedged
from nhedge.formatting import joined
from nhedge.simulate.sources import TREND, WALKED

Choice = TypeVar("Choice")

SYSTEMATIC = [source.name for source in (TREND, *WALKED)]  # the risks that more lives do not cure


@dataclass(frozen=True)
class Effect:
    """A hedge's effect on the standard deviation under one generator, and the risks in that."""

    row: HedgeResult
    before: float  # of the liability alone
    after: float
    risks: tuple[str, ...]

    @property
    def reduction(self) -> float | None:
        """The share of the variance that is removed."""
        return 1 - (self.after / self.before) ** 2 if self.before else None

    @property
    def at_real_size(self) -> bool:
        """Whether it holds the randomness of who dies."""
        return "sampling" in self.risks

    @property
    def risk(self) -> str:
        """As in "trend and sampling risk"."""
        return f"{joined(self.risks)} risk"


def to_go_by(row: HedgeResult) -> HedgeResult | StaticHedge:
    """The hedge itself; or the static one, if its schedule knows what nobody would."""
    return row.static if row.static and row.static.is_preferred else row


def systematic_risks(row: HedgeResult, results: Results) -> tuple[str, ...]:
    """Those that any of the hedge's portfolios has."""
    splits = [
        each.risk_split
        for each in results.portfolios
        if each.generator == row.generator and each.name in (*row.liabilities, *row.ratios)
    ]
    return tuple(
        source
        for source in SYSTEMATIC
        if source == "trend" or any(own and getattr(own, f"{source}_variance") for own in splits)
    )


def at_real_size(row: HedgeResult, results: Results) -> Effect | None:
    """With the randomness of who dies, if that is known. A ratio above 1 means more lives."""
    hedge, risks = to_go_by(row), (*systematic_risks(row, results), "sampling")
    if results.provenance.settings.sampling_risk:
        before = unhedged(row, results).standard_deviation
        return Effect(row, before, hedge.standard_deviation, risks)
    if size := hedge.at_book_size:
        grown = size.grown_standard_deviation
        after = size.standard_deviation if grown is None else grown
        return Effect(row, size.unhedged_standard_deviation, after, risks)
    return None


def for_many_lives(row: HedgeResult, results: Results) -> Effect | None:
    """Without the randomness of who dies, if that can be told apart."""
    hedge, alone, risks = to_go_by(row), unhedged(row, results), systematic_risks(row, results)
    if not results.provenance.settings.sampling_risk:
        return Effect(row, alone.standard_deviation, hedge.standard_deviation, risks)
    if alone.risk_split and row.risk_split and hedge is row:
        return Effect(row, _systematic(alone.risk_split), _systematic(row.risk_split), risks)
    return None


def _systematic(split: RiskSplit) -> float:
    return sum(getattr(split, f"{source}_variance") for source in SYSTEMATIC) ** 0.5


def best_known(row: HedgeResult, results: Results) -> Effect:
    """At the real size if that is known, and otherwise for very many lives."""
    found = at_real_size(row, results) or for_many_lives(row, results)
    assert found is not None
    return found


def least_removed(effects: list[Effect]) -> Effect:
    """Under the generator that the hedge does worst under."""
    return min(effects, key=lambda each: each.reduction or 0)


def highest(choices: Iterable[Choice], figure: Callable[[Choice], float]) -> Choice:
    """The one with the highest figure. Where only rounding tells them apart, the first."""
    return max(choices, key=lambda choice: float(f"{figure(choice):.9g}"))
