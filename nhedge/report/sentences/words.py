"""Phrases that the sentences share. Backticks set the user's own names apart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from nhedge.evaluate.results import HedgeResult
from nhedge.formatting import generator_name, joined, years


def named(*names: str) -> str:
    """Some of the user's names."""
    return joined(f"`{name}`" for name in names)


def model(generator: str) -> str:
    """A generator, as it follows "under". One named after its model is spelt as that is."""
    if generator == "bootstrap":
        return "the bootstrap"
    return named(generator) if generator_name(generator) == generator else generator_name(generator)


def worst_model(generator: str, among: int) -> str:
    """The same, for one that was picked as the worst of several."""
    if among == 1:
        return model(generator)
    return f"{model(generator)} (the {'worse' if among == 2 else 'worst'} of {among} generators)"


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
