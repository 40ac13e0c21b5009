"""The record of what a run rested on."""

from collections.abc import Iterator, Mapping

from nhedge.evaluate.results import LifeExpectancy, Provenance, Settings
from nhedge.pipeline.inputs import Inputs
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.life_tables import cohort_expectation, reference_age
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec.portfolios import PolicyFile
from nhedge.version import __version__, library_versions


def provenance(inputs: Inputs, scenarios: Mapping[str, Scenarios]) -> Provenance:
    """The versions, files, conventions and settings behind any figure from these inputs."""
    spec, settings = inputs.spec, _settings(inputs)
    generators = [own.generator for own in scenarios.values()]
    scenario_files = [each.file for each in generators if isinstance(each, UserRates)]
    return Provenance(
        version=__version__,
        seed=spec.seed,
        paths=max((own.paths for own in scenarios.values()), default=spec.paths),
        data=inputs.past.describe(spec),
        other_files=list(dict.fromkeys([*inputs.files, *scenario_files])),
        conventions=dict(_conventions(inputs, settings)),
        libraries=library_versions(),
        settings=settings,
    )


def life_expectancies(scenarios: Mapping[str, Scenarios]) -> list[LifeExpectancy]:
    """Of each population, on each central projection that reaches old age."""
    return [
        LifeExpectancy(population.name, generator, reference_age(population), years)
        for generator, own in scenarios.items()
        for population in own.populations
        if (years := cohort_expectation(population)) is not None
    ]


def _settings(inputs: Inputs) -> Settings:
    spec = inputs.spec
    horizon, interest_model = spec.seen_after, spec.stochastic_interest
    return Settings(
        sampling_risk=bool(spec.sampling_risk),
        regions=spec.evaluation.regions,
        horizon=horizon.years if horizon else None,
        assets=(interest_model.assets or "matched") if interest_model else None,
        own_tables={name: str(basis) for name, basis in inputs.own_bases.items()},
        regime=inputs.regime,
        policy_files=[n for n, own in spec.portfolios.items() if isinstance(own, PolicyFile)],
        currency=spec.currency or "",
        lapse_risk=spec.lapse_risk or 0.0,
        model_errors={n: g.model_error for n, g in spec.generators.items() if g.model_error},
    )


def _conventions(inputs: Inputs, settings: Settings) -> Iterator[tuple[str, str]]:
    spec = inputs.spec
    yield "time_zero", str(spec.valuation_date or f"the end of {inputs.first_year - 1}")
    yield "first_projected_year", str(inputs.first_year)
    yield "interest", str(inputs.interest)
    yield "limiting_age", str(spec.limiting_age)
    yield "at_limiting_age", spec.at_limiting_age
    yield "age_basis", spec.age_basis or "last_birthday"
    yield "regions", settings.regions
    yield "sampling_risk", "included" if settings.sampling_risk else "none: infinitely many lives"
    fresh = spec.evaluation.fresh_paths
    yield "evaluated_on", "fresh paths" if fresh else "the calibration's paths"
    if horizon := spec.seen_after:
        yield "horizon", str(horizon.years)
        yield "refit", horizon.refit
    if model := spec.stochastic_interest:
        yield (
            "interest_model",
            f"Hull-White, volatility {100 * (model.volatility or 0):g}%, "
            f"mean reversion {model.mean_reversion:g}",
        )
    if settings.assets:
        yield "assets", settings.assets
    for name, description in settings.own_tables.items():
        yield f"table {name}", description
    for name, population in spec.populations.items():
        if population.level_risk:
            yield f"level_risk {name}", f"{100 * population.level_risk:g}%"
        if population.improvement_risk:
            yield f"improvement_risk {name}", f"{100 * population.improvement_risk:g}% a year"
        if population.group:
            yield f"group {name}", population.group
    if spec.lapse_risk:
        yield "lapse_risk", f"{100 * spec.lapse_risk:g}%"
    if spec.level_correlation:
        yield "level_correlation", f"{spec.level_correlation:g}"
    for name, generator in spec.generators.items():
        yield f"generator {name}", str(generator)
