"""Finding books that share a level or an improvement risk, which would then hedge itself."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from nhedge.errors import listed
from nhedge.notices import Notice, Severity
from nhedge.pipeline.inputs.read import Inputs
from nhedge.spec.hedging import Hedge


def shared_risk_notices(inputs: Inputs) -> Iterator[Notice]:
    """One for each hedge that has such a pair of books."""
    for name, hedge in inputs.spec.hedges.items():
        for one, other in _opposed_pairs(inputs, hedge):
            if shared := sorted(_draws(inputs, one) & _draws(inputs, other)):
                yield Notice(
                    "shared_risk",
                    f"{one} and {other} share {listed(shared)}, so one book's error cancels the "
                    "other's. Real books are wrong apart, and offset each other far less. "
                    "Give each book its own populations, in a group of its own.",
                    Severity.SERIOUS,
                ).about("hedge", name)
                break


def _opposed_pairs(inputs: Inputs, hedge: Hedge) -> Iterator[tuple[str, str]]:
    """A liability and another portfolio that the hedge holds; or two liabilities that offset."""
    held = (inputs.instruments[name].policies for name in hedge.instrument)
    for other in dict.fromkeys(own.portfolio for own in held if own):
        if other not in hedge.liability:
            yield from ((one, other) for one in hedge.liability)
    for pair in combinations(hedge.liability, 2):
        pays_on_death = {inputs.books[n].book.contracts.pays("on_death").any() for n in pair}
        if len(pays_on_death) == 2:
            yield pair


def _draws(inputs: Inputs, portfolio: str) -> set[str]:
    """The random errors that a portfolio's mortality has, in words."""
    populations, found = list(inputs.spec.populations.items()), set()
    for number in np.unique(inputs.books[portfolio].book.lives.population).tolist():
        name, population = populations[number]
        owner = f"the group {population.group}" if population.group else f"the population {name}"
        if population.level_risk:
            found.add(f"the level risk of {owner}")
        if population.improvement_risk:
            found.add(f"the improvement risk of {owner}")
        if population.experience:
            found.add(f"the error of the experience study of {name}")
    return found
