"""The pages' templates, which are the files beside this one."""

from pathlib import Path

import jinja2


def page_templates() -> jinja2.Environment:
    """Every value is escaped, so that users' text stays text."""
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
