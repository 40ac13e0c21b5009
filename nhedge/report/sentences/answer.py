"""The answer for each liability: what a colleague would say across a desk.

That is the verdict, the figures behind it, and the few doubts that matter most.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from nhedge.errors import counted
from nhedge.evaluate.decision import Decision, Option, Ranking, Rule, decisions, to_go_by
from nhedge.evaluate.results import AsHeld, Results
from nhedge.formatting import joined, level, rate, rounded, share
from nhedge.report.sentences.cautions import cautions, cautions_with_no_hedge
from nhedge.report.sentences.holdings import actions
from nhedge.report.sentences.words import Money, model, money_of

MOST_SENTENCES, MOST_WORDS = 6, 125
MOST_NAMED = 3  # actions or prices in one sentence; the tables have them all
CLEARLY = 1.02  # one figure must be this many times another to be called higher


@dataclass(frozen=True)
class Answer:
    """The first sentence is the verdict, and the first caution is the largest."""

    decision: Decision | None  # None if the run has no hedge
    sentences: list[str]
    cautions: list[str]
    liability: str = ""  # if the run has several

    def lines(self) -> list[str]:
        """As plain text: a paragraph, and then each caution."""
        opening = f"For {self.liability}: " if self.liability else ""
        return [
            opening + " ".join(self.sentences),
            *(f"Caution: {caution}" for caution in self.cautions),
        ]


def answers(results: Results) -> list[Answer]:
    """One for each liability; or if there is no hedge, one that says where the books stand."""
    every = decisions(results)
    found = [
        Answer(
            own, _sentences(own, results), cautions(own, results), own.liability * (len(every) > 1)
        )
        for own in every
    ]
    return found or [Answer(None, list(_with_no_hedge(results)), cautions_with_no_hedge(results))]


def _sentences(decision: Decision, results: Results) -> list[str]:
    ranking, money = decision.ranking, money_of(results)
    if ranking.best is None:
        needed = [_why_nothing(decision), *_nearest(ranking, money), _as_held(decision, results)]
    else:
        needed = [_what_to_do(decision), *_price(decision, money), *_effect(decision, results)]
    further = [*_prices(ranking), *_alternative(ranking, money)]
    if decision.is_held and ranking.row.as_held:
        further += _offset(ranking.row.as_held, ranking.at_real_size, money)
    basis = _basis(decision, results)
    for sentence in further:
        longer = [*needed, sentence, basis]
        if len(longer) <= MOST_SENTENCES and len(" ".join(longer).split()) <= MOST_WORDS:
            needed.append(sentence)
    return [*needed, basis]


def _what_to_do(decision: Decision) -> str:
    row = decision.ranking.row
    steps = actions(row, decision.is_held)
    if not steps or len(steps) > MOST_NAMED:
        return f"Take the hedge {row.name}, whose ratios are in the tables."
    action = joined(steps)
    grows = any(h > 1 and name not in row.trades for name, h in to_go_by(row).ratios.items())
    if grows and row.at_book_size and not decision.is_held:
        action += ", by insuring more lives"
    if row.schedule and len(row.schedule) > 1:
        then = f"; after year {row.schedule[0].to_year}, follow its schedule"
        action += then if to_go_by(row) is row else ", and do not rebalance"
    which = f' (the hedge "{row.name}")' if len(decision.ranking.rows) > 1 else ""
    return f"{action[0].upper()}{action[1:]}{which}."


def _why_nothing(decision: Decision) -> str:
    ranking = decision.ranking
    if ranking.rule is Rule.COST_AND_MARGIN:
        return "Do nothing: no hedge releases as much risk margin as it costs."
    before = ranking.today.standard_deviation
    if (
        any(option.standard_deviation < before for option in ranking.ranked())
        and ranking.rule is Rule.WORTH_ITS_TAIL
    ):
        return "Do nothing: no hedge that lowers the risk is worth its price."
    return (
        "Do nothing: no hedge lowers the risk."
        if before
        else "Do nothing: there is no risk to hedge."
    )


def _nearest(ranking: Ranking, money: Money) -> Iterator[str]:
    """What the best of the hedges would do, though it is not worth doing."""
    if (name := ranking.nearest()) is None:
        return
    option, today, row = ranking.hedges[name], ranking.today, ranking.rows[name]
    subject = f"The nearest, {name}," if len(ranking.ranked()) > 1 else f"The hedge {name}"
    after = f"take the standard deviation to {money(option.standard_deviation)}"
    if ranking.rule is Rule.COST_AND_MARGIN:
        yield f"{subject} would {after}, at a net loss of {money(abs(option.gain or 0))}."
    elif (
        ranking.rule is Rule.WORTH_ITS_TAIL and option.standard_deviation < today.standard_deviation
    ):
        removed = max((today.tail or 0) - (option.tail or 0), 0)
        yield (
            f"{subject} would cost {money(row.cost)}, which is more than the {money(removed)} "
            f"that it takes off the {_highest_level(ranking)} loss."
        )
    elif today.standard_deviation:
        yield f"{subject} would {after}."


def _price(decision: Decision, money: Money) -> Iterator[str]:
    ranking = decision.ranking
    chosen, today, cost = ranking.chosen, ranking.today, ranking.row.cost
    if not ranking.row.trades:
        return
    paid = f"{'costs' if cost > 0 else 'earns'} {money(abs(cost))}" if cost else "costs nothing"
    if chosen.gain is not None:
        released = chosen.gain + cost
        margin = f"{'releases' if released >= 0 else 'adds'} {money(abs(released))} of risk margin"
        size = "marginal gain" if decision.is_marginal else "net gain"
        yield f"That {paid} and {margin}, a {size} of {money(chosen.gain)}."
    elif today.tail is not None and chosen.tail is not None:
        change = today.tail - chosen.tail
        loss = f"the {_highest_level(ranking)} loss"
        effect = f"takes {money(change)} off" if change >= 0 else f"adds {money(-change)} to"
        yield f"That {paid}, and {effect} {loss}."
    else:
        yield f"The trades in that {paid.replace('s ', ' ', 1)}."


def _effect(decision: Decision, results: Results) -> Iterator[str]:
    """The money that is left at risk comes first, as it is the more reliable figure."""
    money, before, after = money_of(results), decision.ranking.today, decision.ranking.chosen
    left, was = after.standard_deviation, before.standard_deviation
    way = "down" if left <= was else "up"
    sentence = f"It leaves a standard deviation of {money(left)}, {way} from {money(was)}"
    if not decision.is_held:  # the tables' share is of the liability, and not of all that is held
        sentence += f", so it removes {share(1 - (left / was) ** 2)} of the variance"
    yield (
        f"{sentence}." if left else f"It leaves none of today's standard deviation of {money(was)}."
    )
    moves = [
        f"{words} stays at {money(old)}"
        if money(old) == money(new)
        else f"{words} goes from {money(old)} to {money(new)}"
        for words, old, new in _capital_figures(before, after, results)
        if old is not None and new is not None
    ]
    if moves:
        yield f"T{', and '.join(moves)[1:]}."


def _as_held(decision: Decision, results: Results) -> str:
    money, today = money_of(results), decision.ranking.today
    figures = [f"the standard deviation is {money(today.standard_deviation)}"]
    figures += [
        f"{words} {money(own)}"
        for words, own, _ in _capital_figures(today, today, results)
        if own is not None
    ]
    return f"{'As held' if decision.is_held else 'Unhedged'}, {joined(figures)}."


def _capital_figures(
    before: Option, after: Option, results: Results
) -> Iterator[tuple[str, float | None, float | None]]:
    if regime := results.provenance.settings.regime:
        yield "the capital", before.capital, after.capital
        yield f"the one-year {level(regime.level)} loss", before.one_year, after.one_year


def _prices(ranking: Ranking) -> Iterator[str]:
    """The price at which the verdict on each trade would change, nearest to its quote first."""
    rows = [row for row in ranking.rows.values() if row.walk_away_prices]
    row = ranking.row if ranking.row.walk_away_prices or not rows else rows[0]
    if ranking.best is not None and not ranking.row.walk_away_prices:
        return  # a trade's own price says nothing of the mix that was chosen
    prices, parts = row.walk_away_prices or row.break_even_prices or {}, []
    for name in sorted(prices, key=lambda name: abs(prices[name] - row.trades[name].price)):
        trade, price = row.trades[name], prices[name]
        is_fee, is_taken = (
            trade.price_name == "fee",
            ranking.best is not None and row.ratios[name] > 0,
        )
        if is_taken != (price >= trade.price if is_fee else price <= trade.price):
            continue  # a caution says so, if a trade alone would beat the verdict
        quote = f"its {100 * trade.price:g}% {trade.price_name}"
        limit = rate(price) if rate(price) != rate(trade.price) else f"{rounded(100 * price, 3)}%"
        if is_taken:
            parts.append(f"{name} is worth {quote}, and {'up' if is_fee else 'down'} to {limit}")
        elif is_fee and price <= 0:
            parts.append(f"{name} would not pay even if free")
        else:
            moves = "falls" if is_fee else "rises"
            parts.append(f"{name} is not worth {quote} until that {moves} to {limit}")
    if parts:
        opening = "On price" if row.walk_away_prices else "Alone and in full"
        yield f"{opening}, {'; '.join(parts[:MOST_NAMED])}."


def _alternative(ranking: Ranking, money: Money) -> Iterator[str]:
    """A safer hedge and what its safety costs; or the next best; or the hedge never rebalanced."""
    chosen, row = ranking.chosen, ranking.row
    others = [option for option in ranking.ranked() if option.name != row.name]
    other = min(others, key=lambda option: option.standard_deviation, default=None)
    if ranking.best is not None and row.static and to_go_by(row) is row:
        size = row.static.at_book_size if ranking.at_real_size else None
        yield f"Never rebalanced, it would leave {money((size or row.static).standard_deviation)}."
        return
    if other is None:
        return
    leaves = (
        f"leaves {money(other.standard_deviation)}"
        if other.standard_deviation
        else "leaves no risk"
    )
    if CLEARLY * other.standard_deviation < chosen.standard_deviation:
        if ranking.rule is Rule.COST_AND_MARGIN:
            extra = (chosen.gain or 0) - (other.gain or 0)
            yield f"The hedge {other.name} {leaves}, but that safety costs {money(extra)}, net."
        else:
            yield f"The hedge {other.name} {leaves}, but costs more than the loss that it removes."
    elif ranking.best is not None and ranking.rule is not Rule.COST_AND_MARGIN:
        price = f" and costs {money(other.cost)}" if other.cost and other.cost > 0 else ""
        yield f"The next best, {other.name}, {leaves}{price}."


def _offset(books: AsHeld, at_real_size: bool, money: Money) -> Iterator[str]:
    together, unrelated = books.standard_deviation, books.uncorrelated_standard_deviation
    if at_real_size and books.standard_deviation_at_book_size is not None:
        together = books.standard_deviation_at_book_size
        unrelated = books.uncorrelated_standard_deviation_at_book_size
    if len(books.portfolios) > 1 and unrelated:
        if unrelated > CLEARLY * together:
            without = "Without the natural hedge between the books"
            yield f"{without}, today's standard deviation would be {money(unrelated)}."
        else:
            yield "The books do not offset each other today."


def _basis(decision: Decision, results: Results) -> str:
    judges = 1 + sum(len(other.rows) == len(decision.ranking.rows) for other in decision.others)
    why = "which judges the most hedges" if decision.others and judges == 1 else _cautious(judges)
    return _under(decision.ranking.generator, why, results)


def _cautious(generators: int) -> str:
    """Why the generator was chosen, from among this many."""
    few = {1: "the only mortality model tried", 2: "the more cautious of two mortality models"}
    return few.get(generators, f"the most cautious of {generators} mortality models")


def _under(generator: str, why: str, results: Results) -> str:
    horizon = results.provenance.settings.horizon
    seen = f", and as seen after {counted(horizon, 'year')}" if horizon else ""
    return f"These figures are under {model(generator)}, {why}{seen}."


def _highest_level(ranking: Ranking) -> str:
    return level(max(tail.level for tail in ranking.row.tails))


def _with_no_hedge(results: Results) -> Iterator[str]:
    money = money_of(results)
    if not results.as_held:  # a run from before release 0.4
        yield "The spec has no hedges, so the portfolios are only valued."
        return
    generator = max(results.as_held, key=lambda name: results.as_held[name].standard_deviation)
    books = results.as_held[generator]
    mean = sum(own.mean for own in results.portfolios if own.generator == generator)
    subject = joined(books.portfolios) if len(books.portfolios) <= MOST_NAMED else "all the books"
    yield (
        f"With no hedge, the value of {subject} is {money(mean)}, with a standard deviation of "
        f"{money(books.standard_deviation)}."
    )
    if change := books.change_if_mortality_falls:
        fate, way = ("live longer", "lower") if change > 0 else ("die sooner", "higher")
        yield f"The risk is that people {fate}: 1% {way} mortality costs {money(abs(change))}."
    yield from _offset(books, False, money)
    if books.capital is not None:
        margin = (
            "" if books.risk_margin is None else f", and the risk margin {money(books.risk_margin)}"
        )
        yield f"The capital is {money(books.capital)}{margin}."
    yield _under(generator, _cautious(len(results.as_held)), results)
