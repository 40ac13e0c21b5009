"""Each hedge, chosen again at past origins and valued on the years that really followed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.methods import calibrate
from nhedge.calibrate.sample import Sample
from nhedge.calibrate.terms import stated_limits, terms_of
from nhedge.data.mortality.dataset import Mortality
from nhedge.errors import InputError, listed
from nhedge.evaluate.backtest import Replayed, judge_origin
from nhedge.fit.history import make_history
from nhedge.notices import Notice, Severity
from nhedge.parallel import Workers
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.inputs.past import Past, read_past
from nhedge.pipeline.jobs import needs_to_match, years_of_life
from nhedge.pipeline.listener import Listener
from nhedge.simulate.compiling import use_compiled_loops
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.replay import Replay
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.hedging import Hedge
from nhedge.value.analytic.central import Projection
from nhedge.value.needs import Needs
from nhedge.value.valuation import Valuation, value_at_horizons

MOST_PATHS = 50_000  # a few origins can judge a promise only roughly, however exact it is


@dataclass(frozen=True, kw_only=True)
class Windows:
    """Which years are fitted and held out. These are the options of `nhedge backtest`."""

    holdout: int = 10  # years after each origin
    every: int = 5  # years between origins
    window: int = 30  # years fitted, up to each origin
    since: int = 1950  # the first year that any window may hold


@dataclass
class Replays:
    """What the origins gave, and why any gave nothing."""

    found: dict[tuple[str, str], list[Replayed]] = field(default_factory=dict)  # hedge, generator
    notices: list[Notice] = field(default_factory=list)

    def leave_out(self, what: str, reason: object) -> None:
        """Say that something is not replayed."""
        self.notices.append(Notice("not_replayed", f"{what} is not replayed: {reason}"))


def replay_hedges(
    inputs: Inputs, windows: Windows, workers: Workers, listener: Listener
) -> Replays:
    """Whatever cannot be replayed is left out with a notice, and the rest is given."""
    replays = Replays()
    hedges, past = dict(_replayable(inputs, replays)), _whole_past(inputs, windows, replays)
    origins = list(_origins(past, windows, replays)) if hedges else []
    replays.found = {(name, g): [] for name, hedge in hedges.items() for g in hedge.evaluators}
    walks = len(origins) * (len(replays.found) + 1) * min(inputs.spec.paths, MOST_PATHS)
    compiled = use_compiled_loops(walks * years_of_life(inputs))
    with listener.progress("Replaying the hedges", len(origins) * len(hedges)) as progress:
        for year in origins:
            origin = _Origin(inputs, past, year, windows, hedges, workers, compiled)
            for name, hedge in hedges.items():
                _replay(name, hedge, origin, replays)
                progress(1)
    replays.found = {key: found for key, found in replays.found.items() if found}
    return replays


def _replay(name: str, hedge: Hedge, origin: "_Origin", replays: Replays) -> None:
    try:
        ratios = origin.ratios(hedge)
    except InputError as error:
        replays.leave_out(f"At {origin.year}, the hedge {name}", error)
        return
    for generator in hedge.evaluators:
        try:
            replays.found[name, generator].append(origin.judged(hedge, ratios, generator))
        except InputError as error:
            replays.leave_out(f"At {origin.year}, the hedge {name} under {generator}", error)


def _replayable(inputs: Inputs, replays: Replays) -> Iterator[tuple[str, Hedge]]:
    """Each hedge that can be fitted again, with those of its evaluating generators that can."""
    files = {name for name, setting in inputs.spec.generators.items() if setting.file}
    reason = "supplied scenarios cannot be refitted."
    for name, hedge in inputs.spec.hedges.items():
        fitted = tuple(generator for generator in hedge.evaluators if generator not in files)
        if hedge.method == "fixed" and fitted and hedge.calibrate_on[0] in files:
            hedge = hedge.model_copy(update={"calibrate_on": fitted[:1]})
        if not fitted or files & set(hedge.calibrate_on):
            replays.leave_out(f"The hedge {name}", reason)
            continue
        if hedge.rebalance:
            text = "it is replayed as its static hedge, which is never rebalanced."
            replays.notices.append(Notice("replayed_static", text).about("hedge", name))
        yield name, hedge.model_copy(update={"evaluate_on": fitted})


def _whole_past(inputs: Inputs, windows: Windows, replays: Replays) -> Past:
    try:
        return read_past(inputs.spec, windows.since)
    except InputError as error:
        first = inputs.past.history.years[0]
        replays.leave_out(f"The history before {first}", f"{error} A later --since may avoid it.")
        return inputs.past


def _origins(past: Past, windows: Windows, replays: Replays) -> Iterator[int]:
    held = past.history.years.tolist()
    first, last = max(held[0], windows.since) + windows.window - 1, held[-1] - windows.holdout
    if last < first:
        replays.notices.append(
            Notice(
                "too_little_history",
                f"No hedge is replayed: that needs {windows.window} years to fit and "
                f"{windows.holdout} to follow them, and from {windows.since} on the data has only "
                f"{max(held[0], windows.since)}-{held[-1]}. Lower --window, --holdout or --since.",
            )
        )
    for origin in reversed(range(last, first - 1, -windows.every)):
        if excluded := sorted(set(range(origin, origin + windows.holdout + 1)) - set(held)):
            text = f"The origin {origin} is left out, as exclude_years has {listed(excluded)}."
            replays.notices.append(Notice("origin_left_out", text, Severity.NOTE))
        else:
            yield origin


class _Origin:
    """Today's books at the end of a past year. Each generator is fitted and valued just once.

    Nothing but `judged` sees any year after the origin.
    """

    def __init__(
        self,
        inputs: Inputs,
        past: Past,
        year: int,
        windows: Windows,
        hedges: dict[str, Hedge],
        workers: Workers,
        compiled: bool,
    ) -> None:
        self.year, self._today, self._past, self._windows = year, inputs, past, windows
        self._hedges, self._workers, self._compiled = hedges, workers, compiled
        self._projections: dict[str, Projection] = {}
        self._calibrating: dict[str, Valuation] = {}
        self._judging: dict[str, tuple[Valuation, Valuation]] = {}  # the paths, and history

    def ratios(self, hedge: Hedge) -> Floats:
        """As the hedge's own method would have chosen them then."""
        projection = self._projection(hedge.calibrate_on[0])
        limits = terms_of(hedge, self._today.instruments, projection).limits
        for generator in set(hedge.calibrate_on) - set(self._calibrating):
            own = [each for each in self._hedges.values() if generator in each.calibrate_on]
            needs = needs_to_match(own)
            if any(each.method == "least_cost" for each in own):
                needs = replace(needs, regime=self._today.regime, todays_stresses=False)
            self._calibrating[generator] = self._value(self._projection(generator).scenarios, needs)
        samples = [Sample(self._calibrating[name], hedge, limits) for name in hedge.calibrate_on]
        return calibrate(hedge, samples)

    def judged(self, hedge: Hedge, ratios: Floats, generator: str) -> Replayed:
        """The position on this generator's paths, and on the real rates."""
        if generator not in self._judging:
            scenarios = replace(self._projection(generator).scenarios, horizon=None)
            replay = self._replay(scenarios)
            paths = replace(scenarios, replay=replay, fresh=True)
            real = replace(scenarios, replay=replay.as_it_was(), paths=1)
            self._judging[generator] = self._value(paths, Needs()), self._value(real, Needs())
        limits = stated_limits(hedge)  # a cost is certain, and so no part of any surprise
        samples = (Sample(valuation, hedge, limits) for valuation in self._judging[generator])
        return judge_origin(self.year, ratios, *samples)

    def _in_years(self, first: int, last: int) -> dict[str, Mortality]:
        keep = np.isin(self._past.history.years, range(first, last + 1))
        return {name: data.in_years(keep) for name, data in self._past.populations.items()}

    @cached_property
    def _inputs(self) -> Inputs:
        fitted = self._in_years(self.year - self._windows.window + 1, self.year)
        past = Past(fitted, make_history(fitted, self.year), [])
        years_back = self._today.first_year - self.year - 1
        return replace(self._today, past=past, first_year=self.year + 1, years_back=years_back)

    def _projection(self, generator: str) -> Projection:
        """With only the source's own risk, since national history can test no other."""
        if generator not in self._projections:
            own = Generators().scenarios(self._inputs, [generator])[generator]
            paths = min(own.paths, MOST_PATHS)
            own = replace(own, sources=(), interest=None, paths=paths, compiled=self._compiled)
            self._projections[generator] = Projection(own)
        return self._projections[generator]

    def _replay(self, scenarios: Scenarios) -> Replay:
        generator = scenarios.generator
        assert not isinstance(generator, UserRates)
        # With jumps, a fit may start from before its last years, and so from before the origin.
        later = self._in_years(generator.start_year + 1, self.year + self._windows.holdout)
        if len(next(iter(later.values())).years) < scenarios.gap + self._windows.holdout:
            raise InputError(
                f"the fit starts from {generator.start_year}, before an excluded year."
            )
        names = {dataset: name for name, dataset in self._inputs.past.history.dataset_of.items()}
        return Replay.of(
            generator, [later[name] for name in names.values()], scenarios.history_years
        )

    def _value(self, scenarios: Scenarios, needs: Needs) -> Valuation:
        seen = [scenarios.horizon], self._projection(scenarios.name)
        return value_at_horizons(scenarios, self._today.instruments, needs, *seen, self._workers)[0]
