"""Which kind of history a file is, which column is which field, and which are left unread."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from nhedge.data.experience.cells import AMOUNTS, HistoryCells
from nhedge.data.experience.records import NOT_COUNTS
from nhedge.data.extracts.advice import described, ignore_key
from nhedge.data.extracts.headings import CURRENCIES, ignored_columns, is_identifier
from nhedge.errors import InputError, Problem, listed, quoted
from nhedge.files.columns import distinct
from nhedge.files.headings import Headings, bare, only_column
from nhedge.files.meaning import Said, meaning_of
from nhedge.files.table import InputTable, plain
from nhedge.notices import Notice, Severity
from nhedge.spec.experience import FURTHER_GROUPED, GROUPED, HEADINGS, INDIVIDUAL, HistoryFile

SPELLINGS = {name: (*own, *FURTHER_GROUPED.get(name, ())) for name, own in HEADINGS.items()}
_ENOUGH = (("born",), ("issue_date",), ("deaths", "exposure", "year"))  # to tell a file's kind


def find_columns(table: InputTable, settings: HistoryFile) -> dict[str, int]:
    """Each field's column. A file with a column of deaths is grouped, and has only such fields."""
    ignored = ignored_columns(table, settings)
    header = ["" if column in ignored else heading for column, heading in enumerate(table.header)]
    named = replace(table, header=header)
    candidates = Headings(HEADINGS, settings.columns).candidates(named)
    if not any(set(fields) <= set(candidates) for fields in _ENOUGH):
        candidates = Headings(SPELLINGS, settings.columns).candidates(named) | candidates
    _drop_unusable(candidates, settings)
    fields = GROUPED if "deaths" in candidates else INDIVIDUAL
    kind = "grouped rows" if fields is GROUPED else "a row for each policy, and no column of deaths"
    stated = {
        "columns": [name for name, column in settings.columns.items() if column],
        "multiply": list(settings.multiply),
        "defaults": sorted(settings.defaults.model_fields_set),
    }
    for key, names in stated.items():
        for name in names:
            if name not in fields:
                raise InputError(
                    f"{table.name} has {kind}, so its fields are {', '.join(fields)}. Remove this.",
                    key=(key, name),
                )
    for key in (
        ("age_basis",) if fields is GROUPED else ("age_band", "first_duration", "exposure_type")
    ):
        if getattr(settings, key) is not None:
            raise InputError(f"{table.name} has {kind}. Remove this.", key=(key,))
    found = {n: only_column(table, n, own) for n, own in candidates.items() if n in fields}
    if problems := [*_missing(table, found, settings), *_in_doubt(table, found, settings)]:
        raise InputError(Problem(problem, table.name) for problem in problems)
    return found


def _drop_unusable(candidates: dict[str, list[int]], settings: HistoryFile) -> None:
    """In grouped rows, an amount needs its fellow, and an issue age only checks the duration."""
    if "deaths" not in candidates:
        return
    if not any(map(settings.columns.get, AMOUNTS)) and not set(AMOUNTS) <= set(candidates):
        for name in AMOUNTS:
            candidates.pop(name, None)
    if "duration" not in candidates or len(candidates.get("issue_age", ())) > 1:
        candidates.pop("issue_age", None)


def _missing(table: InputTable, found: Mapping[str, int], settings: HistoryFile) -> Iterator[str]:
    among = f"among {listed(filter(None, table.header), most=12)}"
    if "deaths" in found:
        needed = ["age", "exposure", *(AMOUNTS if set(AMOUNTS) & set(found) else ())]
        if "year" not in found and not (settings.start and settings.end):
            yield (
                f"no column is the year, {among}. Name it with columns: {{year: HEADING}}; or if "
                "the years are pooled, give the study's start and end."
            )
    elif "exposure" in map(bare, table.header) and not {"born", "issue_date"} & set(found):
        needed = ["deaths"]
    else:
        needed = [] if "death_date" in found else ["exit_date", "status"]
        if "status" in needed and settings.defaults.status == "died":  # every exit is a death
            needed.remove("status")
        if "issue_age" in found and "born" not in found:
            needed.append("issue_date")
        elif "born" not in found:
            age = next((heading for heading in table.header if bare(heading) == "age"), None)
            remedy = "Name one, as in columns: {born: HEADING}."
            if age:
                remedy = f"If {quoted(age)} is the age at issue, add columns: {{issue_age: {age}}}."
            yield f"no column is the date of birth or the issue age, {among}. {remedy}"
    for name in needed:
        if name not in found:
            yield f"no column is the {name}, {among}. Name it with columns: {{{name}: HEADING}}."


def _in_doubt(table: InputTable, found: Mapping[str, int], settings: HistoryFile) -> Iterator[str]:
    """Refuse exposure that is headed as something else, and mixed currencies."""
    yield from (text for said, text in _not_years_lived(table, found, settings) if said.in_heading)
    for column in (
        spare_columns(table, found, settings) if {"amount", *AMOUNTS} & set(found) else ()
    ):
        if plain(heading := table.header[column]) in CURRENCIES:
            currencies = sorted({text.upper() for text in distinct(table.columns[column])[0]})
            if len(currencies) > 1:
                yield (
                    f"{quoted(heading)} holds {listed(map(quoted, currencies), most=4)}. Convert "
                    f"the amounts to one currency, and add ignore: [{heading}]."
                )


def _not_years_lived(
    table: InputTable, found: Mapping[str, int], settings: HistoryFile
) -> Iterator[tuple[Said[Any], str]]:
    if "exposure" not in found:
        return
    meaning = meaning_of(table, found["exposure"])
    multiple, steps = (
        said if said and said.value > 1 else None
        for said in (meaning.multiple, meaning.steps_a_year)
    )
    if (said := multiple or steps) and "exposure" not in settings.multiply:
        factor = f"{multiple.value if multiple else 1}{f'/{steps.value}' if steps else ''}"
        yield (
            said,
            f"{said} says that the exposure is not in years of life. Convert it with multiply: "
            f"{{exposure: {factor}}}, or another factor; or give 1 if it is right as it is.",
        )
    if meaning.is_initial and meaning.is_initial.value and not settings.exposure_type:
        yield (
            meaning.is_initial,
            f"{meaning.is_initial} looks like initial exposure, and the study needs central. Add "
            "exposure_type: initial, which takes half of each row's deaths from it; or "
            "exposure_type: central if it is right as it is.",
        )


def in_other_units(cells: HistoryCells) -> Iterator[Notice]:
    """Serious warnings that grouped rows are not counts of deaths and years lived.

    Amounts may be in any one unit.
    """
    table, found, settings = cells.table, cells.found, cells.settings
    doubts = [text for _, text in _not_years_lived(table, found, settings)]
    deaths, exposure = (meaning_of(table, found[name]) for name in ("deaths", "exposure"))
    if "deaths" not in settings.multiply:
        money = [s for s in (deaths.is_money, exposure.is_money) if s and s.value]
        money = [said for said in money if said.in_heading or "death_amount" not in found]
        if money or cells.is_priced("deaths"):
            words = money[0] if money else "a currency's sign"
            doubts.append(f"{words} says that these are sums of money, not counts. {NOT_COUNTS}")
        elif said := deaths.multiple:
            doubts.append(
                f"{said} stands over the deaths. Convert them with multiply: "
                f"{{deaths: {said.value}}}; or give 1 if they are right as they are."
            )
    steps = meaning_of(table, found["duration"]).steps_a_year if "duration" in found else None
    if steps and steps.value > 1:
        doubts.append(
            f"{steps} says that the duration is not in years. Give whole years under another "
            "heading, or leave it out with columns: {duration: null}."
        )
    for doubt in doubts:
        yield Notice("experience_in_other_units", f"in {table.name}, {doubt}", Severity.SERIOUS)


def spare_columns(table: InputTable, found: Mapping[str, int], settings: HistoryFile) -> list[int]:
    """The columns that are neither used nor declined."""
    settled, ignored = set(map(plain, settings.where)), ignored_columns(table, settings)
    declined = Headings({n: HEADINGS[n] for n, c in settings.columns.items() if c is None}, {})
    return [
        column
        for column, heading in enumerate(table.header)
        if column not in {*found.values(), *ignored}
        and plain(heading) not in settled
        and not declined.field(heading)
    ]


def unread_columns(
    table: InputTable, found: Mapping[str, int], settings: HistoryFile
) -> list[Notice]:
    """Warn of ignored columns. An unread date of entry, say, would overstate the exposure."""
    columns = [
        column
        for column in spare_columns(table, found, settings)
        if not is_identifier(heading := table.header[column])
        and plain(heading) not in CURRENCIES
        and (heading or column > 0)  # R and pandas write row numbers first, with no heading
        and table.filled(column).any()
    ]
    if not columns:
        return []
    names = ", ".join(described(table, column) for column in columns)
    return [
        Notice(
            "column_ignored",
            f"in {table.name}, {names} {'is' if len(columns) == 1 else 'are'} ignored. Name under "
            "columns any that the study needs, such as an entry_date, and list the rest, as in "
            f"{ignore_key(table, *columns)}.",
        )
    ]
