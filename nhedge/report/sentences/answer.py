"""The answer for each liability: which hedge, and what it does at worst."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from nhedge.errors import counted
from nhedge.evaluate.results import HedgeResult, Results, by_name, worst_of
from nhedge.report.formatting import generator_name
from nhedge.report.sentences.reasons import failure
from nhedge.report.sentences.words import amount, effect, holding, joined, share, unhedged

CLEARLY_BETTER = 0.01  # in the share of variance removed
MANY_LIVES = (
    "These figures assume very many lives: they leave out the randomness of who dies, which no "
    "other book can hedge."
)


@dataclass(frozen=True)
class Headline:
    """A share of the variance removed, under the generator that makes it least."""

    reduction: float | None
    risk: str
    generator: str

    @property
    def figure(self) -> str:
        if self.reduction is None:
            return "n/a"
        return share(self.reduction) if self.reduction >= 0 else f"+{share(self.reduction)}"

    @property
    def label(self) -> str:
        return f"added to {self.risk}" if (self.reduction or 0) < 0 else f"of {self.risk} removed"


@dataclass(frozen=True)
class Answer:
    hedge: HedgeResult  # the best, under its worst generator
    headlines: list[Headline]
    lead: list[str]


def answers(results: Results) -> list[Answer]:
    found = []
    for liability in dict.fromkeys(hedge.liability for hedge in results.hedges):
        rivals = by_name(hedge for hedge in results.hedges if hedge.liability == liability)
        name, ranking = _best(rivals)
        rows, worst = rivals[name], worst_of(rivals[name])
        headlines, effects = zip(*_effects(rows, results), strict=True)
        lead = [
            *ranking,
            f"The hedge {name} {holding(worst)}",
            *effects,
            *failure(worst),
            *_provisos(rows, results),
        ]
        found.append(Answer(worst, list(headlines), lead))
    return found


def _best(rivals: dict[str, list[HedgeResult]]) -> tuple[str, list[str]]:
    """Hedges are compared only under the generators that judge them all."""
    first = next(iter(rivals.values()))
    common = [
        row.generator
        for row in first
        if all(row.generator in [r.generator for r in rows] for rows in rivals.values())
    ]
    worst = {
        name: worst_of(row for row in rows if row.generator in common or not common)
        for name, rows in rivals.items()
    }
    best = max(worst.values(), key=lambda row: row.variance_reduction or 0)
    start = f"the {len(rivals)} hedges of {best.liability}"
    if len(rivals) == 1 or best.variance_reduction is None:
        return best.name, []
    if not common:
        return best.name, [f"No one generator judges all {start}, so they cannot be ranked."]
    under = joined(map(generator_name, common))
    if len(common) > 1:
        under = f"the worst of {under}"
    cutoff = best.variance_reduction - 2 * (best.standard_errors.variance_reduction or 0)
    close = [n for n, r in worst.items() if r is not best and (r.variance_reduction or 0) >= cutoff]
    tie = f", though within two standard errors of {joined(close)}" if close else ""
    ranking = f"Of {start}, {best.name} leaves the least variance under {under}{tie}."
    return best.name, [ranking, *_better_at_book_size(rivals, common, best.name)]


def _better_at_book_size(
    rivals: dict[str, list[HedgeResult]], common: Sequence[str], best: str
) -> Iterator[str]:
    removed = {
        name: min(sizes)
        for name, rows in rivals.items()
        if (
            sizes := [
                row.at_book_size.variance_reduction or 0
                for row in rows
                if row.at_book_size and row.generator in common
            ]
        )
    }
    winner = max(removed, key=removed.__getitem__, default=best)
    if best in removed and removed[winner] - max(removed[best], 0) > CLEARLY_BETTER:
        yield (
            f"That is for very many lives. At this size {winner} does best: at worst it "
            f"{effect(removed[winner], 'all variance')}."
        )


def _effects(rows: Sequence[HedgeResult], results: Results) -> Iterator[tuple[Headline, str]]:
    """Without the randomness of who dies; and then with it, if that is known."""
    split, without, within = rows[0].risk_split, [], []
    sources = ["trend"]
    if split:
        sources += [name for name in ("level", "interest") if getattr(split, f"{name}_variance")]
    sampled = results.provenance.settings.sampling_risk
    for row in rows:
        alone = unhedged(row, results)
        if not row.risk_split and alone.risk_split:  # a rebalanced hedge's risk is not split
            sources = [
                "trend",
                *(n for n in ("level", "interest") if getattr(alone.risk_split, f"{n}_variance")),
            ]
        whole = row.generator, alone.standard_deviation, row.standard_deviation
        if not sampled:
            without.append(whole)
        else:
            within.append(whole)
            if alone.risk_split and row.risk_split:
                parts = alone.risk_split, row.risk_split
                before, after = (
                    (p.trend_variance + p.level_variance + p.interest_variance) ** 0.5
                    for p in parts
                )
                without.append((row.generator, before, after))
        if size := row.at_book_size:
            within.append(
                (row.generator, size.unhedged_standard_deviation, size.standard_deviation)
            )

    risk = f"{joined(sources)} risk"
    for figures, opening, what, label in (
        (without, "Under", f"the variance from {risk}", risk),
        (
            within,
            "At this size of book, who dies is random too. Then under",
            "all variance",
            "all risk at this size",
        ),
    ):
        if not figures:
            continue
        generator, before, after = max(figures, key=lambda f: f[2] / f[1] if f[1] else 0)
        reduction = 1 - (after / before) ** 2 if before else None
        under = generator_name(generator)
        if len(rows) > 1:
            under += f" (the {'worse' if len(rows) == 2 else 'worst'} of {len(rows)} generators)"
        sentence = (
            f"{opening} {under}, it {effect(reduction, what)}: the standard deviation goes from "
            f"{amount(before)} to {amount(after)}."
        )
        yield Headline(reduction, label, generator), sentence


def _provisos(rows: Sequence[HedgeResult], results: Results) -> Iterator[str]:
    worst, settings = worst_of(rows), results.provenance.settings
    under = generator_name(worst.generator)
    if not worst.at_book_size and not settings.sampling_risk:
        yield MANY_LIVES
    if [worst.generator] == worst.calibrated_on and len(rows) == 1:
        yield "It is judged only under the generator that it was calibrated on, which flatters it."
    if settings.horizon:
        yield (
            f"Values are as seen after {counted(settings.horizon, 'year')}, "
            "and leave out any risk that comes to light later."
        )
    if worst.static and worst.static.variance_reduction is not None:
        yield (
            f"Never rebalanced, under {under} it {effect(worst.static.variance_reduction)}, "
            f"against {'' if (worst.variance_reduction or 0) >= 0 else 'adding '}"
            f"{share(worst.variance_reduction or 0)} with the schedule."
        )
    if (split := unhedged(worst, results).risk_split) and split.interest_variance:
        yield f"Under {under}, interest is {share(split.interest_share)} of the unhedged variance."
    if (capital := worst.capital) and (alone := capital.unhedged):
        sentence = (
            f"Under {under}, Solvency II's standard formula charges {amount(capital.total)} with "
            f"the hedge and {amount(alone.total)} without"
        )
        if capital.one_year is not None and alone.one_year is not None:
            sentence += (
                f"; the simulated one-year 99.5% loss is {amount(capital.one_year)} with it and "
                f"{amount(alone.one_year)} without"
            )
            if not settings.sampling_risk:
                sentence += ", for very many lives"
            if gap := settings.years_unseen:
                sentence += f", and holds the risk of the {counted(gap, 'year')} since the data too"
        yield f"{sentence}."
