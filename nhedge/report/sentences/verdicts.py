"""Each hedge in turn: what it holds, how it does under each generator, and why."""

from collections.abc import Iterator, Sequence
from enum import StrEnum

from nhedge.evaluate.position import by_cause
from nhedge.evaluate.results import HedgeResult, Period, Results, by_name, unhedged
from nhedge.evaluate.simulation_limits import too_few_for
from nhedge.formatting import effect, joined, level, percent, share
from nhedge.report.sentences.holdings import as_ratios
from nhedge.report.sentences.words import in_years, model, money_of, vocabulary_of
from nhedge.simulate.sources import SAMPLING, WALKED

BALANCED = 0.015  # the least variance lies within this share of the ratio
ONE_BY_ONE = 3  # other generators, beyond which they are summed up together
MAIN_CAUSE = 2 / 3
WORKS = 0.5  # the share of a period's variance that a working hedge removes
MATERIAL = 0.02  # of the liability's variance
NOTHING = 0.01  # of a band's sensitivity


def verdicts(results: Results) -> dict[str, list[str]]:
    """The first sentence follows the hedge's name."""
    found = {}
    for name, rows in by_name(results.hedges).items():
        worst, *others = sorted(rows, key=lambda row: row.variance_reduction or 0)
        found[name] = [as_ratios(worst), *_under(worst, results), *_elsewhere(others)]
    return found


class Tilt(StrEnum):
    """Which way a hedge misses the least variance, in the words that follow "it"."""

    NO_HEDGE = "does not hedge"
    WRONG_WAY = "hedges the wrong way"
    NEITHER = "neither over- nor under-hedges"
    OVER = "over-hedges"
    UNDER = "under-hedges"


def _tilt(hedge: HedgeResult) -> Tilt:
    multiple = hedge.least_variance_multiple
    if multiple is None:
        return Tilt.NO_HEDGE
    if multiple <= 0:
        return Tilt.WRONG_WAY
    if abs(multiple - 1) <= BALANCED:
        return Tilt.NEITHER
    return Tilt.OVER if multiple < 1 else Tilt.UNDER


def _balance(hedge: HedgeResult) -> str:
    tilt, multiple = _tilt(hedge), hedge.least_variance_multiple or 0
    if tilt not in (Tilt.OVER, Tilt.UNDER):
        return tilt.value
    is_insurance = min(hedge.ratios.values()) >= 0 and not hedge.trades
    what = "insurance" if is_insurance else "of what it holds"
    change = f"{share(multiple - 1)} {'less' if multiple < 1 else 'more'} {what}"
    if tilt == Tilt.UNDER and hedge.trades and hedge.method != "fixed":
        return "hedges as far as its limits or its prices allow"
    return f"{tilt} (the variance would be least with {change})"


def _drivers(hedge: HedgeResult) -> str:
    shares = sorted(by_cause(hedge.outcomes.beyond_value_at_risk).items(), key=lambda s: -s[1])
    leading = shares[:1] if shares[0][1] >= MAIN_CAUSE else shares[:2]
    words = vocabulary_of([hedge]).causes
    causes = (f"{words[cause].lower()} ({percent(part, 0)})" for cause, part in leading)
    return joined(causes) if shares[0][1] else ""


def _under(hedge: HedgeResult, results: Results) -> Iterator[str]:
    tail, alone = hedge.tails[0], unhedged(hedge, results).tails[0]
    money = money_of(results)
    has_tail = not too_few_for(tail.level, hedge.distinct_outcomes)
    sentence = f"Under {model(hedge.generator)} it {effect(hedge.variance_reduction)}"
    if has_tail:
        sentence += (
            f", and the {level(tail.level)} VaR goes from "
            f"{money(alone.mean_adjusted_value_at_risk)} to "
            f"{money(tail.mean_adjusted_value_at_risk)} above the mean"
        )
    yield f"{sentence}."
    yield f"There it {_balance(hedge)}."
    if has_tail and (drivers := _drivers(hedge)):
        yield f"The worst {level(1 - tail.level)} of its outcomes come mostly from {drivers}."
    if size := hedge.at_book_size:
        sentence = f"With the randomness of who dies it {effect(size.variance_reduction)}"
        if size.grown_variance_reduction not in (None, size.variance_reduction):
            more_lives = effect(size.grown_variance_reduction, "it")
            sentence += f"; if a ratio above 1 means more lives, it {more_lives}"
        yield f"{sentence}."
    for source in (SAMPLING, *WALKED):
        if part := getattr(hedge.risk_split, f"{source.name}_share", 0):
            yield f"{source.title} is {share(part)} of the variance left."


def _elsewhere(others: Sequence[HedgeResult]) -> list[str]:
    def under(row: HedgeResult) -> str:
        return f"{model(row.generator)} it {effect(row.variance_reduction)}"

    if len(others) <= ONE_BY_ONE:
        return [f"Under {under(row)} and {_balance(row)}." for row in others]
    tilts: dict[Tilt, list[str]] = {}
    for row in others:
        tilts.setdefault(_tilt(row), []).append(model(row.generator))
    return [
        f"Under {under(others[-1])}, the most of the {len(others) + 1} generators.",
        *(f"It {tilt} under {joined(names)}." for tilt, names in tilts.items()),
    ]


def reasons(hedge: HedgeResult, results: Results) -> list[str]:
    """This hedge's gap, and the lifetime of each hedge of its liability."""
    found = list(_largest_gap(hedge, results))
    working: dict[str, list[str]] = {}
    for each in results.hedges:
        if each.run_off and not each.trades and each.liability == hedge.liability:
            found += (failures := list(failure(each)))
            if not failures:
                working.setdefault(each.generator, []).append(each.name)
    return found + [
        f"Under {model(generator)}, {joined(names)} "
        f"{'each remove' if len(names) > 1 else 'removes'} at least half of the variance in every "
        f"period that holds {MATERIAL:.0%} or more of the risk."
        for generator, names in working.items()
    ]


def _largest_gap(hedge: HedgeResult, results: Results) -> Iterator[str]:
    alone = unhedged(hedge, results).sensitivity
    name, liability = hedge.name, hedge.liability
    money = money_of(results)
    held = vocabulary_of([hedge]).noun
    if not (alone and hedge.sensitivity):
        return
    own, net = max(
        zip(alone.by_age, hedge.sensitivity.by_age, strict=True), key=lambda b: abs(b[1].change)
    )
    if abs(net.change) <= 1e-6 * max(abs(band.change) for band in alone.by_age):
        yield f"The hedge {name} offsets {liability} at every age."
        return
    start = (
        f"Under {model(hedge.generator)}, the largest gap in {name} is at ages "
        f"{net.start}-{net.end - 1}: if mortality there is 1% lower, the position "
        f"{'loses' if net.change > 0 else 'gains'} {money(abs(net.change))}."
    )
    offset = 1 - net.change / own.change if own.change else None
    if offset is None or abs(own.change) < NOTHING * abs(net.change):
        yield (f"{start} That comes from the {held}, as {liability} hardly depends on those ages.")
    elif abs(offset) < NOTHING:
        yield f"{start} Next to nothing offsets {liability} there."
    elif offset < 0:
        yield f"{start} The {held} adds to the exposure of {liability} there."
    elif offset < 1:
        yield (f"{start} The {held} offsets only {share(offset)} of the change in {liability}.")
    else:
        yield f"{start} The {held} moves {offset:.1f} times as far as {liability} does."


def works(period: Period) -> bool:
    """Whether the hedge removes at least half of the variance that comes to light then."""
    return (period.variance_reduction or 0) >= WORKS


def first_failure(hedge: HedgeResult) -> Period | None:
    """The period from which the hedge never works again, among those with much of the risk."""
    periods = [
        p for p in ([] if hedge.trades else hedge.run_off or []) if p.liability_share >= MATERIAL
    ]
    failing = [period for period in periods if not works(period)]
    return failing[0] if failing and failing == periods[-len(failing) :] else None


def failure(hedge: HedgeResult) -> Iterator[str]:
    """When the hedge does not work, if there is such a time."""
    # Trades are sized by their price too, so they are not meant to remove any set share.
    periods = [] if hedge.trades else hedge.run_off or []
    working = [p for p in periods if works(p)]
    failing = [p for p in periods if p not in working and p.liability_share >= MATERIAL]
    if not failing:
        return
    first, start = failing[0], f"Under {model(hedge.generator)}, {hedge.name}"
    then = f"{in_years(first.from_year, first.to_year)} it {effect(first.variance_reduction)}"
    later = sum(p.liability_share for p in periods if p.from_year >= first.from_year)
    if first == first_failure(hedge) and any(p.from_year < first.from_year for p in working):
        yield (
            f"{start} stops working after year {first.from_year}: {then}, and {share(later)} of "
            f"the risk in {hedge.liability} comes to light from then on."
        )
    else:
        yield f"{start} does not work throughout: {then} that comes to light."
