"""What a hedge does to capital. Each sentence is under the worst generator for its own measure."""

from collections.abc import Iterator, Sequence

from nhedge.errors import counted
from nhedge.evaluate.results import HedgeResult, Results
from nhedge.formatting import amount, level
from nhedge.report.sentences.effects import highest, to_go_by
from nhedge.report.sentences.words import model, named


def capital_sentences(rows: Sequence[HedgeResult], results: Results) -> Iterator[str]:
    """The formula's total and the simulated one-year loss, with the hedge and without it."""
    settings, hedge = results.provenance.settings, rows[0]
    if not settings.regime or to_go_by(hedge) is not hedge or not any(hedge.ratios.values()):
        return
    pairs = {
        r.generator: (r.capital, r.capital.unhedged)
        for r in rows
        if r.capital and r.capital.unhedged
    }
    is_all_held = hedge.as_held is not None and hedge.as_held.portfolios == hedge.liabilities
    without = "without" if is_all_held else f"for {named(*hedge.liabilities)} alone"

    totals = {name: (own.total, alone.total) for name, (own, alone) in pairs.items()}
    generator = _worst(totals)
    yield (
        f"Under {model(generator)}, the {settings.regime.title} life module is "
        f"{amount(totals[generator][0])} with the hedge, and {amount(totals[generator][1])} "
        f"{without}."
    )
    losses = {
        name: (own.one_year, alone.one_year)
        for name, (own, alone) in pairs.items()
        if own.one_year is not None and alone.one_year is not None and not own.one_year_outcomes
    }
    loss = f"one-year {level(settings.regime.level)} loss"
    if losses:
        generator = _worst(losses)
        hedged, before = losses[generator]
        sentence = (
            f"Under {model(generator)}, the simulated {loss} "
            f"{'rises' if hedged > before else 'falls'} to {amount(hedged)} with the hedge, from "
            f"{amount(before)} {without}"
        )
        if not settings.sampling_risk:
            sentence += ", for very many lives"
        if gap := settings.years_unseen:
            sentence += f". It holds the risk of the {counted(gap, 'year')} since the data too"
        yield f"{sentence}."
    for name, (own, _) in pairs.items():
        if own.one_year_outcomes:
            yield (
                f"Under {model(name)} a year has only {own.one_year_outcomes:,} distinct outcomes, "
                f"too few to give a {loss}."
            )


def _worst(figures: dict[str, tuple[float, float]]) -> str:
    """The generator with the highest figure after the hedge, as a share of that before."""
    return highest(figures, lambda name: figures[name][0] / (figures[name][1] or 1))
