"""The spec's hedges and their evaluation."""

from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, ValidationInfo, model_validator

from nhedge.spec.regimes import CapitalSetting
from nhedge.spec.values import (
    GeneratorName,
    InstrumentName,
    KeyFault,
    Level,
    NoRepeats,
    NotAShare,
    Number,
    OneOrMore,
    PortfolioName,
    Section,
    Whole,
    Word,
    form_of,
    money,
)

Method = Literal[
    "fixed",
    "variance",
    "duration",
    "delta",
    "delta_gamma",
    "value_at_risk",
    "expected_shortfall",
    "least_cost",
]
TAIL_METHODS = ("value_at_risk", "expected_shortfall")
_EQUATIONS = {"duration": 1, "delta": 1, "delta_gamma": 2}  # and so the number of instruments

PerInstrument = Annotated[
    Annotated[Number, Tag("<value>")]
    | Annotated[tuple[Number, ...], Tag("<list>")]
    | Annotated[dict[str, Number], Tag("<mapping>")],
    Discriminator(form_of),
]
Generators = Annotated[tuple[GeneratorName, ...], OneOrMore, NoRepeats]


class Hedge(Section):
    """A liability plus a ratio times an instrument."""

    liability: Annotated[tuple[PortfolioName, ...], OneOrMore, NoRepeats] = Field(
        description="The portfolio to hedge, or a list, which is added up."
    )
    instrument: Annotated[tuple[InstrumentName, ...], OneOrMore, NoRepeats] = Field(
        description="A portfolio or one of the instruments to hedge with, or a list."
    )
    method: Annotated[Method, Word] = Field("variance", description="How to choose the ratio.")
    ratio: PerInstrument | None = Field(None, description="The ratio, for the fixed method.")
    min_ratio: PerInstrument | None = Field(None, description="One for all, or one for each.")
    max_ratio: PerInstrument | None = Field(None, description="One for all, or one for each.")
    budget: Annotated[Number, BeforeValidator(money), NotAShare] | None = Field(
        None, description="The most that the instruments may cost, net."
    )
    level: Level | None = Field(
        None, description="For the tail methods; by default the first drawn."
    )
    rebalance: Annotated[Whole, Field(ge=1, le=1000)] | None = Field(
        None, description="Reset the ratios every this many years."
    )
    calibrate_on: Generators = Field(description="Optional when there is one generator.")
    evaluate_on: Generators | None = Field(None, description="By default, calibrate_on.")

    @model_validator(mode="before")
    @classmethod
    def _only_generator(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict) or data.get("calibrate_on") is not None:
            return data
        names = (info.context or {}).get("generators", [])
        if len(names) == 1:
            return data | {"calibrate_on": names}
        if str(data.get("method")).lower() == "fixed":  # nothing is calibrated
            return data | {
                "calibrate_on": names[:1],
                "evaluate_on": data.get("evaluate_on") or names,
            }
        return data

    @model_validator(mode="after")
    def _options_fit_the_method(self) -> Self:
        if self.method == "fixed" and self.ratio is None:
            raise KeyFault("method", "the fixed method needs a ratio. Add one, such as ratio: 1.")
        if self.method != "fixed" and self.ratio is not None:
            raise KeyFault(
                "ratio", f"{self.method} finds its own ratio. Remove it, or use method: fixed."
            )
        if self.level is not None and self.method not in TAIL_METHODS:
            raise KeyFault("level", f"{self.method} has no level. See evaluation.levels instead.")
        if self.budget is not None and self.method not in ("variance", *TAIL_METHODS):
            raise KeyFault(
                "budget",
                f"{self.method} does not trade risk against cost. Use variance or a tail method, "
                "or remove this.",
            )
        if self.rebalance and self.method not in ("variance", *TAIL_METHODS):
            raise KeyFault(
                "rebalance",
                f"{self.method} gives today's ratio only, and no schedule. "
                "Use variance or a tail method, or remove this.",
            )
        if equations := _EQUATIONS.get(self.method):
            if len(self.instrument) != equations:
                raise KeyFault(
                    "instrument",
                    f"{self.method} takes exactly {equations}. Name that many, or use variance.",
                )
            if len(self.calibrate_on) > 1:
                raise KeyFault(
                    "calibrate_on",
                    f"{self.method} matches one generator. Name one, or use variance.",
                )
        for key in ("ratio", "min_ratio", "max_ratio"):
            self._check_each(key)
        lows, highs = self.each("min_ratio", -inf), self.each("max_ratio", inf)
        if any(low > high for low, high in zip(lows, highs, strict=True)):
            raise KeyFault("min_ratio", "this is above max_ratio. Swap or correct them.")
        return self

    def _check_each(self, key: str) -> None:
        given, names = getattr(self, key), ", ".join(self.instrument)
        # The spec as a whole decides on max_ratio, which may allow more new business.
        if given is not None and key == "min_ratio" and self.leaves_no_choice:
            raise KeyFault(key, f"{self.method} leaves no choice to bound. Remove this.")
        if isinstance(given, tuple) and len(given) != len(self.instrument):
            raise KeyFault(
                key, f"this list does not match the instruments, {names}. Give one each."
            )
        if isinstance(given, dict):
            complete = key != "ratio" or len(given) == len(self.instrument)
            if not (complete and set(given) <= set(self.instrument)):
                raise KeyFault(key, f"these names do not match the instruments. Use {names}.")

    def each(self, key: str, default: float) -> list[float]:
        """A ratio or a bound for every instrument."""
        given = getattr(self, key)
        if isinstance(given, dict):
            return [given.get(name, default) for name in self.instrument]
        if isinstance(given, tuple):
            return list(given)
        return [default if given is None else given] * len(self.instrument)

    @property
    def leaves_no_choice(self) -> bool:
        """Whether the method allows just one set of ratios, so that bounds mean nothing."""
        return self.method in ("fixed", "delta_gamma")

    @property
    def liability_name(self) -> str:
        """Its portfolios, as one name."""
        return " + ".join(self.liability)

    @property
    def tail_level(self) -> float:
        assert self.level is not None  # the spec fills it in for the tail methods
        return self.level

    @property
    def evaluators(self) -> tuple[str, ...]:
        return self.evaluate_on or self.calibrate_on


class Evaluation(Section):
    """How hedges are judged."""

    levels: Annotated[tuple[Level, ...], OneOrMore, NoRepeats] = Field(
        (0.95,), description="Levels for VaR and expected shortfall; the first is drawn."
    )
    regions: Annotated[Literal["hull", "density"], Word] = Field(
        "hull", description="The paper's convex hulls, or highest-density regions."
    )
    fresh_paths: bool = Field(False, description="Evaluate on paths that calibration did not see.")
    capital: CapitalSetting | None = Field(
        None, description="Add a regime's standard formula and its risk margin."
    )
