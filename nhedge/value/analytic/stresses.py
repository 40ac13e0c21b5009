"""A regime's stresses. Each is one rule, which is applied today and at each later time.

The rules ask a `Valuer` what some policies are worth. There are two: `stresses_today.py` values on
the mean survival over the paths, and `stresses_later.py` along the central projection.
"""

from collections.abc import Collection, Iterator
from typing import Protocol

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.spec.regimes import MORTALITY_CHARGES, MortalityStress, Regime
from nhedge.value.cash_flows.flows import EXPENSES, KINDS
from nhedge.value.cash_flows.lapses import LapseChange, by_policy_year
from nhedge.value.policies.book import Book

ON_PREMIUM_DATES = ("premiums", *EXPENSES)
NOT_INFLATING = [kind for kind in EXPENSES if kind != "expenses"]


class Valuer(Protocol):
    """What some model points are worth, if a stress starts at each of some times.

    Its arrays end in [time or 1, model point]. The rules only add and scale them.
    """

    book: Book
    kinds: Collection[str]  # of cash flow, that the points have
    contract: Ints  # by point: its row of the book's contracts
    has_premiums: Bools  # by point
    running: Bools  # [time from 0, point]: whether its contract has not yet ended

    def value(self, kinds: Collection[str] = KINDS) -> Floats:
        """Of these kinds of cash flow, with no stress."""

    def with_mortality(self, stress: MortalityStress) -> Floats:
        """Of all the cash flows, with stressed chances of dying."""

    def with_lapses(self, change: LapseChange) -> Floats:
        """Of all the cash flows, with changed lapse rates."""

    def expenses_with_inflation(self, rise: float) -> Floats:
        """Of the expenses, with this added to their inflation."""

    def already_paid(self, kinds: Collection[str]) -> Floats:
        """Minus the unearned part of these flows, for a policy between two anniversaries."""

    def surrender(self, shares: Floats) -> Floats:
        """Of paying these shares [time, point] of the amount, to every policy then in force."""


def stress_changes(valuer: Valuer, regime: Regime) -> Iterator[tuple[str, Floats]]:
    """Each stress that matters to the points, and the change that it makes in their values."""
    unstressed = valuer.value()
    for name, stress in zip(MORTALITY_CHARGES, regime.mortality_stresses, strict=True):
        yield name, valuer.with_mortality(stress) - unstressed

    if any(kind in valuer.kinds for kind in EXPENSES):
        inflated = valuer.expenses_with_inflation(regime.expense_inflation_rise)
        # Commission is an expense too, though it does not inflate: EIOPA's Q&A 1995.
        rising = inflated + valuer.value(NOT_INFLATING) + valuer.already_paid(EXPENSES)
        yield "expense", inflated - valuer.value(["expenses"]) + regime.expense_rise * rising

    if valuer.book.contracts.lapse[valuer.contract].any():
        yield "lapse up", valuer.with_lapses(regime.more_lapses) - unstressed
        yield "lapse down", valuer.with_lapses(regime.fewer_lapses) - unstressed

    if (lapsing := regime.mass_lapse * _can_be_given_up(valuer)).any():
        released = unstressed + valuer.already_paid(ON_PREMIUM_DATES)
        yield "mass lapse", lapsing * (valuer.surrender(_surrender_values(valuer)) - released)


def harmed(change: Floats) -> Floats:
    """How each policy counts [bought and sold, ...], from its change before any reinsurance.

    A stress counts only the policies that it harms. For a book that is bought, those are the
    policies whose value rises. For one that is sold, they are those whose value falls.
    """
    return np.array([change > 0, -1.0 * (change < 0)])


def _can_be_given_up(valuer: Valuer) -> Bools:
    """[time, point]: whether it can lapse then, whatever its assumed rate (Article 142(6)).

    An annuity in payment cannot. Nor is there anything to give up in a policy that has no premium
    to stop, no surrender value and no lapse rate.
    """
    contracts, own = valuer.book.contracts, valuer.contract
    times = np.arange(len(valuer.running))[:, None]
    in_payment = contracts.pays("while_alive")[own] & (contracts.start[own] <= times)
    has_terms = (contracts.lapse[own] > 0) | (contracts.surrender_value[own] > 0)
    is_paying = valuer.has_premiums & (times < contracts.premiums_to[own])
    return (valuer.running | (times == 0)) & ~in_payment & (has_terms | is_paying)


def _surrender_values(valuer: Valuer) -> Floats:
    """[time, point]: a lapse is paid the value for the policy year just ended, or for the first."""
    contracts, patterns, own = valuer.book.contracts, valuer.book.patterns, valuer.contract
    first_year_twice = np.column_stack([patterns[:, 0], patterns])
    pattern, duration = contracts.surrender_value_pattern[own], contracts.duration[own]
    shares = by_policy_year(first_year_twice, pattern, duration, len(valuer.running))
    return contracts.surrender_value[own] * shares.T
