"""How results show themselves: as text at a prompt, and as HTML or a picture in a notebook."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from typing import TYPE_CHECKING

from nhedge.api.arguments import as_switch
from nhedge.formatting import printable
from nhedge.notices import Notice, Severity, most_pressing
from nhedge.report.figures.request import FigureRequest
from nhedge.report.tables.result_table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCREEN_DPI = 110


@dataclass(frozen=True)
class Summary:
    """What a result says of itself. Any warning that could change a decision is part of that."""

    title: str
    sentences: Sequence[str]
    notices: Sequence[Notice]

    def _warnings(self) -> list[tuple[str, str]]:
        return [
            (
                "Warning: SERIOUS:" if notice.severity == Severity.SERIOUS else "Warning:",
                notice.text,
            )
            for notice in most_pressing(self.notices)
        ]

    def as_text(self) -> str:
        """A line for the title, each sentence and each warning."""
        lines = [self.title, *self.sentences, *map(" ".join, self._warnings())]
        return "\n".join(map(printable, lines))

    def as_html(self, tables: Sequence[Table]) -> str:
        """The same with some tables, in the notebook's own style."""
        parts = [f"<h3>{_text(self.title)}</h3>"]
        parts += [f"<p>{_text(sentence)}</p>" for sentence in self.sentences]
        parts += [f"<p><b>{label}</b> {_text(text)}</p>" for label, text in self._warnings()]
        parts += [_table(table) for table in tables if table.rows]
        # These classes stop MathJax 2 and 3 from reading names with dollar signs as formulas.
        return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"


def _text(text: str) -> str:
    return escape(printable(text))


def _table(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ["left"] * table.labels + ["right"] * (len(cells) - table.labels)
        aligned = (
            f'<{tag} style="text-align: {side}">{_text(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(aligned)}</tr>"

    body = "\n".join(row("td", cells) for cells in table.rows)
    notes = "".join(f"<p><small>{_text(line)}</small></p>" for line in table.note.splitlines())
    return (
        f'<h4>{_text(table.title)}</h4>\n<table style="margin-left: 0">\n'
        f"<thead>{row('th', table.header)}</thead>\n<tbody>{body}</tbody>\n</table>{notes}"
    )


def _as_png(figure: "Figure") -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=SCREEN_DPI)
    return stream.getvalue()


def showable_figure(request: FigureRequest, title: object) -> "Figure":
    """The report's figure, which pyplot does not know of, made able to show itself."""
    from nhedge.report.figures.render import drawn  # matplotlib is slow to import

    with drawn(replace(request, titled=as_switch("title", title))) as figure:
        # Ticks are made when first drawn, and would otherwise take the user's settings.
        figure.draw_without_rendering()

    # A notebook has no way of its own to show a Figure until pyplot has been used.
    figure._repr_png_ = partial(_as_png, figure)  # type: ignore[attr-defined]
    return figure
