"""report.html and experience.html: each is one file, with its figures and style inside it."""

import base64
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from nhedge.evaluate.results import Results
from nhedge.experience.results import Experience
from nhedge.formatting import level, percent
from nhedge.notices import Notice, most_pressing
from nhedge.report.figures.request import FigureRequest
from nhedge.report.sentences.answer import answers
from nhedge.report.sentences.experience import finding, period
from nhedge.report.sentences.reasons import reasons
from nhedge.report.sentences.verdicts import verdicts
from nhedge.report.sentences.words import vocabulary_of
from nhedge.report.tables.catalogue import Place, shown_tables
from nhedge.report.tables.provenance import assumptions
from nhedge.report.tables.result_table import money_unit
from nhedge.report.tables.table import Table
from nhedge.store.run import FinishedRun

FIRST_WARNINGS = 3  # shown beside the answer; the rest are counted there


def to_html(
    run: FinishedRun,
    sliders: Sequence[Mapping[str, Any]],
    figures: Sequence[tuple[FigureRequest, bytes]],
) -> str:
    """`figures` pairs each figure with its PNG."""
    templates = _templates()
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    results, found = run.results, answers(run.results)
    sections: dict[str, list[tuple[FigureRequest, str]]] = defaultdict(list)
    for request, png in figures:
        sections[request.section].append((request, base64.b64encode(png).decode()))
    templates.filters["prose"] = partial(_prose, _names_in(results))
    return templates.get_template("report.html").render(
        results=results,
        answers=found,
        decisive=most_pressing(results.notices),
        first_warnings=FIRST_WARNINGS,
        reasons=[sentence for answer in found for sentence in reasons(answer.hedge, results)],
        price_tables=shown_tables(results, Place.REPORT_PRICES),
        why_tables=shown_tables(results, Place.REPORT_WHY),
        verdicts=verdicts(results),
        tables=shown_tables(results, Place.TERMINAL, Place.REPORT),
        figures=sections,
        sliders=sliders,
        unit=money_unit(results),
        level=level(results.portfolios[0].tails[0].level),
        causes=vocabulary_of(results.hedges).causes.values(),
        assumptions=assumptions(results),
        spec=run.spec,
    )


def _names_in(results: Results) -> set[str]:
    names = {name for each in results.portfolios for name in (each.name, each.generator)}
    names |= {name for each in results.hedges for name in (each.name, each.liability, *each.ratios)}
    return names | {data.population for data in results.provenance.data}


def _prose(names: set[str], sentence: str) -> Markup:
    """A sentence, with each of the user's names that backticks set apart as code.

    The names are looked for whole, since one may hold a backtick of its own.
    """
    any_name = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    parts = re.split(f"`({any_name})`", sentence)
    return Markup().join(
        Markup("<code>{}</code>").format(part) if i % 2 else part for i, part in enumerate(parts)
    )


def _templates() -> jinja2.Environment:
    """Every value is escaped, so that users' text stays text."""
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


@dataclass(frozen=True)
class PopulationPart:
    """What the page shows of one population."""

    study: Experience
    png: bytes
    tables: Sequence[Table]
    notes: Sequence[str]


def experience_page(
    name: str,
    tables: Sequence[Table],
    parts: Sequence[PopulationPart],
    notices: Sequence[Notice],
    provenance: Sequence[tuple[str, str]],
    spec: str,
) -> str:
    """`tables` are those of all the populations together."""
    templates = _templates()
    templates.filters.update(
        finding=finding,
        period=period,
        percent=percent,
        base64=lambda content: base64.b64encode(content).decode(),
    )
    pressing = most_pressing(notices)
    return templates.get_template("experience.html").render(
        name=name,
        tables=tables,
        parts=parts,
        notices=[*pressing, *(notice for notice in notices if notice not in pressing)],
        provenance=provenance,
        spec=spec,
    )
