"""Value, calibrate and evaluate: the stages of a run, in order. Nothing here touches a file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from nhedge.evaluate import simulation_limits
from nhedge.evaluate.cautions import hedge_notices
from nhedge.evaluate.decision import decisions
from nhedge.evaluate.measures import as_held, evaluate_portfolio
from nhedge.evaluate.results import PortfolioResult, Results
from nhedge.evaluate.treaties import collateral_notices, over_ceded, treaties_in_force
from nhedge.notices import Notice, texts
from nhedge.parallel import Workers
from nhedge.pipeline.doubts import generator_notices, spec_notices
from nhedge.pipeline.hedges import Liability, study_hedges
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.combinations import why_no_later_value
from nhedge.pipeline.jobs import Purpose, ValueFunction, run_jobs
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.provenance import life_expectancies, provenance
from nhedge.simulate.scenarios import Scenarios
from nhedge.store import formats
from nhedge.store.run import ByGenerator, FinishedRun
from nhedge.value.valuation import Valuation, value_at_horizons


def compute(
    inputs: Inputs,
    scenarios: Mapping[str, Scenarios],
    workers: Workers,
    listener: Listener,
    value: ValueFunction = value_at_horizons,
) -> FinishedRun:
    """From a spec's inputs and each generator's scenarios to a finished run."""
    valuations = run_jobs(inputs, scenarios, workers, listener, value)
    final, one_year = map(valuations.serving, (Purpose.EVALUATION, Purpose.ONE_YEAR_CAPITAL))
    portfolios: dict[Liability, PortfolioResult] = {
        (generator, (name,)): evaluate_portfolio([name], own, inputs.spec.evaluation.levels)
        for name in inputs.books
        for generator, own in final.items()
    }
    hedges = study_hedges(inputs, valuations, portfolios)
    fitted = next((p for p in valuations.projections.values() if p.scenarios.has_central), None)
    results = Results(
        format=formats.RESULTS,
        name=inputs.spec.name,
        provenance=provenance(inputs, scenarios),
        portfolios=list(portfolios.values()),
        hedges=[result for hedge in hedges.values() for result in hedge.results],
        life_expectancy=life_expectancies(scenarios),
        experience=inputs.experience,
        book_totals=inputs.book_totals,
        treaties_in_force=treaties_in_force(inputs.spec, inputs.books, fitted),
        as_held={
            generator: as_held(valuation, list(inputs.books), inputs.regime, at_book_size=False)
            for generator, valuation in final.items()
            if not hedges
        },
    )
    notices = [
        *inputs.notices,
        *generator_notices(inputs, scenarios),
        *spec_notices(inputs),
        *(notice for hedge in hedges.values() for notice in hedge.notices),
        *hedge_notices(results),
        *(over_ceded(inputs.instruments, results.hedges, fitted) if fitted else ()),
        *collateral_notices(results),
        *_simulation_notices(inputs, list(final.values()), list(one_year.values())),
    ]
    rebalanced: ByGenerator = {}
    for name, hedge in hedges.items():
        for generator, values in hedge.rebalanced.items():
            rebalanced.setdefault(generator, {})[name] = values
    return FinishedRun(
        results=replace(
            results,
            recommendations=[decision.recommendation() for decision in decisions(results)],
            warnings=texts(notices),
            notices=notices,
        ),
        values=_values(final),
        spec=inputs.spec.to_yaml(),
        one_year=_values(one_year),
        rebalanced=rebalanced,
        new_lives={name: own.noise_of_new_lives() for name, own in final.items()},
        new_lives_in_a_year={name: own.noise_of_new_lives() for name, own in one_year.items()},
    )


def _simulation_notices(
    inputs: Inputs, final: list[Valuation], one_year: list[Valuation]
) -> Iterator[Notice]:
    reported = [*final, *one_year]
    yield from simulation_limits.thin_tail(final, inputs.highest_level)
    yield from simulation_limits.rough_sampling(reported, list(inputs.books))
    for name, generator in inputs.spec.generators.items():
        if inputs.regime and (reason := why_no_later_value(generator)):
            text = f"Generator {name} {reason}, so it has no one-year figure."
            yield Notice("no_one_year_figure", text, subject="generator")


def _values(valuations: Mapping[str, Valuation]) -> ByGenerator:
    return {
        generator: {name: valuation.of(name) for name in valuation.names}
        for generator, valuation in valuations.items()
    }
