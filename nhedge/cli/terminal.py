"""What the user sees: rich on a terminal, plain in a pipe, and messages on standard error."""

import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

import typer

from nhedge.formatting import printable
from nhedge.notices import Notice, Severity, most_pressing
from nhedge.pipeline.listener import Listener

if TYPE_CHECKING:
    from rich.console import Console

    from nhedge.report.tables.result_table import Table

SCREEN_LINES, SCREEN_WIDTH = 40, 100


class Terminal(Listener):
    def __init__(self, quiet: bool = False, json: bool = False) -> None:
        self.quiet, self.json = quiet, json
        self.serious_warnings = 0  # given so far

    def note(self, text: str) -> None:
        if not self.quiet:
            say("", text)

    def warn(self, text: str) -> None:
        say("Warning: ", text, "yellow")

    def screenful(
        self, heading: list[str], table: "Table", answer: list[str], notices: list[Notice], end: str
    ) -> None:
        """A run on one screen. Lesser warnings that do not fit are only counted."""
        self.show(heading, [table], str)
        self.conclude(answer)
        shown = [*heading, "", table.title, "", *table.note.splitlines(), "", "", *answer, "", end]
        spare = 3  # for the table's rule, the count of warnings and the note of a cache
        room = SCREEN_LINES - len(table.rows) - sum(map(_height, shown)) - spare
        pressing = most_pressing(notices)
        given: list[Notice] = []
        for notice in (*pressing, *(notice for notice in notices if notice not in pressing)):
            room -= _height(f"Warning: SERIOUS: {notice.text}")
            if room >= 0 or notice.severity == Severity.SERIOUS:
                given.append(notice)
        self.warn_all(given)
        if more := len(notices) - len(given):
            self.warn(f"and {more} more, which --tables and nhedge show list.")
        self.note(end)

    def warn_all(self, notices: Iterable[Notice], source: str = "") -> None:
        """`source` names the spec, when there are several."""
        for notice in notices:
            text = f"{source}: {notice.text}" if source else notice.text
            if notice.severity == Severity.SERIOUS:
                self.serious_warnings += 1
                say("Warning: SERIOUS: ", text, "red")
            else:
                self.warn(text)

    @contextmanager
    def progress(self, task: str, total: int) -> Iterator[Callable[[int], None]]:
        if self.quiet or not sys.stderr.isatty():
            yield lambda done: None
            return
        from rich.progress import Progress

        with Progress(console=_console(sys.stderr), transient=True) as bar:
            running = bar.add_task(task, total=total)
            yield lambda done: bar.advance(running, done)

    def show(
        self, heading: Iterable[str], tables: Iterable["Table"], json: Callable[[], str]
    ) -> None:
        if self.json:
            print(json())
        elif not self.quiet:
            for number, text in enumerate(heading):
                line = _wrapped(text, sys.stdout)
                print(line if number else _bold(line, sys.stdout))
            for table in (table for table in tables if table.rows):
                print()
                (_rich_table if sys.stdout.isatty() else _plain_table)(table)
            print()
        sys.stdout.flush()

    def conclude(self, sentences: Iterable[str]) -> None:
        if not (self.json or self.quiet) and (lines := list(sentences)):
            print(_bold("The answer", sys.stdout))
            for line in lines:
                print(_wrapped(line, sys.stdout))
            print(flush=True)


def _height(text: str) -> int:
    return (
        len(textwrap.wrap(text, SCREEN_WIDTH, subsequent_indent="  ", break_on_hyphens=False)) or 1
    )


def _wrapped(text: str, stream: TextIO) -> str:
    """Broken between words on a terminal. In a pipe it stays one line, for grep."""
    if not stream.isatty():
        return printable(text)
    width = shutil.get_terminal_size().columns
    return textwrap.fill(
        printable(text),
        width,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _bold(text: str, stream: TextIO, colour: str | None = None) -> str:
    if not text or not stream.isatty() or os.environ.get("NO_COLOR"):
        return text
    console = _console(stream)
    # An older Windows console would print the escape codes as they are.
    plain = console.legacy_windows or console.is_dumb_terminal
    return text if plain else typer.style(text, fg=colour, bold=True)


def _console(stream: TextIO) -> "Console":
    from rich.console import Console

    return Console(file=stream, color_system=None if os.environ.get("NO_COLOR") else "auto")


def say(label: str, text: str, colour: str | None = None) -> None:
    line = _wrapped(label + text, sys.stderr)
    styled = _bold(label, sys.stderr, colour)
    print(styled + line[len(label) :], file=sys.stderr)  # which a progress bar makes room for


def _plain_table(table: "Table") -> None:
    rows = [[printable(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(printable(table.title))
    for row in rows:
        cells = [
            cell.ljust(width) if i < table.labels else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        print("  ".join(cells).rstrip())
    for line in table.note.splitlines():
        print(printable(line))


def _rich_table(table: "Table") -> None:
    from rich import box
    from rich.table import Table as RichTable
    from rich.text import Text

    console = _console(sys.stdout)
    console.print(Text(printable(table.title), style="bold cyan"))
    # Rich would cut figures short in a narrow window. So words may wrap, and figures that still
    # do not fit go on to another table.
    widths = []
    for i, (heading, *cells) in enumerate(zip(table.header, *table.rows, strict=True)):
        pieces = " ".join(cells).split() if i < table.labels else cells
        widths.append(max(map(len, [*pieces, *heading.split(), ""])))
    labels, figures = list(range(table.labels)), list(range(table.labels, len(widths)))
    while figures:
        columns = [*labels, figures.pop(0)]
        while figures and sum(widths[i] + 2 for i in [*columns, figures[0]]) - 2 <= console.width:
            columns.append(figures.pop(0))
        shown = RichTable(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
        )
        spare = console.width - sum(widths[i] + 2 for i in columns) + 2
        for i in columns:
            whole = max(len(row[i]) for row in (table.header, *table.rows))
            extra = max(0, min(whole - widths[i], spare)) if i < table.labels else 0
            spare -= extra
            shown.add_column(
                Text(printable(table.header[i])),
                justify="left" if i < table.labels else "right",
                overflow="fold",
                width=widths[i] + extra,
            )
        for row in table.rows:
            shown.add_row(*(Text(printable(row[i])) for i in columns))
        console.print(shown)
    for line in table.note.splitlines():
        console.print(Text(printable(line), style="dim"))
