"""What could undo the answer. Each doubt has a size in money, and only the largest few are said."""

from collections.abc import Iterator
from math import inf

from nhedge.errors import counted
from nhedge.evaluate.decision import Decision, Ranking, Rule, to_go_by
from nhedge.evaluate.results import Results
from nhedge.formatting import joined, level, rate, share
from nhedge.notices import Notice, Severity
from nhedge.report.sentences.verdicts import first_failure
from nhedge.report.sentences.words import Money, model, money_of

MOST = 3
OF_THAT_ORDER = 1 / 3  # of the figure that another is set beside
# These notices put the verdict itself in doubt, by an amount that the run cannot know.
UNDERMINING = ("book_left_out", "margin_with_volatility_adjustment", "gains_from_deaths")
MANY_LIVES = "These figures assume very many lives, and leave out the randomness of who dies."

Doubt = tuple[float, str]  # its size, which is infinite if it is unknown; and its words


def cautions(decision: Decision, results: Results) -> list[str]:
    """The largest first. Of those whose size is unknown, another generator's verdict leads."""
    ranking, money = decision.ranking, money_of(results)
    doubts = [
        *_reversal(decision, money),
        *_from_notices(results, ranking.row.name),
        *_implausible(ranking, results),
        *_one_year(decision, results),
        *_history(ranking, results),
        *_not_ranked(decision, money),
        *_unmodelled(ranking, results),
        *(_of_the_hedge(decision, results) if ranking.best is not None else ()),
    ]
    return [words for _, words in sorted(doubts, key=lambda doubt: -doubt[0])[:MOST]]


def cautions_with_no_hedge(results: Results) -> list[str]:
    """For a run that only values its books."""
    found = [words for _, words in _from_notices(results, "")]
    return [*found, *([] if results.provenance.settings.sampling_risk else [MANY_LIVES])][:MOST]


def _reversal(decision: Decision, money: Money) -> Iterator[Doubt]:
    if not (others := [other for other in decision.others if decision.reverses(other)]):
        return
    other, best = others[0], decision.ranking.best
    opening = (
        f"The verdict is reversed under {joined(model(own.generator) for own in others[:MOST])}"
    )
    opening += ": there" if len(others) == 1 else ": under the first,"
    if best is None:
        gain = other.chosen.gain
        outcome = f"gains {money(gain)}" if gain else "is worth taking"
        yield inf, f"{opening} the hedge {other.best} {outcome}."
        return
    option = other.hedges[best]
    if other.rule is Rule.COST_AND_MARGIN:
        yield inf, f"{opening} the hedge loses {money(abs(option.gain or 0))}."
    elif option.standard_deviation < other.today.standard_deviation:
        yield inf, f"{opening} the hedge costs more than the loss that it removes."
    else:
        before, after = (money(own.standard_deviation) for own in (other.today, option))
        yield inf, f"{opening} the hedge takes the standard deviation from {before} to {after}."


def _from_notices(results: Results, hedge: str) -> Iterator[Doubt]:
    own = [n for n in results.notices if n.subject != "hedge" or n.name in (hedge, "")]
    serious = [notice for notice in own if notice.severity == Severity.SERIOUS]
    if len(serious) > 1:
        yield inf, f"These figures may be wrong: see the {len(serious)} serious warnings."
    elif serious:
        yield inf, f"These figures may be wrong: {_gist(serious[0])}"
    for gist in (_gist(notice) for notice in own if notice.code in UNDERMINING):
        yield inf, gist[0].upper() + gist[1:]


def _gist(notice: Notice) -> str:
    """Its first two sentences, which give the cause. The warning itself has the remedy."""
    text = notice.text.removeprefix(f"Hedge {notice.name}: ").removeprefix("Risk margin: ")
    *sentences, _ = text.split(". ") if ". " in text else (text.rstrip("."), "")
    return ". ".join(sentences[:2]) + "."


def _implausible(ranking: Ranking, results: Results) -> Iterator[Doubt]:
    own = "implausible_projection", ranking.generator
    if any((notice.code, notice.name) == own for notice in results.notices):
        yield (
            inf,
            f"The projection of {model(ranking.generator)} is implausible on this data, and so "
            "may these figures be. Look at nhedge fit, and drop that generator if you agree.",
        )


def _one_year(decision: Decision, results: Results) -> Iterator[Doubt]:
    ranking, money, settings = decision.ranking, money_of(results), results.provenance.settings
    if not settings.regime:
        return
    chosen, loss = ranking.chosen, f"one-year {level(settings.regime.level)} loss"
    if chosen.one_year and chosen.capital is not None and chosen.one_year > chosen.capital:
        words = f"The {loss} is above the capital, so the standard formula understates this risk"
        if any(notice.code == "rough_sampling_tails" for notice in results.notices):
            words += "; and as a few deaths decide it, it may be higher still"
        trades = [own for own in ranking.trades.values() if (own.one_year or inf) < chosen.one_year]
        if trade := min(trades, key=lambda own: own.one_year or 0, default=None):
            words += (
                f". Taking all of {trade.name} alone would cut it to {money(trade.one_year or 0)}"
            )
        yield inf, f"{words}."
    rises = (chosen.one_year or 0) > (ranking.today.one_year or inf)  # which the answer shows
    for other in [] if rises else decision.others:
        before, after = other.today.one_year, other.hedges.get(chosen.name, other.today).one_year
        if before is not None and after is not None and after > before:
            rise = f"from {money(before)} to {money(after)}"
            yield after, f"Under {model(other.generator)} the hedge raises the {loss}, {rise}."
    if ranking.row.capital and (outcomes := ranking.row.capital.one_year_outcomes):
        words = f"A year has only {outcomes:,} distinct outcomes here, too few to give a {loss}."
        yield ranking.today.standard_deviation, words
    if gap := settings.years_unseen:
        yield inf, f"The {loss} holds {counted(gap, 'year')} of trend too many. Run the spec again."


def _history(ranking: Ranking, results: Results) -> Iterator[Doubt]:
    is_fitted = ranking.row.sensitivity is not None or ranking.row.as_held is None
    has_error = ranking.generator in results.provenance.settings.model_errors
    if is_fitted and not has_error and ranking.chosen.standard_deviation:
        yield (
            inf,
            "History has surprised hedges judged with no model error by several times the figure "
            "shown: add model_error: true to the generator, and test it with nhedge backtest.",
        )


def _not_ranked(decision: Decision, money: Money) -> Iterator[Doubt]:
    """Options that the verdict could not choose, and that may be better."""
    ranking, size = decision.ranking, decision.ranking.today.standard_deviation
    if decision.left_out:
        yield (
            size,
            f"This generator does not judge {joined(decision.left_out)}, which is not ranked.",
        )
    if free := [name for name, own in ranking.hedges.items() if own not in ranking.ranked()]:
        yield size, f"No price is given for the books in {joined(free)}, which is not ranked."
    best = max(ranking.trades.values(), key=lambda own: own.gain or 0, default=None)
    if best and best.gain and best.gain > 1.001 * max(ranking.chosen.gain or 0, 0):
        yield (
            inf,
            f"Taking all of {best.name} alone would gain {money(best.gain)}, which is more than "
            "any of the hedges. Add one with method: least_cost.",
        )


def _unmodelled(ranking: Ranking, results: Results) -> Iterator[Doubt]:
    left, change = ranking.chosen.standard_deviation, ranking.row.lapse_sensitivity or 0
    if not ranking.at_real_size:
        yield left, MANY_LIVES
    is_of_the_verdict = ranking.best is not None or ranking.row.name not in ranking.hedges
    is_sure = is_of_the_verdict and not results.provenance.settings.lapse_risk
    if is_sure and abs(change) > OF_THAT_ORDER * left:
        yield (
            abs(change),
            f"Lapse rates are taken as right: a tenth {'fewer' if change > 0 else 'more'} lapses "
            f"would cost {money_of(results)(abs(change))}. Add lapse_risk to count that.",
        )


def _of_the_hedge(decision: Decision, results: Results) -> Iterator[Doubt]:
    ranking, money = decision.ranking, money_of(results)
    row, chosen = ranking.row, ranking.chosen
    removed = ranking.today.standard_deviation - chosen.standard_deviation
    if removed < 0:
        yield inf, "The gain is bought with more risk than the books have today."
    if chosen.gain is not None and chosen.gain < OF_THAT_ORDER * row.cost:
        yield (
            row.cost,
            f"The gain is only {share(chosen.gain / row.cost)} of the fees, so slightly dearer "
            "terms would undo it. Nothing is charged for a reinsurer's default.",
        )
    if ranking.rule is Rule.WORTH_ITS_TAIL and row.cost > -ranking.excess_cost(chosen) > 0:
        part = share(row.cost / (row.cost - ranking.excess_cost(chosen)))
        yield row.cost, f"The cost is certain, and is {part} of the unlikely loss that it removes."
    if decision.is_held and (free := [name for name in row.ratios if name not in row.trades]):
        yield (
            removed,
            f"No price is counted for resizing {joined(free)}, though someone must be paid to take "
            "a risk. To weigh that, add a treaty with its fee.",
        )
    if row.trades and row.capital and (before := row.capital.unhedged):
        saved = before.lapse - row.capital.lapse
        if saved > OF_THAT_ORDER * abs(before.total - row.capital.total):
            yield (
                saved,
                f"The treaties share lapses too, which takes {money(saved)} off the lapse charge. "
                "One on risk premiums would not.",
            )
    if to_go_by(row) is row and (period := first_failure(row)) and period.from_year:
        later = sum(p.liability_share for p in row.run_off or () if p.from_year >= period.from_year)
        yield (
            later**0.5 * ranking.today.standard_deviation,
            f"The hedge does little after year {period.from_year}, when {share(later)} of the "
            "risk is still to come to light.",
        )
    if errors := list(_halving_errors(ranking, results)):
        words = f"If the books' own mortality differs {' or '.join(errors)}"
        yield removed / 2, f"{words}, the hedge loses half of its effect."


def _halving_errors(ranking: Ranking, results: Results) -> Iterator[str]:
    """Of the kinds that the run has not already allowed for."""
    point = ranking.row.breaking_point
    splits = [own.risk_split for own in results.portfolios if own.risk_split]
    if point and point.level_risk and not any(split.level_variance for split in splits):
        yield f"by {rate(point.level_risk)} in level"
    if point and point.improvement_risk and not any(own.improvement_variance for own in splits):
        yield f"by {rate(point.improvement_risk)} a year in improvement"
