"""The public names: what is exported, what importing costs, and the examples that document them."""

import ast
import doctest
import inspect
import json
import re
import subprocess
import sys
from dataclasses import is_dataclass
from enum import Enum
from pathlib import Path
from typing import get_args, get_type_hints

import pytest

import nhedge
from nhedge.pipeline.commands.init import write_example
from tests.support import ROOT

PUBLIC = {name: getattr(nhedge, name) for name in nhedge.__all__}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
FUNCTIONS |= {
    f"{name}.{key}": method
    for name, each in PUBLIC.items()
    if inspect.isclass(each) and each.__module__.startswith("nhedge.api")
    for key, method in vars(each).items()
    if inspect.isfunction(method) and not key.startswith("_")
}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NSLOTS", "1")


def test_importing_loads_no_heavy_library():
    code = "import sys, nhedge; print(*sys.modules); nhedge.run; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT
    )
    at_first, on_use = (set(line.split()) for line in done.stdout.splitlines())
    assert not {"numpy", "pydantic", "matplotlib"} & at_first
    assert "matplotlib" not in on_use


def test_every_type_in_the_results_is_exported():
    def types_in(hint, found):
        if is_dataclass(hint) and hint not in found:
            found.add(hint)
            for each in get_type_hints(hint).values():
                types_in(each, found)
        elif inspect.isclass(hint) and issubclass(hint, Enum):
            found.add(hint)
        for each in get_args(hint):
            types_in(each, found)
        return found

    missing = [each for each in types_in(nhedge.Results, set()) if each not in PUBLIC.values()]
    assert missing == [], "add these to nhedge/__init__.py"


def test_other_names_are_not_found():
    assert not hasattr(nhedge, "by_name")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_explains_its_arguments_and_has_an_example_that_runs(name):
    function = FUNCTIONS[name]
    for argument in inspect.signature(function).parameters:
        assert argument == "self" or f" {argument}: " in function.__doc__
    for shipped in ("starter", "insurer"):
        write_example(shipped, Path())
    manual = (ROOT / "docs/experience.md").read_text(encoding="utf-8")
    Path("study.yaml").write_text(re.search("```ya?ml\n(.*?)```", manual, re.DOTALL)[1])
    example = doctest.DocTestParser().get_doctest(function.__doc__, {"nhedge": nhedge}, name, "", 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_the_tutorial_runs_in_an_empty_folder_and_stores_no_output():
    notebook = json.loads((ROOT / "docs/tutorial.ipynb").read_text(encoding="utf-8"))
    names, shown = {}, set()
    for cell in notebook["cells"]:
        if cell["cell_type"] != "code":
            continue
        assert (cell["outputs"], cell["execution_count"]) == ([], None)
        statements = ast.parse("".join(cell["source"]))
        last = statements.body.pop() if isinstance(statements.body[-1], ast.Expr) else None
        exec(compile(statements, cell["id"], "exec"), names)
        # A notebook shows a cell's last expression, in the richest form that it has.
        value = last and eval(compile(ast.Expression(last.value), cell["id"], "eval"), names)
        shown |= {form for form in ("_repr_html_", "_repr_png_") if getattr(value, form, str)()}
    assert shown == {"_repr_html_", "_repr_png_"}
