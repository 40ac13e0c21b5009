"""One hedge's stages: it is calibrated, and then evaluated under each of its generators."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.methods import calibrate, cautions
from nhedge.calibrate.sample import Sample
from nhedge.calibrate.schedule import Schedule, make_schedule, without_noise_below_zero
from nhedge.evaluate.book_size import at_book_size, sampling_covariance
from nhedge.evaluate.capital import Held, capital_of, unhedged_capital
from nhedge.evaluate.measures import evaluate_hedge, holdings_of
from nhedge.evaluate.rebalanced import by_instrument, static_hedge, todays_ratios
from nhedge.evaluate.results import Capital, HedgeResult, Sensitivity
from nhedge.evaluate.sensitivity import net
from nhedge.evaluate.uncertainty import with_errors
from nhedge.notices import Notice
from nhedge.parallel import Workers
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.jobs import FinishedJobs, has_book_size
from nhedge.spec.hedging import Hedge
from nhedge.value.valuation import Valuation


@dataclass
class HedgeStudies:
    """What the hedges of one run share, and what they leave besides their results."""

    inputs: Inputs
    valuations: FinishedJobs
    sensitivities: Mapping[str, Mapping[str, Sensitivity]]  # by generator and instrument
    workers: Workers
    notices: list[Notice] = field(default_factory=list)
    # By generator and rebalanced hedge: the value on each path of its instruments, as held.
    rebalanced: dict[str, dict[str, Floats]] = field(default_factory=dict)
    _unhedged_capital: dict[tuple[str, str], Capital] = field(default_factory=dict)

    def study(self, name: str, hedge: Hedge) -> list[HedgeResult]:
        """The hedge's result under each generator that it is evaluated on."""
        schedule = self._schedule(hedge)
        by_period: dict[int, Valuation] = {}  # as calibration and evaluation often share paths

        def sample(valuation: Valuation) -> Sample:
            if schedule is None:
                return Sample(valuation, hedge)
            if id(valuation) not in by_period:
                by_period[id(valuation)] = schedule.valuation(valuation, self.workers)
            return Sample(by_period[id(valuation)], schedule.mix)

        samples = [sample(self.valuations.calibration[g]) for g in hedge.calibrate_on]
        mix = samples[0].hedge
        ratios = calibrate(mix, samples)
        held = with_errors(mix, samples, ratios, self.inputs.highest_level)
        if schedule:
            ratios = without_noise_below_zero(ratios, held.deviations.std(axis=0))
        self.notices += [notice.about("hedge", name) for notice in cautions(mix, samples, ratios)]
        return [
            self._evaluate(name, hedge, schedule, Held(sample(self.valuations.evaluation[g]), held))
            for g in hedge.evaluators
        ]

    def _schedule(self, hedge: Hedge) -> Schedule | None:
        if not hedge.rebalance:
            return None
        first = self.valuations.calibration[hedge.calibrate_on[0]]
        return make_schedule(hedge, self.inputs.books, first.scenarios.horizon, first.sensitivities)

    def _evaluate(
        self, name: str, hedge: Hedge, schedule: Schedule | None, throughout: Held
    ) -> HedgeResult:
        """`throughout` is of the schedule's parts, if there is one."""
        inputs, sample, held = self.inputs, throughout.sample, throughout.ratios
        generator, ratios = sample.generator, np.array(list(held.ratios.values()))
        final = self.valuations.evaluation[generator]
        today = Held(Sample(final, hedge), todays_ratios(schedule, held) if schedule else held)

        levels = inputs.spec.evaluation.levels
        result = evaluate_hedge(name, sample, held, levels, inputs.highest_level)
        if has_book_size(inputs, hedge):
            sampling = (
                schedule.sampling_covariance(final) if schedule else sampling_covariance(sample)
            )
            result = replace(result, at_book_size=at_book_size(sample, ratios, sampling))
        if schedule:
            seen = [Sample(self.valuations.calibration[g], hedge) for g in hedge.calibrate_on]
            static = static_hedge(seen, today.sample)
            result = replace(by_instrument(schedule, result), static=static)
            self.rebalanced.setdefault(generator, {})[name] = ratios @ sample.rows()[1:]
        if sensitivities := self.sensitivities.get(generator):
            holdings = holdings_of(hedge.liability, today.ratios.ratios)
            result = replace(result, sensitivity=net(sensitivities, holdings))
        return replace(result, capital=self._capital(today, throughout))

    def _capital(self, today: Held, throughout: Held) -> Capital | None:
        regime, highest_level = self.inputs.regime, self.inputs.highest_level
        if regime is None:
            return None
        generator, hedge = today.sample.generator, today.sample.hedge
        in_a_year = self.valuations.one_year.get(generator)
        one_year = Sample(in_a_year, hedge) if in_a_year else None
        key = generator, hedge.liability
        if key not in self._unhedged_capital:
            unhedged = unhedged_capital(regime, today.sample, one_year, highest_level)
            self._unhedged_capital[key] = unhedged
        capital = capital_of(regime, today, throughout, one_year, highest_level)
        return replace(capital, unhedged=self._unhedged_capital[key])
