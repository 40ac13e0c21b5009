"""report.html: one file, with its figures, style and script inside it."""

import base64
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from markupsafe import Markup

from nhedge.evaluate.results import Results
from nhedge.formatting import level
from nhedge.notices import most_pressing
from nhedge.report.figures.request import FigureRequest
from nhedge.report.page.templates import page_templates
from nhedge.report.sentences.answer import answers
from nhedge.report.sentences.reasons import reasons
from nhedge.report.sentences.verdicts import verdicts
from nhedge.report.tables.catalogue import Place, shown_tables
from nhedge.report.tables.provenance import assumptions
from nhedge.report.tables.units import money_unit
from nhedge.report.vocabulary import vocabulary_of
from nhedge.store.run import FinishedRun

FIRST_WARNINGS = 3  # shown beside the answer; the rest are counted there


def to_html(
    run: FinishedRun,
    sliders: Sequence[Mapping[str, Any]],
    figures: Sequence[tuple[FigureRequest, bytes]],
) -> str:
    """`figures` pairs each figure with its PNG."""
    templates = page_templates()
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
