"""From a population's settings to checked deaths and exposures."""

from dataclasses import replace

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.mortality.dataset import COUNTS, LIFE_TABLE, Mortality
from nhedge.data.mortality.life_tables import as_life_table
from nhedge.data.mortality.plausibility import (
    check_one_population,
    check_shape,
    future_years,
    repeated_exposures,
)
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series
from nhedge.data.mortality.sources import about, population_refused, read_source
from nhedge.errors import InputError, counted, listed, quoted
from nhedge.notices import Notice, Severity
from nhedge.spec.populations import NamedFiles, Population
from nhedge.spec.values import Span

DEFAULT_AGES = Span(40, 99)
MIN_AGES = 5
# The quantities that make a history, best first.
_ENOUGH = (
    ("rates", "lived"),
    ("deaths", "exposures"),
    ("deaths", "rates"),
    ("exposures", "rates"),
    ("rates",),
    ("probabilities",),
    ("deaths", "lived"),
)


def load_population(
    population: Population, since: int | None = None
) -> tuple[Mortality, list[Notice]]:
    """The population's data, and notices about it.

    With `since`, its years go back to that one, or as far as the source does.
    """
    reading = Reading.of(population)
    contents = read_source(population.source, reading)
    series = for_sex(contents.series, population.sex)
    if isinstance(population.source, NamedFiles):  # each file must have the sex, not just one
        for file in dict.fromkeys(s.file for s in contents.series):
            for_sex([s for s in contents.series if s.file == file], population.sex)
    with about("source"):
        used = _enough(series)
        reading.notes.insert(0, f"Used: {listed(map(_role, used))}")
        first, second = as_life_table(used[0]) if len(used) == 1 else used
        first, second = (second, first) if _is_head_count(first, reading) else (first, second)
        by_heads, estimated = _is_head_count(second, reading), None
        # A head count is not the exposure that a file's rates were worked out from.
        check_one_population(first, second, [] if by_heads else contents.series)
        counted_as_given = second
        if by_heads:
            second, estimated = _as_exposure(second, first, reading)
    ages, chosen = _ranges(population, first, second, overlap=by_heads)
    if since is not None:
        earliest = max(since, int(first.years[0]), int(second.years[0]))
        chosen = np.arange(min(earliest, chosen[0]), chosen[-1] + 1)
    excluded = [year for span in population.exclude_years or () for year in span.range()]
    years = np.setdiff1d(chosen, excluded)
    if not len(years):
        raise InputError("this excludes every year. Exclude fewer.", key=("exclude_years",))
    values = {s.quantity: s.select(ages, years) for s in (first, second)}
    data = Mortality(
        *(ages, years, *_counts(values)),
        kind=LIFE_TABLE if "lived" in values else COUNTS,
        sex=population.sex or first.sex,
        files=contents.files,
        last_year=int(chosen[-1]),
        older=_older(first, second, ages, years),
    )
    with about("source"):
        check_shape(data, first, second, alone=len(used) == 1)
    _check_coverage(data)
    notices = list(dict.fromkeys(reading.notices))
    if len(outside := np.setdiff1d(excluded, chosen)):
        notices.append(
            Notice(
                "excluded_years_outside",
                f"exclude_years names {listed(outside)}, outside its years anyway.",
                Severity.NOTE,
            )
        )
    if estimated and estimated in years:
        notices.append(
            Notice(
                "head_count_estimated",
                f"{second.file} lacks 1 January {estimated + 1}, so that count is estimated from "
                f"the last one and the deaths in {estimated}, with no migration.",
            )
        )
    notices += future_years(years)
    if by_heads:  # the counts themselves, since their averages would hide a repeat
        counts = counted_as_given.values[np.isin(counted_as_given.ages, ages)]
        notices += repeated_exposures(counts, counted_as_given.years, years)
    elif data.has_counts:
        notices += repeated_exposures(data.exposures, years, years)
    notices += _doubts(first, second, by_heads)
    notices += _gaps(data, derived=set(values) == {"deaths", "rates"})
    return replace(data, notes=tuple(dict.fromkeys(reading.notes))), notices


def for_sex(series: list[Series], sex: str | None) -> list[Series]:
    held = sorted({s.sex for s in series if s.sex})
    if sex is None and len(held) > 1:
        raise InputError(f"the data has {listed(held)}. Choose one, as in sex: male.", key=("sex",))
    if sex and held and sex not in held:
        raise InputError(
            f"{series[0].file} has data for {listed(held)} only. Change the sex or the source.",
            key=("sex",),
        )
    return [s for s in series if sex is None or s.sex in (None, sex)]


def _enough(series: list[Series]) -> list[Series]:
    # Without rates, a life table's deaths need the years lived, Lx, and not the survivors, lx.
    has_rates = any(s.quantity == "rates" for s in series)
    series = [s for s in series if s.quantity != "lived" or has_rates or "L" in s.heading]
    held = [s.quantity for s in series]
    quantities = next((choice for choice in _ENOUGH if set(choice) <= set(held)), None)
    if quantities is None:
        if {"deaths", "population"} <= set(held):
            raise population_refused(series[held.index("population")])
        named = sorted(set(filter(None, held)) - {"life table"})
        remedy = (
            "Give two of deaths, exposures and rates, as in {deaths: FILE, exposures: FILE}, or "
            "name a table's columns, as in columns: {deaths: HEADING, exposure: HEADING}."
        )
        if not named:
            remedy = "Say which it is, as in source: {rates: FILE} or source: {q: FILE}."
        raise InputError(f"this gives only {listed(named) or 'one unnamed quantity'}. {remedy}")
    for quantity in quantities:
        if len(rivals := [s.file for s in series if s.quantity == quantity]) > 1:
            raise InputError(f"{listed(rivals)} all hold {quantity}. Keep one.")
    return [series[held.index(quantity)] for quantity in quantities]


def _role(series: Series) -> str:
    names = {"lived": "weights", "probabilities": "q, with m = -log(1 - q)"}
    role = names.get(series.quantity or "", series.quantity)
    return f"{quoted(series.heading)} as {role}" if series.heading else str(role)


def _is_head_count(series: Series, reading: Reading) -> bool:
    return series.quantity == "exposures" and (reading.accepts_population or bool(series.counted))


def _as_exposure(counts: Series, other: Series, reading: Reading) -> tuple[Series, int | None]:
    """Central exposure from head counts, and any year whose closing count was estimated."""
    when = reading.population_date or counts.counted
    if when is None:
        reading.notices.append(
            Notice(
                "population_as_exposure",
                f"the population in {counts.file} is taken as the exposure, which is right for "
                "mid-year counts. If they are for 1 January, as HMD's and Eurostat's are, add "
                "population_date: january_1; if not, population_date: mid_year.",
            )
        )
    if when != "january_1":
        reading.notes.append("Exposure is the population, taken as at mid-year")
        return counts, None
    reading.notes.append("Exposure is the mean of the populations on 1 January and a year later")
    closing = np.full(counts.values.shape, np.nan)
    following = counts.values if counts.before_change is None else counts.before_change
    closing[:, :-1] = np.where(np.diff(counts.years) == 1, following[:, 1:], np.nan)
    last = int(counts.years[-1])
    estimable = other.quantity == "deaths" and last in other.years
    if estimable:
        closing[:, -1] = _survivors(counts, other)
    elif len(counts.years) == 1:
        raise InputError("there is one year's population. Give every year's.", counts.file)
    kept = slice(None if estimable else -1)
    exposure = replace(
        counts,
        years=counts.years[kept],
        values=((counts.values + closing) / 2)[:, kept],
        present=counts.present[:, kept],
    )
    return exposure, last if estimable else None


def _survivors(counts: Series, deaths: Series) -> Floats:
    """The population a year after the last count: a year older, less half of two ages' deaths."""
    year = int(np.searchsorted(deaths.years, counts.years[-1]))
    dying = np.interp(counts.ages, deaths.ages, deaths.values[:, year], np.nan, np.nan)
    opening = counts.values[:, -1]
    older = np.maximum(opening[:-1] - (dying[:-1] + dying[1:]) / 2, 0)
    return np.concatenate([opening[:1], older])  # nobody younger was counted


def _spans(first: Series, second: Series) -> str:
    return " but ".join(
        "{} has ages {} and years {}".format(s.file, *s.spans()) for s in (first, second)
    )


def _ranges(
    population: Population, first: Series, second: Series, overlap: bool
) -> tuple[Ints, Ints]:
    """The ages and years to use. With `overlap`, two files need not cover the same ones."""
    both = (first, second) if overlap else (first,)
    youngest = max(DEFAULT_AGES.first, *(int(s.ages[0]) for s in both))
    oldest = min(DEFAULT_AGES.last, *(int(s.ages[-1]) - (s.open_age is not None) for s in both))
    held = Span(max(int(s.years[0]) for s in both), min(int(s.years[-1]) for s in both))
    differ = not held.range() if overlap else first.spans()[1] != second.spans()[1]
    if population.years is None and differ:
        raise InputError(f"{_spans(first, second)}. Choose years that both have.", key=("years",))
    ages = np.array((population.ages or Span(youngest, oldest)).range(), dtype=np.int64)
    if len(ages) < MIN_AGES:
        raise InputError(f"too few ages to fit. Choose at least {MIN_AGES}.", key=("ages",))
    return ages, np.array((population.years or held).range(), dtype=np.int64)


def _older(first: Series, second: Series, ages: Ints, years: Ints) -> Mortality | None:
    """The single ages that follow the chosen ones without a gap, up to 99."""
    held: list[dict[str | None, Floats]] = []
    for age in range(ages[-1] + 1, DEFAULT_AGES.last + 1):
        try:
            held.append({s.quantity: s.select(np.array([age]), years) for s in (first, second)})
        except InputError:  # the source ends here, or has only an open group
            break
    if not held:
        return None
    deaths, exposures = np.concatenate([_counts(values) for values in held], axis=1)
    return Mortality(ages[-1] + 1 + np.arange(len(held)), years, deaths, exposures)


def _counts(values: dict[str | None, Floats]) -> tuple[Floats, Floats]:
    exposures = values.get("exposures", values.get("lived"))
    if exposures is None:
        exposures = values["deaths"] / np.where(values["rates"] > 0, values["rates"], np.nan)
    deaths = values["deaths"] if "deaths" in values else values["rates"] * exposures
    known = (exposures > 0) & ~np.isnan(deaths)
    return np.where(known, deaths, 0.0), np.where(known, exposures, 0.0)


def _doubts(first: Series, second: Series, by_heads: bool) -> list[Notice]:
    notices = []
    if first.spans() != second.spans() and not by_heads:
        notices.append(
            Notice(
                "files_of_different_spans",
                f"{_spans(first, second)}. Both cover the chosen range, but they may be from "
                "different releases.",
            )
        )
    has_rates = "rates" in (first.quantity, second.quantity)  # and so was tested against the other
    if bool(first.country) != bool(second.country) and not has_rates:
        notices.append(
            Notice(
                "untitled_file",
                f"only one of {first.file} and {second.file} has a title, so nothing shows that "
                f"they are of one country. Check that they are.",
            )
        )
    return notices


def _check_coverage(data: Mortality) -> None:
    dying = data.deaths > 0
    if len(empty := data.years[dying.sum(axis=0) < 3]):
        raise InputError(
            f"almost no deaths are recorded in {listed(empty)}. Choose other years, "
            "or use exclude_years.",
            key=("years",),
        )
    if len(empty := data.ages[dying.sum(axis=1) < min(3, len(data.years))]):
        raise InputError(
            f"at age {listed(empty)} fewer than 3 years have any deaths, too few to fit. "
            "Narrow the ages.",
            key=("ages",),
        )


def _gaps(data: Mortality, derived: bool) -> list[Notice]:
    unknown = data.exposures == 0
    zero = (data.deaths == 0) & ~unknown
    if not (unknown | zero).any():
        return []
    ages = data.ages[(unknown | zero).any(axis=1)]
    why = " (exposure cannot be recovered from a rate of zero)" if derived else ""
    return [
        Notice(
            "empty_cells",
            f"at ages {ages[0]}-{ages[-1]}, "
            f"fits give no weight to {counted(int(unknown.sum()), 'cell')} with no exposure or no "
            f"value{why}, and the usual weight to {zero.sum():,} with no deaths.",
            Severity.NOTE,
        )
    ]
