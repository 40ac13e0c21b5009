"""The spec's instruments, made on its books, and each hedge's limits checked against them."""

from collections.abc import Mapping

from nhedge.calibrate.terms import limits_of
from nhedge.data.curves.interest import Interest
from nhedge.errors import Gathered
from nhedge.pipeline.inputs.past import Past
from nhedge.spec import Spec
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.instruments.trades import MAKERS, Market


def make_trades(
    spec: Spec, books: Mapping[str, Instrument], past: Past, interest: Interest
) -> dict[str, Instrument]:
    """By name. Ratios that they cannot take are refused here, before anything is simulated."""
    ages = {n: range(int(d.ages[0]), int(d.ages[-1]) + 1) for n, d in past.populations.items()}
    market = Market(books, ages, interest, by_payment_year=spec.stochastic_interest is not None)
    trades, problems = {}, Gathered()
    for name, setting in spec.instruments.items():
        with problems.under("instruments", name):
            trades[name] = MAKERS[type(setting)](setting, market)
    problems.check()
    for name, hedge in spec.hedges.items():
        with problems.under("hedges", name):
            limits_of(hedge, {**books, **trades})
    problems.check()
    return trades
