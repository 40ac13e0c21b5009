"""Every example in the manual runs, and its references are complete."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import nhedge
from nhedge.cli.app import app
from nhedge.spec.schema import json_schema
from tests.support import CONFIGS, ROOT

PAGES = {path: path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("docs/*.md"))}
REFERENCE = ("spec", "portfolios", "formats", "experience")


def examples(language):
    found = {
        f"{path.stem}-{i}": code
        for path, text in PAGES.items()
        for i, code in enumerate(re.findall(f"```{language}\n(.*?)```", text, re.DOTALL))
    }
    return pytest.mark.parametrize("code", found.values(), ids=found)


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    shutil.copytree(CONFIGS, tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NSLOTS", "1")


@examples("yaml")
def test_specs(code):
    Path("configs/example.yaml").write_text(code)
    assert (
        nhedge.run("configs/example.yaml", ["paths=500"]).results.hedges[0].variance_reduction > 0.9
    )


@examples("python")
def test_python(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
@examples("sh")
def test_shell(code):
    # Figures have tests of their own.
    few = '[ "$1" = run ] || [ "$1" = sweep ] && set -- "$@" --paths 1000 --no-plots'
    script = f'nhedge() {{ {few}; "{sys.executable}" -m nhedge "$@"; }}\n{code}'
    done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, check=False)
    assert (done.returncode, "Error" in done.stderr) == (0, False), done.stderr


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
    pages = PAGES | {ROOT / "README.md": (ROOT / "README.md").read_text(encoding="utf-8")}
    for path, text in pages.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            linked = (path.parent / target if target else path).read_text(encoding="utf-8")
            headings = re.findall("^#+ (.*)", linked.lower(), re.MULTILINE)
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings
            ]
