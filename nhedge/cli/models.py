"""The commands that need no books: experience, simulate, fit and backtest."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhedge.cli.options import Changes, OptionalDrawing, Out, Printing, SpecPath, out_folder
from nhedge.cli.terminal import Terminal
from nhedge.notices import notices_as_json

if TYPE_CHECKING:
    from nhedge.pipeline.commands.findings import Findings
    from nhedge.report.tables.result_table import Table
    from nhedge.store.folder import Folder


class ExportFormat(StrEnum):
    parquet = "parquet"
    csv = "csv"


def experience(
    spec: SpecPath, changes: Changes, drawing: OptionalDrawing, printing: Printing, out: Out = None
) -> None:
    """Compare each population's own deaths with those that its basis expects."""
    from nhedge.pipeline.commands.experience import COMMAND, study_experience

    terminal, loaded = printing.terminal(), changes.read(spec)
    folder = _folder(COMMAND, out_folder(out, spec), terminal)
    found = study_experience(loaded)
    found.write(folder, drawing.publisher_if_wanted(terminal))
    terminal.show(found.heading(), [*found.band_tables(), *found.main_tables()], found.to_json)
    terminal.conclude(found.answer())
    terminal.warn_all(found.notices)
    page = "" if drawing.no_plots else f"; open {folder.path / 'experience.html'}"
    terminal.note(f"Results are in {folder.path}{page}")


def simulate(
    spec: SpecPath,
    changes: Changes,
    printing: Printing,
    export: Annotated[
        bool, typer.Option("--export", help="Also write every rate, to scenarios/ in the output.")
    ] = False,
    export_format: Annotated[
        ExportFormat | None, typer.Option(help="The format to export in; by default parquet.")
    ] = None,
    out: Out = None,
    # Unused, but accepted so that a script can pass it to every command.
    workers: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Fit the generators and cache their scenarios for later runs."""
    from nhedge.pipeline.commands.simulate import simulate as simulate_spec
    from nhedge.pipeline.doubts import generator_notices
    from nhedge.report.tables.provenance import describe_data
    from nhedge.report.tables.result_table import Table

    terminal, folder, loaded = printing.terminal(), out_folder(out, spec), changes.read(spec)
    suffix = export_format or (ExportFormat.parquet if export else None)
    inputs, scenarios = simulate_spec(loaded, folder, terminal, suffix)
    warnings = inputs.notices + generator_notices(inputs, scenarios)
    used = inputs.past.describe(loaded)
    rows = [
        {
            "generator": name,
            "model": loaded.generators[name].model,
            "first_year": found.first_year,
            "paths": found.paths,
        }
        for name, found in scenarios.items()
    ]
    cells = [[str(cell) for cell in row.values()] for row in rows]
    summary = {"generators": rows, "data": list(map(asdict, used)), **notices_as_json(warnings)}
    terminal.show(
        [loaded.name, *map(describe_data, used)],
        [Table("Scenarios", ["Generator", "Model", "First year", "Paths"], cells, 2)],
        lambda: json.dumps(summary, indent=2),
    )
    terminal.warn_all(warnings)
    terminal.note(f"The generators are cached in {folder / 'cache'}")


def fit(
    spec: SpecPath, changes: Changes, drawing: OptionalDrawing, printing: Printing, out: Out = None
) -> None:
    """Show how well each model fits, with its parameters, residuals and projection."""
    from nhedge.pipeline.commands.fit import fit
    from nhedge.report.tables.fits import fit_table, life_expectancy_table

    terminal = printing.terminal()
    loaded = changes.read(spec)
    folder = _folder("fit", out_folder(out, spec), terminal)
    found = fit(loaded, terminal)
    tables = [fit_table(found.tables["fits"]), life_expectancy_table(found.life_expectancy)]
    _finish(found, tables, folder, drawing, terminal)


def backtest(
    spec: SpecPath,
    changes: Changes,
    drawing: OptionalDrawing,
    printing: Printing,
    holdout: Annotated[int, typer.Option(metavar="N", min=1, help="Years to hold out.")] = 10,
    every: Annotated[
        int, typer.Option(metavar="N", min=1, help="Years between a hedge's origins.")
    ] = 5,
    window: Annotated[
        int, typer.Option(metavar="N", min=10, help="Years to fit, up to each origin.")
    ] = 30,
    since: Annotated[int, typer.Option(metavar="YEAR", help="The earliest year to fit.")] = 1950,
    out: Out = None,
) -> None:
    """Replay each hedge on history, and score each generator's forecast of the last years."""
    from nhedge.parallel import Threads
    from nhedge.pipeline.commands.backtest import backtest
    from nhedge.pipeline.replay import Windows
    from nhedge.report.sentences.backtest import backtest_sentences
    from nhedge.report.tables.backtest import backtest_table, hedge_backtest_table

    terminal = printing.terminal()
    loaded = changes.read(spec)
    folder = _folder("backtest", out_folder(out, spec), terminal)
    windows = Windows(holdout=holdout, every=every, window=window, since=since)
    found = backtest(loaded, windows, Threads(drawing.cpus()), terminal)
    hedges = found.hedge_backtests
    tables = [backtest_table(found.tables["backtests"]), hedge_backtest_table(hedges)]
    _finish(found, tables, folder, drawing, terminal, backtest_sentences(hedges))


def _folder(command: str, out: Path, terminal: Terminal) -> "Folder":
    from nhedge.store.folder import Folder

    return Folder(out, command, warn=terminal.warn)


def _finish(
    found: "Findings",
    tables: "list[Table]",
    folder: "Folder",
    drawing: OptionalDrawing,
    terminal: Terminal,
    answer: Iterable[str] = (),
) -> None:
    from nhedge.report.tables.provenance import describe_data

    found.write(folder, drawing.publisher_if_wanted(terminal))
    terminal.show([found.name, *map(describe_data, found.data)], tables, found.to_json)
    terminal.conclude(answer)
    terminal.warn_all(found.notices)
    terminal.note(f"Results are in {folder.path}")
