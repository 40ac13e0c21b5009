"""Tables of the types of outcome that a hedge has."""

from nhedge.evaluate.position import OUTCOMES, by_cause
from nhedge.evaluate.results import Results
from nhedge.formatting import generator_name, percent
from nhedge.report.tables.result_table import Column, ResultTable
from nhedge.report.tables.units import GENERATOR, SHARE, TEXT, share_to
from nhedge.report.vocabulary import vocabulary_of

_NAMES = (Column("name", "Hedge", TEXT), Column("generator", "Generator", GENERATOR))


def by_type(results: Results) -> ResultTable:
    """Each type's share of all paths, and of those beyond VaR."""
    return ResultTable(
        name="outcomes",
        rows=[
            vars(hedge) | {"paths": among, **shares}
            for hedge in results.hedges
            for among, shares in vars(hedge.outcomes).items()
        ],
        columns=[*_NAMES, Column("paths", "", TEXT), *(Column(key, "", SHARE) for key in OUTCOMES)],
    )


def by_side(results: Results) -> ResultTable:
    """Each cause's share, on either side of the expected liability and beyond VaR."""
    notes = [
        "Above and below expected are shares of all paths; beyond VaR, of the paths beyond it."
    ]
    notes += [
        f"{hedge.name} offsets exactly on {percent(perfect)} of {generator_name(hedge.generator)}."
        for hedge in results.hedges
        if (perfect := hedge.outcomes.overall["perfect"])
    ]
    return ResultTable(
        title="Outcome types",
        rows=[
            vars(hedge) | {"side": side, **shares}
            for hedge in results.hedges
            for side, shares in (
                ("above expected", by_cause(hedge.outcomes.overall, "above")),
                ("below expected", by_cause(hedge.outcomes.overall, "below")),
                ("beyond VaR", by_cause(hedge.outcomes.beyond_value_at_risk)),
            )
        ],
        columns=[
            *_NAMES,
            Column("side", "Total liability", TEXT),
            *(
                Column(cause, words, share_to(0))
                for cause, words in vocabulary_of(results.hedges).causes.items()
            ),
        ],
        grouped_by=2,
        note="\n".join(notes),
    )
