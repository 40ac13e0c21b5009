"""The rows that a spec's `where` picks, and the cells that its `codes` translate."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from nhedge.errors import InputError, counted, listed, quoted, suggest
from nhedge.files.columns import distinct, rewritten
from nhedge.files.contents import refuse_garbled
from nhedge.files.table import InputTable, plain


def select(
    table: InputTable, where: Mapping[str, Sequence[str | None]], notes: list[str]
) -> InputTable:
    """The rows with one of the values under each heading. `notes` gains what was left out."""
    headings = list(map(plain, table.header))
    for heading, values in where.items():
        if plain(heading) not in headings:
            raise InputError(
                f"{table.name} has no column {quoted(heading)}. {suggest(heading, table.header)}",
                key=("where", heading),
            )
        texts, codes = distinct(table.columns[headings.index(plain(heading))])
        is_wanted = partial(_is_among, {plain(value or "") for value in values})
        refuse_garbled(texts, is_wanted, table.name)
        kept = np.array(list(map(is_wanted, texts)))[codes]
        if not kept.any():
            raise InputError(
                f"no row of {table.name} has such a value. It has {listed(map(quoted, texts))}.",
                key=("where", heading),
            )
        others = listed(quoted(text) for text in texts if not is_wanted(text))
        if not kept.all():
            notes.append(
                f"Left out by where: {counted(int((~kept).sum()), 'row')} with {heading} {others}"
            )
        table = table.keep(kept)
    return table


def _is_among(wanted: set[str], text: str) -> bool:
    return plain(text) in wanted


def decoded(table: InputTable, column: int, codes: Mapping[str, str]) -> InputTable:
    """The table with what each of the spec's codes means put in its place."""
    meanings = {plain(code) or code: word for code, word in codes.items()}
    if not meanings:
        return table

    def meaning(text: str) -> str:
        return meanings.get(plain(re.sub(r"(?<=\d)[.,]0+$", "", text)) or text, text)

    return table.with_column(column, rewritten(table.columns[column], meaning))
