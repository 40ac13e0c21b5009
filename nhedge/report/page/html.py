"""report.html and experience.html: each is one file, with its figures and style inside it."""

import base64
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import yaml

from nhedge.experience.results import Experience
from nhedge.formatting import level, percent
from nhedge.notices import Notice, Severity, most_pressing
from nhedge.report.figures.request import FigureRequest
from nhedge.report.sentences.answer import Answer, answers
from nhedge.report.sentences.experience import finding, period
from nhedge.report.sentences.verdicts import reasons, verdicts
from nhedge.report.sentences.words import vocabulary_of
from nhedge.report.tables.catalogue import Place, shown_tables
from nhedge.report.tables.decision import options, other_generators
from nhedge.report.tables.provenance import assumptions, in_brief
from nhedge.report.tables.result_table import Table, money_unit
from nhedge.report.tables.risk import portfolios
from nhedge.store.run import FinishedRun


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
    money, decided = money_unit(results), [own.decision for own in found if own.decision]

    def beside(answer: Answer) -> list[Table]:
        own = answer.decision
        tables = (
            [options(results, own), other_generators(results, own)]
            if own
            else [portfolios(results)]
        )
        return [table.for_people(money) for table in tables]

    return templates.get_template("report.html").render(
        results=results,
        answers=[(answer, beside(answer)) for answer in found],
        in_brief=in_brief(results),
        warnings=most_pressing(results.notices),
        notes=[notice for notice in results.notices if notice.severity == Severity.NOTE],
        reasons=[sentence for own in decided for sentence in reasons(own.ranking.row, results)],
        price_tables=shown_tables(results, Place.PRICES),
        why_tables=shown_tables(results, Place.WHY),
        verdicts=verdicts(results),
        tables=shown_tables(results, Place.APPENDIX),
        figures=sections,
        sliders=sliders,
        unit=money,
        level=level(results.portfolios[0].tails[0].level),
        causes=vocabulary_of(results.hedges).causes.values(),
        assumptions=assumptions(results),
        spec=yaml.safe_dump(
            _without_empty_keys(yaml.safe_load(run.spec)),
            sort_keys=False,
            allow_unicode=True,
            default_flow_style=None,
        ),
    )


def _without_empty_keys(spec: Any) -> Any:
    """A spec that runs as this one does. A key with no value, as in `columns`, says something."""
    if isinstance(spec, list):
        return [_without_empty_keys(item) for item in spec]
    if isinstance(spec, dict):
        return {key: _without_empty_keys(own) for key, own in spec.items() if own not in ({}, [])}
    return spec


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
