"""Holding a file to the totals that its user expects."""

from collections.abc import Mapping

from nhedge.errors import InputError, Problem, listed
from nhedge.spec.table_files import ControlTotals

TOLERANCE = 0.001


def check_totals(expect: ControlTotals | None, totals: Mapping[str, float], file: str) -> None:
    """`totals` are those that the file has, over the rows that are used."""
    problems = []
    for name, wanted in expect.model_dump(exclude_none=True).items() if expect else ():
        if name not in totals:
            message = f"{file} has no total of {name}. Use {listed(totals)}."
        elif abs(totals[name] - wanted) > TOLERANCE * wanted:
            message = (
                f"{_figure(wanted)} is expected, but the total of {name} in {file} is "
                f"{_figure(totals[name])}, over the rows that are used. Check the file's units and "
                "rows against the keys multiply, where and range; or correct this total."
            )
        else:
            continue
        problems.append(Problem(message, key=("expect", name)))
    if problems:
        raise InputError(problems)


def expect_line(totals: Mapping[str, float]) -> str:
    """The key that would hold a file to these totals."""
    pairs = (f"{name}: {_figure(total).replace(',', '')}" for name, total in totals.items())
    return f"expect: {{{', '.join(pairs)}}}"


def _figure(total: float) -> str:
    return f"{total:,.2f}".removesuffix(".00") if total >= 100 else f"{total:.6g}"
