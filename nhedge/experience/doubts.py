"""When one factor is not enough, or cannot be trusted.

The tests count lives, whatever the study's weight, as amounts only add noise to them.
"""

import math
from collections.abc import Iterator

import numpy as np

from nhedge.arrays import Bools, Floats
from nhedge.data.experience.records import NOT_COUNTS
from nhedge.errors import listed
from nhedge.experience.study import Compared, Ratio, Slope
from nhedge.fit.jumps import PANDEMIC
from nhedge.notices import Notice, Severity

CLEAR = 3.0  # standard errors
MATERIAL = 0.02  # a slope's typical effect on log A/E
FEW_DEATHS = 100  # which give an error of 10%
FAR = 3.0  # a multiple of the basis, up or down, that suggests a misread file
# A shortfall that is more than a good year, or than a summer's three months, would explain.
LOW_YEAR, LOW_MONTHS = 0.9, 0.8
WILD = 5.0  # times a count's scatter, which neither duplicate policies nor a rough table gives
MOST_DEATHS = 200_000  # in one row of an insurer's own
_SMOOTH_BEND = 0.0005  # of A/E, as any curve has
_MEDIAN_DEVIATION = 0.6745  # of a standard normal


def doubts(
    study: Compared, overall: Ratio, prior: float | None, pools_years: bool = False
) -> Iterator[Notice]:
    """`overall` is the A/E that gives the factor."""
    yield from _credibility(overall, prior)
    yield from _scatter(study)
    yield from _slopes(study)
    yield from _low_ends(study, overall)
    years = study.cells.year
    if (pandemic := np.isin(years, PANDEMIC)).any():
        effect, severity = _without(study, pandemic, overall)
        if pools_years:
            effect, severity = "Its years are pooled, so give it a row for each.", Severity.SERIOUS
        yield Notice(
            "experience_pandemic_years",
            f"the study holds {listed(np.unique(years[pandemic]))}, of the pandemic, and any "
            f"excess deaths then would be taken to last for ever. {effect} Consider "
            f"exclude_years: {PANDEMIC[0]}-{PANDEMIC[-1]} under experience.",
            severity,
        )


def _credibility(overall: Ratio, prior: float | None) -> Iterator[Notice]:
    low, high = overall.interval()
    if high < 1 / FAR or low > FAR:
        yield Notice(
            "experience_implausible",
            f"deaths are {overall.value:.0%} of those expected. Check the statuses, that the file "
            "holds the living as well as the dead, that any exposure is in years, and the basis.",
            Severity.SERIOUS,
        )
    elif prior and abs(overall.value - 1) > CLEAR * math.hypot(
        prior, overall.effective_expected**-0.5
    ):
        yield Notice(
            "experience_against_prior",
            f"A/E is {overall.value:.1%}, which a prior of {100 * prior:g}% all but rules out, and "
            f"yet it pulls the factor to {overall.factor(prior):.3f}. Widen the prior, or set "
            "scale to the level that you expected.",
        )
    if prior is None and round(overall.effective_deaths, 6) < FEW_DEATHS:
        yield Notice(
            "experience_few_deaths",
            f"the evidence is worth {overall.effective_deaths:.0f} deaths of equal weight, too few "
            f"to set a level alone: A/E could be from {low:.0%} to {high:.0%}. Add a prior, such "
            "as prior: 15%, to blend it with the basis.",
            Severity.SERIOUS,
        )


def _scatter(study: Compared) -> Iterator[Notice]:
    """Whether grouped deaths vary from one age to the next far more than Poisson counts could.

    With r the A/E of three ages running, r0 - 2 r1 + r2 is free of any level or slope. For counts
    its variance is r (1 / e0 + 4 / e1 + 1 / e2), where e are the expected deaths.
    """
    cells = study.cells
    if cells.row is None:
        return
    _, first, row = np.unique(cells.row, return_index=True, return_inverse=True)
    group = np.unique(cells.year[first] * 1000 + cells.age[first], return_inverse=True)[1][row]
    actual, expected = (
        np.bincount(group, sums) for sums in (study.by_lives.actual, study.by_lives.expected)
    )
    actual, expected = actual[expected > 0], expected[expected > 0]
    if len(actual) < 5:  # too few to show their scatter
        if actual.max(initial=0) > MOST_DEATHS:
            text = f"no insurer has {actual.max():,.0f} deaths at one age, so they look like"
            yield Notice(
                "experience_not_counts", f"{text} sums of money. {NOT_COUNTS}", Severity.SERIOUS
            )
        return
    level = np.convolve(actual, [1, 1, 1], "valid") / np.convolve(expected, [1, 1, 1], "valid")
    bends = np.abs(np.diff(actual / expected, 2))[level > 0]
    by_chance = np.sqrt(level * np.convolve(1 / expected, [1, 4, 1], "valid"))
    errors = np.hypot(by_chance, _SMOOTH_BEND * level)[level > 0]
    if len(bends) and (times := np.median(bends / errors) / _MEDIAN_DEVIATION) > WILD:
        yield Notice(
            "experience_not_counts",
            f"the deaths scatter {times:.0f} times as widely as counts would, so they look like "
            f"sums of money. {NOT_COUNTS}",
            Severity.SERIOUS,
        )


def _slopes(study: Compared) -> Iterator[Notice]:
    cells = study.cells
    if slope := _clear_slope(study, cells.age.astype(float)):
        yield Notice(
            "experience_slope_by_age",
            f"A/E {_moves(slope, 10)} with every ten years of age, so one factor is too high at "
            "some ages and too low at others. Use a table of another shape, or study only the "
            "ages that hold the value, with ages.",
        )
    if slope := _clear_slope(study, cells.year.astype(float)):
        yield Notice(
            "experience_slope_by_year",
            f"A/E {_moves(slope, 1)} a year, so the factor is that of the study's middle and not "
            "of today. Review the improvement, or start the study later.",
        )
    if cells.amounts and (slope := _clear_slope(study, _log_mean_amount(study))):
        by_lives = study.weight == "lives"
        remedy = "Use weight: amounts"
        if not by_lives:
            remedy = "It suits only a book of the same mix of sizes; for another, rate by size"
        yield Notice(
            "experience_slope_by_size",
            f"A/E {_moves(slope, math.log(2))} with each doubling of a policy's amount, so one "
            f"factor does not fit all sizes. {remedy}.",
            Severity.SERIOUS if by_lives else Severity.CAUTION,
        )


def _clear_slope(study: Compared, x: Floats) -> Slope | None:
    slope = study.by_lives.slope(x)
    clear = slope and abs(slope.z) > CLEAR and abs(slope.per_unit) * slope.spread > MATERIAL
    return slope if clear else None


def _moves(slope: Slope, step: float) -> str:
    change = math.expm1(slope.per_unit * step)
    return f"{'rises' if change > 0 else 'falls'} by about {abs(change):.1%}"


def _log_mean_amount(study: Compared) -> Floats:
    """[cell]: of its band of size. A band with no amounts counts as the next."""
    cells = study.cells
    assert cells.amounts is not None
    totals = np.bincount(cells.size, cells.amounts.exposure)[cells.size]
    means = totals / np.bincount(cells.size, cells.lives.exposure)[cells.size]
    return np.log(np.maximum(means, means[means > 0].min(initial=np.inf) if means.any() else 1))


def _low_ends(study: Compared, overall: Ratio) -> Iterator[Notice]:
    years = study.cells.year
    first, last = int(years.min()), int(years.max())
    for cells, threshold, words in (
        (years == last, LOW_YEAR, str(last)),
        (study.cells.is_last_months, LOW_MONTHS, "the last three months"),
    ):
        if share := _shortfall(study, cells, threshold):
            effect, severity = _without(study, cells, overall)
            yield Notice(
                "experience_low_last_period",
                f"A/E in {words} is {share} of that before, as when deaths are reported late. "
                f"{effect} If they are not all in, end the study earlier.",
                severity,
            )
            break
    if share := _shortfall(study, years == first, LOW_YEAR):
        effect, severity = _without(study, years == first, overall)
        yield Notice(
            "experience_low_first_year",
            f"A/E in {first} is {share} of that after, as when a file has lost the policies that "
            f"ended long ago. {effect} If it has, start the study later.",
            severity,
        )


def _shortfall(study: Compared, cells: Bools, threshold: float) -> str | None:
    """A/E in these cells over that in the rest, as a percentage, if it is clearly low.

    Given all the deaths, those in the cells are binomial, with their share of the expected.
    """
    from scipy.special import betainc, ndtr

    part, rest = study.by_lives.ratio(cells), study.by_lives.ratio(~cells)
    if not (part and rest and part.value < threshold * rest.value):
        return None
    share = part.effective_expected / (part.effective_expected + rest.effective_expected)
    as_few = betainc(rest.effective_deaths, part.effective_deaths + 1, 1 - share)
    return f"{part.value / rest.value:.0%}" if as_few < ndtr(-CLEAR) else None


def _without(study: Compared, cells: Bools, overall: Ratio) -> tuple[str, Severity]:
    """What leaving these cells out would do. It is serious if that is more than the error."""
    rest = study.chosen.ratio(~cells)
    if rest is None:
        return "The study has no other time to compare with.", Severity.SERIOUS
    serious = abs(rest.value - overall.value) > overall.value * overall.error()
    effect = f"Without that time, A/E would be {rest.value:.1%} and not {overall.value:.1%}."
    return effect, Severity.SERIOUS if serious else Severity.CAUTION
