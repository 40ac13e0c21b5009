"""The spec's top level."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import Field, PrivateAttr, model_validator

from nhedge.spec.generators import Generator
from nhedge.spec.hedging import TAIL_METHODS, Evaluation, Hedge
from nhedge.spec.instruments import InstrumentSetting, Reinsurance
from nhedge.spec.insured import InsuredPopulation
from nhedge.spec.origin import Origin
from nhedge.spec.portfolios import Portfolio
from nhedge.spec.regimes import Regime, regime_of
from nhedge.spec.time import Horizon, HorizonSetting, InterestSetting, Volatility
from nhedge.spec.values import Date, KeyFault, Number, Section, Whole, Word

OLDEST = 120  # the highest limiting age
MIN_PATHS, MAX_PATHS = 20, 100_000_000


class Spec(Section):
    """A natural hedging study: mortality, books, hedges and how to judge them."""

    name: str = Field("spec", description="The title of the results; by default the file's stem.")
    currency: Annotated[str, Field(min_length=1, max_length=8)] | None = Field(
        None, description="A sign or code, such as £ or EUR, that amounts are shown with."
    )
    seed: Annotated[Whole, Field(ge=0)] = Field(2024, description="Fixes every random draw.")
    paths: Annotated[Whole, Field(ge=MIN_PATHS, le=MAX_PATHS)] = Field(
        20_000, description="Scenarios for each generator."
    )
    interest: InterestSetting | None = Field(
        None, description="An annual effective rate, 0.04 or 4%; or {curve: spot.csv}."
    )
    valuation_date: Date | None = Field(
        None, description="Time 0; by default the end of the data's last year."
    )
    age_basis: Annotated[Literal["last_birthday", "nearest_birthday", "exact"], Word] | None = (
        Field(None, description="How a date of birth becomes an age; by default last_birthday.")
    )
    limiting_age: Annotated[Whole, Field(ge=1, le=OLDEST)] = Field(
        100, description="The age at which every policy ends."
    )
    at_limiting_age: Annotated[Literal["pay", "expire"], Word] = Field(
        "pay", description="Whether life cover pays those who reach the limiting age."
    )
    sampling_risk: bool | None = Field(
        None,
        description="true adds the randomness of who dies; false omits even at_book_size.",
    )
    level_correlation: Annotated[Number, Field(ge=-1, le=1)] | None = Field(
        None,
        description="Between the level risks of populations, or of their groups; by default 0.",
    )
    lapse_risk: Annotated[Number, Field(ge=0, le=0.5)] | None = Field(
        None, description="How wrong all the lapse rates may be, as a share of themselves: 20%."
    )
    horizon: HorizonSetting | None = Field(
        None, description="Judge values as seen after this many years, not at run-off."
    )
    populations: dict[str, InsuredPopulation] = Field(min_length=1, max_length=20)
    generators: dict[str, Generator] = Field(min_length=1, max_length=100)
    portfolios: dict[str, Portfolio] = Field({}, max_length=200)
    instruments: dict[str, InstrumentSetting] = Field({}, max_length=200)
    hedges: dict[str, Hedge] = Field({}, max_length=200)
    evaluation: Evaluation = Field(default_factory=Evaluation)

    _origin: Origin = PrivateAttr(default_factory=lambda: Origin(Path("spec"), {}, {}))

    @model_validator(mode="after")
    def _interest_for_portfolios(self) -> Self:
        if self.portfolios and self.interest is None:
            raise KeyFault("interest", "portfolios need a rate to discount at. Add interest: 4%.")
        return self

    @model_validator(mode="after")
    def _default_tail_level(self) -> Self:
        for name, hedge in self.hedges.items():
            if hedge.method in TAIL_METHODS and hedge.level is None:
                self.hedges[name] = hedge.model_copy(update={"level": self.evaluation.levels[0]})
        return self

    @model_validator(mode="after")
    def _possible_level_correlation(self) -> Self:
        at_risk = {
            (p.group, "" if p.group else n) for n, p in self.populations.items() if p.level_risk
        }
        others = len(at_risk) - 1
        if others * (self.level_correlation or 0) < -1:
            raise KeyFault(
                "level_correlation",
                f"{others + 1} populations or groups cannot all be this opposed. "
                f"Use {-1 / others:.2g} or more.",
            )
        return self

    @property
    def regime(self) -> Regime | None:
        """The capital regime, if there is one."""
        return regime_of(self.evaluation.capital) if self.evaluation.capital else None

    @property
    def treaties_in_force(self) -> dict[str, Reinsurance]:
        """Those of the instruments that are already signed, in the order written."""
        treaties = {n: own for n, own in self.instruments.items() if isinstance(own, Reinsurance)}
        return {name: treaty for name, treaty in treaties.items() if treaty.in_force}

    @property
    def seen_after(self) -> Horizon | None:
        return Horizon(years=self.horizon) if isinstance(self.horizon, int) else self.horizon

    @property
    def stochastic_interest(self) -> Volatility | None:
        interest = self.interest
        return interest if isinstance(interest, Volatility) and interest.volatility else None

    @property
    def origin(self) -> Origin:
        return self._origin

    def to_yaml(self) -> str:
        """The spec with its defaults and overrides filled in, and absolute paths."""
        data = self.model_dump(mode="json", exclude_none=True, warnings=False)
        return yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None)


def json_schema() -> dict[str, Any]:
    """The spec's JSON Schema, for editors."""
    schema = Spec.model_json_schema()
    # Loading fills this in when there is one generator, so an editor must not demand it.
    schema["$defs"]["Hedge"]["required"].remove("calibrate_on")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
