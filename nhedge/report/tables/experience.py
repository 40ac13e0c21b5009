"""Actual against expected deaths, overall and in bands, and the levels that they give."""

from collections.abc import Sequence
from dataclasses import replace

from nhedge.experience.results import Band, Experience
from nhedge.formatting import percent
from nhedge.report.sentences.experience import BREAKDOWN_WORDS, band_name
from nhedge.report.tables.result_table import (
    ABSENT,
    NUMBER,
    SHARE,
    TEXT,
    WHOLE_NUMBER,
    Column,
    ColumnUnit,
    Record,
    ResultTable,
)

_COUNT = ColumnUnit(lambda count, *_: f"{count:,.0f}")
_EXPECTED = ColumnUnit(lambda deaths, *_: f"{deaths:,.1f}")
_FACTOR = ColumnUnit(lambda factor, *_: f"{factor:.3f}")
_POPULATION = Column("population", "Population", TEXT)


def _ratio_columns(weight: str) -> list[Column]:
    """Files have the ratio and its interval's ends. People see none where there is no ratio."""
    key = f"by_{weight}"

    def ratio(row: Record) -> object:
        return ABSENT if row[key] is None else row[key]

    def interval(row: Record) -> object:
        if row[key] is None:
            return ABSENT
        low, high = row[f"{key}_low"], row[f"{key}_high"]
        places = int(high - low < 0.1)
        return f"{percent(low, places).removesuffix('%')}-{percent(high, places)}"

    return [
        *(Column(key + end, "", SHARE) for end in ("", "_low", "_high")),
        Column("", f"By {weight}", SHARE, ratio),
        Column("", "95% interval", TEXT, interval),
    ]


_FIGURES = [
    Column("deaths", "Deaths", _COUNT),
    Column("exposure", "Exposure", _COUNT),
    Column("expected", "Expected", _EXPECTED),
    *_ratio_columns("lives"),
    *_ratio_columns("amounts"),
]
_LEVEL = [
    Column("weight", "Weight", TEXT),
    Column("effective_deaths", "Effective deaths", _COUNT),
    Column("prior", "Prior", replace(SHARE, if_none="none")),
    Column("factor", "Factor", _FACTOR),
    Column("level_risk", "Level risk", SHARE),
]


def overall(studies: Sequence[Experience]) -> ResultTable:
    """A row for each population. Its file also holds what people see under `levels`."""
    return ResultTable(
        name="experience",
        title="Actual against expected deaths",
        rows=[vars(study) for study in studies],
        columns=[_POPULATION, *_FIGURES, *(replace(column, heading="") for column in _LEVEL)],
        note="Exposure is in years. The ratios are A/E: actual deaths over expected.",
    )


def levels(studies: Sequence[Experience]) -> ResultTable:
    """What a run takes from each study."""
    return ResultTable(
        title="The level that each study gives",
        rows=[vars(study) for study in studies],
        columns=[_POPULATION, *_LEVEL],
        note=(
            "The factor multiplies the population's scale. Its error is added as a level risk. "
            "Effective deaths are as many of equal weight as would say as much."
        ),
    )


def breakdown(bands: Sequence[Band], by: str) -> ResultTable:
    """The bands of one kind. In its file a band runs from `start` to just under `end`."""
    own = [band for band in bands if band.by == by]
    edge = NUMBER if by == "size" else WHOLE_NUMBER
    several = len({band.population for band in bands}) > 1
    return ResultTable(
        name=f"experience_by_{by}",
        title=f"By {BREAKDOWN_WORDS[by].lower()}",
        rows=[vars(band) | {"band": band_name(band)} for band in own],
        columns=[
            _POPULATION if several else replace(_POPULATION, heading=""),
            Column("", BREAKDOWN_WORDS[by], TEXT, "band"),
            Column("start", "", edge),
            Column("end", "", edge),
            *_FIGURES,
        ],
        grouped_by=int(several),
    )
