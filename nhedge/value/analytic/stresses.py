"""Solvency II's life stresses: Delegated Regulation (EU) 2015/35, Articles 137 to 143."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.streams import BLOCK
from nhedge.value.cash_flows.one_life import KINDS
from nhedge.value.cash_flows.two_lives import policy_values, sample_of_groups, unit_values
from nhedge.value.policies.book import Book

LAPSE_CHANGE, MOST_LAPSE_FALL, MASS_LAPSE = 0.5, 0.2, 0.4  # Article 142
EXPENSE_RISE, INFLATION_RISE = 0.1, 0.01  # Article 140
ERROR_GROUPS = 2000  # the standard errors of a larger book come from a sample


@dataclass(frozen=True)
class Stress:
    multiple: float = 1.0  # of q, in every year
    first_year: float = 0.0  # added to q

    def survival(self, unstressed: Floats, year: int) -> Floats:
        """Death that is certain, at the end of a table, stays so."""
        q = self.multiple * (1 - unstressed) + (self.first_year if year == 0 else 0)
        return np.maximum(1 - q, 0) * (unstressed > 0)


STRESSES = {
    "longevity": Stress(multiple=0.8),
    "mortality": Stress(multiple=1.15),
    "catastrophe": Stress(first_year=0.0015),
}
LAPSE_STRESSES = ("lapse up", "lapse down", "mass lapse")


@dataclass(frozen=True)
class Changes:
    """By stress: the total rise in the policies whose value rises, and the fall in the rest."""

    totals: dict[str, Floats]
    errors: dict[str, Floats]  # draws [batch, rise and fall] of the Monte Carlo error in those


def stress_changes(book: Book, curves: Floats, batches: Floats, paths: int) -> Changes:
    """`curves` are mean survival [unstressed and each stress, node, t], and `batches` several."""
    totals, rising = {}, {}
    for name, units in _unit_changes(book, curves, None):
        each = sum(policy_values(book, units).values(), np.zeros(len(book.weight)))
        totals[name] = np.array([np.maximum(each, 0).sum(), np.maximum(-each, 0).sum()])
        rising[name] = _by_group(book, units) > 0
    rows, multiples = sample_of_groups(book.totals["amount"], ERROR_GROUPS)
    scale = np.sqrt(min(paths, BLOCK) / paths / max(len(batches) - 1, 1))
    errors = {}
    for name, units in _unit_changes(book, batches.swapaxes(0, 1), rows):
        each = _by_group(book, units)[:, rows] * multiples
        sums = np.column_stack([each @ rising[name][rows], -each @ ~rising[name][rows]])
        errors[name] = (sums - sums.mean(axis=0)) * scale
    return Changes(totals, errors)


def _by_group(book: Book, units: dict[str, Floats]) -> Floats:
    parts = (book.totals[KINDS[kind].size] * values for kind, values in units.items())
    return sum(parts, np.zeros(()))


def _unit_changes(
    book: Book, curves: Floats, rows: Ints | None
) -> Iterator[tuple[str, dict[str, Floats]]]:
    """Each stress's change in the unit values."""
    every = unit_values(book, partial(book.nodes.blend, curves), rows)
    base = {kind: values[0] for kind, values in every.items()}
    for i, name in enumerate(STRESSES, 1):
        yield name, {kind: values[i] - values[0] for kind, values in every.items()}

    survival, contracts = partial(book.nodes.blend, curves[0]), book.contracts
    # Commission is an expense too, though it does not inflate: EIOPA's Q&A 1995.
    rises = {"commission": EXPENSE_RISE * base["commission"]} if "commission" in base else {}
    if "expenses" in base:
        inflation = contracts.expense_inflation + INFLATION_RISE
        inflated = replace(book, contracts=replace(contracts, expense_inflation=inflation))
        expenses = (1 + EXPENSE_RISE) * unit_values(inflated, survival, rows)["expenses"]
        rises["expenses"] = expenses - base["expenses"]
    if rises:
        yield "expense", rises
    in_payment = contracts.pays("while_alive") & (contracts.start == 0)
    can_lapse = (((contracts.lapse > 0) | (contracts.surrender_value > 0)) & ~in_payment)[
        book.groups.contract
    ]
    if not can_lapse.any():
        return
    for name, change in zip(LAPSE_STRESSES, (_more_lapses, _fewer_lapses), strict=False):
        stressed = unit_values(book, survival, rows, change)
        yield name, {kind: stressed[kind] - values for kind, values in base.items()}
    # Those who lapse today get the value for the policy year just ended, or for the first.
    year = np.maximum(contracts.duration - 1, 0)
    paid = contracts.surrender_value * book.patterns[contracts.surrender_value_pattern, year]
    released = {kind: -values for kind, values in base.items()}
    released["benefits"] += paid[book.groups.contract]
    yield LAPSE_STRESSES[2], {kind: MASS_LAPSE * can_lapse * v for kind, v in released.items()}


def _more_lapses(rates: Floats) -> Floats:
    return np.minimum(rates * (1 + LAPSE_CHANGE), 1)


def _fewer_lapses(rates: Floats) -> Floats:
    return rates - np.minimum(rates * LAPSE_CHANGE, MOST_LAPSE_FALL)
