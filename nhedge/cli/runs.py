"""The commands that value books: value, run and sweep; and show and plot, for a finished run."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhedge.cli.failures import BAD_INPUT, explain, report_failure
from nhedge.cli.options import (
    Changes,
    Drawing,
    OptionalDrawing,
    Out,
    Printing,
    Quiet,
    SpecPath,
    out_folder,
)
from nhedge.cli.terminal import Terminal
from nhedge.errors import InputError, listed, quoted
from nhedge.notices import notices_as_json

if TYPE_CHECKING:
    from nhedge.parallel import Workers

Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to do the work on.")
]


@contextmanager
def _workers(count: int, cluster: str | None, terminal: Terminal) -> Iterator["Workers"]:
    from nhedge.parallel import Threads

    if cluster is None:
        yield Threads(count)
        return
    try:
        from nhedge.cluster import connect
    except ModuleNotFoundError:
        raise InputError(
            'Dask is not installed. From the nhedge folder: pip install ".[cluster]"',
            "the option --cluster",
        ) from None
    with connect(cluster, terminal.warn) as workers:
        yield workers


def _folders(specs: list[Path], out: Path | None) -> list[Path]:
    if len(specs) == 1:
        return [out_folder(out, specs[0])]
    folders = [(out or Path("outputs")) / out_folder(None, spec).name for spec in specs]
    first: dict[str, Path] = {}
    for spec, folder in zip(specs, folders, strict=True):
        if first.setdefault(folder.name.lower(), spec) != spec:
            raise InputError(
                f"this and {first[folder.name.lower()]} would both write to {folder}. Rename one, "
                "or run them apart with --out.",
                str(spec),
            )
    return folders


def value(spec: SpecPath, changes: Changes, printing: Printing, out: Out = None) -> None:
    """Give best estimates by portfolio, by policy and as yearly cash flows, to reconcile with."""
    from nhedge.pipeline.commands.value import value as value_spec
    from nhedge.report.tables.fits import life_expectancy_table
    from nhedge.report.tables.inputs import value_tables
    from nhedge.report.tables.provenance import heading

    terminal, folder = printing.terminal(), out_folder(out, spec)
    found = value_spec(changes.read(spec), folder, terminal).results
    terminal.show(
        heading(found.name, found.provenance, simulated=False),
        [
            *value_tables(found.portfolios, found.instruments, found.experience),
            life_expectancy_table(found.life_expectancy),
        ],
        found.to_json,
    )
    terminal.warn_all(found.notices)
    terminal.note(f"policy_values.csv and cash_flows.csv are in {folder}")


def run(
    specs: Annotated[list[Path], typer.Argument(metavar="SPEC", help="One or more YAML specs.")],
    changes: Changes,
    drawing: OptionalDrawing,
    printing: Printing,
    out: Out = None,
    cluster: Cluster = None,
    tables: Annotated[
        bool,
        typer.Option("--tables", help="Print every table and warning, not only the main ones."),
    ] = False,
) -> None:
    """Simulate, value, calibrate and evaluate; print the answer and write the results."""
    from nhedge.pipeline.commands.run import run as run_spec
    from nhedge.report.sentences.answer import answers
    from nhedge.report.tables.catalogue import tables_by_name
    from nhedge.report.tables.decision import main_table
    from nhedge.report.tables.provenance import heading, in_brief
    from nhedge.report.tables.result_table import money_unit

    several, failures, documents = len(specs) > 1, {}, []
    terminal = printing.terminal()

    def run_one(spec: Path, folder: Path, pool: "Workers") -> None:
        """A function, so that one spec's values are freed before the next needs the memory."""
        finished = run_spec(
            changes.read(spec),
            folder,
            publisher=drawing.publisher_if_wanted(terminal),
            workers=pool,
            listener=terminal,
        )
        results = finished.results
        answer = [line for own in answers(results) for line in own.lines()]
        start = "" if drawing.no_plots else "; start with report.html"
        end = f"Results are in {folder}{start}. For every table: nhedge show {folder}"
        if not (tables or several or printing.json or printing.quiet):
            main = main_table(results).for_people(money_unit(results))
            terminal.screenful(
                [results.name, *in_brief(results)], main, answer, results.notices, end
            )
            return
        if printing.json and several:
            documents.append(finished.to_json())
        else:
            every = [own for name, own in tables_by_name(results).items() if name != "warnings"]
            shown = every if tables else [main_table(results).for_people(money_unit(results))]
            terminal.show(heading(results.name, results.provenance), shown, finished.to_json)
        terminal.conclude(answer)
        terminal.warn_all(results.notices, str(spec) if several else "")
        terminal.note(end)

    with _workers(drawing.cpus(), cluster, terminal) as pool:
        for spec, folder in zip(specs, _folders(specs, out), strict=True):
            try:
                run_one(spec, folder, pool)
            except Exception as error:
                failures[spec] = report_failure(error)
                message = "\n".join(explain(error))
                documents.append(json.dumps({"spec": str(spec), "error": message}))
    if printing.json and several:
        print("[" + ",\n".join(documents) + "]")
    if failures:
        if several:
            names = ", ".join(map(str, failures))
            terminal.warn(f"{len(failures)} of {len(specs)} failed: {names}")
        raise typer.Exit(min(failures.values()))


def plot(
    target: Annotated[
        Path, typer.Argument(metavar="SPEC_OR_FOLDER", help="A finished run's spec or folder.")
    ],
    drawing: Drawing,
    out: Out = None,
    quiet: Quiet = False,
) -> None:
    """Redraw the figures and report of a finished run, without simulating."""
    from nhedge.pipeline.commands.run import plot as plot_run

    terminal = Terminal(quiet)
    source = _run_folder(target, out)
    plot_run(source, out or source, drawing.publisher(terminal))
    terminal.note(f"The figures and report.html are in {out or source}")


def show(
    target: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="A finished run's folder, or its spec.")
    ],
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[TABLE]...", help="By default, all of them.")
    ] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print booktabs source.")] = False,
) -> None:
    """Print a finished run's tables, without simulating."""
    from nhedge.pipeline.commands.run import open_run
    from nhedge.report.tables.catalogue import file_tables, plain_table, tables_by_name
    from nhedge.report.tables.latex import to_latex
    from nhedge.report.tables.provenance import heading

    results = open_run(_run_folder(target, None)).results
    known, of_files = tables_by_name(results), file_tables(results)
    for name in names or ():
        if name not in known | of_files:
            choices = listed(known | of_files, 100)
            raise InputError(
                f"this run has no table {quoted(name)}. Choose from: {choices}.", str(target)
            )
    chosen = [known[n] if n in known else plain_table(of_files[n]) for n in names or known]
    if latex:
        print("\n\n".join([r"% In the preamble: \usepackage{booktabs}", *map(to_latex, chosen)]))
    else:
        Terminal().show(
            [results.name] if names else heading(results.name, results.provenance), chosen, str
        )


def _run_folder(target: Path, out: Path | None) -> Path:
    is_spec = target.suffix.lower() in (".yaml", ".yml") or target.is_file()
    return out_folder(out, target) if is_spec else target


def sweep(
    spec: SpecPath,
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=A,B", help="A dotted key and its values; repeatable.")
    ],
    changes: Changes,
    drawing: OptionalDrawing,
    printing: Printing,
    out: Out = None,
    cluster: Cluster = None,
) -> None:
    """Run a grid of settings on common random numbers, into one table. Run it again to resume."""
    from nhedge.pipeline.commands import sweep as sweeping
    from nhedge.report.tables.sweep import sweep_rows, sweep_table
    from nhedge.store import formats

    terminal, folder = printing.terminal(), out_folder(out, spec)
    with _workers(drawing.cpus(), cluster, terminal) as pool:
        points = sweeping.sweep(
            lambda varied: changes.read(spec, varied),
            sweeping.parse_grid(vary),
            folder,
            pool,
            drawing.publisher_if_wanted(terminal),
            terminal,
        )
    failed = [point for point in points if isinstance(point.outcome, InputError)]
    notices = list(dict.fromkeys(n for p in points for n in getattr(p.outcome, "notices", [])))
    document = {"format": formats.RESULTS, "sweep": sweep_rows(points), **notices_as_json(notices)}
    table = sweep_table(points)
    terminal.show(
        [str(spec)], [table] if table.rows else [], lambda: json.dumps(document, indent=2)
    )
    terminal.warn_all(notices)
    for error in {str(point.outcome): point.outcome for point in failed}.values():
        assert isinstance(error, InputError)
        report_failure(error)
    if len(failed) < len(points):
        terminal.note(f"The table is {folder / 'sweep.csv'}")
    if failed:
        where = "; ".join(" ".join(map("=".join, p.settings.items())) for p in failed[:5])
        terminal.warn(f"{len(failed)} of {len(points)} points failed, starting with {where}")
        raise typer.Exit(BAD_INPUT)
