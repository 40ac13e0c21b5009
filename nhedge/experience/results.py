"""What an experience study finds."""

from dataclasses import dataclass, field

BREAKDOWNS = ("age", "year", "duration", "size")


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Actual against expected deaths. Each `_low` and `_high` are the ends of a 95% interval."""

    population: str
    deaths: float
    exposure: float  # central, in years
    expected: float
    by_lives: float | None
    by_lives_low: float | None
    by_lives_high: float | None
    by_amounts: float | None
    by_amounts_low: float | None
    by_amounts_high: float | None


@dataclass(frozen=True, kw_only=True)
class Band(Figures):
    """The figures of some ages, years, durations or sizes."""

    by: str  # one of BREAKDOWNS
    start: float | None  # None for an unknown duration
    end: float | None  # where the next band starts; None for the last, which has no end


@dataclass(frozen=True, kw_only=True)
class Experience(Figures):
    """A study, as the results record it."""

    weight: str  # lives or amounts: which A/E the factor comes from
    effective_deaths: float  # as many deaths of equal weight would say as much
    prior: float | None
    factor: float
    level_risk: float
    start: str
    end: str
    excluded_years: list[int]
    basis: str  # in words
    # Only where the basis follows a generator's trend. The other figures are then the first's.
    factor_by_generator: dict[str, float] = field(default_factory=dict)
