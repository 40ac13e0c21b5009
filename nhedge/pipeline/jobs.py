"""Every valuation that a spec calls for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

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
from nhedge.value.valuation import Needs, Valuation

Valuer = Callable[..., Valuation]  # value_books, or something that remembers its answers


@dataclass(frozen=True)
class Valued:
    scenarios: Scenarios
    valuation: Valuation


@dataclass(frozen=True)
class Valuations:
    """Each by generator."""

    seen: dict[str, Valued]  # to calibrate on
    judged: dict[str, Valued]  # to evaluate on
    one_year: dict[str, Valued]  # with capital, where there can be one


def has_book_size(inputs: Inputs, hedge: Hedge) -> bool:
    books = hedge.liability, *hedge.instrument
    return inputs.spec.sampling_risk is None and all(map(inputs.counts_lives, books))


def value_all(
    inputs: Inputs,
    scenarios: Mapping[str, Scenarios],
    workers: Workers,
    listener: Listener,
    value: Valuer,
) -> Valuations:
    jobs = {
        (purpose, name): job
        for name, paths in scenarios.items()
        for purpose, job in _jobs(inputs, paths).items()
    }
    years_of_life = sum(paths.paths for paths, _ in jobs.values()) * _cells(inputs)
    if use_compiled_loops(years_of_life, listener.warn):
        jobs = {key: (replace(paths, compiled=True), needs) for key, (paths, needs) in jobs.items()}
    with listener.progress("Valuing", sum(paths.paths for paths, _ in jobs.values())) as progress:
        done = {
            job: Valued(paths, value(paths, inputs.books, needs, workers, progress))
            for job, (paths, needs) in jobs.items()
        }
    judged = {name: done["judged", name] for name in scenarios}
    one_year = {name: own for name, own in judged.items() if own.scenarios.horizon == 1}
    one_year |= {name: own for (purpose, name), own in done.items() if purpose == "one year"}
    seen = {name: done.get(("seen", name), own) for name, own in judged.items()}
    return Valuations(seen, judged, one_year if inputs.spec.evaluation.capital else {})


def _cells(inputs: Inputs) -> int:
    """About how many years of life one path holds."""
    reaches = [book.reach_by_age() for book in inputs.books.values()]
    return max(int(np.max(reaches, axis=0).sum()), *(b.reach.sum() for b in inputs.books.values()))


def _jobs(inputs: Inputs, paths: Scenarios) -> dict[str, tuple[Scenarios, Needs]]:
    spec, name = inputs.spec, paths.name
    calibrated = [hedge for hedge in spec.hedges.values() if name in hedge.calibrate_on]
    evaluated = [hedge for hedge in spec.hedges.values() if name in hedge.evaluators]
    sized = {b for h in evaluated if has_book_size(inputs, h) for b in (h.liability, *h.instrument)}
    plain = Needs(sampling=bool(spec.sampling_risk))
    capital = bool(spec.evaluation.capital and evaluated)
    judging = replace(plain, book_size=tuple(sorted(sized)), stresses=capital, split=True)
    wanted = {need: True for hedge in calibrated for need in METHODS[hedge.method].needs}
    if spec.evaluation.fresh_paths and calibrated:
        from_file = isinstance(paths.generator, UserRates)
        seen, paths = halve(paths) if from_file else (paths, replace(paths, fresh=True))
        jobs = {"seen": (seen, replace(plain, **wanted)), "judged": (paths, judging)}  # type: ignore[arg-type]
    else:
        jobs = {"judged": (paths, replace(judging, **wanted))}  # type: ignore[arg-type]
    if capital and paths.horizon != 1 and not why_no_later_value(spec.generators[name]):
        jobs["one year"] = replace(paths, horizon=1), plain
    return jobs
