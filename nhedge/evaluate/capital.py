"""Solvency II's standard formula for life risk, beside the simulated 99.5% figures."""

from collections.abc import Mapping

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.sample import Sample
from nhedge.evaluate.measures import holdings_of
from nhedge.evaluate.position import TOTAL, implied_correlation, position_of
from nhedge.evaluate.results import Capital
from nhedge.evaluate.uncertainty import RatioErrors, standard_errors
from nhedge.value.analytic.stresses import LAPSE_STRESSES, Changes

LEVEL = 0.995
CHARGES = ("longevity", "mortality", "catastrophe", "expense", "lapse")
# Article 136 of Delegated Regulation (EU) 2015/35, in that order.
CORRELATION = np.array(
    [
        [1, -0.25, 0, 0.25, 0.25],
        [-0.25, 1, 0.25, 0.25, 0],
        [0, 0.25, 1, 0.25, 0.25],
        [0.25, 0.25, 0.25, 1, 0.5],
        [0.25, 0, 0.25, 0.5, 1],
    ]
)

Held = tuple[Sample, RatioErrors]


def _charges(
    holdings: Mapping[str, float | Floats], changes: Mapping[str, Mapping[str, Floats]]
) -> dict[str, Floats]:
    """Each charge and their total, for multiples of some books; or for draws of either.

    Only policies that lose from a stress count, so one book never offsets another. In a book held
    short, those are the policies whose value falls.
    """
    losses = dict.fromkeys((*CHARGES, *LAPSE_STRESSES), np.zeros(()))
    for book, multiple in holdings.items():
        for stress, change in changes[book].items():
            loss = np.where(multiple >= 0, multiple * change[..., 0], -multiple * change[..., 1])
            losses[stress] = losses[stress] + loss
    losses["lapse"] = np.max(np.broadcast_arrays(*(losses[s] for s in LAPSE_STRESSES)), axis=0)
    each = np.array(np.broadcast_arrays(*(losses[name] for name in CHARGES)))
    total = np.sqrt(np.einsum("i...,ij,j...->...", each, CORRELATION, each))
    return dict(zip((*CHARGES, "total"), (*each, total), strict=True))


def _formula(
    liability: str, held: RatioErrors, changes: Mapping[str, Changes]
) -> tuple[dict[str, float], dict[str, float]]:
    """The charges, and their errors: from the mean survival, and from the ratios."""
    holdings = holdings_of(liability, held.ratios)
    totals = {book: changes[book].totals for book in holdings}
    batches = {
        book: {stress: total + changes[book].errors[stress] for stress, total in own.items()}
        for book, own in totals.items()
    }
    drawn = {book: holdings[book] + held.deviations[:, i] for i, book in enumerate(held.ratios)}
    by_batch, by_ratio = _charges(holdings, batches), _charges({**holdings, **drawn}, totals)
    found = {name: float(charge) for name, charge in _charges(holdings, totals).items()}
    return found, {
        name: float(np.hypot(by_batch[name].std(), by_ratio[name].std())) for name in found
    }


def _at_risk(held: Held, farthest: float) -> tuple[float, float, float | None]:
    """The mean-adjusted VaR, its error and the correlation that it implies."""
    sample, ratios = held
    books = sample.rows()[: 1 + len(ratios.ratios)]
    position = position_of(books, list(ratios.ratios.values()))
    at_risk = position.tail(TOTAL, LEVEL)[0]
    errors = standard_errors(books, [LEVEL], farthest, ratios if ratios.ratios else None)
    error = errors.tails[0].mean_adjusted_value_at_risk
    return at_risk, error, implied_correlation(position, LEVEL, at_risk)


def capital_of(today: Held, judged: Held, one_year: Sample | None, farthest: float) -> Capital:
    """`today` is what is held now; `judged` differs from it only if the hedge is rebalanced."""
    sample, now = today
    charges, errors = _formula(sample.hedge.liability, now, sample.valuation.stress_changes)
    simulated, error, _ = _at_risk(judged, farthest)
    soon = _at_risk((one_year, now), farthest) if one_year else (None, None, None)
    return Capital(
        **charges,  # type: ignore[arg-type]
        simulated=simulated,
        simulated_standard_error=error,
        standard_errors=errors,
        one_year=soon[0],
        one_year_standard_error=soon[1],
        implied_correlation=soon[2],
    )


def unhedged_capital(sample: Sample, one_year: Sample | None, farthest: float) -> Capital:
    alone = sample, RatioErrors({}, np.zeros((1, 0)), 0)
    return capital_of(alone, alone, one_year, farthest)
