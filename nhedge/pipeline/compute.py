"""Value, calibrate and evaluate: the stages of a run, in order. Nothing here touches a file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from nhedge.errors import Gathered
from nhedge.evaluate import limits
from nhedge.evaluate.results import (
    HedgeResult,
    LifeExpectancy,
    Provenance,
    Results,
)
from nhedge.evaluate.sensitivity import in_bands
from nhedge.notices import Notice, texts
from nhedge.parallel import Workers
from nhedge.pipeline.generator_notices import generator_notices
from nhedge.pipeline.hedges import HedgeStudy, Shared
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.combinations import why_no_later_value
from nhedge.pipeline.inputs.provenance import provenance_of
from nhedge.pipeline.inputs.shared_risk import shared_risk_notices
from nhedge.pipeline.jobs import FinishedJobs, ValueFunction, plan_jobs, run_jobs
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.run_offs import with_run_offs
from nhedge.report.sentences.cautions import hedge_notices
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.life_tables import cohort_expectation, reference_age
from nhedge.simulate.scenarios import Scenarios
from nhedge.store import formats
from nhedge.store.run import ByGenerator, Run
from nhedge.value.valuation import Valuation, value_books


def compute(
    inputs: Inputs,
    scenarios: Mapping[str, Scenarios],
    workers: Workers,
    listener: Listener,
    value: ValueFunction = value_books,
) -> Run:
    """From a spec's inputs and each generator's scenarios to a finished run."""
    valuations = run_jobs(plan_jobs(inputs), inputs, scenarios, workers, listener, value)
    sensitivities = {
        generator: in_bands(valuation.sensitivities)
        for generator, valuation in valuations.evaluation.items()
        if valuation.sensitivities
    }
    shared = Shared(inputs, valuations, sensitivities, workers)
    hedges = with_run_offs(inputs, _hedges(shared), valuations.evaluation)
    results = Results(
        format=formats.RESULTS,
        name=inputs.spec.name,
        provenance=provenance(inputs, scenarios),
        portfolios=[shared.portfolio(g, (name,)) for name in inputs.books for g in scenarios],
        hedges=hedges,
        life_expectancy=life_expectancies(scenarios),
        experience=inputs.experience,
    )
    notices = [
        *inputs.notices,
        *generator_notices(inputs, scenarios),
        *shared_risk_notices(inputs),
        *shared.notices,
        *hedge_notices(results),
        *_limits(inputs, valuations),
    ]
    return Run(
        results=replace(results, warnings=texts(notices), notices=notices),
        values=_values(valuations.evaluation),
        spec=inputs.spec.to_yaml(),
        one_year=_values(valuations.one_year),
        rebalanced=shared.rebalanced,
    )


def provenance(inputs: Inputs, scenarios: Mapping[str, Scenarios]) -> Provenance:
    """That of the inputs, and of any scenario files."""
    generators = [each.generator for each in scenarios.values()]
    return provenance_of(inputs, [each.file for each in generators if isinstance(each, UserRates)])


def life_expectancies(scenarios: Mapping[str, Scenarios]) -> list[LifeExpectancy]:
    """Of each population, on each central projection that reaches old age."""
    return [
        LifeExpectancy(population.name, generator, reference_age(population), years)
        for generator, own in scenarios.items()
        for population in own.populations
        if (years := cohort_expectation(population)) is not None
    ]


def _hedges(shared: Shared) -> list[HedgeResult]:
    found, problems = [], Gathered()
    for name, hedge in shared.inputs.spec.hedges.items():
        with problems.under("hedges", name):
            found += HedgeStudy(shared, name, hedge).results()
    problems.check()
    return found


def _limits(inputs: Inputs, valuations: FinishedJobs) -> Iterator[Notice]:
    evaluated = list(valuations.evaluation.values())
    reported = [*evaluated, *valuations.one_year.values()]
    yield from limits.thin_tail(evaluated, inputs.highest_level)
    yield from limits.rough_sampling(reported, list(inputs.books))
    for name, generator in inputs.spec.generators.items():
        if inputs.regime and (reason := why_no_later_value(generator)):
            text = f"Generator {name} {reason}, so it has no one-year figure."
            yield Notice("no_one_year_figure", text, subject="generator")
    yield from limits.gap_in_horizon(reported)


def _values(valuations: Mapping[str, Valuation]) -> ByGenerator:
    return {
        generator: {name: valuation.of(name) for name in valuation.names}
        for generator, valuation in valuations.items()
    }
