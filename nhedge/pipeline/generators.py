"""Each generator's scenarios, fitted afresh or taken from the cache."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from nhedge.arrays import fingerprint
from nhedge.errors import Gathered, listed
from nhedge.fit.generator import fit_generator
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.memory import check_scenario_file
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.forces import Generator
from nhedge.simulate.interest import HullWhite
from nhedge.simulate.scenarios import Scenarios, SimulatedPopulation, scenarios_of, with_model_error
from nhedge.simulate.sources import walked_in
from nhedge.simulate.trend import CentralTrend, on_a_scale, on_the_trend
from nhedge.simulate.user_paths import check_covers, file_scenarios
from nhedge.spec.sections import OLDEST
from nhedge.store import cache
from nhedge.store.folder import Folder
from nhedge.store.names import file_stem


@dataclass
class Generators:
    """Fits each generator once, and keeps it: in memory, and in the output folder's cache."""

    folder: Folder | None = None  # where to cache, if anywhere
    listener: Listener = field(default_factory=Listener)
    _built: dict[str, Generator] = field(default_factory=dict)  # by cache key
    _from_cache: list[str] = field(default_factory=list)  # those not yet reported

    def scenarios(self, inputs: Inputs, names: Iterable[str] | None = None) -> dict[str, Scenarios]:
        """Of these generators, or of all the spec's."""
        spec, found, problems = inputs.spec, {}, Gathered()
        for name in spec.generators if names is None else names:
            with problems.under("generators", name):
                found[name] = _as_the_books_see_it(name, self._get(name, inputs), inputs)
        problems.check()
        if self._from_cache:
            self.listener.note(f"Using the cached scenarios for {listed(self._from_cache)}.")
            self._from_cache.clear()
        return found

    def _get(self, name: str, inputs: Inputs) -> Generator:
        key = cache.cache_key(inputs.spec.generators[name], inputs.past.history, inputs.spec.seed)
        if key not in self._built:
            self._built[key] = self._load_or_build(name, key, inputs)
        return self._built[key]

    def _load_or_build(self, name: str, key: str, inputs: Inputs) -> Generator:
        setting, history = inputs.spec.generators[name], inputs.past.history
        if setting.file:  # which is its own cache
            from nhedge.store.scenario_file import read_scenarios  # pyarrow is slow to import

            check_scenario_file(setting.file)
            return read_scenarios(setting.file, list(history.dataset_of), setting.decimal)
        stored = f"cache/{file_stem(name, set())}-{fingerprint(name)[:8]}.npz"
        if self.folder and (self.folder.path / stored).exists():
            try:
                generator = cache.load((self.folder.path / stored).read_bytes(), key)
                self._from_cache.append(name)
                return generator
            except cache.UnusableCacheError as reason:
                self.listener.note(f"The cache for {name} {reason}; rebuilding it.")
        generator = fit_generator(setting, history, inputs.spec.seed)
        if self.folder:
            self.folder.put(stored, cache.dump(generator, key))
        return generator


def _as_the_books_see_it(name: str, generator: Generator, inputs: Inputs) -> Scenarios:
    spec, horizon, model = inputs.spec, inputs.spec.seen_after, inputs.spec.stochastic_interest
    common = inputs.past.history, inputs.first_year, spec.seed, spec.paths
    refit = horizon is None or horizon.refit == "drift"
    if isinstance(generator, UserRates):
        scenarios = file_scenarios(name, generator, *common)
        none = np.zeros((len(spec.populations), spec.limiting_age + 1), dtype=np.int64)
        reaches = (book.reach_by_age() for book in inputs.books.values())
        check_covers(scenarios, np.max([none, *reaches], axis=0))
    else:
        scenarios = scenarios_of(name, generator, *common)
        size = spec.generators[name].model_error
        scenarios = with_model_error(scenarios, size, inputs.past.history, refit)
    interest = None
    if model and model.volatility:
        interest = HullWhite(model.volatility, model.mean_reversion or 0, model.assets != "none")
    return replace(
        scenarios,
        populations=tuple(
            _with_own_basis(p, name, generator, inputs) for p in scenarios.populations
        ),
        sources=walked_in(spec),
        level_correlation=spec.level_correlation or 0,
        lapse_risk=spec.lapse_risk or 0,
        interest=interest,
        horizon=horizon.years if horizon else None,
        refit=refit,
    )


def _with_own_basis(
    population: SimulatedPopulation, name: str, generator: Generator, inputs: Inputs
) -> SimulatedPopulation:
    """The source's population, with the insurer's own table, level and risks."""
    setting, table = inputs.spec.populations[population.name], None
    study = inputs.studies.get(population.name)
    population = replace(
        population,
        level_risk=setting.level_risk or 0,
        experience_error=study.summary.level_risk if study else 0,
        improvement_risk=setting.improvement_risk or 0,
        group=setting.group,
    )
    if isinstance(generator, UserRates):  # whose rates are final
        return population
    if own := inputs.own_bases.get(population.name):
        today = inputs.first_year + inputs.years_back
        years = range(today, today + OLDEST + 1)
        if own.scale:
            table = on_a_scale(own.table, own.scale, own.year or years[0], years)
        else:
            trend = CentralTrend(inputs.spec.generators[name], generator, inputs.past.history)
            year = (own.year or today) - inputs.years_back
            if inputs.years_back:  # a backtest's shorter history must not refuse today's table
                year = max(year, trend.first_year)
            table = on_the_trend(own.table, year, years, population, trend)
    factor = study.factor_under(name) if study else 1
    return replace(population, scale=setting.scale * factor, table=table)
