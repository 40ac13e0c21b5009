"""The spec's generators."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from nhedge.spec.values import (
    DecimalMark,
    FilePath,
    KeyFault,
    Number,
    OneOrMore,
    Section,
    Whole,
    Word,
    mapping_or_value,
    number,
)

Model = Literal[
    "lee_carter",
    "cbd",
    "apc",
    "renshaw_haberman",
    "m6",
    "m7",
    "plat",
    "li_lee",
    "bootstrap",
    "file",
]
USUAL_MODEL_ERROR, LARGEST_MODEL_ERROR = 0.02, 0.1
_FITTED = ("jump_off", "clipped_cohorts", "parameter_uncertainty", "refits", "jumps", "model_error")
_COHORT = (*_FITTED, "cohort_arima")
OPTIONS = {
    **dict.fromkeys(["lee_carter", "cbd", "li_lee"], _FITTED),
    **dict.fromkeys(["apc", "m6", "m7", "plat"], _COHORT),
    "renshaw_haberman": (*_COHORT, "cohort_trend"),
    "bootstrap": ("jump_off", "block", "model_error"),
    "file": ("file", "decimal"),
}


class Jumps(Section):
    """One-year shocks. Sizes are changes in log mortality: 0.15 is about 16% more deaths."""

    frequency: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        None, description="The chance in a year. Without it and the mean, all are estimated."
    )
    mean: Annotated[Number, Field(ge=-2, le=2)] | None = None
    sd: Annotated[Number, Field(ge=0, le=2)] = 0.0
    shape: Annotated[Literal["trend", "flat"], Word] | None = Field(
        None, description="Follow the model's age pattern (trend, the default), or hit all alike."
    )

    @model_validator(mode="after")
    def _given_or_estimated(self) -> Self:
        given = {self.frequency is not None, self.mean is not None}
        if given == {True, False} or (self.sd and given == {False}):
            raise ValueError("give both frequency and mean; or to estimate them, only the shape.")
        return self


def _uncertainties(value: Any) -> Any:
    both = ["drift", "resample"]
    return {"true": both, "both": both, "false": [], "none": []}.get(str(value).lower(), value)


def _estimate(value: Any) -> Any:
    return str(value).lower() in ("estimate", "estimated") or value


def _error_size(value: Any) -> Any:
    sizes = {"true": USUAL_MODEL_ERROR, "false": 0.0}
    size = sizes[str(value).lower()] if str(value).lower() in sizes else number(value)
    if not 0 <= size <= LARGEST_MODEL_ERROR:
        raise ValueError(
            f"{value} is not a size from 0 to {LARGEST_MODEL_ERROR:.0%}. Write true for the usual "
            f"{USUAL_MODEL_ERROR:.0%}, or a size such as 1%."
        )
    return size


Order = Annotated[Whole, Field(ge=0, le=3)]


class Generator(Section):
    """A way to simulate future mortality."""

    model: Annotated[Model, Word]
    jump_off: Annotated[Literal["actual", "fitted", "smoothed"], Word] | None = Field(
        None,
        description="Start from the last year's observed rates (default), fitted ones or both.",
    )
    block: Annotated[Whole, Field(ge=1)] | None = Field(
        None, description="Bootstrap: years in each sampled block (default 2)."
    )
    clipped_cohorts: Annotated[Whole, Field(ge=0)] | None = Field(
        None, description="Cohorts at each end that get no weight; 3 for cohort models, or else 0."
    )
    cohort_arima: tuple[Order, Annotated[Whole, Field(ge=0, le=2)], Order] | None = Field(
        None, description="The cohort index's [p, d, q]."
    )
    cohort_trend: Annotated[Literal["none", "free"], Word] | None = Field(
        None, description="Renshaw-Haberman: free drops the constraint that makes it converge."
    )
    parameter_uncertainty: (
        Annotated[
            tuple[Annotated[Literal["drift", "resample"], Word], ...],
            OneOrMore,
            BeforeValidator(_uncertainties),
        ]
        | None
    ) = Field(None, description="drift, resample (refits to resampled deaths), or both.")
    refits: Annotated[Whole, Field(ge=2, le=10_000)] | None = Field(
        None, description="How many refits resample makes (default 100)."
    )
    jumps: (
        Annotated[
            Annotated[bool, BeforeValidator(_estimate), Tag("<value>")]
            | Annotated[Jumps, Tag("<mapping>")],
            Discriminator(mapping_or_value),
        ]
        | None
    ) = Field(None, description="true to estimate them, or {frequency: , mean: , sd: }.")
    model_error: (
        Annotated[float, BeforeValidator(_error_size, json_schema_input_type=bool | float | str)]
        | None
    ) = Field(
        None, description="How far real trends stray from the model's: true for 2%, or a size."
    )
    file: FilePath | None = Field(None, description="For model: file, the Parquet or CSV file.")
    decimal: DecimalMark | None = Field(None, description="Only if that file leaves it in doubt.")

    @model_validator(mode="after")
    def _options_fit_the_model(self) -> Self:
        for key in sorted(self.model_fields_set - {"model", *OPTIONS[self.model]}):
            raise KeyFault(key, f"{self.model} has no such option. Remove it.")
        if self.model == "file" and self.file is None:
            raise KeyFault("model", "this model reads a file. Name it, as file: scenarios.csv.")
        if self.refits and "resample" not in (self.parameter_uncertainty or ()):
            raise KeyFault("refits", "nothing is refitted. Add parameter_uncertainty: resample.")
        return self

    @property
    def estimates_jumps(self) -> bool:
        return self.jumps is True or (isinstance(self.jumps, Jumps) and self.jumps.mean is None)

    def __str__(self) -> str:
        options = self.model_dump(mode="json", exclude_none=True, exclude={"model"})
        if self.model != "file":
            options = {"jump_off": "actual"} | options
        return ", ".join([self.model, *(f"{key} {value}" for key, value in options.items())])
