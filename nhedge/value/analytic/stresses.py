"""What each of a regime's stresses costs a book today, on the mean survival over the paths."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.spec.regimes import MORTALITY_CHARGES, Regime
from nhedge.streams import BLOCK
from nhedge.value.analytic.thinning import sample_by_size
from nhedge.value.cash_flows.already_paid import part_year_values
from nhedge.value.cash_flows.batches import policy_values, unit_values
from nhedge.value.cash_flows.flows import KINDS
from nhedge.value.policies.book import Book

ERROR_POINTS = 2000  # the standard errors of a book with more model points come from a sample

ByKind = dict[str, Floats]


@dataclass(frozen=True)
class StressLosses:
    """By stress, what an instrument loses if it is [bought, sold].

    A stress counts only the policies that it harms. For a book that is bought, those are the
    policies whose value rises. For one that is sold, they are those whose value falls.
    """

    totals: dict[str, Floats]
    errors: dict[str, Floats]  # draws [subsample, bought and sold] of their Monte Carlo error


def stress_losses(
    book: Book, regime: Regime, curves: Floats, subsamples: Floats, paths: int
) -> StressLosses:
    """`curves` are mean survival by [unstressed and each mortality stress, simulated life, t].

    `subsamples` has a further first axis: the same means on each part of the first block of paths.
    """
    totals, rising, of_part_years = {}, {}, _part_year_changes(book, regime)
    for stress, units in _unit_changes(book, regime, curves, None):
        each = sum(policy_values(book, units).values(), np.zeros(len(book.weight)))
        each = sum(of_part_years.get(stress, {}).values(), each)
        totals[stress] = np.array([np.maximum(each, 0).sum(), np.maximum(-each, 0).sum()])
        rising[stress] = _by_point(book, units) > 0
    rows, stands_for = sample_by_size(book.totals["amount"], ERROR_POINTS)
    scale = np.sqrt(min(paths, BLOCK) / paths / max(len(subsamples) - 1, 1))
    errors = {}
    for stress, units in _unit_changes(book, regime, subsamples.swapaxes(0, 1), rows):
        each = _by_point(book, units)[:, rows] * stands_for
        sums = np.column_stack([each @ rising[stress][rows], -each @ ~rising[stress][rows]])
        errors[stress] = (sums - sums.mean(axis=0)) * scale
    return StressLosses(totals, errors)


def can_be_given_up(book: Book) -> Bools:
    """By model point: whether it can lapse today, whatever its assumed rate (Article 142(6)).

    An annuity in payment cannot. Nor is there anything to give up in a policy that has no premium
    to stop, no surrender value and no lapse rate.
    """
    contracts, own = book.contracts, book.points.contract
    in_payment = contracts.pays("while_alive") & (contracts.start == 0)
    has_terms = (contracts.lapse > 0) | (contracts.surrender_value > 0)
    has_premiums = book.totals.get("premium", np.zeros(())) > 0
    return ~in_payment[own] & (has_terms[own] | has_premiums & (contracts.premiums_to > 0)[own])


def _part_year_changes(book: Book, regime: Regime) -> dict[str, ByKind]:
    """By stress, the change in each policy's value for what it has already paid."""
    values = part_year_values(book)
    if not values:
        return {}
    lapsing = regime.mass_lapse * (book.by_policy(can_be_given_up(book).astype(float)) > 0)
    expenses = [kind for kind in values if KINDS[kind].heading == "expenses"]
    released = [kind for kind in values if kind not in ("benefits", "surrenders")]
    return {
        "expense": {kind: regime.expense_rise * values[kind] for kind in expenses},
        "mass lapse": {kind: -lapsing * values[kind] for kind in released},
    }


def _by_point(book: Book, units: ByKind) -> Floats:
    parts = (book.totals[KINDS[kind].size] * values for kind, values in units.items())
    return sum(parts, np.zeros(()))


def _unit_changes(
    book: Book, regime: Regime, curves: Floats, rows: Ints | None
) -> Iterator[tuple[str, ByKind]]:
    """Each stress that matters to the book, and its change in the model points' unit values."""
    on_each_curve = unit_values(book, partial(book.simulated.blend, curves), rows)
    base = {kind: values[0] for kind, values in on_each_curve.items()}
    for i, stress in enumerate(MORTALITY_CHARGES, 1):
        yield stress, {kind: values[i] - values[0] for kind, values in on_each_curve.items()}

    survival, contracts = partial(book.simulated.blend, curves[0]), book.contracts
    rises = {}
    if "commission" in base:  # an expense too, though it does not inflate: EIOPA's Q&A 1995
        rises["commission"] = regime.expense_rise * base["commission"]
    if "expenses" in base:
        inflation = contracts.expense_inflation + regime.expense_inflation_rise
        inflated = replace(book, contracts=replace(contracts, expense_inflation=inflation))
        expenses = (1 + regime.expense_rise) * unit_values(inflated, survival, rows)["expenses"]
        rises["expenses"] = expenses - base["expenses"]
    if rises:
        yield "expense", rises

    if contracts.lapse.any():
        changed_rates = {"lapse up": regime.more_lapses, "lapse down": regime.fewer_lapses}
        for stress, change in changed_rates.items():
            stressed = unit_values(book, survival, rows, change)
            yield stress, {kind: stressed[kind] - values for kind, values in base.items()}

    lapsing = regime.mass_lapse * can_be_given_up(book)
    if not lapsing.any():
        return
    # Those who lapse today get the value for the policy year just ended, or for the first.
    year = np.maximum(contracts.duration - 1, 0)
    paid = contracts.surrender_value * book.patterns[contracts.surrender_value_pattern, year]
    changes = {kind: -values for kind, values in base.items()}
    changes["benefits"] += paid[book.points.contract]
    yield "mass lapse", {kind: lapsing * change for kind, change in changes.items()}
