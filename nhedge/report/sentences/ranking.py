"""Which one of a liability's hedges the answer gives."""

from nhedge.evaluate.results import HedgeResult, Results
from nhedge.report.sentences.effects import at_real_size, best_known, for_many_lives, least_removed
from nhedge.report.sentences.words import named, the_worst_of

Rivals = dict[str, list[HedgeResult]]  # by hedge: its result under each generator


def best_of(rivals: Rivals, results: Results) -> tuple[str, list[str]]:
    """The best hedge's name, and the sentence that says why, if there is more than one.

    Hedges are compared only under the generators that judge them all. If the user asked for the
    least cost, that decides. Otherwise the variance left does, at the real size if that is known.
    """
    first = next(iter(rivals.values()))
    if len(rivals) == 1:
        return first[0].name, []
    judges = [{row.generator for row in rows} for rows in rivals.values()]
    common = [row.generator for row in first if all(row.generator in own for own in judges)]
    compared = {
        name: [row for row in rows if row.generator in common or not common]
        for name, rows in rivals.items()
    }
    all_of_them = f"the {len(rivals)} hedges of {named(*first[0].liabilities)}"
    if any(rows[0].method == "least_cost" for rows in rivals.values()):
        best, claim = _cheapest(compared), "has the least cost plus risk margin"
        proviso = ""
    else:
        best, claim, proviso = _safest(compared, results)
    if not claim:
        return best, []
    if not common:
        return best, [f"No one generator judges all {all_of_them}, so they cannot be ranked."]
    return best, [f"Of {all_of_them}, {named(best)} {claim} under {the_worst_of(common)}{proviso}."]


def _cheapest(rivals: Rivals) -> str:
    """Of those with a price for everything that they hold. In a tie, one that sought it.

    A trade's cost depends on the generator that its hedge is first calibrated on. So that this
    decides nothing, each is taken at the highest of its costs.
    """
    costs: dict[str, float] = {}
    for row, *_ in rivals.values():
        for name, trade in row.trades.items():
            costs[name] = max(costs.get(name, trade.cost), trade.cost)

    def total(name: str) -> tuple[float, bool]:
        rows = rivals[name]
        margins = [row.capital.risk_margin or 0 for row in rows if row.capital]
        cost = sum(ratio * costs[trade] for trade, ratio in rows[0].ratios.items())
        return float(f"{cost + max(margins):.9g}"), rows[0].method != "least_cost"

    return min(
        (name for name, (row, *_) in rivals.items() if len(row.trades) == len(row.ratios)),
        key=total,
    )


def _safest(rivals: Rivals, results: Results) -> tuple[str, str, str]:
    sized = all(at_real_size(rows[0], results) for rows in rivals.values())
    effect_of = at_real_size if sized else for_many_lives
    worst = {
        name: least_removed([effect_of(row, results) or best_known(row, results) for row in rows])
        for name, rows in rivals.items()
    }
    best = max(worst, key=lambda name: worst[name].reduction or 0)
    if (removed := worst[best].reduction) is None:
        return best, "", ""
    cutoff = removed - 2 * (worst[best].row.standard_errors.variance_reduction or 0)
    close = [name for name, own in worst.items() if name != best and (own.reduction or 0) >= cutoff]
    tie = f", though within two standard errors of {named(*close)}" if close else ""
    return best, f"leaves the least variance{' at this size' if sized else ''}", tie
