"""Rates above the last fitted age.

They follow a path's mean m over its last five fitted ages, which is called the anchor here.

Up to 99, m[x] = level[x] * (anchor / the anchor in the jump-off year) ** fade[x], where the fade
falls linearly from 1 at the anchor to 0 at 110. The level is the source's where it holds that age.
Where it does not, logit m runs straight to 0.75 at 110.

Above that, logit m is a line of fixed slope (Kannisto's law) through the path's mean m at the five
ages below. A fixed slope cannot be turned downwards by noise at a few sparse ages.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.mortality.dataset import Mortality
from nhedge.simulate.arithmetic import Arithmetic
from nhedge.spec.sections import OLDEST

MIN_LAST_AGE = 80  # these laws describe old ages only
ANCHOR_AGES = 5
BRIDGE_TO = 99  # the last age before Kannisto's law, where the source stops short of ENOUGH
ENOUGH = 95  # a source that reaches this age needs only Kannisto's law above it
NO_IMPROVEMENT_AT, RATE_THERE = 110, 0.75
SLOPE_AGES, SLOPE_YEARS = 20, 5  # the oldest and latest, to which Kannisto's slope is fitted
SLOPE_RANGE = (0.05, 0.2)  # of logit m, per year of age
# By the source's last age, the largest error in an annuity at 65 and at 85: benchmarks/old_ages.py
MEASURED_ERROR = {80: (0.018, 0.064), 84: (0.013, 0.045), 89: (0.008, 0.024), 94: (0.004, 0.011)}
_HALF = (ANCHOR_AGES - 1) / 2  # years from the middle of the anchor's ages to the last of them


@dataclass(frozen=True)
class OldAges:
    """One data set's parameters in the formulas above."""

    anchor: float  # in the jump-off year
    level: Floats  # [age after the last fitted and before Kannisto's law]: m in the jump-off year
    fade: Floats  # [the same ages]: the share of the anchor's change in log m that each one has
    slope: float  # of logit m per year of age, in Kannisto's law

    def extend(self, rates: Floats, fitted: int, arithmetic: Arithmetic) -> None:
        """Fill in m [age, column] after its first `fitted` rows, which end at the last fitted age.

        There must be at least five of those.
        """
        between = rates[fitted : fitted + len(self.level)]
        if count := len(between):
            change = np.log(_anchor(rates[:fitted]) / self.anchor)
            np.multiply(self.fade[:count, None], change, out=between)
            arithmetic.exp(between, self.level[:count, None])
        if len(oldest := rates[fitted + count :]):
            five_below = rates[: fitted + count][-ANCHOR_AGES:]
            arithmetic.logistic(five_below, self._growth(len(oldest)), oldest)

    def extend_slopes(self, rates: Floats, slopes: Floats, fitted: int) -> None:
        """Fill in the derivatives of the rows that `extend` filled in, by the chain rule.

        `slopes` [2, age, column] holds the first and second derivatives of `rates` [age, column].
        """
        top = min(fitted + len(self.level), len(rates))
        first, second = _anchor(slopes[:, :fitted]) / _anchor(rates[:fitted])
        fade, between = self.fade[: top - fitted, None], rates[fitted:top]
        slopes[0, fitted:top] = between * fade * first
        slopes[1, fitted:top] = between * fade * (second + (fade - 1) * first**2)
        first, second = _anchor(slopes[:, :top])
        growth = self._growth(len(rates) - top)
        denominator = 1 + _anchor(rates[:top]) * (growth - 1)
        slopes[0, top:] = growth / denominator**2 * first
        slopes[1, top:] = (
            growth / denominator**2 * (second - 2 * (growth - 1) / denominator * first**2)
        )

    def _growth(self, count: int) -> Floats:
        """The odds m / (1 - m) [age, 1] in Kannisto's law, over those of the five ages below it."""
        return self._growths[:count]

    @cached_property
    def _growths(self) -> Floats:
        return np.exp(self.slope * (np.arange(OLDEST) + 1 + _HALF))[:, None]


def _anchor(rates: Floats) -> Floats:
    """The mean [..., column] over the last five ages of rates [..., age, column]."""
    return rates[..., -ANCHOR_AGES:, :].sum(axis=-2) / ANCHOR_AGES


def old_ages(data: Mortality, last_age: int, year: int, fallback: float) -> OldAges:
    """Estimate the rule for a generator that is fitted up to `last_age` and jumps off from `year`.

    `fallback` is the generator's own anchor, for when the data has none.
    """
    source = _with_older(data.in_years(data.years <= max(year, data.years[0])))
    deaths, exposures = source.deaths[:, -1], source.exposures[:, -1]
    anchors = (source.ages > last_age - ANCHOR_AGES) & (source.ages <= last_age) & (deaths > 0)
    if last_age >= BRIDGE_TO:
        return OldAges(fallback, np.zeros(0), np.zeros(0), _kannisto_slope(data))
    observed = anchors.sum() == ANCHOR_AGES
    anchor = float((deaths[anchors] / exposures[anchors]).mean()) if observed else fallback
    above = (source.ages > last_age) & (source.ages <= oldest_held(source)) & observed
    level = _graduated(source.ages[above], deaths[above], exposures[above])
    held, slope = last_age + len(level), _kannisto_slope(source)
    if held < ENOUGH:
        known = np.append(deaths[anchors] / exposures[anchors], level) if len(level) else [anchor]
        start = _logit(min(float(np.mean(known[-ANCHOR_AGES:])), RATE_THERE / 2))
        slope = (_logit(RATE_THERE) - start) / (NO_IMPROVEMENT_AT - held + _HALF)
        odds = np.exp(start + slope * (np.arange(BRIDGE_TO - held) + 1 + _HALF))
        level = np.append(level, odds / (1 + odds))
    ages = last_age + 1 + np.arange(len(level))
    fade = (NO_IMPROVEMENT_AT - ages) / (NO_IMPROVEMENT_AT - last_age + _HALF)
    return OldAges(anchor, level, fade, slope)


def oldest_held(data: Mortality) -> int:
    """The source's last age with deaths in the last year."""
    source = _with_older(data)
    return int(source.ages[source.deaths[:, -1] > 0].max())


def _with_older(data: Mortality) -> Mortality:
    """The data, with any ages that its source holds above those that were fitted."""
    if data.older is None:
        return data
    return Mortality(
        np.append(data.ages, data.older.ages),
        data.years,
        np.vstack([data.deaths, data.older.deaths]),
        np.vstack([data.exposures, data.older.exposures]),
    )


def _logit(m: float) -> float:
    return float(np.log(m / (1 - m)))


def _graduated(ages: Ints, deaths: Floats, exposures: Floats) -> Floats:
    """m [age], smoothed by a quadratic in age through its logs, weighted by deaths."""
    if not (usable := deaths > 0).any():
        return np.zeros(0)
    x, logs = ages - ages.mean(), np.log(deaths[usable] / exposures[usable])
    curve = np.polyfit(x[usable], logs, min(2, len(logs) - 1), w=np.sqrt(deaths[usable]))
    return np.exp(np.polyval(curve, x))


def _kannisto_slope(data: Mortality) -> float:
    """Weighted least squares of logit m on age, over the oldest ages and the latest years."""
    recent = np.s_[-SLOPE_AGES:, -SLOPE_YEARS:]
    deaths, exposures = data.deaths[recent].sum(axis=1), data.exposures[recent].sum(axis=1)
    usable = (deaths > 0) & (deaths < exposures)
    if usable.sum() < 2:
        return SLOPE_RANGE[0]
    m = deaths[usable] / exposures[usable]
    precision = np.sqrt(deaths[usable]) * (1 - m)
    slope = np.polyfit(data.ages[-SLOPE_AGES:][usable], np.log(m / (1 - m)), 1, w=precision)[0]
    return float(np.clip(slope, *SLOPE_RANGE))
