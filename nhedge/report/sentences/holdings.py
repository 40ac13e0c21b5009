"""What a hedge holds: as ratios, or as what the insurer must do to get there."""

from nhedge.calibrate.methods import METHODS
from nhedge.calibrate.sample import holdings_of
from nhedge.evaluate.results import HedgeResult
from nhedge.formatting import amount, estimate, figure, joined, rounded, share
from nhedge.report.sentences.effects import to_go_by
from nhedge.report.sentences.words import in_years, named, the_worst_of

NO_CHANGE = 5e-4  # a ratio this near to what is held already calls for no action


def aim(hedge: HedgeResult) -> str:
    """What its method does, as in "minimises the variance under Lee-Carter"."""
    method, under = METHODS[hedge.method], the_worst_of(hedge.calibrated_on)
    if hedge.at_bound and method.needs:
        return f"is at its bound, and so does not match the {hedge.method} under {under}"
    limits = [] if hedge.budget is None else [f"a budget of {amount(hedge.budget)}"]
    if to_go_by(hedge) is hedge and any(name not in hedge.trades for name in hedge.at_bound):
        limits.append("its bounds")
    return f"{method.aim} under {under}" + (f", within {joined(limits)}" if limits else "")


def as_ratios(hedge: HedgeResult, static: bool = False) -> str:
    """What follows the hedge's name. With `static`, a rebalanced hedge is never rebalanced."""
    errors = hedge.standard_errors.ratios
    if static and hedge.static:
        ratios = {name: figure(ratio, 3) for name, ratio in hedge.static.ratios.items()}
    else:
        ratios = {name: estimate(ratio, errors[name]) for name, ratio in hedge.ratios.items()}
    held = joined(f"{ratio} times {named(name)}" for name, ratio in ratios.items())
    start = f"holds {held} against {named(*hedge.liabilities)}"
    if hedge.method == "fixed":
        return f"{start}, as given."
    if hedge.schedule and len(hedge.schedule) > 1 and not static:
        first = in_years(0, hedge.schedule[0].to_year)
        return f"{start} {first}, as part of a schedule that {aim(hedge)}."
    return f"{start}, which {aim(hedge)}."


def _part_of(ratio: float, subject: str) -> str:
    if abs(ratio - 1) < NO_CHANGE:
        return f"all of {subject}"
    return f"{share(ratio)} of {subject}" if ratio < 1 else f"{_times(ratio)} {subject}"


def _times(multiple: float) -> str:
    return f"{rounded(multiple, 3 if multiple < 2 or multiple >= 100 else 2)} times"


def _resize(portfolio: str, multiple: float) -> str:
    """From a portfolio as it is held to this multiple of it."""
    if multiple > 1:
        return f"hold {_times(multiple)} {named(portfolio)}"
    if multiple > -NO_CHANGE:
        return f"cede {_part_of(1 - multiple, named(portfolio))}"
    return f"cede all of {named(portfolio)} and sell {_part_of(-multiple, 'it')} again"


def actions(hedge: HedgeResult) -> list[str]:
    """What takes the books from as they are held to the hedged position. Empty if nothing need."""
    ratios, found = to_go_by(hedge).ratios, []
    holdings = holdings_of(hedge.liabilities, ratios)
    for name, ratio in ratios.items():
        if trade := hedge.trades.get(name):
            if ratio >= NO_CHANGE:
                found.append(f"{trade.verb} {_part_of(ratio, trade.subject)} ({named(name)})")
        elif abs(holdings[name] - 1) >= NO_CHANGE:
            found.append(_resize(name, holdings[name]))
    return found


def other_way(hedge: HedgeResult) -> str | None:
    """If one portfolio is resized, the same balance can be had by resizing the liability."""
    (name, ratio), *others = to_go_by(hedge).ratios.items()
    if others or hedge.trades or name in hedge.liabilities or len(hedge.liabilities) > 1:
        return None
    if ratio < NO_CHANGE or abs(ratio - 1) < NO_CHANGE:
        return None
    return _resize(hedge.liability, 1 / ratio)
