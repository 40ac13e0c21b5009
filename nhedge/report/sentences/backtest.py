"""A backtest of the hedges in words: what was promised, what happened, and on what evidence."""

from collections.abc import Iterator, Sequence

from nhedge.errors import counted
from nhedge.evaluate.backtest import HedgeBacktest
from nhedge.formatting import amount, rounded
from nhedge.report.sentences.words import model


def backtest_sentences(backtests: Sequence[HedgeBacktest]) -> list[str]:
    """Each hedge is spoken of under the first generator that judges it."""
    first = {backtest.hedge: backtest for backtest in reversed(backtests)}
    own = [backtest for backtest in backtests if backtest is first[backtest.hedge]]
    return [sentence for backtest in own for sentence in _outcome(backtest)] + [*_evidence(own)]


def _outcome(backtest: HedgeBacktest) -> Iterator[str]:
    promised, real = backtest.typical("standard_deviation"), backtest.typical("surprise")
    opening = f"Under {model(backtest.generator)}, the hedge {backtest.hedge} promised"
    without = amount(backtest.typical("unhedged_surprise"))
    if backtest.surprise_ratio is None:
        yield f"{opening} to leave no risk from the trend, and left none."
        return
    yield (
        f"{opening} a standard deviation of about {amount(promised)} after "
        f"{counted(backtest.years, 'year')}. The real surprises were typically {amount(real)}. "
        f"Set against each origin's own promise, that is a surprise ratio of "
        f"{rounded(backtest.surprise_ratio, 2)}."
    )
    if not any(ratio for origin in backtest.origins for ratio in origin.ratios.values()):
        yield "It would have held nothing at any origin."
    elif real < backtest.typical("unhedged_surprise"):
        yield f"Without the hedge they would have been {without}."
    else:
        yield f"It did not help: without it they would have been {without}."


def _evidence(backtests: Sequence[HedgeBacktest]) -> Iterator[str]:
    if not backtests:
        return
    fewest = min(backtests, key=lambda backtest: backtest.separate_windows)
    first, last = fewest.origins[0].origin, fewest.origins[-1].origin
    origins = f"{len(fewest.origins)} origins from {first} to {last}" if last > first else first
    yield (
        f"This rests on {'the one origin of ' * (last == first)}{origins}, and so on only "
        f"{counted(fewest.separate_windows, 'separate window')} of national data. That can show a "
        "promise to be several times too small, but cannot test a 1 in 200 loss."
    )
