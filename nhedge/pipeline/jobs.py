"""The valuations that a run needs. They are planned once, before any is begun, and both the work
and the estimate of its memory follow that plan."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from nhedge.calibrate.methods import METHODS
from nhedge.parallel import Workers
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.combinations import why_no_later_value
from nhedge.pipeline.listener import Listener
from nhedge.simulate.compiling import use_compiled_loops
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.scenarios import Scenarios
from nhedge.simulate.user_paths import halve
from nhedge.spec.hedging import Hedge
from nhedge.value.needs import Needs
from nhedge.value.valuation import Valuation

ValueFunction = Callable[..., Valuation]  # value_books, or something that remembers its answers


class Purpose(Enum):
    """What a valuation is for. One often serves several."""

    CALIBRATION = auto()
    EVALUATION = auto()
    ONE_YEAR_CAPITAL = auto()


@dataclass(frozen=True)
class Job:
    """One valuation of every instrument."""

    generator: str
    purposes: frozenset[Purpose]
    needs: Needs
    fresh: bool | None = None  # with fresh_paths: whether it takes the second set of paths
    horizon: int | None = None  # in place of the spec's

    def serves(self, purpose: Purpose, generators: Sequence[str]) -> bool:
        """Whether it is for this purpose, under one of these generators."""
        return purpose in self.purposes and self.generator in generators

    def paths_from(self, scenarios: Scenarios) -> Scenarios:
        """The generator's scenarios, as this job uses them."""
        if self.fresh is not None and isinstance(scenarios.generator, UserRates):
            scenarios = halve(scenarios)[self.fresh]
        horizon = self.horizon or scenarios.horizon
        return replace(scenarios, fresh=bool(self.fresh), horizon=horizon)


@dataclass(frozen=True)
class FinishedJobs:
    """The valuation for each purpose, by generator."""

    calibration: dict[str, Valuation]
    evaluation: dict[str, Valuation]
    one_year: dict[str, Valuation]  # with capital, where the generator can give one


def has_book_size(inputs: Inputs, hedge: Hedge) -> bool:
    """Whether the hedge's figures are for very many lives, with those at its real size beside."""
    names = *hedge.liability, *hedge.instrument
    return inputs.spec.sampling_risk is None and all(map(inputs.counts_lives, names))


def plan_jobs(inputs: Inputs) -> list[Job]:
    """Every generator's jobs, in turn."""
    return [job for name in inputs.spec.generators for job in _jobs_of(inputs, name)]


def _jobs_of(inputs: Inputs, generator: str) -> Iterator[Job]:
    spec = inputs.spec
    calibrated = [hedge for hedge in spec.hedges.values() if generator in hedge.calibrate_on]
    evaluated = [hedge for hedge in spec.hedges.values() if generator in hedge.evaluators]
    sized = [hedge for hedge in evaluated if has_book_size(inputs, hedge)]
    matched = {figure for hedge in calibrated for figure in METHODS[hedge.method].needs}
    values_only = Needs(sampling=bool(spec.sampling_risk))
    to_calibrate = replace(
        values_only,
        duration="duration" in matched,
        delta="delta" in matched,
        gamma="gamma" in matched,
        sensitivities=any(hedge.rebalance for hedge in calibrated),
    )
    fresh = True if spec.evaluation.fresh_paths and calibrated else None
    to_evaluate = replace(
        values_only if fresh else to_calibrate,
        book_size=tuple(sorted({name for h in sized for name in (*h.liability, *h.instrument)})),
        sources=inputs.sources_of_risk,
        regime=inputs.regime if evaluated else None,
        sensitivities=True,
    )

    purposes = {Purpose.EVALUATION}
    if fresh:
        yield Job(generator, frozenset({Purpose.CALIBRATION}), to_calibrate, fresh=False)
    else:
        purposes.add(Purpose.CALIBRATION)
    is_one_year = spec.seen_after is not None and spec.seen_after.years == 1
    if inputs.regime and is_one_year:
        purposes.add(Purpose.ONE_YEAR_CAPITAL)
    yield Job(generator, frozenset(purposes), to_evaluate, fresh)
    if (
        to_evaluate.regime
        and not is_one_year
        and not why_no_later_value(spec.generators[generator])
    ):
        yield Job(generator, frozenset({Purpose.ONE_YEAR_CAPITAL}), values_only, fresh, horizon=1)


def run_jobs(
    jobs: Sequence[Job],
    inputs: Inputs,
    scenarios: Mapping[str, Scenarios],
    workers: Workers,
    listener: Listener,
    value: ValueFunction,
) -> FinishedJobs:
    """Value the instruments once for each job."""
    every = [job.paths_from(scenarios[job.generator]) for job in jobs]
    paths = sum(own.paths for own in every)
    walks = sum(own.paths * job.needs.walks for job, own in zip(jobs, every, strict=True))
    compiled = use_compiled_loops(walks * _years_of_life(inputs))
    found: dict[Purpose, dict[str, Valuation]] = {purpose: {} for purpose in Purpose}
    with listener.progress("Valuing", paths) as progress:
        for job, own in zip(jobs, every, strict=True):
            own = replace(own, compiled=compiled)
            valuation = value(own, inputs.valued_under(job.generator), job.needs, workers, progress)
            for purpose in job.purposes:
                found[purpose][job.generator] = valuation
    return FinishedJobs(
        calibration=found[Purpose.CALIBRATION],
        evaluation=found[Purpose.EVALUATION],
        one_year=found[Purpose.ONE_YEAR_CAPITAL],
    )


def _years_of_life(inputs: Inputs) -> int:
    """About how many one path holds. A couple's year takes about as long as a life's."""
    books = inputs.books.values()
    by_age = np.max([book.reach_by_age() for book in books], axis=0)
    single = max(int(by_age.sum()), *(int(book.weights.reach.sum()) for book in books))
    return single + sum(int(book.weights.joint.any(axis=1).sum()) for book in books)
