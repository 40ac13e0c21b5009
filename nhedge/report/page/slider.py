"""The data behind the report's slider.

Every figure is worked out here, at each step, by the code that made the tables. The page's script
only stretches the regions, which scale exactly with the ratio, and draws.
"""

import math
from typing import Any

import numpy as np

from nhedge.arrays import Floats, thinned
from nhedge.calibrate.deviations import Deviations, tail
from nhedge.evaluate.position import (
    DRAWN_PATHS,
    TOTAL,
    Position,
    by_cause,
    classify,
    position_of,
    shares,
)
from nhedge.evaluate.results import HedgeResult
from nhedge.formatting import Unit, estimate, estimated_percent, figure, percent, rounded
from nhedge.report.figures.positions import ShownPosition, shown_position
from nhedge.report.sentences.words import vocabulary_of
from nhedge.store.run import FinishedRun

STEPS = 100
DOTS = 600


def _compact(values: Floats) -> Any:
    """Nested lists with seven significant digits, enough for the residual of a thin needle."""
    largest = float(np.abs(values).max(initial=0))
    return np.round(values, 6 - int(np.floor(np.log10(largest or 1)))).tolist()


def _reach(hedge: HedgeResult) -> tuple[float, int]:
    """The largest multiple of the ratios on the slider, and the step at which it is 1.

    No trade goes past its own limits.
    """
    best = hedge.least_variance_multiple or 1
    top = 2 if best < 1.8 else 4 if best < 3.6 else 10
    calibrated = min(math.ceil(STEPS / min(top, hedge.largest_multiple or top) - 1e-6), STEPS)
    return STEPS / calibrated, calibrated


def slider_data(run: FinishedRun, view: ShownPosition, unit: Unit) -> dict[str, Any]:
    """Everything that the page's script needs for one position."""
    hedge = view.result
    books, ratios = run.books_of(hedge)
    top, calibrated = _reach(hedge)
    if not any(ratios):  # no multiple of zero is any use, so slide towards something that is
        if hedge.frontier:
            ratios, top = list(hedge.frontier[-1].ratios.values()), 1
        else:
            (_, together), (_, own) = Deviations(books[:2]).covariance.tolist()
            ratios[0] = -together / (own or 1) or 1.0
        view, calibrated = shown_position(run, hedge, view.label, ratios), 0
    named = dict(zip(hedge.ratios, ratios, strict=False))
    cost = sum(named[name] * trade.cost for name, trade in hedge.trades.items())
    whole = position_of(books, ratios)
    (unhedged, together), (_, own) = whole.covariance[:TOTAL, :TOTAL].tolist()
    liability_mean, instrument_mean = whole.means[:TOTAL].tolist()

    steps, curves = [], []
    for multiple in np.linspace(0, top, STEPS + 1).tolist():
        hedged = max(unhedged + 2 * multiple * together + multiple**2 * own, 0)
        if view.position.noise is not None:
            total = view.position.liability + view.position.instrument_times(multiple)
            hedged = float(total.var(ddof=1))
        var, shortfall, outcomes = _tail(view.position, multiple, hedge.tails[0].level)
        curves.append([hedged**0.5, var, shortfall])
        steps.append(
            [
                ", ".join(figure(multiple * ratio) for ratio in ratios),
                rounded((liability_mean + multiple * instrument_mean) / unit.size, 4),
                rounded(hedged**0.5 / unit.size, 3),
                percent(1 - hedged / unhedged if unhedged else None, 2),
                rounded(var / unit.size, 3),
                rounded(shortfall / unit.size, 3),
                *outcomes,
            ]
        )
    steps[calibrated] = _as_in_the_tables(view, unit)
    return {
        "label": view.label,
        "instruments": "the whole schedule" if hedge.schedule else ", ".join(hedge.ratios),
        "ratio": ratios[0] if len(ratios) == 1 and not hedge.schedule else None,
        "top": top,
        "calibrated": calibrated,
        "basis": view.basis,
        "sampled": view.paths > DRAWN_PATHS,
        "steps": steps,
        "costs": [unit.rounded(multiple * cost) for multiple in np.linspace(0, top, STEPS + 1)],
        "held": vocabulary_of([hedge]).held,
        "curves": _compact(np.array(curves).T / unit.size),
        "regions": [[_compact(ring / unit.size) for ring in r.rings] for r in view.regions],
        "dots": _compact(thinned(view.points.T, DOTS).T / unit.size),
    }


def _tail(position: Position, multiple: float, level: float) -> tuple[float, float, list[str]]:
    instrument = position.instrument_times(multiple)
    total = position.liability + instrument
    var, shortfall = tail(total, level)
    kinds = classify(position.liability, instrument, total)
    return var, shortfall, _outcome_cells(shares(kinds), shares(kinds[total > var]))


def _outcome_cells(overall: dict[str, float], beyond: dict[str, float]) -> list[str]:
    rows = by_cause(overall, "above"), by_cause(overall, "below"), by_cause(beyond)
    return [percent(row[cause], 0) for cause in rows[0] for row in rows]


def _as_in_the_tables(view: ShownPosition, unit: Unit) -> list[str]:
    hedge, errors = view.result, view.result.standard_errors
    names = "mean_adjusted_value_at_risk", "mean_adjusted_expected_shortfall"
    ratios = ", ".join(estimate(ratio, errors.ratios[name]) for name, ratio in hedge.ratios.items())
    return [
        figure(1) if hedge.schedule else ratios,
        unit.estimate(hedge.mean, errors.mean),
        unit.estimate(hedge.standard_deviation, errors.standard_deviation),
        estimated_percent(hedge.variance_reduction, errors.variance_reduction),
        *(unit.estimate(getattr(hedge.tails[0], n), getattr(errors.tails[0], n)) for n in names),
        *_outcome_cells(hedge.outcomes.overall, hedge.outcomes.beyond_value_at_risk),
    ]
