"""Settings that are each valid, but have no sound meaning together."""

from collections.abc import Iterator

from nhedge.calibrate.methods import METHODS
from nhedge.errors import Gathered, InputError, Key, listed
from nhedge.fit.models import MODELS
from nhedge.spec import Spec
from nhedge.spec.generators import Generator
from nhedge.spec.hedging import Hedge
from nhedge.spec.instruments import Reinsurance


def check_runnable(spec: Spec) -> None:
    """As `check_combinations`, for a command that needs portfolios."""
    if not spec.portfolios:
        raise InputError("there is nothing to value. Add portfolios and hedges.")
    check_combinations(spec)


def check_combinations(spec: Spec) -> None:
    """Raise an error that lists every such pair of settings."""
    problems = Gathered()
    for name, generator in spec.generators.items():
        for message, key in _conflicts(spec, name, generator):
            problems.add(message, *key)
    for name in spec.instruments.keys() & spec.portfolios.keys():
        problems.add("a portfolio has this name too. Rename one of them.", "instruments", name)
    for name, hedge in spec.hedges.items():
        for message, field in _conflicts_of_trades(spec, hedge):
            problems.add(message, "hedges", name, field)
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
    for treaty_name, treaty in spec.treaties_in_force.items():
        if treaty.fee or treaty.basis == "risk_premium" or treaty.type == "longevity_swap":
            message = (
                f"its premiums or its fee rest on a best estimate, but {name} {reason}. Use fitted "
                "models only."
            )
            yield message, ("instruments", treaty_name)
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


def _conflicts_of_trades(spec: Spec, hedge: Hedge) -> Iterator[tuple[str, str]]:
    """Each fault, and the hedge's key that it is in."""
    trades = [name for name in hedge.instrument if name in spec.instruments]
    free = [name for name in hedge.instrument if name not in spec.instruments]
    if hedge.liability_name in spec.portfolios and len(hedge.liability) > 1:
        yield (
            f"a portfolio is called {hedge.liability_name}, as this sum is. Rename it.",
            "liability",
        )
    if hedge.max_ratio is not None and hedge.leaves_no_choice and not trades:
        yield f"{hedge.method} leaves no choice to bound. Remove this.", "max_ratio"
    if hedge.budget is not None and not trades:
        yield "no instrument here has a price. Add one under instruments, or remove this.", "budget"
    if hedge.method == "least_cost" and not spec.regime:
        remedy = "Add evaluation: {capital: solvency2}."
        yield (
            f"least_cost weighs cost against the risk margin, which needs a regime. {remedy}",
            "method",
        )
    if hedge.method == "least_cost" and free:
        message = (
            f"least_cost needs a price for each instrument, and a portfolio has none. Put "
            f"{listed(free)} in the liability if you hold it, and add a reinsurance or a "
            "new_business on it under instruments."
        )
        yield message, "instrument"
    if trades and hedge.rebalance:
        message = (
            f"only today's price of {listed(trades)} is known, so it cannot be traded later. "
            "Remove this, or rebalance portfolios alone."
        )
        yield message, "rebalance"
    for key in ("calibrate_on", "evaluate_on") if trades else ():
        if files := [name for name in getattr(hedge, key) or () if spec.generators[name].file]:
            message = (
                f"{listed(trades)} is struck at a best estimate, but {listed(files)} is a scenario "
                "file, which has no central projection of its own. Use fitted models only."
            )
            yield message, key
    for name in trades:
        setting = spec.instruments[name]
        if isinstance(setting, Reinsurance) and setting.portfolio not in hedge.liability:
            message = (
                f"{name} cedes {setting.portfolio}, which this hedge does not hold. Use "
                f"liability: [{', '.join([*hedge.liability, setting.portfolio])}]."
            )
            yield message, "liability"
