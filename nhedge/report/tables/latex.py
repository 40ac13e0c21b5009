"""A table as LaTeX source for the booktabs package, with every character kept as text."""

import re

from nhedge.formatting import printable
from nhedge.report.tables.result_table import Table

_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # which a row's end would read
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "±": r"$\pm$",
    "£": r"\pounds{}",
    "€": r"\texteuro{}",
}
LONG_TEXT = 60  # characters: a column with a longer cell is set as a paragraph


def _text(text: str) -> str:
    escaped = printable(text).translate(str.maketrans(_ESCAPES))
    return re.sub("-(?=-)", "-{}", escaped)  # two would make a dash


def to_latex(table: Table) -> str:
    """A `table` environment, with its note beneath it."""
    columns = list(zip(table.header, *table.rows, strict=True))
    kinds = [
        "r"
        if i >= table.labels
        else "l"
        if max(map(len, cells)) <= LONG_TEXT
        else r"p{0.5\linewidth}"
        for i, cells in enumerate(columns)
    ]

    def row(cells: list[str]) -> str:
        written = [
            re.sub(r"^-(?=\d)", "$-$", _text(cell)) if kind == "r" else _text(cell)
            for kind, cell in zip(kinds, cells, strict=True)
        ]
        return " & ".join(written) + r" \\"

    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{_text(table.title)}}}",
        rf"\begin{{tabular}}{{{''.join(kinds)}}}",
        *(r"\toprule", row(table.header), r"\midrule", *map(row, table.rows), r"\bottomrule"),
        r"\end{tabular}",
    ]
    if table.note:
        lines.append(rf"\par\smallskip\footnotesize {_text(table.note)}")
    return "\n".join([*lines, r"\end{table}"])
