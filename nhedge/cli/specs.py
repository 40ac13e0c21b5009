"""The commands that help to write a spec: init, check and schema."""

import json
from dataclasses import asdict, replace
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
    from nhedge.data.extracts.control_totals import expect_line
    from nhedge.formatting import Unit
    from nhedge.pipeline.commands.run import check as check_spec
    from nhedge.pipeline.provenance import provenance
    from nhedge.report.tables import assumptions, experience
    from nhedge.report.tables.inputs import (
        book_totals,
        control_totals,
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
    levels = {
        name: assumptions.level_figures(
            own.get(name), data, inputs.first_year, inputs.level_of(name)
        )
        for name, data in populations.items()
    }
    tables.append(assumptions.level_table(levels))
    curve = None
    if interest.file:
        tables.append(assumptions.curve_table(interest))
        curve = {"read_as": interest.read_as, "rates": assumptions.curve_figures(interest)}
    for name in totals:
        to_paste = [expect_line(inputs.totals[name])] if inputs.totals[name] else []
        tables.append(portfolio_table(name, totals[name], [*inputs.notes[name], *to_paste]))
    books = inputs.book_totals
    tables.append(control_totals(books).for_people(Unit()))
    instruments = instrument_terms(inputs.spec, inputs.instruments)
    to_paste = [
        f"For {name}, {expect_line(study.totals)}" for name, study in inputs.studies.items()
    ]
    histories = replace(experience.overall(inputs.experience), note="\n".join(to_paste))
    tables += [instrument_table(instruments), histories.for_people(Unit())]
    tables.append(study_table(inputs.experience))
    summary = {
        "name": inputs.spec.name,
        "provenance": asdict(provenance(inputs, {})),
        "populations": [
            {"name": name, "rates": assumptions.population_figures(data), "notes": data.notes}
            for name, data in populations.items()
        ],
        "tables": [{"population": name, **figures} for name, figures in expectancies.items()],
        "levels": [{"population": name, **figures} for name, figures in levels.items()],
        "curve": curve,
        "portfolios": [
            {"name": name, "totals": totals[name], "notes": inputs.notes[name]} for name in totals
        ],
        "book_totals": list(map(asdict, books)),
        "expect": {
            "portfolios": {name: own for name, own in inputs.totals.items() if own},
            "populations": {name: study.totals for name, study in inputs.studies.items()},
        },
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
