"""Each hedge's steps, in order: its terms, ratios, result under each generator, and run-off."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache

from nhedge.arrays import Floats
from nhedge.calibrate.least_cost import walk_away_prices
from nhedge.calibrate.sample import Sample, liability_alone
from nhedge.calibrate.schedule import make_schedule
from nhedge.calibrate.terms import terms_of
from nhedge.errors import Gathered
from nhedge.evaluate.calibration import choose, ratios_on_todays_curve
from nhedge.evaluate.capital import capital_of, unhedged_capital
from nhedge.evaluate.hedge import Subject, evaluate_hedge
from nhedge.evaluate.measures import evaluate_portfolio
from nhedge.evaluate.results import Capital, HedgeResult, PortfolioResult, worst_of
from nhedge.evaluate.run_off import run_off
from nhedge.notices import Notice
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.jobs import JobPlan, PeriodsJob, Purpose, Use, Valuations, has_book_size
from nhedge.spec.hedging import Hedge

Liability = tuple[str, tuple[str, ...]]  # a generator, and some portfolios


@dataclass(frozen=True)
class Studied:
    """What is found of one hedge."""

    results: list[HedgeResult]  # one for each generator that it is evaluated on
    notices: list[Notice]
    rebalanced: dict[str, Floats]  # by generator: its instruments' value on each path, as traded


def study_hedges(
    inputs: Inputs, valuations: Valuations, portfolios: Mapping[Liability, PortfolioResult]
) -> dict[str, Studied]:
    """By name. The faults of all the hedges are raised together."""
    unhedged: dict[Liability, tuple[PortfolioResult, Capital | None]] = {}
    for hedge in inputs.spec.hedges.values():
        for generator in hedge.evaluators:
            if (key := (generator, hedge.liability)) not in unhedged:
                final = valuations.serving(Purpose.EVALUATION)[generator]
                levels = inputs.spec.evaluation.levels
                risk = portfolios.get(key) or evaluate_portfolio(hedge.liability, final, levels)
                unhedged[key] = risk, _capital_alone(inputs, valuations, generator, hedge)
    found, problems = {}, Gathered()
    for name in inputs.spec.hedges:
        with problems.under("hedges", name):
            found[name] = _study(name, inputs, valuations, unhedged)
    problems.check()
    changes = cache(valuations.changes_by_period)  # hedges often share a run-off's job
    return {
        name: replace(own, results=_with_run_off(own.results, valuations.plan, changes))
        for name, own in found.items()
    }


def _capital_alone(
    inputs: Inputs, valuations: Valuations, generator: str, hedge: Hedge
) -> Capital | None:
    if not inputs.regime:
        return None
    alone = liability_alone(valuations.serving(Purpose.EVALUATION)[generator], hedge)
    one_year = valuations.serving(Purpose.ONE_YEAR_CAPITAL).get(generator)
    return unhedged_capital(inputs.regime, alone, one_year, inputs.highest_level)


def _study(
    name: str,
    inputs: Inputs,
    valuations: Valuations,
    unhedged: Mapping[Liability, tuple[PortfolioResult, Capital | None]],
) -> Studied:
    hedge, regime, highest_level = inputs.spec.hedges[name], inputs.regime, inputs.highest_level
    seen = [valuations.serving(Purpose.CALIBRATION)[generator] for generator in hedge.calibrate_on]
    projections = valuations.projections
    terms = terms_of(hedge, inputs.instruments, projections[hedge.calibrate_on[0]])
    schedule = None
    if hedge.rebalance:
        horizon, gap = seen[0].scenarios.horizon, max(p.scenarios.gap for p in projections.values())
        schedule = make_schedule(hedge, inputs.instruments, horizon, seen[0].sensitivities, gap)

    @cache  # calibration and evaluation often share a job
    def by_part(job: PeriodsJob) -> Sample:
        assert schedule
        return schedule.sample(valuations.finished[job.final], valuations.changes_by_period(job))

    def parts(purpose: Purpose, generator: str) -> Sample:
        return by_part(valuations.plan.periods[Use(purpose, generator, name)])

    calibrating = [Sample(valuation, hedge, terms.limits) for valuation in seen]
    calibration = choose(
        calibrating,
        schedule,
        [parts(Purpose.CALIBRATION, g) for g in hedge.calibrate_on if schedule],
        highest_level,
    )
    samples = {
        g: Sample(final, hedge, terms.limits)
        for g, final in valuations.serving(Purpose.EVALUATION).items()
    }
    prices = None
    if hedge.method == "least_cost":
        prices = walk_away_prices(calibrating, terms, calibration.static)
    subject = Subject(
        name=name,
        instruments=inputs.instruments,
        terms=terms,
        calibration=calibration,
        ratios_on_todays_curve=ratios_on_todays_curve([samples[g] for g in hedge.calibrate_on]),
        walk_away_prices=prices,
        levels=inputs.spec.evaluation.levels,
        highest_level=highest_level,
        regime=regime,
        has_book_size=has_book_size(inputs, hedge),
    )

    results, rebalanced = [], {}
    for generator in hedge.evaluators:
        own_parts = parts(Purpose.EVALUATION, generator) if schedule else None
        hedged = calibration.on(samples[generator], own_parts)
        alone, capital_alone = unhedged[generator, hedge.liability]
        one_year, capital = valuations.serving(Purpose.ONE_YEAR_CAPITAL).get(generator), None
        if regime:
            capital = capital_of(regime, hedged, one_year, highest_level, capital_alone)
        results.append(evaluate_hedge(subject, hedged, alone, capital, one_year))
        if own_parts:
            rebalanced[generator] = calibration.ratios.in_order @ own_parts.rows()[1:]
    notices = [notice.about("hedge", name) for notice in calibration.notices]
    return Studied(results, notices, rebalanced)


def _with_run_off(
    results: list[HedgeResult], plan: JobPlan, changes: Callable[[PeriodsJob], Mapping[str, Floats]]
) -> list[HedgeResult]:
    """It is found under the generator that the hedge does worst under, of those that give one."""
    jobs = {
        result.generator: job
        for result in results
        if (job := plan.periods.get(Use(Purpose.RUN_OFF, result.generator, result.name)))
    }
    if not jobs:
        return results
    worst = worst_of(result for result in results if result.generator in jobs)
    job = jobs[worst.generator]
    periods = run_off(worst, job.ends, changes(job))
    return [replace(result, run_off=periods) if result is worst else result for result in results]
