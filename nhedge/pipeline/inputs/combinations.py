"""Settings that are each valid, but have no sound meaning together."""

from collections.abc import Iterator

from nhedge.calibrate.methods import METHODS
from nhedge.errors import Gathered, InputError, Key
from nhedge.fit.models import MODELS
from nhedge.spec import Spec
from nhedge.spec.generators import Generator


def check_runnable(spec: Spec) -> None:
    if not spec.portfolios:
        raise InputError("there is nothing to value. Add portfolios and hedges.")
    check_combinations(spec)


def check_combinations(spec: Spec) -> None:
    problems = Gathered()
    for name, generator in spec.generators.items():
        for message, key in _conflicts(spec, name, generator):
            problems.add(message, *key)
    problems.check()


def why_no_later_value(generator: Generator) -> str | None:
    """Why a path's value cannot be seen part of the way along it, if it cannot."""
    if generator.file:
        return "is a scenario file, which has no central projection of its own"
    if "resample" in (generator.parameter_uncertainty or ()):
        return "gives each path parameters of its own by resampling, which no valuer could see"
    return None


def _conflicts(spec: Spec, name: str, generator: Generator) -> Iterator[tuple[str, Key]]:
    reason = why_no_later_value(generator)
    remedy = "Use a fitted model" if generator.file else "Use parameter_uncertainty: drift"
    refusal = f"this needs each path's value part of the way along, but {name} {reason}. {remedy}."
    if reason and spec.horizon:
        yield refusal, ("horizon",)
    for hedge_name, hedge in spec.hedges.items():
        if reason and hedge.rebalance and name in (*hedge.calibrate_on, *hedge.evaluators):
            yield refusal, ("hedges", hedge_name, "rebalance")
        if hedge.rebalance and spec.seen_after and spec.seen_after.years <= hedge.rebalance:
            message = "the horizon comes before the first rebalancing. Remove one of them."
            yield message, ("hedges", hedge_name, "rebalance")
        needs_index = "delta" in METHODS[hedge.method].needs and name in hedge.calibrate_on
        if needs_index and generator.model not in MODELS:
            message = (
                f"{hedge.method} is a derivative in the period index, and {name} "
                f"(model: {generator.model}) has no index. Calibrate on a fitted model such as "
                "lee_carter, or use the variance or duration method."
            )
            yield message, ("hedges", hedge_name, "method")
    if not generator.file:
        return
    for population, setting in spec.populations.items():
        if setting.table:
            message = (
                f"paths vary around a table as they do around their central projection, but {name} "
                f"{reason}. Put the table's level in the file, and remove this."
            )
            yield message, ("populations", population, "table")
    if (interest := spec.stochastic_interest) and interest.assets != "none":
        message = (
            f"matched assets need best-estimate cash flows, but {name} {reason}. Use assets: none."
        )
        yield message, ("interest",)
