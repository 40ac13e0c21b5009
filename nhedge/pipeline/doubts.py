"""What a user should know about the generators and the books' risks before relying on a number."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from nhedge.errors import listed
from nhedge.fit.jumps import PANDEMIC
from nhedge.formatting import joined
from nhedge.notices import Notice, Severity
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.past import pandemic_jump_off
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.plausibility import implausibilities
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.hedging import Hedge
from nhedge.spec.instruments import Reinsurance
from nhedge.value.analytic.central import Projection
from nhedge.value.analytic.sensitivities import jump_off_noise

NOISY = 0.04  # a standard deviation, as a share of a book's benefits


def generator_notices(inputs: Inputs, scenarios: Mapping[str, Scenarios]) -> list[Notice]:
    """Those from each generator's fit, and those about its projection of these books."""
    return [
        notice.about("generator", name)
        for name, own in scenarios.items()
        for notice in (*own.generator.notices, *_doubts(inputs, own))
    ]


def _doubts(inputs: Inputs, scenarios: Scenarios) -> Iterator[Notice]:
    generator, history = scenarios.generator, inputs.past.history
    if isinstance(generator, UserRates):
        for name, population in inputs.spec.populations.items():
            if population.scale != 1:
                yield Notice(
                    "scale_not_applied",
                    f"the file's rates are used as they are, without {name}'s scale.",
                )
        is_calibrated_on = any(
            scenarios.name in h.calibrate_on for h in inputs.spec.hedges.values()
        )
        if inputs.spec.evaluation.fresh_paths and is_calibrated_on:
            yield Notice(
                "file_halved",
                f"a file has no fresh paths, so {scenarios.paths // 2:,} of its paths choose the "
                "ratios and as many others judge them.",
                Severity.NOTE,
            )
        return
    setting = inputs.spec.generators[scenarios.name]
    if setting.estimates_jumps and generator.start_year in PANDEMIC:
        yield pandemic_jump_off(generator.start_year)
    on_a_scale = {name for name, own in inputs.own_bases.items() if own.scale}
    on_trend = {dataset for name, dataset in history.dataset_of.items() if name not in on_a_scale}
    yield from implausibilities(generator, history, inputs.first_year, sorted(on_trend))
    if setting.jump_off in (None, "actual") and (noisy := list(_noisy(inputs, scenarios))):
        yield (
            Notice(
                "noisy_jump_off",
                f"the projection starts from the deaths of {generator.start_year} alone, whose "
                f"Poisson noise moves the value of {listed(noisy)}. Use jump_off: smoothed.",
            )
        )


def _noisy(inputs: Inputs, scenarios: Scenarios) -> Iterator[str]:
    """Each book whose value the jump-off year's Poisson noise moves, and by how much."""
    history = inputs.past.history
    if not any(data.has_counts for data in history.datasets):
        return
    projection = Projection(scenarios)
    for name, book in inputs.books.items():
        noise = jump_off_noise(scenarios, projection.struck(book), history, inputs.own_bases)
        # The net value is quick to find, and seldom more than the benefits.
        if noise > NOISY * abs(projection.best_estimate(book)):
            benefits = projection.benefits(book)
            if noise > NOISY * benefits > 0:
                yield f"{name} by about {noise / benefits:.0%}"


def spec_notices(inputs: Inputs) -> list[Notice]:
    """Where the spec sets a hedge up in a way that flatters it, or that its regime forbids."""
    return [*_shared_risk(inputs), *_books_left_out(inputs), *_volatility_adjustment(inputs)]


def _books_left_out(inputs: Inputs) -> Iterator[Notice]:
    """A book that the spec reinsures is one that the insurer holds."""
    settings = inputs.spec.instruments.values()
    held = dict.fromkeys(own.portfolio for own in settings if isinstance(own, Reinsurance))
    for name, hedge in inputs.spec.hedges.items():
        if missing := [book for book in held if book not in (*hedge.liability, *hedge.instrument)]:
            yield Notice(
                "book_left_out",
                f"the spec has a treaty on {joined(missing)}, but this hedge is judged without it. "
                "Books offset each other, so what gains alone may lose for the company. Use "
                f"liability: [{', '.join([*hedge.liability, *missing])}].",
            ).about("hedge", name)


def _volatility_adjustment(inputs: Inputs) -> Iterator[Notice]:
    if inputs.regime and inputs.interest.has_volatility_adjustment:
        yield Notice(
            "margin_with_volatility_adjustment",
            "the curve has the volatility adjustment, which EIOPA's Q&A 2350 excludes from the "
            "risk margin. So the margin is too low, and with it what each trade is worth. Use the "
            "curve without it.",
        ).about("risk margin")


def _shared_risk(inputs: Inputs) -> Iterator[Notice]:
    """For each hedge whose books share a level or an improvement risk, which then hedges itself."""
    for name, hedge in inputs.spec.hedges.items():
        for one, other in _opposed_pairs(inputs, hedge):
            if shared := sorted(_draws(inputs, one) & _draws(inputs, other)):
                yield Notice(
                    "shared_risk",
                    f"{one} and {other} share {listed(shared)}, so one book's error cancels the "
                    "other's. Real books have errors of their own, and offset each other far less. "
                    "Give each book its own populations, in a group of its own.",
                    Severity.SERIOUS,
                ).about("hedge", name)
                break


def _opposed_pairs(inputs: Inputs, hedge: Hedge) -> Iterator[tuple[str, str]]:
    """A liability and another portfolio that the hedge holds; or two liabilities that offset."""
    held = (inputs.instruments[name].policies for name in hedge.instrument)
    for other in dict.fromkeys(own.portfolio for own in held if own):
        if other not in hedge.liability:
            yield from ((one, other) for one in hedge.liability)
    for pair in combinations(hedge.liability, 2):
        pays_on_death = {inputs.books[n].book.contracts.pays("on_death").any() for n in pair}
        if len(pays_on_death) == 2:
            yield pair


def _draws(inputs: Inputs, portfolio: str) -> set[str]:
    """The random errors that a portfolio's mortality has, in words."""
    populations, found = list(inputs.spec.populations.items()), set()
    for number in np.unique(inputs.books[portfolio].book.lives.population).tolist():
        name, population = populations[number]
        owner = f"the group {population.group}" if population.group else f"the population {name}"
        if population.level_risk:
            found.add(f"the level risk of {owner}")
        if population.improvement_risk:
            found.add(f"the improvement risk of {owner}")
        if population.experience:
            found.add(f"the error of the experience study of {name}")
    return found
