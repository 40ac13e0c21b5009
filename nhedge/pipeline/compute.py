"""Value, calibrate and evaluate. Nothing here touches a file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from nhedge.errors import Gathered, counted
from nhedge.evaluate import capital
from nhedge.evaluate.measures import evaluate_portfolio
from nhedge.evaluate.results import LifeExpectancy, Provenance, Results
from nhedge.evaluate.sensitivity import in_bands
from nhedge.notices import Notice, texts
from nhedge.parallel import Workers
from nhedge.pipeline.generator_notices import generator_notices
from nhedge.pipeline.hedges import Judge
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.combinations import why_no_later_value
from nhedge.pipeline.inputs.provenance import provenance_of
from nhedge.pipeline.jobs import Valuations, Valued, Valuer, value_all
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.run_offs import with_run_offs
from nhedge.report.formatting import level
from nhedge.report.sentences.cautions import hedge_notices
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.life_tables import cohort_expectation, reference_age
from nhedge.simulate.scenarios import Scenarios
from nhedge.store import formats
from nhedge.store.run import ByGenerator, Run
from nhedge.value.analytic.central import sensitivities
from nhedge.value.analytic.sampling import ROUGH_SKEWNESS
from nhedge.value.valuation import value_books

MIN_TAIL_PATHS = 20


def provenance(inputs: Inputs, scenarios: Mapping[str, Scenarios]) -> Provenance:
    generators = [each.generator for each in scenarios.values()]
    return provenance_of(inputs, [each.file for each in generators if isinstance(each, UserRates)])


def life_expectancies(scenarios: Mapping[str, Scenarios]) -> list[LifeExpectancy]:
    return [
        LifeExpectancy(population.name, generator, reference_age(population), years)
        for generator, own in scenarios.items()
        for population in own.populations
        if (years := cohort_expectation(population)) is not None
    ]


def compute(
    inputs: Inputs,
    scenarios: Mapping[str, Scenarios],
    workers: Workers,
    listener: Listener,
    value: Valuer = value_books,
) -> Run:
    spec, levels = inputs.spec, inputs.spec.evaluation.levels
    valuations = value_all(inputs, scenarios, workers, listener, value)
    farthest = max(
        *levels,
        capital.LEVEL if spec.evaluation.capital else 0,
        *(hedge.level or 0 for hedge in spec.hedges.values()),
    )
    bands = {
        generator: in_bands({name: sensitivities(own, book) for name, book in inputs.books.items()})
        for generator, own in scenarios.items()
        if own.has_central
    }
    judge, hedges, problems = Judge(inputs, valuations, bands, farthest, workers), [], Gathered()
    for name, hedge in spec.hedges.items():
        with problems.under("hedges", name):
            hedges += judge.results(name, hedge)
    problems.check()
    results = Results(
        format=formats.RESULTS,
        name=spec.name,
        provenance=provenance(inputs, scenarios),
        portfolios=[
            replace(
                evaluate_portfolio(name, generator, valued.valuation, levels),
                sensitivity=bands.get(generator, {}).get(name),
            )
            for name in inputs.books
            for generator, valued in valuations.judged.items()
        ],
        hedges=list(with_run_offs(inputs, hedges, valuations.judged)),
        life_expectancy=life_expectancies(scenarios),
    )
    notices = [*inputs.notices, *generator_notices(inputs, scenarios), *judge.notices]
    notices += [*hedge_notices(results), *_limits(inputs, valuations, farthest)]
    results = replace(results, warnings=texts(notices), notices=notices)

    def by_book(valued: Mapping[str, Valued]) -> ByGenerator:
        return {
            g: {name: own.valuation.of(name) for name in inputs.books} for g, own in valued.items()
        }

    values, one_year = by_book(valuations.judged), by_book(valuations.one_year)
    return Run(results, values, spec.to_yaml(), one_year, judge.rebalanced)


def _limits(inputs: Inputs, valuations: Valuations, farthest: float) -> Iterator[Notice]:
    """Where the simulation itself falls short."""
    judged, spec = valuations.judged, inputs.spec
    beyond = min(own.scenarios.paths for own in judged.values()) * (1 - farthest)
    if beyond < MIN_TAIL_PATHS - 1e-6:
        yield (
            Notice(
                "thin_tail",
                f"The tail beyond {level(farthest)} has {counted(round(beyond), 'path')}, "
                "so its figures and their errors are rough. Raise paths.",
            )
        )
    every = [own.valuation for own in (*judged.values(), *valuations.one_year.values())]
    for name in inputs.books if spec.sampling_risk else ():
        if any(abs(valuation.noise[name].skewness) > ROUGH_SKEWNESS for valuation in every):
            yield (
                Notice(
                    "rough_sampling_tails",
                    f"Portfolio {name}: so few deaths decide its value that its sampling risk is "
                    f"only roughly right in the tails. Its variance is still right.",
                )
            )
    for name, generator in spec.generators.items():
        if spec.evaluation.capital and (reason := why_no_later_value(generator)):
            yield Notice(
                "no_one_year_figure", f"Generator {name} {reason}, so it has no one-year figure."
            )
    seen_early = [
        own.scenarios
        for own in (*judged.values(), *valuations.one_year.values())
        if own.scenarios.horizon
    ]
    if gap := max((own.first_year - 1 - own.generator.start_year for own in seen_early), default=0):
        yield (
            Notice(
                "gap_in_horizon",
                f"The projection starts {counted(gap, 'year')} before the valuation date, and what "
                f"happens in that gap is unknown too. So a value as seen at a horizon holds the "
                f"risk of {counted(gap, 'year')} more. To remove that, fit years up to "
                "the valuation date, or move that date to the last year fitted.",
            )
        )
