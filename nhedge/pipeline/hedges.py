"""One hedge: calibrated, and then judged under each of its generators."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from nhedge.arrays import Floats
from nhedge.calibrate.methods import calibrate, cautions
from nhedge.calibrate.sample import Sample
from nhedge.evaluate.book_size import at_book_size
from nhedge.evaluate.capital import capital_of, unhedged_capital
from nhedge.evaluate.measures import evaluate_hedge, holdings_of
from nhedge.evaluate.position import TOTAL, position_of, variance_reduction
from nhedge.evaluate.results import Capital, HedgeResult, Sensitivity, StaticHedge
from nhedge.evaluate.sensitivity import net
from nhedge.evaluate.uncertainty import RatioErrors, ratio_errors
from nhedge.notices import Notice
from nhedge.parallel import Workers
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.jobs import Valuations, Valued, has_book_size
from nhedge.pipeline.rebalancing import Schedule
from nhedge.spec.hedging import Hedge
from nhedge.value.valuation import Valuation


@dataclass
class Judge:
    inputs: Inputs
    valuations: Valuations
    sensitivities: Mapping[str, Mapping[str, Sensitivity]]  # by generator and book
    farthest: float  # of the levels that are wanted
    workers: Workers
    notices: list[Notice] = field(default_factory=list)
    rebalanced: dict[str, dict[str, Floats]] = field(default_factory=dict)  # see Run
    _unhedged: dict[tuple[str, str], Capital] = field(default_factory=dict)

    def results(self, name: str, hedge: Hedge) -> list[HedgeResult]:
        schedule, horizon = None, self.inputs.spec.seen_after
        if hedge.rebalance:
            basis = self.valuations.seen[hedge.calibrate_on[0]].scenarios
            schedule = Schedule.of(
                hedge, self.inputs.books, horizon.years if horizon else None, basis
            )
        known: dict[int, Valuation] = {}

        def sample(generator: str, valued: Valued) -> Sample:
            if schedule is None:
                return Sample(generator, valued.valuation, hedge)
            if id(valued) not in known:
                known[id(valued)] = schedule.valuation(valued, self.workers)
            return Sample(generator, known[id(valued)], schedule.mix)

        samples = [sample(g, self.valuations.seen[g]) for g in hedge.calibrate_on]
        ratios = calibrate(samples[0].hedge, samples)
        held = ratio_errors(samples[0].hedge, samples, ratios, self.farthest)
        if schedule:  # late periods hold so little risk that their ratios may be noise
            ratios = np.where(ratios > -2 * held.deviations.std(axis=0), np.abs(ratios), ratios)
        self.notices += [
            notice.about("hedge", name) for notice in cautions(samples[0].hedge, samples, ratios)
        ]
        judged = [sample(g, self.valuations.judged[g]) for g in hedge.evaluators]
        return [self._judge(name, hedge, schedule, each, held) for each in judged]

    def _judge(
        self, name: str, hedge: Hedge, schedule: Schedule | None, sample: Sample, held: RatioErrors
    ) -> HedgeResult:
        generator, levels = sample.generator, self.inputs.spec.evaluation.levels
        final = self.valuations.judged[generator].valuation
        whole, today = Sample(generator, final, hedge), schedule.today(held) if schedule else held
        result = evaluate_hedge(name, sample, held, levels, self.farthest)
        if has_book_size(self.inputs, hedge):
            noise = [(b, final.noise[b].by_year) for b in (hedge.liability, *hedge.instrument)]
            ratios = np.array(list(held.ratios.values()))
            size = at_book_size(sample, ratios, schedule.noise(final) if schedule else noise)
            result = replace(result, at_book_size=size)
        if schedule:
            result = replace(schedule.folded(result), static=self._static(whole))
            as_held = np.array(list(held.ratios.values())) @ sample.rows()[1:]
            self.rebalanced.setdefault(generator, {})[name] = as_held
        if books := self.sensitivities.get(generator):
            result = replace(
                result, sensitivity=net(books, holdings_of(hedge.liability, today.ratios))
            )
        if self.inputs.spec.evaluation.capital:
            soon = self.valuations.one_year.get(generator)
            one_year = Sample(generator, soon.valuation, hedge) if soon else None
            capital = capital_of((whole, today), (sample, held), one_year, self.farthest)
            if (key := (generator, hedge.liability)) not in self._unhedged:
                self._unhedged[key] = unhedged_capital(whole, one_year, self.farthest)
            result = replace(result, capital=replace(capital, unhedged=self._unhedged[key]))
        return result

    def _static(self, sample: Sample) -> StaticHedge:
        hedge, books = sample.hedge, sample.rows()
        seen = [Sample(g, self.valuations.seen[g].valuation, hedge) for g in hedge.calibrate_on]
        ratios = calibrate(hedge, seen).tolist()
        position = position_of(books, ratios)
        named = dict(zip(hedge.instrument, ratios, strict=True))
        return StaticHedge(named, position.variance(TOTAL) ** 0.5, variance_reduction(position))
