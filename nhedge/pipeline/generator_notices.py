"""What a user should know about the generators before relying on a number."""

from collections.abc import Iterator, Mapping

from nhedge.errors import listed
from nhedge.fit.jumps import PANDEMIC
from nhedge.notices import Notice
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.past import pandemic_jump_off
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.plausibility import implausibilities
from nhedge.simulate.scenarios import Scenarios
from nhedge.value.analytic import central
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
    for name, book in inputs.books.items():
        noise = jump_off_noise(scenarios, book, history, inputs.own_bases)
        # The net value is quick to find, and seldom more than the benefits.
        if noise > NOISY * abs(central.best_estimate(scenarios, book)):
            benefits = central.by_policy(scenarios, book.book)["benefits"].sum()
            if noise > NOISY * benefits > 0:
                yield f"{name} by about {noise / benefits:.0%}"
