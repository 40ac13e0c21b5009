"""Every example in the manual runs, and its references are complete.

The examples run here in an empty folder, with few paths. docs/pictures/redraw.py runs them in full,
and checks the output that the manual quotes.
"""

import re
import shlex
from pathlib import Path

import pytest
import typer
import yaml

import nhedge
from nhedge.cli.app import app
from nhedge.spec.sections import json_schema
from tests.support import CONFIGS, ROOT

PAGES = {path: path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("docs/*.md"))}
WITH_README = PAGES | {ROOT / "README.md": (ROOT / "README.md").read_text(encoding="utf-8")}
REFERENCE = ("spec", "portfolios", "formats", "experience")
EXCERPT = "# From "  # starts a block that is part of a shipped spec, and is followed by its name

# Figures have tests of their own.
QUICKER = {
    **dict.fromkeys(["run", "sweep", "fit", "backtest"], ("--paths", "100", "--no-plots")),
    "experience": ("--no-plots",),
}


def examples(language, excerpts=False):
    found = {
        f"{path.stem}-{i}": code
        for path, text in PAGES.items()
        for i, code in enumerate(re.findall(f"```{language}\n(.*?)```", text, re.DOTALL))
        if code.startswith(EXCERPT) == excerpts
    }
    return pytest.mark.parametrize("code", found.values(), ids=found)


@examples("yaml")
def test_specs(code, cli):
    Path("example.yaml").write_text(code)
    assert nhedge.run("example.yaml", ["paths=500"]).results.hedges[0].variance_reduction > 0.9


def cut_down(whole, part):
    """`whole`, with only the keys that `part` has, at every depth."""
    if isinstance(whole, dict) and isinstance(part, dict):
        return {key: cut_down(whole[key], part[key]) for key in whole if key in part}
    return whole


@examples("yaml", excerpts=True)
def test_an_excerpt_says_what_its_spec_says(code):
    shipped = CONFIGS / code.splitlines()[0].removeprefix(EXCERPT)
    excerpt = yaml.safe_load(code)
    assert excerpt == cut_down(yaml.safe_load(shipped.read_text(encoding="utf-8")), excerpt)


@examples("python")
def test_python(code, cli, capsys):
    for example in set(re.findall(r'"(\w+)\.yaml"', code)):
        cli("init", example)
    exec(code, {})
    assert capsys.readouterr().out


@examples("sh")
def test_commands(code, cli):
    for line in code.splitlines():
        program, command, *arguments = shlex.split(line.partition(" > ")[0])
        assert program == "nhedge"
        cli(command, *arguments, *QUICKER.get(command, ()))


def test_every_key_and_option_is_documented():
    schema = json_schema()
    keys = {key for section in (schema, *schema["$defs"].values()) for key in section["properties"]}
    reference = " ".join(text for path, text in PAGES.items() if path.stem in REFERENCE)
    assert [key for key in keys if not re.search(rf"[`{{]{key}[`:]", reference)] == []
    commands = typer.main.get_command(app).commands
    words = {f"nhedge {name}" for name in commands}
    words |= {p.opts[0] for c in commands.values() for p in c.params if p.opts[0].startswith("--")}
    assert [word for word in words if word not in PAGES[ROOT / "docs/commands.md"]] == []


def test_links_lead_somewhere():
    for path, text in WITH_README.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            linked = (path.parent / target if target else path).read_text(encoding="utf-8")
            headings = re.findall("^#+ (.*)", linked.lower(), re.MULTILINE)
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings
            ]


def test_every_picture_is_shown_and_has_alternative_text():
    described = {
        path.parent / source
        for path, text in WITH_README.items()
        for source in re.findall(r'<img src="([^"]+)"[^>]* alt="[^"]+">', text)
    }
    assert described == set(ROOT.glob("docs/pictures/*.png"))
