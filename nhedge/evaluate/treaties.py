"""The treaties in force, and what the figures leave out about any treaty."""

from collections.abc import Iterator, Mapping

from nhedge.evaluate.results import HedgeResult, Results, TreatyInForce
from nhedge.formatting import amount, joined
from nhedge.notices import Notice
from nhedge.spec import Spec
from nhedge.value.analytic.central import Projection, weighted_survival
from nhedge.value.analytic.sensitivities import own_lives_slopes
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.instruments.legs import PolicyLegs


def treaties_in_force(
    spec: Spec, books: Mapping[str, Instrument], projection: Projection | None
) -> list[TreatyInForce]:
    """Their reserves are on this projection, if there is one."""
    found = []
    for name, setting in spec.treaties_in_force.items():
        treaty, reserve = books[setting.portfolio].signed[name], None
        if projection and setting.basis == "original_terms" and not treaty.is_swap:
            reserve = -projection.value(treaty.legs)
        terms = vars(setting.model_copy(update={"fee": treaty.fee}))
        found.append(TreatyInForce(name=name, reserve=reserve, **terms))
    return found


def collateral_notices(results: Results) -> Iterator[Notice]:
    """For each reserve that is, or would be, left with a reinsurer."""
    currency = results.provenance.settings.currency

    def notice(names: list[str], reserve: float, verb: str) -> Notice:
        return Notice(
            "collateral_assumed",
            f"a reserve of {amount(reserve, currency=currency)} {verb} with the reinsurer, under "
            f"{joined(names)}. The figures assume full collateral, and charge nothing for its "
            "default.",
        )

    for treaty in results.treaties_in_force:
        if treaty.reserve and treaty.reserve > 0:
            yield notice([treaty.name], treaty.reserve, "is").about("portfolio", treaty.portfolio)
    for hedge in {hedge.name: hedge for hedge in reversed(results.hedges)}.values():
        left = {name: hedge.ratios[name] * (own.reserve or 0) for name, own in hedge.trades.items()}
        if left := {name: reserve for name, reserve in left.items() if reserve > 0}:
            yield notice([*left], sum(left.values()), "would be").about("hedge", hedge.name)


def over_ceded(
    instruments: Mapping[str, Instrument], hedges: list[HedgeResult], projection: Projection
) -> Iterator[Notice]:
    """For each book that loses from deaths before its risk premium treaties, and gains after."""

    def slope(legs: PolicyLegs) -> float:
        weights = projection.legs(legs).weights
        return own_lives_slopes(weights, weighted_survival(projection.scenarios, weights)).sum()

    def notice(book: str, treaties: list[str]) -> Notice:
        return Notice(
            "gains_from_deaths",
            f"net of {joined(treaties)}, {book} gains when people die sooner: the sums at risk "
            "that are ceded are more than the insurer would lose, as its reserves are above the "
            "surrender values. The standard formula charges nothing for the longevity risk that "
            "this leaves, so the capital is too low. Check the surrender values.",
        )

    for name, book in instruments.items():
        if book.deal or not (book.gross and book.policies):
            continue
        signed = [n for n, treaty in book.signed.items() if treaty.legs.needs_projection]
        if signed and slope(book.gross) > 0 > slope(book.policies):
            yield notice("it", signed).about("portfolio", name)
            continue
        quotes = {
            other: own.policies
            for other, own in instruments.items()
            if own.layer and own.policies and own.policies.portfolio == name
        }
        for hedge in {hedge.name: hedge for hedge in hedges}.values():
            taken = {
                other: ratio for other, ratio in hedge.ratios.items() if ratio and other in quotes
            }
            if on_deaths := [other for other in taken if quotes[other].needs_projection]:
                before = slope(book.policies)
                if (
                    before
                    > 0
                    > before + sum(h * slope(quotes[other]) for other, h in taken.items())
                ):
                    yield notice(name, on_deaths).about("hedge", hedge.name)
