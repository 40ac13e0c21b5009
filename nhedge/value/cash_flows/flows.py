"""The kinds of cash flow, and the form in which each is held: linear in survival.

Year y runs from time y to y + 1, and S[y] is the chance of being alive at time y. A death in that
year has probability S[y] - S[y + 1], and deaths are uniform, so
S[y + f] = (1 - f) S[y] + f S[y + 1]. Whatever is paid in the year is therefore worth

    opening[y] S[y] + closing[y] S[y + 1].

Every flow is per unit of its kind's size, discounted to today. What the insurer pays is positive.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from nhedge.arrays import Floats, Ints

# On two lives, what must hold for a cash flow to be due. batches.py gives each its meaning.
Condition = Literal["benefit", "paying", "in force"]


@dataclass(frozen=True)
class Kind:
    """A kind of cash flow."""

    size: str  # the policy's field that it is proportional to
    condition: Condition
    heading: str  # under which `nhedge value` shows it
    is_gross: bool = True  # the policy itself pays it, and not only a treaty on it


KINDS = {
    "deaths": Kind("amount", "benefit", "benefits"),
    "maturities": Kind("amount", "benefit", "benefits"),
    "annuities": Kind("amount", "benefit", "benefits"),
    "premiums": Kind("premium", "paying", "premiums"),
    "commission": Kind("premium", "paying", "expenses"),
    "expenses": Kind("expense", "in force", "expenses"),
    "surrenders": Kind("amount", "in force", "surrenders"),
    # On a death, the benefit less that year's surrender value; and the premiums for covering it.
    "sums at risk": Kind("amount", "benefit", "benefits", is_gross=False),
    "risk premiums": Kind("amount", "benefit", "premiums", is_gross=False),
}
GROSS_KINDS = tuple(name for name, kind in KINDS.items() if kind.is_gross)
HEADINGS = tuple(dict.fromkeys(kind.heading for kind in KINDS.values()))
BENEFITS = tuple(name for name in GROSS_KINDS if KINDS[name].heading == "benefits")
EXPENSES = tuple(name for name, kind in KINDS.items() if kind.heading == "expenses")

ByKind = dict[str, Floats]  # a figure for each kind of cash flow that there is


@dataclass(frozen=True)
class Flow:
    """One kind of cash flow by [contract, y], for a policy not lapsed by that year's start."""

    opening: Floats
    closing: Floats
    # Paid alive or not, to a life that reached the contract's start. It may have more years.
    guaranteed: Floats | None = None
    # For what is paid by instalments: the whole year's, before any discounting, deaths or lapses.
    yearly: Floats | None = None


@dataclass(frozen=True)
class Flows:
    """All the cash flows of some contracts, and the chances of not lapsing that go with them."""

    kinds: dict[str, Flow]
    start: Ints  # [contract]: the year in which its benefits start
    kept: Floats  # [contract, y]: the chance of not lapsing in the year
    kept_at_death: Floats  # [contract, y]: that of not having lapsed, given a death in the year

    @property
    def years(self) -> int:
        """Until the last of the contracts ends."""
        return self.kept.shape[1]

    @cached_property
    def in_force(self) -> Floats:
        """[contract, t]: the chance of not having lapsed by time t."""
        return np.cumprod(np.column_stack([np.ones(len(self.kept)), self.kept]), axis=1)

    def opening_with_guarantee(self, kind: str) -> Floats:
        """The opening part, with all of a guarantee counted in the year that it starts."""
        flow = self.kinds[kind]
        if flow.guaranteed is None:
            return flow.opening
        opening = flow.opening.copy()
        opening[np.arange(len(opening)), self.start] += flow.guaranteed.sum(axis=1)
        return opening

    def on_survival(self, kind: str) -> Floats:
        """Weights [contract, t] on S[t]. Here lapses, and all else, become part of a weight."""
        weights = np.zeros(self.in_force.shape)
        weights[:, :-1] = self.opening_with_guarantee(kind) * self.in_force[:, :-1]
        weights[:, 1:] += self.kinds[kind].closing * self.in_force[:, :-1]
        return weights
