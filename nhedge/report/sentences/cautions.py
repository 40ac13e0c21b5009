"""Notices that follow from a hedge's results."""

from collections.abc import Iterator

from nhedge.evaluate.book_size import FAR_APART
from nhedge.evaluate.results import Results, by_name
from nhedge.notices import Notice
from nhedge.report.formatting import figure, generator_name
from nhedge.report.sentences.words import effect, joined, share, unhedged

SWAMPED = 0.5  # interest's share of the liability's variance


def hedge_notices(results: Results) -> Iterator[Notice]:
    for name, rows in by_name(results.hedges).items():
        sized = [(row, row.at_book_size) for row in rows if row.at_book_size]
        gaps = [(r.variance_reduction or 0) - (s.variance_reduction or 0) for r, s in sized]
        if gaps and max(gaps) > FAR_APART:
            row, size = sized[gaps.index(max(gaps))]
            best = joined(f"{figure(h, 2)} times {book}" for book, h in size.best_ratios.items())
            yield (
                Notice(
                    "sampling_risk_matters",
                    f"with books of this size, who dies matters. Under "
                    f"{generator_name(row.generator)} it "
                    f"{effect(row.variance_reduction)} for very many "
                    f"lives, but at this size it {effect(size.variance_reduction, 'it')}. "
                    "The best here is "
                    f"{best}, which {effect(size.best_variance_reduction, 'it')}. To calibrate for "
                    "this size, set sampling_risk: true.",
                ).about("hedge", name)
            )
        ratios, liability = rows[0].ratios, rows[0].liability
        if rows[0].capital and (sold := [b for b in ratios if ratios[b] < 0 and b != liability]):
            yield (
                Notice(
                    "sale_not_netted",
                    f"the standard formula's stresses are not netted between {liability} "
                    f"and the part of {joined(sold)} that is sold. For a quota share of "
                    f"{liability}, make that book itself the instrument.",
                ).about("hedge", name)
            )
        split = unhedged(rows[0], results).risk_split
        unmatched = results.provenance.settings.assets == "none"
        if unmatched and split and split.interest_share > SWAMPED:
            turned = ""
            if min(rows[0].ratios.values()) < 0 and rows[0].method != "fixed":
                turned = (
                    " That turns the ratio negative: selling insurance offsets the interest risk, "
                    "and is no hedge of longevity."
                )
            yield (
                Notice(
                    "interest_swamps_mortality",
                    f"with no assets, interest swamps mortality. It is "
                    f"{share(split.interest_share)} of the variance of "
                    f"{rows[0].liability}.{turned} To judge the natural hedge, use assets: "
                    f"matched.",
                ).about("hedge", name)
            )
