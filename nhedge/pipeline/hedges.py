"""One hedge's stages: it is calibrated, and then evaluated under each of its generators."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.methods import METHODS, calibrate, cautions
from nhedge.calibrate.sample import Sample, holdings_of
from nhedge.calibrate.schedule import Schedule, make_schedule, without_noise_below_zero
from nhedge.calibrate.terms import priced_limits, stated_limits, within_budget
from nhedge.evaluate.as_held import as_held
from nhedge.evaluate.book_size import at_book_size, sampling_covariance
from nhedge.evaluate.breaking_point import breaking_point
from nhedge.evaluate.capital import Held, capital_of, unhedged_capital
from nhedge.evaluate.interest import ratios_on_todays_curve
from nhedge.evaluate.limits import distinct_outcomes
from nhedge.evaluate.measures import evaluate_hedge, evaluate_portfolio
from nhedge.evaluate.rebalanced import by_instrument, static_hedge, todays_ratios
from nhedge.evaluate.results import Capital, HedgeResult, PortfolioResult, Sensitivity
from nhedge.evaluate.sensitivity import net, net_lapse_sensitivity
from nhedge.evaluate.trades import with_trades
from nhedge.evaluate.uncertainty import CalibratedRatios, with_errors
from nhedge.notices import Notice
from nhedge.parallel import Workers
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.jobs import FinishedJobs, has_book_size
from nhedge.spec.hedging import Hedge
from nhedge.value.valuation import Valuation

Liability = tuple[str, tuple[str, ...]]  # a generator, and some portfolios


@dataclass
class Shared:
    """What the hedges of one run share, and what they leave besides their results."""

    inputs: Inputs
    valuations: FinishedJobs
    sensitivities: Mapping[str, Mapping[str, Sensitivity]]  # by generator and instrument
    workers: Workers
    notices: list[Notice] = field(default_factory=list)
    # By generator and rebalanced hedge: the value on each path of its instruments, as held.
    rebalanced: dict[str, dict[str, Floats]] = field(default_factory=dict)
    unhedged_capital: dict[Liability, Capital] = field(default_factory=dict)
    _portfolios: dict[Liability, PortfolioResult] = field(default_factory=dict)

    def portfolio(self, generator: str, names: tuple[str, ...]) -> PortfolioResult:
        """The result of one portfolio, or of the sum of several."""
        if (generator, names) not in self._portfolios:
            levels, own = self.inputs.spec.evaluation.levels, self.sensitivities.get(generator)
            self._portfolios[generator, names] = replace(
                evaluate_portfolio(names, self.valuations.evaluation[generator], levels),
                sensitivity=net(own, dict.fromkeys(names, 1.0)) if own else None,
            )
        return self._portfolios[generator, names]


class HedgeStudy:
    """One hedge, from its valuations to its results."""

    def __init__(self, shared: Shared, name: str, hedge: Hedge) -> None:
        self.shared, self.inputs, self.name, self.hedge = shared, shared.inputs, name, hedge
        instruments = self.inputs.instruments
        first = shared.valuations.calibration[hedge.calibrate_on[0]]
        self.deals = {name: deal for name in hedge.instrument if (deal := instruments[name].deal)}
        self.without_budget, self.fee_bases = priced_limits(hedge, instruments, first.scenarios)
        self.limits = within_budget(self.without_budget, hedge.budget)
        self.sized = has_book_size(self.inputs, hedge)
        self.schedule: Schedule | None = None
        if hedge.rebalance:
            horizon = first.scenarios.horizon
            self.schedule = make_schedule(hedge, instruments, horizon, first.sensitivities)
        self._by_period: dict[int, Valuation] = {}  # calibration and evaluation often share paths

    def results(self) -> list[HedgeResult]:
        """One for each generator that it is evaluated on."""
        held = self._calibrate()
        on_todays_curve = self._ratios_on_todays_curve()
        return [
            replace(self._evaluate(generator, held), ratios_on_todays_curve=on_todays_curve)
            for generator in self.hedge.evaluators
        ]

    def _static(self, valuation: Valuation) -> Sample:
        """Whose rows are the liability and the instruments."""
        return Sample(valuation, self.hedge, self.limits)

    def _as_traded(self, valuation: Valuation) -> Sample:
        """The same; but if the hedge is rebalanced, with the schedule's parts as instruments."""
        if self.schedule is None:
            return self._static(valuation)
        if id(valuation) not in self._by_period:
            self._by_period[id(valuation)] = self.schedule.valuation(valuation, self.shared.workers)
        mix = self.schedule.mix
        return Sample(self._by_period[id(valuation)], mix, stated_limits(mix))

    def _calibrate(self) -> CalibratedRatios:
        valuations = self.shared.valuations.calibration
        samples = [self._as_traded(valuations[name]) for name in self.hedge.calibrate_on]
        mix = samples[0].hedge
        ratios = calibrate(mix, samples)
        held = with_errors(mix, samples, ratios, self.inputs.highest_level)
        if self.schedule:
            ratios = without_noise_below_zero(ratios, held.deviations.std(axis=0))
        self.shared.notices += [n.about("hedge", self.name) for n in cautions(mix, samples, ratios)]
        return held

    def _ratios_on_todays_curve(self) -> dict[str, float] | None:
        if "interest" not in self.inputs.sources_of_risk or not METHODS[self.hedge.method].on_risk:
            return None
        valuations = self.shared.valuations.evaluation  # which alone have interest's part
        return ratios_on_todays_curve(
            [self._static(valuations[g]) for g in self.hedge.calibrate_on]
        )

    def _evaluate(self, generator: str, held: CalibratedRatios) -> HedgeResult:
        inputs, hedge, schedule = self.inputs, self.hedge, self.schedule
        final = self.shared.valuations.evaluation[generator]
        throughout = Held(self._as_traded(final), held)
        today = Held(self._static(final), todays_ratios(schedule, held) if schedule else held)

        result = self._risk(final, throughout)
        if self.deals:
            result = with_trades(
                result, today.sample, self.deals, self.fee_bases, self.without_budget
            )
        holdings = holdings_of(hedge.liability, today.ratios.ratios)
        portfolios = [
            name for name in dict.fromkeys([*hedge.liability, *holdings]) if name in inputs.books
        ]
        sensitivities, is_a_sum = self.shared.sensitivities.get(generator), len(hedge.liability) > 1
        kept_for_good = result.static.ratios if result.static else result.ratios
        return replace(
            result,
            unhedged=self.shared.portfolio(generator, hedge.liability) if is_a_sum else None,
            as_held=as_held(final, portfolios, inputs.regime, self.sized),
            sensitivity=net(sensitivities, holdings) if sensitivities else None,
            lapse_sensitivity=net_lapse_sensitivity(
                final, holdings_of(hedge.liability, kept_for_good)
            ),
            breaking_point=breaking_point(today.sample, inputs.instruments, kept_for_good),
            distinct_outcomes=distinct_outcomes(today.sample),
            capital=self._capital(today, throughout),
        )

    def _risk(self, final: Valuation, throughout: Held) -> HedgeResult:
        """The risk measures, at the real size too, and beside the static hedge if it is
        rebalanced."""
        inputs, schedule, sample = self.inputs, self.schedule, throughout.sample
        ratios, levels = (
            np.array([*throughout.ratios.ratios.values()]),
            inputs.spec.evaluation.levels,
        )
        result = evaluate_hedge(self.name, sample, throughout.ratios, levels, inputs.highest_level)
        if self.sized:
            sampling = (
                schedule.sampling_covariance(final) if schedule else sampling_covariance(sample)
            )
            result = replace(result, at_book_size=at_book_size(sample, ratios, sampling))
        if schedule:
            valuations = self.shared.valuations.calibration
            seen = [self._static(valuations[name]) for name in self.hedge.calibrate_on]
            static = static_hedge(seen, self._static(final), self.sized)
            result = replace(by_instrument(schedule, result), static=static)
            as_traded = ratios @ sample.rows()[1:]
            self.shared.rebalanced.setdefault(sample.generator, {})[self.name] = as_traded
        return result

    def _capital(self, today: Held, throughout: Held) -> Capital | None:
        regime, highest_level = self.inputs.regime, self.inputs.highest_level
        if regime is None:
            return None
        generator, known = today.sample.generator, self.shared.unhedged_capital
        in_a_year = self.shared.valuations.one_year.get(generator)
        one_year = self._static(in_a_year) if in_a_year else None
        key = generator, self.hedge.liability
        if key not in known:
            known[key] = unhedged_capital(regime, today.sample, one_year, highest_level)
        capital = capital_of(regime, today, throughout, one_year, highest_level)
        return replace(capital, unhedged=known[key])
