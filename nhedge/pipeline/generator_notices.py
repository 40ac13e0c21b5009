"""What a user should know about the generators before relying on a number."""

from collections.abc import Iterator, Mapping

import numpy as np

from nhedge.arrays import Floats
from nhedge.errors import listed
from nhedge.fit.jumps import PANDEMIC
from nhedge.fit.parameters import Fitted
from nhedge.notices import Notice
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.past import pandemic_jump_off
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.plausibility import implausibilities
from nhedge.simulate.scenarios import Scenarios
from nhedge.value.analytic import central

NOISY = 0.04  # a standard deviation, as a share of a book's benefits


def generator_notices(inputs: Inputs, scenarios: Mapping[str, Scenarios]) -> list[Notice]:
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
    if setting.jump_off in (None, "actual") and (
        noisy := list(_noisy(inputs, scenarios, generator))
    ):
        yield (
            Notice(
                "noisy_jump_off",
                f"the projection starts from the deaths of {generator.start_year} alone, whose "
                f"Poisson noise moves the value of {listed(noisy)}. Use jump_off: smoothed.",
            )
        )


def _noisy(inputs: Inputs, scenarios: Scenarios, generator: Fitted) -> Iterator[str]:
    history = inputs.past.history
    if not any(data.has_counts for data in history.datasets):
        return
    for name, weighted in inputs.books.items():
        by_age: Floats = central.sensitivities(scenarios, weighted).sum(axis=2)
        variance = 0.0
        for dataset, data in enumerate(history.datasets):
            own = [
                i == dataset and p not in inputs.own_bases for p, i in history.dataset_of.items()
            ]
            deaths = data.deaths[:, np.searchsorted(data.years, generator.start_year)]
            known = (deaths > 0) & data.has_counts & (data.ages < by_age.shape[1])
            variance += (by_age[own].sum(axis=0)[data.ages[known]] ** 2 / deaths[known]).sum()
        # The net value is quick to find, and seldom more than the benefits.
        if variance**0.5 > NOISY * abs(central.best_estimate(scenarios, weighted)):
            benefits = central.by_policy(scenarios, weighted.book)["benefits"].sum()
            if variance**0.5 > NOISY * benefits > 0:
                yield f"{name} by about {variance**0.5 / benefits:.0%}"
