"""The walks that a run needs. Every one is planned here, before any is begun, and both the work
and the estimate of its memory follow that plan."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.methods import METHODS
from nhedge.evaluate import run_off
from nhedge.parallel import Workers
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.combinations import why_no_later_value
from nhedge.pipeline.listener import Listener
from nhedge.simulate.compiling import use_compiled_loops
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.sources import SAMPLING, walked_in
from nhedge.simulate.user_paths import halve
from nhedge.spec.hedging import Hedge
from nhedge.value.analytic.central import Projection
from nhedge.value.needs import Needs
from nhedge.value.periods import as_seen_in_periods, changes_by_period, period_ends
from nhedge.value.valuation import Valuation, value_at_horizons

# `value_at_horizons`, or something that remembers its answers.
ValueFunction = Callable[..., list[Valuation]]


class Purpose(Enum):
    """What a job is for. One often serves several."""

    CALIBRATION = auto()
    EVALUATION = auto()
    ONE_YEAR_CAPITAL = auto()
    RUN_OFF = auto()


class Use(NamedTuple):
    """A purpose under one generator."""

    purpose: Purpose
    generator: str
    hedge: str = ""  # the hedge that needs its values period by period, if that is the use


@dataclass(frozen=True)
class Job:
    """One valuation of every instrument, at one horizon."""

    generator: str
    needs: Needs
    fresh: bool | None = None  # with fresh_paths: whether it takes the second set of paths
    horizon: int | None = None  # in place of the spec's

    def paths_from(self, scenarios: Scenarios) -> Scenarios:
        """The generator's scenarios, as this job uses them."""
        if self.fresh is not None and isinstance(scenarios.generator, UserRates):
            scenarios = halve(scenarios)[self.fresh]
        horizon = self.horizon or scenarios.horizon
        return replace(scenarios, fresh=bool(self.fresh), horizon=horizon)


@dataclass(frozen=True)
class PeriodsJob:
    """Some instruments' values at the end of each period, on the first paths of another job."""

    final: Job  # which has their values at the last end
    instruments: tuple[str, ...]
    ends: tuple[int, ...]
    paths: int


@dataclass(frozen=True)
class JobPlan:
    """The job for each use. Uses that need the same job share it."""

    jobs: dict[Use, Job]
    periods: dict[Use, PeriodsJob]  # which are run only when they are asked for


def has_book_size(inputs: Inputs, hedge: Hedge) -> bool:
    """Whether the hedge's figures are for very many lives, with those at its real size beside."""
    names = *hedge.liability, *hedge.instrument
    return inputs.spec.sampling_risk is None and all(map(inputs.counts_lives, names))


def plan_jobs(inputs: Inputs) -> JobPlan:
    """Every generator's jobs, in turn, and then those of each hedge's periods."""
    jobs = {
        Use(purpose, generator): job
        for generator in inputs.spec.generators
        for purpose, job in _jobs_of(inputs, generator)
    }
    return JobPlan(jobs, dict(_periods_jobs(inputs, jobs)))


def needs_to_match(hedges: Iterable[Hedge]) -> Needs:
    """The sensitivities that these hedges' methods match."""
    matched = {figure for hedge in hedges for figure in METHODS[hedge.method].needs}
    return Needs(duration="duration" in matched, delta="delta" in matched, gamma="gamma" in matched)


def _jobs_of(inputs: Inputs, generator: str) -> Iterator[tuple[Purpose, Job]]:
    spec = inputs.spec
    calibrated = [hedge for hedge in spec.hedges.values() if generator in hedge.calibrate_on]
    evaluated = [hedge for hedge in spec.hedges.values() if generator in hedge.evaluators]
    sized = [hedge for hedge in evaluated if has_book_size(inputs, hedge)]
    values_only = Needs(sampling=SAMPLING.is_in(spec))
    to_calibrate = replace(
        needs_to_match(calibrated),
        sampling=values_only.sampling,
        sensitivities=any(hedge.rebalance for hedge in calibrated),
        regime=inputs.regime if any(h.method == "least_cost" for h in calibrated) else None,
        todays_stresses=False,
    )
    fresh = True if spec.evaluation.fresh_paths and calibrated else None
    is_judge = bool(evaluated or not spec.hedges)
    to_evaluate = replace(
        values_only if fresh else to_calibrate,
        book_size=tuple(sorted({name for h in sized for name in (*h.liability, *h.instrument)})),
        sources=walked_in(spec),
        regime=inputs.regime if is_judge else to_calibrate.regime,
        todays_stresses=is_judge,
        sensitivities=True,
    )

    evaluating = Job(generator, to_evaluate, fresh)
    yield Purpose.CALIBRATION, Job(generator, to_calibrate, fresh=False) if fresh else evaluating
    yield Purpose.EVALUATION, evaluating
    if inputs.regime and spec.seen_after and spec.seen_after.years == 1:
        yield Purpose.ONE_YEAR_CAPITAL, evaluating
    elif inputs.regime and evaluated and not why_no_later_value(spec.generators[generator]):
        yield Purpose.ONE_YEAR_CAPITAL, Job(generator, values_only, fresh, horizon=1)


def _periods_jobs(inputs: Inputs, jobs: Mapping[Use, Job]) -> Iterator[tuple[Use, PeriodsJob]]:
    """A rebalanced hedge needs its instruments on every path. A run-off needs a few paths."""
    spec = inputs.spec
    horizon = spec.seen_after.years if spec.seen_after else None

    def job(final: Use, names: tuple[str, ...], length: int, paths: int) -> PeriodsJob:
        ends = period_ends(length, (inputs.instruments[name] for name in names), horizon)
        return PeriodsJob(jobs[final], names, ends, paths)

    def with_later_values(hedge: Hedge) -> list[str]:
        return [g for g in hedge.evaluators if not why_no_later_value(spec.generators[g])]

    running_off = [hedge for hedge in spec.hedges.values() if with_later_values(hedge)]
    of_all = tuple(dict.fromkeys(n for h in running_off for n in (*h.liability, *h.instrument)))
    for name, hedge in spec.hedges.items():
        finals = [Use(Purpose.CALIBRATION, generator) for generator in hedge.calibrate_on]
        finals += [Use(Purpose.EVALUATION, generator) for generator in hedge.evaluators]
        for final in finals if hedge.rebalance else ():
            own = job(final, hedge.instrument, hedge.rebalance or 0, spec.paths)
            yield final._replace(hedge=name), own
        for generator in with_later_values(hedge):
            final, length = Use(Purpose.EVALUATION, generator), hedge.rebalance or run_off.YEARS
            yield Use(Purpose.RUN_OFF, generator, name), job(final, of_all, length, run_off.PATHS)


@dataclass(frozen=True)
class Valuations:
    """A plan's finished jobs, and the means to run those of its periods."""

    plan: JobPlan
    finished: dict[Job, Valuation]
    projections: dict[str, Projection]  # by generator
    inputs: Inputs
    workers: Workers

    def serving(self, purpose: Purpose) -> dict[str, Valuation]:
        """By generator. With ONE_YEAR_CAPITAL, only some generators may have one."""
        uses = self.plan.jobs.items()
        return {use.generator: self.finished[job] for use, job in uses if use.purpose is purpose}

    def changes_by_period(self, job: PeriodsJob) -> dict[str, Floats]:
        """Run the job. By instrument, the change in its value by [period, path]."""
        final, projection = self.finished[job.final], self.projections[job.final.generator]
        scenarios, earlier = as_seen_in_periods(final.scenarios, job.paths), []
        if horizons := job.ends[:-1]:
            own = {name: self.inputs.instruments[name] for name in job.instruments}
            earlier = value_at_horizons(scenarios, own, Needs(), horizons, projection, self.workers)
        return {n: changes_by_period(earlier, final, n, scenarios.paths) for n in job.instruments}


def run_jobs(
    inputs: Inputs,
    scenarios: Mapping[str, Scenarios],
    workers: Workers,
    listener: Listener,
    value: ValueFunction = value_at_horizons,
) -> Valuations:
    """Plan the jobs, and value the instruments once for each."""
    plan = plan_jobs(inputs)
    every = {job: job.paths_from(scenarios[job.generator]) for job in plan.jobs.values()}
    walks = sum(own.paths for own in every.values())
    compiled = use_compiled_loops(walks * years_of_life(inputs))
    projections, finished = {name: Projection(own) for name, own in scenarios.items()}, {}
    with listener.progress("Valuing", sum(own.paths for own in every.values())) as progress:
        for job, own in every.items():
            (finished[job],) = value(
                replace(own, compiled=compiled),
                inputs.valued_under(job.generator),
                job.needs,
                [own.horizon],
                projections[job.generator],
                workers,
                progress,
            )
    return Valuations(plan, finished, projections, inputs, workers)


def years_of_life(inputs: Inputs) -> int:
    """About how many one path holds. A couple's year takes about as long as a life's."""
    books = inputs.books.values()
    by_age = np.max([book.reach_by_age() for book in books], axis=0)
    single = max(int(by_age.sum()), *(int(book.outline.reach.sum()) for book in books))
    return single + sum(int(book.outline.joint.any(axis=1).sum()) for book in books)
