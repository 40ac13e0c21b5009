"""A hedge's ratios as they were chosen, with their errors, ready to be judged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from nhedge.arrays import Floats
from nhedge.calibrate.methods import METHODS, calibrate, cautions
from nhedge.calibrate.sample import Sample
from nhedge.calibrate.schedule import Schedule, without_noise_below_zero
from nhedge.errors import InputError
from nhedge.evaluate.results import Holding
from nhedge.evaluate.uncertainty import CalibratedRatios, with_errors
from nhedge.notices import Notice


@dataclass(frozen=True)
class Hedged:
    """A hedge at its ratios, on one generator's paths."""

    sample: Sample  # of its liability and its instruments
    ratios: CalibratedRatios  # today's
    # If it is rebalanced: the sample whose instruments are its schedule's parts, and their ratios.
    rebalanced: tuple[Sample, CalibratedRatios] | None = None

    @cached_property
    def over_time(self) -> tuple[Sample, CalibratedRatios]:
        """What gives its value on each path, whether or not it is rebalanced."""
        return self.rebalanced or (self.sample.at(self.ratios.in_order), self.ratios)


@dataclass(frozen=True)
class Calibration:
    """What calibration found for one hedge."""

    ratios: CalibratedRatios  # by instrument; or if it is rebalanced, by part of its schedule
    schedule: Schedule | None
    static: Floats  # the ratios that it would have if it were never rebalanced
    notices: list[Notice]

    def by_instrument(self, figures: dict[str, float], period: int = 0) -> dict[str, float]:
        """From a figure for each of `ratios` to one for each instrument, by default today's."""
        return self.schedule.in_period(figures, period) if self.schedule else figures

    def on(self, sample: Sample, parts: Sample | None) -> Hedged:
        """These ratios on a sample of the instruments and, with a schedule, one of its parts."""
        if parts is None:
            return Hedged(sample, self.ratios)
        first = self.ratios.deviations[:, : len(sample.hedge.instrument)]
        today = CalibratedRatios(self.by_instrument(self.ratios.ratios), first, self.ratios.paths)
        return Hedged(sample, today, (parts, self.ratios))

    def holdings(self, errors: dict[str, float]) -> list[Holding] | None:
        """The ratios in each period, with these errors of theirs, if it is rebalanced."""
        if self.schedule is None:
            return None
        ends, ratios = self.schedule.ends, self.ratios.ratios
        return [
            Holding(start, end, self.by_instrument(ratios, i), self.by_instrument(errors, i))
            for i, (start, end) in enumerate(zip([0, *ends], ends, strict=False))
        ]


def choose(
    samples: Sequence[Sample],
    schedule: Schedule | None,
    parts: Sequence[Sample],
    highest_level: float,
) -> Calibration:
    """Calibrate on the samples of some generators; or with a schedule, on those of its parts."""
    static = calibrate(samples[0].hedge, samples)
    own, mix = (parts, schedule.mix) if schedule else (samples, samples[0].hedge)
    ratios = calibrate(mix, own) if schedule else static
    chosen = with_errors(mix, own, ratios, highest_level)
    if schedule:
        ratios = without_noise_below_zero(ratios, chosen.deviations.std(axis=0))
    return Calibration(chosen, schedule, static, cautions(mix, own, ratios))


def ratios_on_todays_curve(samples: Sequence[Sample]) -> dict[str, float] | None:
    """Those that the hedge's method gives once interest's part is taken out of every value."""
    hedge, without = samples[0].hedge, []
    if "interest" not in samples[0].valuation.figures or not METHODS[hedge.method].on_risk:
        return None
    for sample in samples:
        figures = sample.valuation.figures
        values = {"value": figures["value"] - figures["interest"]}
        without.append(replace(sample, valuation=replace(sample.valuation, figures=values)))
    try:
        return dict(zip(hedge.instrument, calibrate(hedge, without).tolist(), strict=True))
    except InputError:  # an instrument whose only risk is interest
        return None
