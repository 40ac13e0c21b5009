"""Why a hedge works or does not: where its largest gap is, and when it stops working."""

from collections.abc import Iterator

from nhedge.evaluate.results import HedgeResult, Period, Results, unhedged
from nhedge.formatting import effect, joined, share
from nhedge.report.sentences.words import in_years, model, money_of, vocabulary_of

WORKS = 0.5  # the share of a period's variance that a working hedge removes
MATERIAL = 0.02  # of the liability's variance
NOTHING = 0.01  # of a band's sensitivity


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
