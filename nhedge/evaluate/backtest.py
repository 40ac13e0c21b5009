"""A hedge's promises, held against what really happened."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats, thinned
from nhedge.calibrate.sample import Sample
from nhedge.evaluate.position import INSTRUMENT, LIABILITY, TOTAL, position_of
from nhedge.formatting import generator_name, rounded
from nhedge.notices import Notice

TOO_SURPRISING = 1.5  # a surprise ratio
DRAWN_PATHS = 2000  # of each origin


@dataclass(frozen=True, kw_only=True)
class BacktestOrigin:
    """A hedge chosen at the end of one past year, and judged on the years that followed.

    A surprise is the real value less the paths' mean, so a positive one is a loss. A standard
    deviation is that of the paths, and so what was promised.
    """

    origin: int
    ratios: dict[str, float]
    surprise: float
    standard_deviation: float
    unhedged_surprise: float
    unhedged_standard_deviation: float
    percentile: float  # the share of the paths with a smaller surprise; a tie counts as half


@dataclass(frozen=True, kw_only=True)
class HedgeBacktest:
    """One hedge under one generator. These fields are those of `hedge_backtests`.

    A surprise ratio is the root mean square of each surprise over its promised standard deviation.
    It is 1 if the promises were honest, and None if no risk was promised at all.
    """

    hedge: str
    generator: str
    years: int  # after each origin
    origins: list[BacktestOrigin]
    surprise_ratio: float | None
    unhedged_surprise_ratio: float | None
    separate_windows: int  # how many of the origins' years do not overlap

    def typical(self, figure: str) -> float:
        """The root mean square of one of the origins' figures."""
        return _root_mean_square([getattr(origin, figure) for origin in self.origins])


@dataclass(frozen=True)
class Replayed:
    """An origin's figures, and some of its paths to draw."""

    figures: BacktestOrigin
    points: Floats  # [path, the liability and the calibrated instruments], less their means


def judge_origin(year: int, ratios: Floats, paths: Sample, real: Sample) -> Replayed:
    """`real` has one path, which is history."""
    books, multiples = paths.rows(), ratios.tolist()
    position = position_of(books, multiples)
    liability, *instruments = (float(row[0]) for row in real.rows())
    hedged = liability + float(ratios @ instruments)
    surprises = np.array([liability, 0, hedged]) - position.means
    surprises[~position.risky] = 0  # which leaves only rounding
    deviations = np.hstack(list(position.chunks()))
    figures = BacktestOrigin(
        origin=year,
        ratios=dict(zip(paths.hedge.instrument, multiples, strict=True)),
        surprise=float(surprises[TOTAL]),
        standard_deviation=position.variance(TOTAL) ** 0.5,
        unhedged_surprise=float(surprises[LIABILITY]),
        unhedged_standard_deviation=position.variance(LIABILITY) ** 0.5,
        percentile=float(1 + np.sign(surprises[TOTAL] - deviations[TOTAL]).mean()) / 2,
    )
    return Replayed(figures, thinned(deviations[[LIABILITY, INSTRUMENT]], DRAWN_PATHS).T)


def hedge_backtest(
    hedge: str, generator: str, years: int, origins: list[BacktestOrigin]
) -> HedgeBacktest:
    """From its origins, in order."""
    separate: list[int] = []
    for origin in origins:
        if not separate or origin.origin >= separate[-1] + years:
            separate.append(origin.origin)
    return HedgeBacktest(
        hedge=hedge,
        generator=generator,
        years=years,
        origins=origins,
        surprise_ratio=_ratio([(o.surprise, o.standard_deviation) for o in origins]),
        unhedged_surprise_ratio=_ratio(
            [(o.unhedged_surprise, o.unhedged_standard_deviation) for o in origins]
        ),
        separate_windows=len(separate),
    )


def _ratio(pairs: Sequence[tuple[float, float]]) -> float | None:
    ratios = [surprise / promised for surprise, promised in pairs if promised]
    return _root_mean_square(ratios) if ratios else None


def _root_mean_square(values: Sequence[float]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def broken_promises(backtest: HedgeBacktest, has_model_error: bool) -> Iterator[Notice]:
    """A caution, if history surprised the hedge by far more than it promised."""
    if (ratio := backtest.surprise_ratio or 0) > TOO_SURPRISING:
        remedy = "Raise its model_error" if has_model_error else "Add model_error: true to it"
        yield Notice(
            "promise_not_kept",
            f"history surprised it by {rounded(ratio, 2)} times what "
            f"{generator_name(backtest.generator)} promised, so that generator understates the "
            f"risk left. {remedy}.",
        ).about("hedge", backtest.hedge)
