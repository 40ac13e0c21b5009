"""Which rows of a plain table are read."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.data.tables.grid import label
from nhedge.data.tables.plain_columns import Layout
from nhedge.data.tables.statements import sex_named
from nhedge.errors import InputError, listed, quoted
from nhedge.files.columns import distinct, matching, refuse_rows, translate
from nhedge.files.numbers import numeral
from nhedge.files.selection import decoded, select
from nhedge.files.table import Table, plain
from nhedge.spec.own_basis import RatesFile
from nhedge.spec.values import SEXES


def without_footnotes(table: Table, layout: Layout) -> Table:
    """Leave out what follows the last age, if a blank row comes first or it holds no rates."""
    aged = np.flatnonzero(matching(table.columns[layout.age], lambda text: text[:1].isdigit()))
    if not len(aged) or (end := aged[-1] + 1) == len(table.rows):
        return table
    rest = table.keep(np.arange(len(table.rows)) >= end)
    has_rates = any(matching(rest.columns[column], numeral).any() for column in layout.rates)
    is_set_off = rest.rows[0] > table.rows[end - 1] + 1
    return table if has_rates and not is_set_off else table.keep(np.arange(len(table.rows)) < end)


def chosen_rows(
    table: Table, layout: Layout, setting: RatesFile, sex: str | None
) -> tuple[Table, str | None]:
    """The rows that `where` and then the population's sex pick, and the sex that they are for."""
    table = select(table, setting.where, notes=[])
    columns = {"age": layout.age, **layout.keys}
    for field, codes in setting.codes.items():
        if field not in columns:
            raise InputError(
                f"no column of {table.name} is the {field}. Name it with columns: "
                f"{{{field}: HEADING}}.",
                key=("codes", field),
            )
        table = decoded(table, columns[field], codes)
    sex_of_rows = None
    if "sex" in layout.keys:
        table, sex_of_rows = _of_one_sex(table, layout.keys["sex"], sex)
    _refuse_several_tables(table, layout)
    return table, sex_of_rows


def _of_one_sex(table: Table, column: int, sex: str | None) -> tuple[Table, str | None]:
    texts, codes = distinct(table.columns[column])
    sexes = [SEXES.get(plain(text)) or sex_named(text) for text in texts]
    if len(texts) == 1:
        return table, sexes[0]
    heading = quoted(table.header[column])
    if sex and sex in sexes:
        return table.keep(np.array([own == sex for own in sexes])[codes]), sex
    remedy = (
        f"Give the population one of those sexes, or add where: {{{heading}: {quoted(texts[0])}}}."
    )
    if sex and None in sexes:
        unknown = quoted(texts[sexes.index(None)])
        remedy = f"Say which is {sex}, as in codes: {{sex: {{{unknown}: {sex}}}}}."
    raise InputError(f"{heading} holds {listed(map(quoted, texts))}. {remedy}", table.name)


def _refuse_several_tables(table: Table, layout: Layout) -> None:
    """Rows that repeat an age: one table under another, or tables told apart by another column."""
    keys = [layout.age, *layout.keys.values()]
    places = np.column_stack([distinct(table.columns[column])[1] for column in keys])
    _, first, group = np.unique(places, axis=0, return_index=True, return_inverse=True)
    if len(first) == len(table.rows):
        return
    group = group.ravel()
    again = int(np.argmax(first[group] != np.arange(len(group))))
    twins = table.keep(group == group[again])
    for column, heading in enumerate(table.header):
        values = distinct(twins.columns[column])[0]
        is_label = len(table.columns[column].unique()) <= len(twins.rows)
        if heading and column not in layout.rates and len(values) > 1 and is_label:
            raise InputError(
                f"age {table.cell(layout.age, again)} has a rate for each of "
                f"{listed(map(quoted, values), 4)} under {quoted(heading)}. Choose one, as in "
                f"where: {{{quoted(heading)}: {quoted(values[0])}}}; or if that column is the "
                "duration, year or sex, name it with columns.",
                table.place(again),
            )


def labels_in(table: Table, column: int, what: str) -> Floats:
    """A column of ages, durations or years."""
    values = translate(table.columns[column], label)
    bad = np.isnan(values)
    remedy = "Correct or remove the row."
    if (first := int(np.argmax(bad))) > 1:
        block = table.block(bottom=int(table.rows[first - 1]))
        remedy = f"Correct it; or if the table ends above it, add range: {block}."
    refuse_rows(table, column, bad, f"is not {what}. {remedy}")
    return values
