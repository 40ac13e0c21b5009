"""What a run finds. These fields are those of results.json."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from nhedge.errors import InputError
from nhedge.files.contents import Checksum
from nhedge.notices import Notice
from nhedge.spec.regimes import Regime


@dataclass(frozen=True)
class Tail:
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
    trend_variance: float
    sampling_variance: float
    sampling_share: float
    level_variance: float = 0.0
    level_share: float = 0.0
    interest_variance: float = 0.0
    interest_share: float = 0.0

    @property
    def trend_share(self) -> float:
        return 1 - self.sampling_share - self.level_share - self.interest_share


@dataclass(frozen=True)
class Band:
    """The change in a best estimate if mortality is 1% lower from `start` until `end`."""

    start: int
    end: int
    change: float


@dataclass(frozen=True)
class Sensitivity:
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


@dataclass(frozen=True)
class Holding:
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
    unhedged: "Capital | None" = None


@dataclass(frozen=True)
class PortfolioResult:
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
class Outcomes:
    """Shares of each outcome type, among all paths and among those beyond the first VaR."""

    overall: dict[str, float]
    beyond_value_at_risk: dict[str, float]


@dataclass(frozen=True)
class HedgeResult:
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


@dataclass(frozen=True)
class LifeExpectancy:
    population: str
    generator: str
    age: int
    cohort: float


@dataclass(frozen=True)
class DataUsed:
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
    years_unseen: int = 0  # from the data to the valuation date, if their risk adds to a horizon's
    assets: str | None = None  # the spec's `interest.assets`; None unless interest is random
    own_tables: dict[str, str] = field(default_factory=dict)  # described, by population
    regime: Regime | None = None  # of `evaluation.capital`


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
    format: int
    name: str
    provenance: Provenance
    portfolios: list[PortfolioResult]
    hedges: list[HedgeResult]
    life_expectancy: list[LifeExpectancy] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # the texts of the notices
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class SweepPoint:
    settings: dict[str, str]
    outcome: Results | InputError


def by_name(hedges: Iterable[HedgeResult]) -> dict[str, list[HedgeResult]]:
    """Each hedge's results, one for each generator."""
    grouped: dict[str, list[HedgeResult]] = {}
    for hedge in hedges:
        grouped.setdefault(hedge.name, []).append(hedge)
    return grouped


def worst_of(rows: Iterable[HedgeResult]) -> HedgeResult:
    return min(rows, key=lambda row: row.variance_reduction or 0)
