"""experience.html: one file, with its figures and style inside it."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass

from nhedge.experience.results import Experience
from nhedge.formatting import percent
from nhedge.notices import Notice, most_pressing
from nhedge.report.page.templates import page_templates
from nhedge.report.sentences.experience import finding, period
from nhedge.report.tables.table import Table


@dataclass(frozen=True)
class Part:
    """What the page shows of one population."""

    study: Experience
    png: bytes
    tables: Sequence[Table]
    notes: Sequence[str]


def to_html(
    name: str,
    tables: Sequence[Table],
    parts: Sequence[Part],
    notices: Sequence[Notice],
    provenance: Sequence[tuple[str, str]],
    spec: str,
) -> str:
    """`tables` are those of all the populations together."""
    templates = page_templates()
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
