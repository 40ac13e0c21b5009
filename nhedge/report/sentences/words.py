"""Phrases that the sentences share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from nhedge.evaluate.results import HedgeResult, Results
from nhedge.formatting import amount, generator_name, joined, years

Money = Callable[[float], str]


def money_of(results: Results) -> Money:
    """Words an amount in the run's currency."""
    return partial(amount, currency=results.provenance.settings.currency)


def model(generator: str) -> str:
    """A generator, as it follows "under". One named after its model is spelt as that is."""
    return "the bootstrap" if generator == "bootstrap" else generator_name(generator)


def the_worst_of(generators: Sequence[str]) -> str:
    """As it follows "under"."""
    every = joined(map(model, generators))
    return every if len(generators) == 1 else f"the worst of {every}"


def in_years(start: int, end: int) -> str:
    """From one time to a later one: "in year 1", or "in years 1-10"."""
    return f"in {'years' if end > start + 1 else 'year'} {years(start, end)}"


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
