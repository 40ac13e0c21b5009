"""What could undo the answer."""

from collections.abc import Iterator, Sequence

from nhedge.errors import counted
from nhedge.evaluate.cautions import turned_by_interest
from nhedge.evaluate.results import HedgeResult, Results, unhedged, worst_of
from nhedge.formatting import amount, effect, figure, joined, rate, share
from nhedge.notices import Severity
from nhedge.report.sentences.effects import best_known, systematic_risks, to_go_by
from nhedge.report.sentences.reasons import failure, works
from nhedge.report.sentences.words import model, named

OF_THAT_ORDER = 1 / 3  # of the figure that another is set beside
# The notices about a hedge that have sentences of their own in the answer.
SPOKEN_OF = ("shared_risk", "schedule_knows_too_much", "interest_turns_ratio")


def provisos(rows: Sequence[HedgeResult], results: Results) -> Iterator[str]:
    """For one hedge, with the gravest first."""
    hedge, worst = rows[0], worst_of(rows)
    codes = {n.code for n in results.notices if (n.subject, n.name) == ("hedge", hedge.name)}
    serious = [n for n in results.notices if n.severity == Severity.SERIOUS]
    if others := sum(notice.code not in SPOKEN_OF for notice in serious):
        yield f"These figures may be wrong: see {counted(others, 'serious warning')}."
    if "shared_risk" in codes:
        yield (
            "The books share their error in mortality, so here it cancels out. Real books would "
            "not share it, and would offset each other far less."
        )
    yield from _interest(worst, results)
    yield from _rebalancing(worst)
    # That a hedge which never works well fails in some period would be no news.
    if to_go_by(worst) is worst and any(map(works, worst.run_off or ())):
        yield from failure(worst)
    yield from _breaking_point(
        rows, () if "shared_risk" in codes else systematic_risks(hedge, results)
    )
    yield from _ceded_lapses(hedge)
    yield from _lapses(rows, results)
    yield from _size(hedge, results)
    if [hedge.generator] == hedge.calibrated_on and len(rows) == 1:
        yield "It is judged only under the generator that it was calibrated on, which flatters it."
    if horizon := results.provenance.settings.horizon:
        yield (
            f"Values are as seen after {counted(horizon, 'year')}, "
            "and leave out any risk that comes to light later."
        )


def _interest(row: HedgeResult, results: Results) -> Iterator[str]:
    split = unhedged(row, results).risk_split
    if split and split.interest_variance:
        portion = share(split.interest_share)
        yield f"Under {model(row.generator)}, interest is {portion} of the unhedged variance."
    if results.provenance.settings.assets == "matched" and (turned := turned_by_interest(row)):
        ratios = joined(f"{figure(ratio, 2)} for {named(name)}" for name, ratio in turned.items())
        yield (
            "Interest decides the ratio. Bonds match only the expected cash flows, and on a few "
            "paths rates stay below zero for decades; there a later death costs more, so both "
            f"books lose from longer lives. On today's curve the ratio is {ratios}."
        )


def _rebalancing(row: HedgeResult) -> Iterator[str]:
    if not row.static or row.static.variance_reduction is None:
        return
    if row.static.is_preferred:
        yield (
            "These figures are for the hedge never rebalanced. The schedule's own are not to be "
            "relied on, as its trades know each book's true mortality."
        )
    else:
        lives = ", for very many lives" if row.at_book_size else ""
        yield (
            f"Never rebalanced, under {model(row.generator)} it "
            f"{effect(row.static.variance_reduction)}, where the schedule "
            f"{effect(row.variance_reduction, 'it')}{lives}."
        )


def _breaking_point(rows: Sequence[HedgeResult], allowed_for: Sequence[str]) -> Iterator[str]:
    """The least error of each kind that halves the hedge's effect under any generator."""
    points, errors = [row.breaking_point for row in rows if row.breaking_point], []
    levels = [point.level_risk for point in points if point.level_risk]
    gaps = [point.improvement_risk for point in points if point.improvement_risk]
    if levels and "level" not in allowed_for:
        errors.append(f"of {rate(min(levels))} in each book's level of mortality")
    if gaps and "improvement" not in allowed_for:
        whose = "its" if errors else "each book's"
        errors.append(f"of {rate(min(gaps))} a year in {whose} improvement")
    if errors:
        what = "the static hedge" if rows[0].static else "the hedge"
        verb = "would" if len(rows) == 1 else "could"
        yield (
            f"Separate errors {', or '.join(errors)}{',' * (len(errors) > 1)} {verb} halve the "
            f"variance that {what} removes."
        )


def _ceded_lapses(hedge: HedgeResult) -> Iterator[str]:
    """Many real treaties take deaths alone."""
    after = hedge.capital
    if not (hedge.trades and after and (before := after.unhedged)):
        return
    lapse_before, lapse_after = before.lapse or 0, after.lapse or 0
    if lapse_before - lapse_after > OF_THAT_ORDER * abs(before.total - after.total):
        yield (
            "The treaties are taken to share lapses too, even a mass lapse. That takes the lapse "
            f"charge from {amount(lapse_before)} to {amount(lapse_after)}, and a treaty on deaths "
            "alone would not."
        )


def _lapses(rows: Sequence[HedgeResult], results: Results) -> Iterator[str]:
    row = max(rows, key=lambda row: abs(row.lapse_sensitivity or 0))
    change, left = row.lapse_sensitivity or 0, best_known(row, results).after
    if (
        change
        and not results.provenance.settings.lapse_risk
        and abs(change) >= OF_THAT_ORDER * left
    ):
        yield (
            f"Lapse rates are taken as right. A tenth {'fewer' if change > 0 else 'more'} lapses "
            f"would cost the hedged position {amount(abs(change))}, beside its standard deviation "
            f"of {amount(left)} under {model(row.generator)}."
        )


def _size(hedge: HedgeResult, results: Results) -> Iterator[str]:
    if not best_known(hedge, results).at_real_size:
        yield (
            "These figures assume very many lives: they leave out the randomness of who dies, "
            "which no other book can hedge."
        )
        return
    portfolios = {each.name for each in results.portfolios} - set(hedge.liabilities)
    for name, ratio in to_go_by(hedge).ratios.items():
        if ratio > 1 and name in portfolios:
            times = f"{figure(ratio, 3)} times"
            if hedge.at_book_size and hedge.at_book_size.grown_standard_deviation is not None:
                yield f"This assumes that {named(name)} grows to {times} as many lives."
            else:
                yield f"This assumes that the same lives in {named(name)} hold {times} the amounts."
