"""What a hedge's instruments are called: insurance, as in the paper, or trades."""

from collections.abc import Iterable
from dataclasses import dataclass

from nhedge.evaluate.results import HedgeResult


@dataclass(frozen=True)
class Vocabulary:
    """The words on a figure or in a table."""

    noun: str  # as in "too much insurance"
    held: str  # the instruments at their ratios, as the name of an axis

    @property
    def causes(self) -> dict[str, str]:
        """For each cause of an outcome."""
        return {
            "too_much_insurance": f"Too much {self.noun}",
            "not_enough_insurance": f"Not enough {self.noun}",
            "no_hedging_effect": "No hedging effect",
        }


INSURANCE = Vocabulary("insurance", "Calibrated insurance")
TRADES = Vocabulary("hedging", "Trades")


def vocabulary_of(hedges: Iterable[HedgeResult]) -> Vocabulary:
    """One that fits all of these hedges."""
    return TRADES if any(hedge.trades for hedge in hedges) else INSURANCE
