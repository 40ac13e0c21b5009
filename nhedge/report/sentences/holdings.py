"""What a hedge holds: as ratios, or as what the insurer must do to get there."""

import re

from nhedge.calibrate.methods import METHODS
from nhedge.calibrate.sample import holdings_of
from nhedge.evaluate.decision import NO_CHANGE, changes
from nhedge.evaluate.results import HedgeResult, Trade
from nhedge.formatting import amount, estimate, joined, rounded, share
from nhedge.report.sentences.words import in_years, the_worst_of


def as_ratios(hedge: HedgeResult) -> str:
    """What follows the hedge's name: its ratios, and what its method chose them for."""
    errors = hedge.standard_errors.ratios
    held = joined(f"{estimate(h, errors[name])} times {name}" for name, h in hedge.ratios.items())
    start = f"holds {held} against {joined(hedge.liabilities)}"
    if hedge.method == "fixed":
        return f"{start}, as given."
    if hedge.schedule and len(hedge.schedule) > 1:
        first = in_years(0, hedge.schedule[0].to_year)
        return f"{start} {first}, as part of a schedule that {_aim(hedge)}."
    return f"{start}, which {_aim(hedge)}."


def _aim(hedge: HedgeResult) -> str:
    """As in "minimises the variance under Lee-Carter"."""
    method, under = METHODS[hedge.method], the_worst_of(hedge.calibrated_on)
    if hedge.at_bound and method.needs:
        return f"is at its bound, and so does not match the {hedge.method} under {under}"
    limits = [] if hedge.budget is None else [f"a budget of {amount(hedge.budget)}"]
    if any(name not in hedge.trades for name in hedge.at_bound):
        limits.append("its bounds")
    return f"{method.aim} under {under}" + (f", within {joined(limits)}" if limits else "")


def actions(hedge: HedgeResult, is_held: bool) -> list[str]:
    """What takes the insurer from doing nothing to the hedged position, as orders."""
    ratios = changes(hedge, is_held)
    if not is_held:
        held = [
            f"all of {name}" if ratio == 1 else f"{rounded(ratio, 3)} times {name}"
            for name, ratio in ratios.items()
        ]
        return [f"hold {joined(held)} against {joined(hedge.liabilities)}"] if held else []
    holdings = holdings_of(hedge.liabilities, ratios)
    return [
        _trade(hedge.trades[name], ratio, hedge)
        if name in hedge.trades
        else _resize(name, holdings[name])
        for name, ratio in ratios.items()
    ]


def _trade(trade: Trade, ratio: float, hedge: HedgeResult) -> str:
    subject = re.sub("`(.*)`", r"\1", trade.subject, flags=re.DOTALL)
    if trade.type != "new_business":
        return f"{trade.verb} {_part_of(ratio, subject)}"
    book = subject.removesuffix(" anew")
    return (
        _resize(book, 1 + ratio)
        if book in hedge.liabilities
        else f"take on {_part_of(ratio, book)}"
    )


def _resize(portfolio: str, multiple: float) -> str:
    """From a portfolio as it is held to this multiple of it."""
    if abs(multiple - 2) < NO_CHANGE:
        return f"double {portfolio}"
    if multiple > 2:
        return f"grow {portfolio} to {rounded(multiple, 2)} times as many lives"
    if multiple > 1:
        return f"grow {portfolio} by {share(multiple - 1)}"
    if multiple > -NO_CHANGE:
        return f"cede {_part_of(1 - multiple, portfolio)}"
    return f"cede all of {portfolio} and sell {_part_of(-multiple, 'it')} again"


def _part_of(ratio: float, subject: str) -> str:
    if abs(ratio - 1) < NO_CHANGE:
        return f"all of {subject}"
    if NO_CHANGE < ratio < 1:
        return f"{share(ratio)} of {subject}"
    return f"{rounded(ratio, 3 if ratio > 1 else 2)} times {subject}"
