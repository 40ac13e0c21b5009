"""Value, calibrate and evaluate: the stages of a run, in order. Nothing here touches a file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from nhedge.errors import Gathered
from nhedge.evaluate import limits
from nhedge.evaluate.measures import evaluate_portfolio
from nhedge.evaluate.results import (
    HedgeResult,
    LifeExpectancy,
    PortfolioResult,
    Provenance,
    Results,
    Sensitivity,
)
from nhedge.evaluate.sensitivity import in_bands
from nhedge.notices import Notice, texts
from nhedge.parallel import Workers
from nhedge.pipeline.generator_notices import generator_notices
from nhedge.pipeline.hedges import HedgeStudies
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.combinations import why_no_later_value
from nhedge.pipeline.inputs.provenance import provenance_of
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
    studies = HedgeStudies(inputs, valuations, sensitivities, workers)
    hedges = with_run_offs(inputs, _hedges(studies), valuations.evaluation)
    results = Results(
        format=formats.RESULTS,
        name=inputs.spec.name,
        provenance=provenance(inputs, scenarios),
        portfolios=_portfolios(inputs, valuations, sensitivities),
        hedges=hedges,
        life_expectancy=life_expectancies(scenarios),
    )
    notices = [
        *inputs.notices,
        *generator_notices(inputs, scenarios),
        *studies.notices,
        *hedge_notices(results),
        *_limits(inputs, valuations),
    ]
    return Run(
        results=replace(results, warnings=texts(notices), notices=notices),
        values=_values(valuations.evaluation),
        spec=inputs.spec.to_yaml(),
        one_year=_values(valuations.one_year),
        rebalanced=studies.rebalanced,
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


def _hedges(studies: HedgeStudies) -> list[HedgeResult]:
    found, problems = [], Gathered()
    for name, hedge in studies.inputs.spec.hedges.items():
        with problems.under("hedges", name):
            found += studies.study(name, hedge)
    problems.check()
    return found


def _portfolios(
    inputs: Inputs, valuations: FinishedJobs, sensitivities: Mapping[str, Mapping[str, Sensitivity]]
) -> list[PortfolioResult]:
    return [
        replace(
            evaluate_portfolio(name, valuation, inputs.spec.evaluation.levels),
            sensitivity=sensitivities.get(generator, {}).get(name),
        )
        for name in inputs.books
        for generator, valuation in valuations.evaluation.items()
    ]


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
