"""The calibration methods. Each gives one ratio for each instrument."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from nhedge.arrays import Bools, Floats
from nhedge.calibrate import optimise
from nhedge.calibrate.deviations import NEGLIGIBLE
from nhedge.calibrate.least_cost import least_cost
from nhedge.calibrate.limits import NEAR_BOUND, Limits
from nhedge.calibrate.sample import Sample
from nhedge.errors import InputError, listed
from nhedge.notices import Notice
from nhedge.spec.hedging import Hedge

_RISKLESS = (
    "Choose one that depends on mortality; at zero interest, cover that always pays does not."
)
NEAR_DUPLICATE = 0.99  # the share of an instrument's variance that the others explain


@dataclass(frozen=True)
class Method:
    """A way of choosing ratios, from a hedge and its samples under each generator."""

    solve: Callable[[Hedge, Sequence[Sample]], Floats]
    aim: str  # completes "a ratio which ..." in the report
    needs: tuple[str, ...] = ()  # sensitivities, as named in Needs
    on_risk: bool = False  # it minimises a measure of the values' risk
    replicates: int = 100  # recalibrations for its standard error; none if it uses no paths
    convergence: float = 1 / 2  # its error falls as the number of paths to this power


def _fixed(hedge: Hedge, samples: Sequence[Sample]) -> Floats:
    return np.array(hedge.each("ratio", 0.0))


def _covariances(hedge: Hedge, samples: Sequence[Sample]) -> list[Floats]:
    """Each sample's. An instrument with no risk under any generator is an error."""
    covariances = [sample.covariance() for sample in samples]
    for i, name in enumerate(hedge.instrument, 1):
        if not any(covariance[i].any() for covariance in covariances):
            raise InputError(
                f"{name} has the same value on every path of {listed(hedge.calibrate_on)}, so it "
                f"cannot offset anything. {_RISKLESS}",
                key=("instrument",),
            )
    return covariances


def _variance(hedge: Hedge, samples: Sequence[Sample]) -> Floats:
    return optimise.least_variance(_covariances(hedge, samples), samples[0].limits)


def _in_the_tail(least: Callable[..., Floats], hedge: Hedge, samples: Sequence[Sample]) -> Floats:
    tails = [optimise.Tails.of(sample.rows(), sample.new_lives()) for sample in samples]
    return least(tails, _covariances(hedge, samples), samples[0].limits, hedge.tail_level)


def _match(figures: Sequence[str], hedge: Hedge, samples: Sequence[Sample]) -> Floats:
    """Ratios that make the position's mean sensitivities zero, one equation for each."""
    means = np.array([[row.mean() for row in samples[0].rows(figure)] for figure in figures])
    sizes = np.array([abs(samples[0].valuation.of(name)[0]) for name in hedge.instrument])
    if (np.abs(means[0, 1:]) <= NEGLIGIBLE * sizes).any():
        raise InputError(
            f"an instrument has no {figures[0]}, so no ratio can match the liability's. "
            f"{_RISKLESS}",
            key=("instrument",),
        )
    if np.linalg.cond(means[:, 1:] / means[0, 1:]) > 1e9:
        raise InputError(
            f"the instruments have {' and '.join(figures)} in the same proportion, so they cannot "
            "match both. Choose two that differ in age or term.",
            key=("instrument",),
        )
    return samples[0].limits.brought_within(np.linalg.solve(means[:, 1:], -means[:, 0]))


def _matching(*figures: str) -> Method:
    return Method(partial(_match, figures), f"matches the {' and '.join(figures)}", needs=figures)


METHODS = {
    "fixed": Method(_fixed, "is given"),
    "variance": Method(_variance, "minimises the variance", on_risk=True),
    "duration": _matching("duration"),
    "delta": _matching("delta"),
    "delta_gamma": _matching("delta", "gamma"),
    "value_at_risk": Method(
        partial(_in_the_tail, optimise.least_value_at_risk),
        "minimises the mean-adjusted VaR",
        on_risk=True,
        replicates=40,
        convergence=1 / 3,
    ),
    "expected_shortfall": Method(
        partial(_in_the_tail, optimise.least_shortfall),
        "minimises the mean-adjusted shortfall",
        on_risk=True,
        replicates=40,
    ),
    "least_cost": Method(least_cost, "minimises the cost plus the risk margin", replicates=0),
}


def calibrate(hedge: Hedge, samples: Sequence[Sample]) -> Floats:
    """The hedge's ratios, by its own method."""
    method, limits = METHODS[hedge.method], samples[0].limits
    ratios = method.solve(hedge, samples)
    if limits.costs.any() and not hedge.leaves_no_choice:
        covariances = [sample.deviations().covariance for sample in samples]
        if method.on_risk and len(ratios) > 1:
            ratios = optimise.cheapest_alike(covariances, limits, ratios)
        ratios = limits.onto_near_bounds(ratios, covariances[0])
    return ratios + 0.0  # never minus zero


def at_bounds(limits: Limits, ratios: Floats) -> Bools:
    """Whether each ratio is at its lowest or its highest."""
    return (ratios == limits.low) | (ratios == limits.high)


def _held_by_one_policy(hedge: Hedge, limits: Limits, ratios: Floats) -> Iterator[Notice]:
    """Where some policy is wholly ceded by layers that overlap, and others are not."""
    for policy in limits.cessions:
        in_part = (policy.shares > 0) & (policy.shares < 1) & (ratios > 0)
        could_rise = (policy.shares > 0) & (ratios < limits.high)
        if policy.shares @ ratios > 1 - NEAR_BOUND and in_part.any() and could_rise.any():
            yield Notice(
                "held_by_one_policy",
                f"its ratio for {listed(np.array(hedge.instrument)[could_rise])} can go no higher, "
                f"as a policy of {policy.amount:,.0f} in {policy.portfolio} is then wholly ceded. "
                "Give the treaties a limit or a retention, so that their layers do not overlap.",
            )


def cautions(hedge: Hedge, samples: Sequence[Sample], ratios: Floats) -> list[Notice]:
    """What a reader should know about these ratios."""
    can_be_bounded = not hedge.leaves_no_choice
    remedy = " To forbid it, set min_ratio: 0." if can_be_bounded else ""
    found = [
        Notice(
            "negative_ratio",
            f"the ratio for {name} is negative, which means selling or reinsuring that "
            f"book.{remedy}",
        )
        for name, ratio in zip(hedge.instrument, ratios, strict=True)
        if ratio < 0
    ]
    if METHODS[hedge.method].needs and at_bounds(samples[0].limits, ratios).any():
        found.append(
            Notice(
                "ratio_at_bound",
                f"the ratio is held at its bound, so the {hedge.method} is not matched.",
            )
        )
    if hedge.method != "fixed":
        found += _held_by_one_policy(hedge, samples[0].limits, ratios)
    if len(ratios) > 1 and hedge.method not in ("fixed", "least_cost"):
        products = np.sum([sample.deviations().covariance[1:, 1:] for sample in samples], axis=0)
        sd = np.sqrt(np.diag(products)) + 1e-300
        inflation = np.diag(np.linalg.inv(products / sd / sd[:, None] + 1e-12 * np.eye(len(sd))))
        alike = np.array(hedge.instrument)[inflation > 1 / (1 - NEAR_DUPLICATE)]
        if len(alike):
            found.append(
                Notice(
                    "instruments_alike",
                    f"some of its instruments ({listed(alike)}) nearly duplicate the others or "
                    "each other, so the split between them is fragile. Judge the mix under another "
                    "generator, or drop one.",
                )
            )
    return found
