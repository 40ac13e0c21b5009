"""report.html: one file, with its figures, style and script inside it."""

import base64
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from nhedge.notices import most_pressing
from nhedge.report.figures.request import FigureRequest
from nhedge.report.formatting import CAUSE_WORDS, generator_name, level
from nhedge.report.sentences.answer import answers
from nhedge.report.sentences.reasons import reasons
from nhedge.report.sentences.verdicts import verdicts
from nhedge.report.tables.catalogue import Place, shown_tables
from nhedge.report.tables.provenance import assumptions
from nhedge.report.tables.units import money_unit
from nhedge.store.run import Run

FIRST_WARNINGS = 3  # shown beside the answer; the rest are counted there


def to_html(
    run: Run, sliders: Sequence[Mapping[str, Any]], figures: Sequence[tuple[FigureRequest, bytes]]
) -> str:
    """`figures` pairs each figure with its PNG."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    results, found = run.results, answers(run.results)
    sections: dict[str, list[tuple[FigureRequest, str]]] = defaultdict(list)
    for request, png in figures:
        sections[request.section].append((request, base64.b64encode(png).decode()))
    templates.filters["generator_name"] = generator_name
    return templates.get_template("report.html").render(
        results=results,
        answers=found,
        decisive=most_pressing(results.notices),
        first_warnings=FIRST_WARNINGS,
        reasons=[sentence for answer in found for sentence in reasons(answer.hedge, results)],
        why_tables=shown_tables(results, Place.REPORT_WHY),
        verdicts=verdicts(results),
        tables=shown_tables(results, Place.TERMINAL, Place.REPORT),
        figures=sections,
        sliders=sliders,
        unit=money_unit(results),
        level=level(results.portfolios[0].tails[0].level),
        causes=CAUSE_WORDS.values(),
        assumptions=assumptions(results),
        spec=run.spec,
    )
