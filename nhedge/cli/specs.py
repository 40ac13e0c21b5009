"""The commands that help to write a spec: init, check and schema."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from nhedge.cli.options import Changes, Printing, Quiet, SpecPath
from nhedge.cli.terminal import Terminal
from nhedge.notices import notices_as_json


def init(
    example: Annotated[
        str,
        typer.Argument(
            help=(
                "starter, toy, illustration1 to illustration3, "
                "insurer, company, pension, model_risk, decision, capital or time."
            )
        ),
    ] = "starter",
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write it.")] = Path(),
    quiet: Quiet = False,
) -> None:
    """Write a commented starter spec, or a shipped example, as EXAMPLE.yaml."""
    from nhedge.pipeline.commands.init import write_example

    written = write_example(example, out)
    Terminal(quiet).note(f"Wrote {', '.join(map(str, written))}. Next: nhedge run {written[0]}")


def check(spec: SpecPath, changes: Changes, printing: Printing) -> None:
    """Validate a spec and its files, and show what was understood, without simulating."""
    from nhedge.pipeline.commands.run import check as check_spec
    from nhedge.pipeline.provenance import provenance
    from nhedge.report.tables import assumptions
    from nhedge.report.tables.inputs import (
        book_totals,
        instrument_table,
        instrument_terms,
        portfolio_table,
        study_table,
    )
    from nhedge.report.tables.provenance import heading

    terminal, inputs = printing.terminal(), check_spec(changes.read(spec))
    totals = {name: book_totals(b, inputs.past.populations) for name, b in inputs.books.items()}
    populations, interest = inputs.past.populations, inputs.interest
    tables = [assumptions.population_table(name, data) for name, data in populations.items()]
    own = {name: (b.table, b.scale, b.year) for name, b in inputs.own_bases.items()}
    expectancies = {
        name: assumptions.expectancy_figures(*basis, populations[name], inputs.first_year)
        for name, basis in own.items()
    }
    if own:
        tables += [assumptions.own_tables_table(own), assumptions.expectancy_table(expectancies)]
    curve = None
    if interest.file:
        tables.append(assumptions.curve_table(interest))
        curve = {"read_as": interest.read_as, "rates": assumptions.curve_figures(interest)}
    tables += [portfolio_table(name, totals[name], inputs.notes[name]) for name in totals]
    instruments = instrument_terms(inputs.spec, inputs.instruments)
    tables += [instrument_table(instruments), study_table(inputs.experience)]
    summary = {
        "name": inputs.spec.name,
        "provenance": asdict(provenance(inputs, {})),
        "populations": [
            {"name": name, "rates": assumptions.population_figures(data), "notes": data.notes}
            for name, data in populations.items()
        ],
        "tables": [{"population": name, **figures} for name, figures in expectancies.items()],
        "curve": curve,
        "portfolios": [
            {"name": name, "totals": totals[name], "notes": inputs.notes[name]} for name in totals
        ],
        "instruments": instruments,
        "experience": [asdict(study) for study in inputs.experience],
        **notices_as_json(inputs.notices),
    }
    terminal.show(
        heading(inputs.spec.name, provenance(inputs, {})),
        tables,
        lambda: json.dumps(summary, indent=2),
    )
    terminal.warn_all(inputs.notices)
    but = ", but see the warnings" if inputs.notices else ""
    terminal.note(f"The spec and its files are valid{but}.")


def schema() -> None:
    """Print the spec's JSON Schema, which gives editors completion."""
    from nhedge.spec.sections import json_schema

    print(json.dumps(json_schema(), indent=2))
