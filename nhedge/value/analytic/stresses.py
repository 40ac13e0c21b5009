"""What each of a regime's stresses costs a book today, on the mean survival over the paths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.spec.regimes import MORTALITY_CHARGES, Regime
from nhedge.streams import BLOCK
from nhedge.value.analytic.mean_survival import MeanSurvival
from nhedge.value.analytic.thinning import sample_by_size
from nhedge.value.cash_flows.already_paid import part_year_values
from nhedge.value.cash_flows.batches import policy_values, unit_values
from nhedge.value.cash_flows.flows import KINDS
from nhedge.value.instruments.instrument import PolicyShare
from nhedge.value.policies.book import Book

ERROR_POINTS = 2000  # the standard errors of a book with more model points come from a sample

ByKind = dict[str, Floats]


@dataclass(frozen=True)
class StressLosses:
    """By stress, what an instrument loses if it is [bought, sold].

    A stress counts only the policies that it harms. For a book that is bought, those are the
    policies whose value rises. For one that is sold, they are those whose value falls. A treaty
    gains on the policies that it cedes, so its losses are negative.
    """

    totals: dict[str, Floats]
    errors: dict[str, Floats]  # draws [subsample, bought and sold] of their Monte Carlo error


def stress_losses(
    book: Book,
    regime: Regime,
    shares: Sequence[PolicyShare],
    mean_survival: MeanSurvival,
    paths: int,
) -> list[StressLosses]:
    """For each share of the book. Whether a policy is harmed is judged before any reinsurance."""
    found = [StressLosses({}, {}) for _ in shares]
    rising, of_part_years = {}, _part_year_changes(book, regime)
    for stress, units in _unit_changes(book, regime, mean_survival.whole, None):
        changes = [*policy_values(book, units).items(), *of_part_years.get(stress, {}).items()]
        whole = sum((change for _, change in changes), np.zeros(len(book.weight)))
        for held, losses in zip(shares, found, strict=True):
            own = sum((change for kind, change in changes if kind in held.kinds), 0 * whole)
            own *= held.share
            losses.totals[stress] = np.array([own @ (whole > 0), -own @ (whole < 0)])
        rising[stress] = _by_point(book.totals, units) > 0

    rows, stands_for = sample_by_size(book.totals["amount"], ERROR_POINTS)
    subsamples = mean_survival.subsamples
    scale = np.sqrt(min(paths, BLOCK) / paths / max(len(subsamples) - 1, 1))
    totals = [held.totals() for held in shares]
    for stress, units in _unit_changes(book, regime, subsamples.swapaxes(0, 1), rows):
        for held, sizes, losses in zip(shares, totals, found, strict=True):
            of_kinds = {k: values[..., rows] * (k in held.kinds) for k, values in units.items()}
            each = _by_point({n: size[rows] for n, size in sizes.items()}, of_kinds) * stands_for
            sums = np.column_stack([each @ rising[stress][rows], -each @ ~rising[stress][rows]])
            losses.errors[stress] = (sums - sums.mean(axis=0)) * scale
    return found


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


def _by_point(totals: dict[str, Floats], units: ByKind) -> Floats:
    parts = (totals[KINDS[kind].size] * values for kind, values in units.items())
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
