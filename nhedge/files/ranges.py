"""What the cells around a `range` say of the table inside it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from nhedge.errors import InputError, listed, quoted
from nhedge.files.letters import EVERYTHING, CellRange
from nhedge.files.numbers import numeral
from nhedge.files.table import InputTable, is_total
from nhedge.notices import Notice


def in_its_surroundings(
    table: InputTable,
    block: CellRange,
    before: Sequence[Sequence[str]],
    header: Sequence[str],
    after: Sequence[str],
) -> InputTable:
    """`before` holds the whole rows just above the block, `header` is the whole of its header's
    row, and `after` is the row below it.

    The table takes its title and upper headings from them, back as far as any other table.
    """
    if block == EVERYTHING:
        return table
    above = list(takewhile(lambda row: not _holds_figures(block.across(row)), reversed(before)))
    over = (tuple(cell.strip() for cell in block.across(row)) for row in above)
    words = [cell.strip() for row in reversed(above) for cell in _title_cells(row, block)]
    headings = [cell.strip() for cell in header]
    left, right = headings[: block.left], headings[block.right :]
    table = replace(
        table,
        title=" ".join(filter(None, [*words, table.title])),
        over=(*table.over, *filter(any, over)),
        first_column=block.left,
        beside=(*takewhile(bool, reversed(left)), *takewhile(bool, right)),
    )
    following = [cell.strip() for cell in block.across(after)]
    if table.rows[-1] == block.bottom and _holds_figures(following) and not is_total(following):
        open_ended = replace(block, bottom=None)
        notice = Notice(
            "rows_below_range",
            f"{table.name} carries on below the range {block}, and those rows were not read. "
            f"To read them all, write range: {open_ended}.",
        )
        table = replace(table, notices=(*table.notices, notice))
    return table


def carries_on_beside(table: InputTable, headings: Sequence[str]) -> tuple[Notice, ...]:
    """A warning of any such headings, which continue the table's own beyond its range."""
    text = (
        f"{table.name} carries on beside its range, with {listed(map(quoted, headings), 4)}, and "
        "those columns were not read. To read them, widen the range."
    )
    return (Notice("columns_beside_range", text),) if headings else ()


def _holds_figures(cells: Sequence[str]) -> bool:
    return sum(numeral(cell) is not None for cell in cells) > 1


def _title_cells(row: Sequence[str], block: CellRange) -> Sequence[str]:
    """Words that are alone in their row, or else those over the block's columns."""
    return row if sum(bool(cell.strip()) for cell in row) == 1 else block.across(row)


def no_header(name: str, wanted: str, block: CellRange, remedy: str) -> InputError:
    if block == EVERYTHING:
        return InputError(f"found no header row with {wanted}. {remedy}", name)
    return InputError(
        f"found no header row in the range {block} with {wanted}. Start the range at the row of "
        "headings.",
        name,
    )
