"""The answer for each liability, for someone who reads nothing else.

For books from policy files, or a list of them, it starts from the books as they are held and turns
a ratio into an action. For others it speaks of ratios, as the paper does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from nhedge.evaluate.results import HedgeResult, Results, by_name
from nhedge.formatting import amount, effect, generator_name, share
from nhedge.report.sentences import company
from nhedge.report.sentences.capital import capital_sentences
from nhedge.report.sentences.effects import (
    Effect,
    at_real_size,
    for_many_lives,
    least_removed,
    to_go_by,
)
from nhedge.report.sentences.holdings import as_ratios
from nhedge.report.sentences.provisos import provisos
from nhedge.report.sentences.ranking import best_of
from nhedge.report.sentences.words import named, worst_model


@dataclass(frozen=True)
class Headline:
    """One of the tiles at the top of the report."""

    figure: str
    label: str
    detail: str


@dataclass(frozen=True)
class Answer:
    """One recommendation, and what could undo it."""

    hedge: HedgeResult  # the best, under its worst generator
    headlines: list[Headline]
    sections: dict[str, list[str]]  # by heading, which may be empty

    @property
    def lead(self) -> list[str]:
        """All of its sentences."""
        return [sentence for sentences in self.sections.values() for sentence in sentences]


def answers(results: Results) -> list[Answer]:
    """One for each liability, in whatever order its portfolios are listed."""
    found = []
    for books in dict.fromkeys(frozenset(hedge.liabilities) for hedge in results.hedges):
        rivals = by_name(hedge for hedge in results.hedges if set(hedge.liabilities) == books)
        name, ranking = best_of(rivals, results)
        frame = _of_a_company if _is_held(rivals[name][0], results) else _of_ratios
        found.append(frame(rivals[name], ranking, results))
    return found


def _is_held(hedge: HedgeResult, results: Results) -> bool:
    """Whether the books are an insurer's own, which it holds whatever the ratio."""
    if hedge.as_held is None:
        return False
    from_files = not set(hedge.as_held.portfolios).isdisjoint(
        results.provenance.settings.policy_files
    )
    return from_files or len(hedge.liabilities) > 1 or bool(hedge.trades)


def _of_a_company(rows: Sequence[HedgeResult], ranking: list[str], results: Results) -> Answer:
    before, after = company.riskiest_as_held(rows), company.riskiest_after(rows, results)
    hedge = after.row
    headlines = [
        Headline(
            amount(company.held_deviations(before)[0]),
            "standard deviation as held",
            f"under {generator_name(before.generator)}",
        ),
        Headline(
            amount(after.after),
            "with the hedge",
            f"under {generator_name(hedge.generator)}",
        ),
    ]
    if hedge.trades:
        label = "to pay for it" if hedge.cost >= 0 else "earned by it"
        headlines.append(Headline(amount(abs(hedge.cost)), label, "as a present value"))
    if len(hedge.trades) < len(hedge.ratios):
        headlines.append(Headline("Not priced", "resizing a book", "which would not be free"))
    what_to_do = [*ranking, *company.recommendation(rows, results)]
    sections = {
        "Where you stand": list(company.standing(rows, results)),
        "What to do": [*what_to_do, *capital_sentences(rows, results)],
        "What could undo it": list(provisos(rows, results)),
    }
    return Answer(hedge, headlines, {heading: own for heading, own in sections.items() if own})


def _of_ratios(rows: Sequence[HedgeResult], ranking: list[str], results: Results) -> Answer:
    effects = list(_worst_effects(rows, results))
    hedge = effects[0].row
    sentences = [
        *ranking,
        f"The hedge {named(hedge.name)} {as_ratios(hedge, static=to_go_by(hedge) is not hedge)}",
        *(_effect_sentence(each, len(rows), beside=len(effects) > 1) for each in effects),
        *capital_sentences(rows, results),
        *company.capital_as_held(rows, results),
        *provisos(rows, results),
    ]
    return Answer(hedge, list(map(_headline, effects)), {"": sentences})


def _worst_effects(rows: Sequence[HedgeResult], results: Results) -> Iterator[Effect]:
    """At the real size first, and then for very many lives: whichever of them are known."""
    for effect_of in (at_real_size, for_many_lives):
        if known := [found for row in rows if (found := effect_of(row, results))]:
            yield least_removed(known)


def _effect_sentence(found: Effect, generators: int, beside: bool) -> str:
    if found.at_real_size:
        opening = "At this size of book, under"
    else:
        opening = "For very many lives, under" if beside else "Under"
    return (
        f"{opening} {worst_model(found.row.generator, generators)}, it "
        f"{effect(found.reduction, f'the variance from {found.risk}')}: the standard deviation "
        f"goes from {amount(found.before)} to {amount(found.after)}."
    )


def _headline(found: Effect) -> Headline:
    size = " at this size" if found.at_real_size else ""
    detail = f"as variance{size}, under {generator_name(found.row.generator)}"
    if found.reduction is None:
        return Headline("n/a", f"of {found.risk} removed", detail)
    if found.reduction < 0:
        return Headline(f"+{share(found.reduction)}", f"added to {found.risk}", detail)
    return Headline(share(found.reduction), f"of {found.risk} removed", detail)
