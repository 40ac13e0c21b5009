"""For books that an insurer holds: where it stands, and what to do at what price.

Each sentence is under the generator that is worst for its own measure.
"""

from collections.abc import Iterator, Sequence

from nhedge.evaluate.results import AsHeld, HedgeResult, Results
from nhedge.formatting import amount, effect, joined, rate
from nhedge.report.sentences.effects import Effect, best_known, highest, to_go_by
from nhedge.report.sentences.holdings import actions, aim, other_way
from nhedge.report.sentences.words import in_years, model, named, worst_model

MOST_PRICES = 4  # break-even prices in the answer; the report has them all
CLEARLY = 1.02  # a standard deviation must be this many times another to be called higher


def held(row: HedgeResult) -> AsHeld:
    """The row's books as they are held, which every run since release 0.3 has."""
    assert row.as_held is not None
    return row.as_held


def held_deviations(row: HedgeResult) -> tuple[float, float]:
    """The books' standard deviation together and apart, at their real size if that is known."""
    books = held(row)
    return (
        books.standard_deviation_at_book_size or books.standard_deviation,
        books.standalone_standard_deviation_at_book_size or books.standalone_standard_deviation,
    )


def riskiest_as_held(rows: Sequence[HedgeResult]) -> HedgeResult:
    """Under the generator that gives the books their highest standard deviation."""
    return max(rows, key=lambda row: held_deviations(row)[0])


def riskiest_after(rows: Sequence[HedgeResult], results: Results) -> Effect:
    """Under the generator that leaves the highest standard deviation."""
    return max((best_known(row, results) for row in rows), key=lambda each: each.after)


def standing(rows: Sequence[HedgeResult], results: Results) -> Iterator[str]:
    """Which way the books are exposed, and what holding them together is worth."""
    row = riskiest_as_held(rows)
    books, (together, apart) = held(row), held_deviations(row)
    several, change = len(books.portfolios) > 1, books.change_if_mortality_falls
    subject = f"{named(*books.portfolios)} {'together lose' if several else 'loses'}"
    if change:
        fate, way = ("live longer", "lower") if change > 0 else ("die sooner", "higher")
        cost = f"1% {way} mortality costs {amount(abs(change))}"
        yield f"As held, {subject} if people {fate}: {cost} under {model(row.generator)}."
    sentence = (
        f"The standard deviation from {best_known(row, results).risk} is {amount(together)} under "
        f"{worst_model(row.generator, len(rows))}"
    )
    if several:
        sentence += f", against {amount(apart)} if the books were held apart"
    yield f"{sentence}."
    yield from capital_as_held(rows, results)


def capital_as_held(rows: Sequence[HedgeResult], results: Results) -> Iterator[str]:
    """The formula's capital and risk margin, and how much less they are than for the books
    apart."""
    regime = results.provenance.settings.regime
    if not regime or not rows[0].as_held:
        return
    row = highest(rows, lambda row: held(row).capital or 0)
    books = held(row)

    def with_saving(together: float, apart: float | None) -> str:
        saving = (apart or together) - together
        return amount(together) + (f" ({amount(saving)} less than apart)" if saving > 0 else "")

    capital = with_saving(books.capital or 0, books.standalone_capital)
    sentence = (
        f"Under {model(row.generator)}, the {regime.title} life module for "
        f"{named(*books.portfolios)} as held is {capital}"
    )
    if books.risk_margin is not None:
        margin = with_saving(books.risk_margin, books.standalone_risk_margin)
        sentence += f", and its risk margin is {margin}"
    yield f"{sentence}."


def recommendation(rows: Sequence[HedgeResult], results: Results) -> Iterator[str]:
    """The action and its size, what it does to the risk, and what it costs."""
    hedge = rows[0]
    steps, alternative = actions(hedge), other_way(hedge)
    action = joined(steps) if steps else "keep the books as they are"
    action += f", or {alternative}" if alternative else ""
    if hedge.method == "fixed":
        yield f"The hedge {named(hedge.name)}, as given, is to {action}."
    elif hedge.schedule and len(hedge.schedule) > 1 and to_go_by(hedge) is hedge:
        first = in_years(0, hedge.schedule[0].to_year)
        yield f"The hedge {named(hedge.name)} is a schedule that {aim(hedge)}: {first}, {action}."
    else:
        yield f"The hedge {named(hedge.name)} {aim(hedge)}: {action}."
    if steps or hedge.schedule:
        yield from _change_in_risk(rows, results, "the first of these" if alternative else "that")
        yield from _price(rows)
    yield from _break_even(rows)
    yield from _safest_instead(rows, results)


def _change_in_risk(rows: Sequence[HedgeResult], results: Results, subject: str) -> Iterator[str]:
    """Under the generator that the books' standing was given for; then any that is worse."""
    first = riskiest_as_held(rows)
    found = best_known(first, results)
    sentence = (
        f"Under {model(first.generator)}, {subject} takes the standard deviation from "
        f"{amount(held_deviations(first)[0])} to {amount(found.after)}"
    )
    if held(first).portfolios != first.liabilities:
        sentence += f", and {effect(found.reduction)} of {named(*first.liabilities)} alone"
    yield f"{sentence}."
    worst = riskiest_after(rows, results)
    most_left = worst.row if worst.after > CLEARLY * found.after else first
    raised = [r for r in rows if best_known(r, results).after > CLEARLY * held_deviations(r)[0]]
    for row in rows:
        if row is not first and any(row is each for each in (most_left, *raised[:1])):
            before, after = held_deviations(row)[0], best_known(row, results).after
            verb = "raises the risk," if after > CLEARLY * before else "leaves more, going"
            yield (
                f"Under {model(row.generator)} it {verb} from {amount(before)} to {amount(after)}."
            )


def _price(rows: Sequence[HedgeResult]) -> Iterator[str]:
    hedge = rows[0]
    unpriced = [name for name in hedge.ratios if name not in hedge.trades]
    if hedge.trades:
        price = amount(abs(hedge.cost)) if hedge.cost else "nothing, net"
        sentence = f"The trades {'cost' if hedge.cost >= 0 else 'earn'} {price}"
        released = {
            row.generator: (held(row).risk_margin or 0) - row.capital.risk_margin
            for row in rows
            if row.capital and row.capital.risk_margin is not None and not unpriced
        }
        if released and not any(released.values()):
            sentence += ", and release no risk margin"
        elif released:
            generator = highest(released, lambda name: -released[name])
            least, gain = released[generator], released[generator] - hedge.cost
            sentence += (
                f". Under {model(generator)} they {'lower' if least >= 0 else 'raise'} the risk "
                f"margin by {amount(abs(least))}, a net {'gain' if gain >= 0 else 'loss'} of "
                f"{amount(abs(gain))}"
            )
        yield f"{sentence}."
    if unpriced:
        yield (
            f"No price is counted for resizing {named(*unpriced)}, though someone must be paid to "
            "take a risk. To weigh that, add a treaty with its fee under instruments."
        )


def _break_even(rows: Sequence[HedgeResult]) -> Iterator[str]:
    prices = []
    for name in list(rows[0].break_even_prices or ())[:MOST_PRICES]:
        trade = rows[0].trades[name]
        each = [row.break_even_prices[name] for row in rows if row.break_even_prices]
        price = min(each) if trade.price_name == "fee" else max(each)
        if trade.price_name == "fee" and price <= 0:
            prices.append(f"{named(name)} at no fee, as it releases no risk margin")
        else:
            quote = f"{100 * trade.price:g}%"
            prices.append(f"{named(name)} at a {trade.price_name} of {rate(price)} (it is {quote})")
    if prices:
        hedge, against = rows[0], ""
        if held(hedge).portfolios != hedge.liabilities:
            against = f" against only {named(*hedge.liabilities)}"
        yield (
            f"Taken alone and in full{against}, each trade breaks even as follows: "
            f"{'; '.join(prices)}."
        )


def _safest_instead(rows: Sequence[HedgeResult], results: Results) -> Iterator[str]:
    row = riskiest_after(rows, results).row
    if not row.frontier or row.at_book_size:  # the frontier is then for very many lives
        return
    if len(row.trades) < len(row.ratios):  # and then it resizes a portfolio for nothing
        return
    safest = row.frontier[-1]
    if row.standard_deviation > CLEARLY * safest.standard_deviation:
        price = (
            f"cost {amount(safest.cost)}" if safest.cost >= 0 else f"earn {amount(-safest.cost)}"
        )
        yield (
            f"The safest mix under {model(row.generator)} would {price}, and leave a standard "
            f"deviation of {amount(safest.standard_deviation)}."
        )
