"""Which kind of history a file is, which column is which field, and which are left unread."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from nhedge.data.extracts.advice import described, ignore_key
from nhedge.data.extracts.headings import CURRENCIES, OTHER_UNITS, is_identifier
from nhedge.errors import InputError, Problem, listed, quoted
from nhedge.files.columns import distinct
from nhedge.files.headings import Headings, bare, only_column
from nhedge.files.letters import Lettered
from nhedge.files.table import InputTable, plain
from nhedge.notices import Notice
from nhedge.spec.experience import GROUPED, HEADINGS, INDIVIDUAL, HistoryFile


def find_columns(table: InputTable, settings: HistoryFile) -> dict[str, int]:
    """Each field's column. A file with a column of deaths is grouped, and has only such fields."""
    ignored = _ignored(table, settings)
    header = ["" if column in ignored else heading for column, heading in enumerate(table.header)]
    candidates = Headings(HEADINGS, settings.columns).candidates(replace(table, header=header))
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
    found = {n: only_column(table, n, own) for n, own in candidates.items() if n in fields}
    if problems := [*_missing(table, found, settings), *_in_doubt(table, found, settings)]:
        raise InputError(Problem(problem, table.name) for problem in problems)
    return found


def _ignored(table: InputTable, settings: HistoryFile) -> set[int]:
    """The columns under `ignore`, but for any that `columns` names."""
    named = {plain(c) for c in settings.ignore or () if isinstance(c, str)}
    named -= {plain(c) for c in settings.columns.values() if isinstance(c, str)}
    lettered = {
        c.number - table.first_column for c in settings.ignore or () if isinstance(c, Lettered)
    }
    return lettered | {c for c, heading in enumerate(table.header) if plain(heading) in named}


def _missing(table: InputTable, found: Mapping[str, int], settings: HistoryFile) -> Iterator[str]:
    among = f"among {listed(filter(None, table.header), most=12)}"
    if "deaths" in found:
        needed = ["age", "year", "exposure"]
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
    """Refuse exposure in other units, and mixed currencies. Amounts may be in any one unit."""
    heading = table.header[found["exposure"]] if "exposure" in found else ""
    if "exposure" not in settings.multiply and (
        OTHER_UNITS.search(heading) or "days" in plain(heading)
    ):
        yield (
            f"{quoted(heading)} is not in years of life. Convert it with multiply: "
            "{exposure: FACTOR}, such as 1/12; or give 1 if it is right as it is."
        )
    if "initial" in plain(heading):
        yield (
            f"{quoted(heading)} looks like initial exposure, and the study needs central. Take "
            f"half of each row's deaths from it, under another heading."
        )
    for column in _unread(table, found, settings) if "amount" in found else ():
        if plain(heading := table.header[column]) in CURRENCIES:
            currencies = sorted({text.upper() for text in distinct(table.columns[column])[0]})
            if len(currencies) > 1:
                yield (
                    f"{quoted(heading)} holds {listed(map(quoted, currencies), most=4)}. Convert "
                    f"the amounts to one currency, and add ignore: [{heading}]."
                )


def _unread(table: InputTable, found: Mapping[str, int], settings: HistoryFile) -> list[int]:
    """The columns that are neither used nor declined."""
    settled, ignored = set(map(plain, settings.where)), _ignored(table, settings)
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
        for column in _unread(table, found, settings)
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
