"""What a run finds. These fields are those of results.json."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from nhedge.errors import InputError
from nhedge.experience.results import Experience
from nhedge.files.contents import Checksum
from nhedge.notices import Notice
from nhedge.spec.regimes import Regime


@dataclass(frozen=True)
class Tail:
    """Risk measures at one level. A mean-adjusted one is less the mean."""

    level: float
    value_at_risk: float
    mean_adjusted_value_at_risk: float
    expected_shortfall: float
    mean_adjusted_expected_shortfall: float
    implied_correlation: float | None = None  # for a hedge


@dataclass(frozen=True)
class StandardErrors:
    """The Monte Carlo error of each figure of the same name."""

    ratios: dict[str, float]
    mean: float
    variance: float
    standard_deviation: float
    variance_reduction: float | None
    tails: list[Tail]


@dataclass(frozen=True)
class RiskSplit:
    """The variance of each source's part of a value, and its share of their sum."""

    trend_variance: float
    sampling_variance: float
    sampling_share: float
    level_variance: float = 0.0
    level_share: float = 0.0
    interest_variance: float = 0.0
    interest_share: float = 0.0
    improvement_variance: float = 0.0
    improvement_share: float = 0.0
    lapse_variance: float = 0.0
    lapse_share: float = 0.0

    @property
    def trend_share(self) -> float:
        """What the other sources leave."""
        return 1 - sum(share for name, share in vars(self).items() if name.endswith("_share"))


@dataclass(frozen=True)
class Band:
    """The change in a best estimate if mortality is 1% lower from `start` until `end`."""

    start: int
    end: int
    change: float


@dataclass(frozen=True)
class Sensitivity:
    """Key q-durations, in money."""

    by_age: list[Band]
    by_period: list[Band]  # in years from today


@dataclass(frozen=True)
class BookSize:
    """A hedge once the randomness of who dies is added."""

    variance_reduction: float | None
    standard_deviation: float
    unhedged_standard_deviation: float
    best_ratios: dict[str, float]
    best_variance_reduction: float | None
    # The same, if a portfolio at a ratio above 1 has that many times the lives, not the amounts.
    grown_variance_reduction: float | None = None
    grown_standard_deviation: float | None = None


@dataclass(frozen=True)
class Holding:
    """A rebalanced hedge's ratios in one period."""

    from_year: int
    to_year: int
    ratios: dict[str, float]
    standard_errors: dict[str, float]


@dataclass(frozen=True)
class StaticHedge:
    """The same hedge, never rebalanced."""

    ratios: dict[str, float]
    standard_deviation: float
    variance_reduction: float | None
    at_book_size: BookSize | None = None
    is_preferred: bool = False  # the schedule's figures assume knowledge that nobody would have


@dataclass(frozen=True)
class Period:
    """The risk that comes to light in some years: the variance of the change in value."""

    from_year: int
    to_year: int
    liability_share: float  # of its variance over all periods
    instrument_share: float
    variance_reduction: float | None


@dataclass(frozen=True)
class Capital:
    """The standard formula's charges, with the simulated losses and the risk margin."""

    longevity: float
    mortality: float
    catastrophe: float
    total: float
    simulated: float  # mean-adjusted VaR at 99.5%, over the whole run-off or to the horizon
    simulated_standard_error: float
    expense: float = 0.0
    lapse: float = 0.0
    standard_errors: dict[str, float] = field(default_factory=dict)  # of the charges and the total
    one_year: float | None = None  # the same VaR, of the value as seen in a year
    one_year_standard_error: float | None = None
    implied_correlation: float | None = None  # over that year
    risk_margin: float | None = None  # None under a scenario file
    by_year: list[float] | None = None  # the formula at t = 0, 1, ..., on the central projection
    one_year_outcomes: int | None = None  # how many are distinct, if too few for `one_year`
    unhedged: "Capital | None" = None


@dataclass(frozen=True)
class PortfolioResult:
    """One portfolio's present value under one generator."""

    name: str
    generator: str
    mean: float
    variance: float
    standard_deviation: float
    tails: list[Tail]
    standard_errors: StandardErrors
    best_estimate: float | None = None  # a scenario file has none
    sensitivity: Sensitivity | None = None
    risk_split: RiskSplit | None = None


@dataclass(frozen=True)
class BookTotals:
    """A portfolio's control totals. Sums and means count each policy's weight."""

    name: str
    rows: int
    weight: float
    amount: float
    premium: float
    mean_amount: float | None
    mean_age: float | None


@dataclass(frozen=True)
class Outcomes:
    """Shares of each outcome type, among all paths and among those beyond the first VaR."""

    overall: dict[str, float]
    beyond_value_at_risk: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class AsHeld:
    """The liability, and every instrument that is a portfolio, each at 1.

    A standalone figure is the sum of the portfolios' own. From that to the uncorrelated one is
    diversification, which any two risks give. Only the last step, from there to the figure for
    the books together, is the natural hedge.
    """

    portfolios: list[str]
    standard_deviation: float
    standalone_standard_deviation: float
    change_if_mortality_falls: float  # by 1%, at every age and in every year
    standard_deviation_at_book_size: float | None = None
    standalone_standard_deviation_at_book_size: float | None = None
    capital: float | None = None
    standalone_capital: float | None = None
    risk_margin: float | None = None
    standalone_risk_margin: float | None = None
    uncorrelated_standard_deviation: float | None = None  # the root of the sum of the variances
    uncorrelated_standard_deviation_at_book_size: float | None = None
    uncorrelated_capital: float | None = None  # with no correlation of longevity and mortality
    uncorrelated_risk_margin: float | None = None


@dataclass(frozen=True, kw_only=True)
class Trade:
    """A priced instrument, and the liability with it alone at a ratio of 1."""

    type: str
    verb: str  # with the subject, what taking it is called
    subject: str
    price_name: str  # "fee" or "margin"
    price: float
    fee_base: float
    cost: float
    highest_ratio: float | None
    standard_deviation: float
    risk_margin: float | None
    reserve: float | None = None  # that it would leave with the reinsurer, if on original terms
    standard_deviation_at_book_size: float | None = None
    capital: float | None = None
    one_year: float | None = None  # the loss at the regime's level


@dataclass(frozen=True, kw_only=True)
class TreatyInForce:
    """A treaty that is already signed. Every figure of its portfolio is net of it."""

    name: str
    portfolio: str
    type: str
    basis: str
    retention: float
    limit: float | None
    in_force: float
    fee: float
    reserve: float | None  # that is with the reinsurer, under the first fitted generator


@dataclass(frozen=True)
class FrontierPoint:
    """The ratios with the least risk for their cost."""

    cost: float
    ratios: dict[str, float]
    standard_deviation: float


@dataclass(frozen=True)
class ErrorExposure:
    """The standard deviation that a further error adds, for each unit of that error's own."""

    unhedged: float
    hedged: float


@dataclass(frozen=True)
class BreakingPoint:
    """How large a further error, drawn apart for each portfolio, would halve the variance removed.

    None where no size would. For a rebalanced hedge, these are of the static one.
    """

    level_risk: float | None
    improvement_risk: float | None
    level_exposure: ErrorExposure
    improvement_exposure: ErrorExposure


@dataclass(frozen=True)
class HedgeResult:
    """One hedge under one generator. Its figures are of the liability plus its instruments."""

    name: str
    generator: str
    liability: str
    method: str
    calibrated_on: list[str]
    ratios: dict[str, float]
    mean: float
    variance: float
    standard_deviation: float
    variance_reduction: float | None  # None if the liability has no variance to reduce
    least_variance_multiple: float | None  # of these ratios, under this generator
    tails: list[Tail]
    outcomes: Outcomes
    standard_errors: StandardErrors
    correlation: float | None = None  # of the liability and the calibrated instrument
    at_bound: list[str] = field(default_factory=list)  # instruments
    at_book_size: BookSize | None = None
    sensitivity: Sensitivity | None = None
    run_off: list[Period] | None = None
    schedule: list[Holding] | None = None
    static: StaticHedge | None = None
    risk_split: RiskSplit | None = None
    capital: Capital | None = None
    liabilities: list[str] = field(default_factory=list)  # the portfolios that `liability` names
    unhedged: PortfolioResult | None = None  # their sum, if there are several
    as_held: AsHeld | None = None
    cost: float = 0.0
    budget: float | None = None
    trades: dict[str, Trade] = field(default_factory=dict)  # the instruments that have a price
    largest_multiple: float | None = None  # of these ratios, that the trades allow
    frontier: list[FrontierPoint] | None = None
    break_even_prices: dict[str, float] | None = None
    walk_away_prices: dict[str, float] | None = None  # for least_cost
    breaking_point: BreakingPoint | None = None
    lapse_sensitivity: float | None = None  # the change in value if lapses are a tenth lower
    distinct_outcomes: int | None = None  # of the trend, if far fewer than the paths
    ratios_on_todays_curve: dict[str, float] | None = None  # if interest were not stochastic


@dataclass(frozen=True)
class Recommendation:
    """What to do about one liability."""

    liability: str
    generator: str  # that it is judged under
    hedge: str | None  # None to do nothing


@dataclass(frozen=True)
class LifeExpectancy:
    """In years, for the cohort of this age today, on the central projection."""

    population: str
    generator: str
    age: int
    cohort: float


@dataclass(frozen=True)
class DataUsed:
    """One population's mortality history."""

    population: str
    kind: str
    sex: str | None
    ages: str
    years: str
    excluded_years: list[int]
    scale: float
    files: list[Checksum]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings that decide how results are to be read, for programs to test."""

    sampling_risk: bool  # whether the values include the randomness of who dies
    regions: str  # the spec's `evaluation.regions`
    horizon: int | None = None  # values are as seen after this many years; None for the run-off
    years_unseen: int = 0  # whose risk a release before 0.4 added to a horizon's; now always 0
    assets: str | None = None  # the spec's `interest.assets`; None unless interest is random
    own_tables: dict[str, str] = field(default_factory=dict)  # described, by population
    regime: Regime | None = None  # of `evaluation.capital`
    policy_files: list[str] = field(default_factory=list)  # the portfolios that come from one
    currency: str = ""
    lapse_risk: float = 0.0
    model_errors: dict[str, float] = field(default_factory=dict)  # by generator, of those with one


@dataclass(frozen=True)
class Provenance:
    """What a run rested on. `conventions` is worded for people; logic reads `settings`."""

    version: str
    seed: int
    paths: int
    data: list[DataUsed]
    other_files: list[Checksum]
    conventions: dict[str, str]
    libraries: dict[str, str] = field(default_factory=dict)  # versions that the numbers rest on
    settings: Settings = field(kw_only=True)


@dataclass(frozen=True, kw_only=True)
class Results:
    """All of results.json."""

    format: int
    name: str
    provenance: Provenance
    portfolios: list[PortfolioResult]
    hedges: list[HedgeResult]
    life_expectancy: list[LifeExpectancy] = field(default_factory=list)
    experience: list[Experience] = field(default_factory=list)
    book_totals: list[BookTotals] = field(default_factory=list)
    treaties_in_force: list[TreatyInForce] = field(default_factory=list)
    recommendations: list[Recommendation] = field(default_factory=list)
    as_held: dict[str, AsHeld] = field(default_factory=dict)  # by generator, if there is no hedge
    warnings: list[str] = field(default_factory=list)  # the texts of the notices
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class SweepPoint:
    """One run of a sweep, or why it failed."""

    settings: dict[str, str]
    outcome: Results | InputError


def by_name(hedges: Iterable[HedgeResult]) -> dict[str, list[HedgeResult]]:
    """Each hedge's results, one for each generator."""
    grouped: dict[str, list[HedgeResult]] = {}
    for hedge in hedges:
        grouped.setdefault(hedge.name, []).append(hedge)
    return grouped


def worst_of(rows: Iterable[HedgeResult]) -> HedgeResult:
    """The result that removes the least share of the variance."""
    return min(rows, key=lambda row: row.variance_reduction or 0)


def unhedged(hedge: HedgeResult, results: Results) -> PortfolioResult:
    """The result of the hedge's liability alone."""
    if hedge.unhedged:
        return hedge.unhedged
    key = hedge.liability, hedge.generator
    return next(each for each in results.portfolios if (each.name, each.generator) == key)
