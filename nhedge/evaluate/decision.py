"""What to do about each liability. It is decided here, once, and everything else only shows it.

Doing nothing is always a candidate, and every figure of a decision is under one generator.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from math import hypot, inf
from statistics import NormalDist

from nhedge.calibrate.sample import holdings_of
from nhedge.evaluate.results import (
    AsHeld,
    Capital,
    HedgeResult,
    PortfolioResult,
    Recommendation,
    Results,
    StaticHedge,
    by_name,
    unhedged,
)

MARGINAL = 0.01  # a gain under this share of the risk margin
ROUNDING = 1e-9  # a gain, or a fall in risk, that is this small a share is none
NO_CHANGE = 5e-4  # a portfolio's ratio this near to what is held already calls for no action


class Rule(Enum):
    """How the hedges are ranked."""

    COST_AND_MARGIN = auto()  # with prices and capital: by cost plus risk margin
    WORTH_ITS_TAIL = auto()  # with prices alone: by risk, of those that cost less than they remove
    RISK = auto()  # with no prices


@dataclass(frozen=True, kw_only=True)
class Option:
    """A position that the insurer could take. A figure is None if the run does not have it."""

    name: str  # of the hedge or the trade; empty for today's position
    standard_deviation: float  # at the books' real size, if that is known
    cost: float | None = 0.0  # None if it resizes a portfolio, which has no price
    capital: float | None = None
    risk_margin: float | None = None
    one_year: float | None = None  # the loss at the regime's level
    tail: float | None = None  # the mean-adjusted Value-at-Risk, at the highest level
    gain: float | None = None  # the risk margin that it releases, less its cost


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """One liability's options under one generator, and the best of them."""

    generator: str
    rule: Rule
    rows: dict[str, HedgeResult]  # by hedge
    today: Option
    hedges: dict[str, Option]  # those that would change anything
    trades: dict[str, Option]  # each alone, and in full
    best: str | None  # a hedge, or None to do nothing
    at_real_size: bool  # whether the standard deviations hold the randomness of who dies

    @property
    def chosen(self) -> Option:
        """The best hedge, or else today's position."""
        return self.today if self.best is None else self.hedges[self.best]

    @property
    def row(self) -> HedgeResult:
        """The best hedge's result; or if there is none, that of the hedge which comes nearest."""
        name = self.best if self.best is not None else self.nearest()
        return next(iter(self.rows.values())) if name is None else self.rows[name]

    def ranked(self) -> list[Option]:
        """The hedges that its rule can judge. Beside priced ones, a free resizing cannot be."""
        priced = [option for option in self.hedges.values() if option.cost is not None]
        has_prices = any(len(row.trades) == len(row.ratios) for row in self.rows.values())
        return priced if has_prices else list(self.hedges.values())

    def nearest(self) -> str | None:
        """The hedge that does best by its rule, whether or not that beats doing nothing."""

        def shortfall(option: Option) -> float:
            if self.rule is Rule.COST_AND_MARGIN:
                return -(option.gain or 0)
            return (
                self.excess_cost(option)
                if self.rule is Rule.WORTH_ITS_TAIL
                else option.standard_deviation
            )

        return min(self.ranked(), key=shortfall).name if self.ranked() else None

    def excess_cost(self, option: Option) -> float:
        """By how much it costs more than the tail loss that it removes."""
        if self.today.tail is None or option.tail is None:
            return -inf
        return self.rows[option.name].cost - (self.today.tail - option.tail)

    def beats_doing_nothing(self, option: Option) -> bool:
        """By its rule."""
        if self.rule is Rule.COST_AND_MARGIN:
            return (option.gain or 0) > ROUNDING * (self.today.risk_margin or 0)
        is_safer = option.standard_deviation < (1 - ROUNDING) * self.today.standard_deviation
        return is_safer and (self.rule is Rule.RISK or self.excess_cost(option) <= 0)


@dataclass(frozen=True)
class Decision:
    """The ranking that the verdict goes by, and those under the other generators."""

    liability: str
    is_held: bool  # the insurer holds its books whatever the ratio; if not, it is as in the paper
    ranking: Ranking
    others: list[Ranking]
    left_out: list[str]  # the hedges that its generator does not judge

    @property
    def is_marginal(self) -> bool:
        """Whether the best hedge gains next to nothing."""
        gain, margin = self.ranking.chosen.gain, self.ranking.today.risk_margin
        return (
            self.ranking.best is not None and gain is not None and gain < MARGINAL * (margin or 0)
        )

    def reverses(self, other: Ranking) -> bool:
        """Whether under that generator the verdict would be worse than its opposite."""
        best = self.ranking.best
        if best is None:
            return other.best is not None
        return best in other.hedges and not other.beats_doing_nothing(other.hedges[best])

    def recommendation(self) -> Recommendation:
        """As results.json has it."""
        return Recommendation(self.liability, self.ranking.generator, self.ranking.best)


def decisions(results: Results) -> list[Decision]:
    """One for each liability, in whatever order its portfolios are listed.

    Its generator is the most cautious of those that judge the most hedges: the one that leaves the
    highest standard deviation, once the best has been done under it.
    """
    found = []
    for books in dict.fromkeys(frozenset(hedge.liabilities) for hedge in results.hedges):
        rows = [hedge for hedge in results.hedges if set(hedge.liabilities) == books]
        is_held = any(_is_held(row, results) for row in rows)
        rankings = [
            _ranking([row for row in rows if row.generator == generator], is_held, results)
            for generator in dict.fromkeys(row.generator for row in rows)
        ]
        ranking = max(
            rankings,
            key=lambda own: (
                len(own.rows),
                _rounded(own.chosen.standard_deviation),
                _rounded(own.today.standard_deviation),
            ),
        )
        others = [other for other in rankings if other is not ranking]
        left_out = [name for name in by_name(rows) if name not in ranking.rows]
        found.append(Decision(rows[0].liability, is_held, ranking, others, left_out))
    return found


def to_go_by(row: HedgeResult) -> HedgeResult | StaticHedge:
    """The hedge itself; or the static one, if its schedule knows what nobody would."""
    return row.static if row.static and row.static.is_preferred else row


def changes(row: HedgeResult, is_held: bool) -> dict[str, float]:
    """The hedge's ratios that differ from doing nothing."""
    ratios = to_go_by(row).ratios
    if not is_held:
        return {name: ratio for name, ratio in ratios.items() if ratio}
    holdings = holdings_of(row.liabilities, ratios)
    return {
        name: ratio
        for name, ratio in ratios.items()
        if (ratio if name in row.trades else abs(holdings[name] - 1) >= NO_CHANGE)
    }


def books_today(books: AsHeld, at_real_size: bool = True) -> Option:
    """The position of the books as they are held."""
    sized = books.standard_deviation_at_book_size if at_real_size else None
    return Option(
        name="",
        standard_deviation=books.standard_deviation if sized is None else sized,
        capital=books.capital,
        risk_margin=books.risk_margin,
    )


def _is_held(row: HedgeResult, results: Results) -> bool:
    """Books from policy files, a list of books, and any with trades are an insurer's own."""
    if row.as_held is None:
        return False
    from_files = set(row.as_held.portfolios) & set(results.provenance.settings.policy_files)
    return bool(from_files or len(row.liabilities) > 1 or row.trades)


def _ranking(rows: Sequence[HedgeResult], is_held: bool, results: Results) -> Ranking:
    sized = all(row.at_book_size for row in rows)
    priced = [row for row in rows if len(row.trades) == len(row.ratios)]
    rule = Rule.WORTH_ITS_TAIL if any(row.trades for row in rows) else Rule.RISK
    if any(row.capital and row.capital.risk_margin is not None for row in priced):
        rule = Rule.COST_AND_MARGIN
    moving = [row for row in rows if changes(row, is_held) or row.schedule]
    # Each portfolio that a hedge resizes is held today, so "today" is that of the likeliest hedge.
    safest = min(priced or rows, key=lambda row: _deviation(row, sized))
    today = _today(safest, is_held, sized, results)
    ranking = Ranking(
        generator=rows[0].generator,
        rule=rule,
        rows={row.name: row for row in rows},
        today=today,
        hedges={row.name: _with_gain(_hedge(row, sized), today) for row in moving},
        trades={own.name: _with_gain(own, today) for own in _trades(priced, sized)},
        best=None,
        at_real_size=sized or results.provenance.settings.sampling_risk,
    )
    worthwhile = [option for option in ranking.ranked() if ranking.beats_doing_nothing(option)]
    if not worthwhile:
        return ranking
    if rule is Rule.COST_AND_MARGIN:
        return replace(ranking, best=_cheapest(ranking, worthwhile))
    return replace(
        ranking, best=min(worthwhile, key=lambda own: _rounded(own.standard_deviation)).name
    )


def _cheapest(ranking: Ranking, options: Sequence[Option]) -> str:
    """The least cost plus risk margin. In a tie, a hedge that sought it.

    A trade's cost depends on the generator that its hedge is first calibrated on. So that this
    decides nothing, each is taken at the highest of its costs.
    """
    costs: dict[str, float] = {}
    for row in ranking.rows.values():
        for name, trade in row.trades.items():
            costs[name] = max(costs.get(name, trade.cost), trade.cost)

    def total(option: Option) -> tuple[float, bool]:
        row = ranking.rows[option.name]
        cost = sum(ratio * costs[trade] for trade, ratio in row.ratios.items())
        return _rounded(cost + (option.risk_margin or 0)), row.method != "least_cost"

    return min(options, key=total).name


def _today(row: HedgeResult, is_held: bool, sized: bool, results: Results) -> Option:
    if is_held and row.as_held and set(row.as_held.portfolios) != set(row.liabilities):
        return books_today(row.as_held, sized)
    alone = unhedged(row, results)
    deviation = alone.standard_deviation
    if sized and row.at_book_size:
        deviation = row.at_book_size.unhedged_standard_deviation
    option = Option(name="", standard_deviation=deviation, tail=_tail(alone, deviation))
    return _with_capital(option, row.capital.unhedged if row.capital else None)


def _hedge(row: HedgeResult, sized: bool) -> Option:
    deviation = _deviation(row, sized)
    cost = row.cost if len(row.trades) == len(row.ratios) else None
    option = Option(name=row.name, standard_deviation=deviation, cost=cost)
    if to_go_by(row) is not row:  # the rest are the schedule's
        return option
    return _with_capital(replace(option, tail=_tail(row, deviation)), row.capital)


def _trades(rows: Sequence[HedgeResult], sized: bool) -> Iterator[Option]:
    for row in rows:
        for name, trade in row.trades.items():
            deviation = trade.standard_deviation_at_book_size if sized else trade.standard_deviation
            is_too_few = row.capital is not None and bool(row.capital.one_year_outcomes)
            if deviation is not None:
                yield Option(
                    name=name,
                    standard_deviation=deviation,
                    cost=trade.cost,
                    capital=trade.capital,
                    risk_margin=trade.risk_margin,
                    one_year=None if is_too_few else trade.one_year,
                )


def _deviation(row: HedgeResult, sized: bool) -> float:
    """At the real size, a ratio above 1 means more lives."""
    hedge = to_go_by(row)
    if not (sized and hedge.at_book_size):
        return hedge.standard_deviation
    grown = hedge.at_book_size.grown_standard_deviation
    return hedge.at_book_size.standard_deviation if grown is None else grown


def _tail(result: HedgeResult | PortfolioResult, deviation: float) -> float:
    """Any risk that `deviation` has beyond the paths' is taken as normal, and independent."""
    tail = max(result.tails, key=lambda each: each.level)
    further = max(deviation**2 - result.variance, 0) ** 0.5
    return hypot(
        max(tail.mean_adjusted_value_at_risk, 0), NormalDist().inv_cdf(tail.level) * further
    )


def _with_capital(option: Option, capital: Capital | None) -> Option:
    if capital is None:
        return option
    one_year = None if capital.one_year_outcomes else capital.one_year
    return replace(
        option, capital=capital.total, risk_margin=capital.risk_margin, one_year=one_year
    )


def _with_gain(option: Option, today: Option) -> Option:
    if option.cost is None or option.risk_margin is None or today.risk_margin is None:
        return option
    return replace(option, gain=today.risk_margin - option.risk_margin - option.cost)


def _rounded(figure: float) -> float:
    """So that where only rounding tells two figures apart, the first is chosen."""
    return float(f"{figure:.9g}")
