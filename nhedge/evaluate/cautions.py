"""Notices that follow from a hedge's results."""

from collections.abc import Iterator, Sequence

from nhedge.calibrate.methods import METHODS
from nhedge.evaluate.book_size import FAR_APART
from nhedge.evaluate.results import HedgeResult, Results, by_name, unhedged
from nhedge.evaluate.simulation_limits import MIN_OUTCOMES_A_RATIO, too_few_for
from nhedge.formatting import effect, figure, generator_name, joined, level, share
from nhedge.notices import Notice, Severity

SWAMPED = 0.5  # interest's share of the liability's variance
MOVED = 0.5  # of a ratio on today's curve


def hedge_notices(results: Results) -> Iterator[Notice]:
    """Of every hedge."""
    for name, rows in by_name(results.hedges).items():
        for find in (_book_size, _sale, _interest, _schedule, _few_outcomes):
            yield from (notice.about("hedge", name) for notice in find(rows, results))
    yield from _few_one_year_outcomes(results)


def _book_size(rows: Sequence[HedgeResult], results: Results) -> Iterator[Notice]:
    sized = [(row, row.at_book_size) for row in rows if row.at_book_size]
    gaps = [abs((r.variance_reduction or 0) - (s.variance_reduction or 0)) for r, s in sized]
    if not gaps:
        return
    row, size = sized[gaps.index(max(gaps))]
    # A treaty removes sampling risk too, so it may do far better than its calibration could see.
    missed = (size.best_variance_reduction or 0) - (size.variance_reduction or 0)
    if max(gaps) > FAR_APART or (row.trades and row.method == "variance" and missed > FAR_APART):
        best = joined(f"{figure(h, 2)} times {book}" for book, h in size.best_ratios.items())
        yield Notice(
            "sampling_risk_matters",
            f"with books of this size, who dies matters. Under {generator_name(row.generator)} it "
            f"{effect(row.variance_reduction)} for very many lives, but at this size it "
            f"{effect(size.variance_reduction, 'it')}. The best here is {best}, which "
            f"{effect(size.best_variance_reduction, 'it')}. To calibrate for this size, set "
            "sampling_risk: true.",
        )


def _sale(rows: Sequence[HedgeResult], results: Results) -> Iterator[Notice]:
    hedge = rows[0]
    sold = [
        name for name, ratio in hedge.ratios.items() if ratio < 0 and name not in hedge.liabilities
    ]
    if hedge.capital and sold:
        yield Notice(
            "sale_not_netted",
            f"the standard formula's stresses are not netted between {hedge.liability} and the "
            f"part of {joined(sold)} that is sold. For a quota share of {hedge.liability}, make "
            f"that book itself the instrument.",
        )


def turned_by_interest(hedge: HedgeResult) -> dict[str, float]:
    """The ratios on today's curve, of those that are positive there and negative as calibrated."""
    ratios = (hedge.static or hedge).ratios
    without = hedge.ratios_on_todays_curve or {}
    return {name: ratio for name, ratio in without.items() if ratios[name] < 0 < ratio}


def _interest(rows: Sequence[HedgeResult], results: Results) -> Iterator[Notice]:
    hedge, assets = rows[0], results.provenance.settings.assets
    split = unhedged(hedge, results).risk_split
    if not split or (split.interest_share <= SWAMPED and assets == "none"):
        return
    portion = f"{share(split.interest_share)} of the variance of {hedge.liability}"
    if assets == "none":
        turned = ""
        if min(hedge.ratios.values()) < 0 and hedge.method != "fixed":
            turned = (
                " That turns the ratio negative: selling insurance offsets the interest risk, "
                "and is no hedge of longevity."
            )
        yield Notice(
            "interest_swamps_mortality",
            f"with no assets, interest swamps mortality. It is {portion}.{turned} To judge the "
            "natural hedge, use assets: matched.",
        )
        return
    ratios, without = (hedge.static or hedge).ratios, hedge.ratios_on_todays_curve or {}
    moved = {n: h for n, h in without.items() if abs(ratios[n] - h) > MOVED * abs(h) > 0}
    if (moved and split.interest_share > SWAMPED) or turned_by_interest(hedge):
        is_turned = bool(turned_by_interest(hedge))
        on_the_curve = joined(f"{figure(h, 2)} for {name}" for name, h in moved.items())
        yield Notice(
            "interest_turns_ratio" if is_turned else "interest_moves_ratio",
            f"even with matched assets, interest is {portion}, mostly from a few paths on which "
            f"rates stay very low for decades. On today's curve the ratio is {on_the_curve}. "
            "Check the volatility and mean_reversion, or use a horizon.",
            Severity.SERIOUS if is_turned else Severity.CAUTION,
        )


def _schedule(rows: Sequence[HedgeResult], results: Results) -> Iterator[Notice]:
    if rows[0].static and rows[0].static.is_preferred:
        yield Notice(
            "schedule_knows_too_much",
            "with level, improvement or lapse risk, the schedule's trades are priced as if each "
            "book's true rates were known, which overstates what rebalancing gains. Go by the "
            "static hedge, as the answer does.",
            Severity.SERIOUS,
        )


def _few_outcomes(rows: Sequence[HedgeResult], results: Results) -> Iterator[Notice]:
    for row in rows:
        outcomes, uses = row.distinct_outcomes, []
        if levels := [level(t.level) for t in row.tails if too_few_for(t.level, outcomes)]:
            uses.append(f"the tail at {joined(levels)}")
        ratios = len(row.ratios) * len(row.schedule or [None])
        is_fitted = row.generator in row.calibrated_on and METHODS[row.method].replicates > 0
        if outcomes and is_fitted and ratios > 1 and outcomes < MIN_OUTCOMES_A_RATIO * ratios:
            uses.append(f"choosing {ratios} ratios")
        if uses:
            yield Notice(
                "few_outcomes",
                f"under {generator_name(row.generator)} the trend has only {outcomes:,} distinct "
                f"outcomes, however many paths there are. That is too few for {joined(uses)}, "
                "whatever the standard errors say. Use a fitted model, or a longer horizon.",
                Severity.SERIOUS,
            )


def _few_one_year_outcomes(results: Results) -> Iterator[Notice]:
    regime = results.provenance.settings.regime
    counts = {h.generator: h.capital.one_year_outcomes for h in results.hedges if h.capital}
    for generator, outcomes in counts.items():
        if regime and outcomes:
            yield Notice(
                "few_one_year_outcomes",
                f"a year has only {outcomes:,} distinct outcomes, however many paths there are. "
                f"That is too few for the one-year loss at {level(regime.level)}, so it is not "
                "shown. Do not rely on the figure in the result files.",
            ).about("generator", generator)
