"""A run fits one screen, and the rest is a command away."""

import shutil
import subprocess
import textwrap
from pathlib import Path

import openpyxl
import pytest

from nhedge.report.tables import workbook
from tests.support import CONFIGS, hedge, write_spec


@pytest.mark.parametrize("example", ["illustration1", "pension", "model_risk"])
def test_an_example_fits_one_screen(cli, example):
    result = cli("run", CONFIGS / f"{example}.yaml", "--paths", 200, "--no-plots")
    lines = [
        part for line in result.output.splitlines() for part in textwrap.wrap(line, 98) or [""]
    ]
    assert 10 < len(lines) <= 40


def test_show_gives_every_table_that_tables_does(cli, tmp_path):
    spec = write_spec(tmp_path)
    short = cli("run", spec, "--no-plots", "--out", "out").stdout
    every = cli("run", spec, "--no-plots", "--out", "out", "--tables").stdout
    assert "Outcome types" not in short
    assert every.partition("The answer")[0] in cli("show", "out").stdout
    one = cli("show", "out", "ratios").stdout
    assert "Hedge ratios" in one and "Outcome types" not in one
    assert "Choose from: options, ratios" in cli("show", "out", "ratio", status=2).stderr


def test_latex_keeps_names_as_text(cli, tmp_path):
    name = r"50% of A&B_{x} \input{y} $#^~"
    hedges = {name: {"liability": "annuities", "instrument": "cover"}}
    cli("run", write_spec(tmp_path, hedges=hedges, currency="£"), "--no-plots", "--out", "out")
    source = cli("show", "out", "--latex").stdout
    assert r"50\% of A\&B\_\{x\} \textbackslash{}input\{y\} \$\#" in source
    if not shutil.which("pdflatex"):
        pytest.skip("install pdflatex to compile the tables")
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    Path("paper.tex").write_text(preamble + source + r"\end{document}", encoding="utf-8")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:]


def test_the_workbook_opens_on_the_verdict_and_says_what_it_cannot_hold(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 12)
    spec = write_spec(tmp_path)
    said = cli("run", spec, "--no-plots", "--out", "out", "--set", "name=" + "x" * 40_000).stdout
    book = openpyxl.load_workbook("out/results.xlsx")
    summary = [row[0] for row in book.active.values]
    assert summary[0].endswith("see results.json)")
    assert f"The answer\n{summary[1]}" in said
    rows = len(Path("out/sensitivities.csv").read_text().splitlines()) - 1
    assert f"no room for the last {rows - 10} rows" in book["sensitivities"]["A12"].value


def test_a_table_that_only_files_have_is_shown_under_its_keys(cli, tmp_path):
    cli("run", write_spec(tmp_path), "--no-plots", "--out", "o")
    shown = cli("show", "o", "as_held").stdout
    assert "Change if mortality falls" in shown
    assert "annuities + cover" in shown


def test_the_first_option_says_which_books_it_holds(cli, tmp_path):
    for liability, label in (
        ("annuities", "annuities alone"),
        (["annuities", "cover"], "Do nothing"),
    ):
        spec = write_spec(tmp_path, hedges=hedge(liability=liability))
        cli("run", spec, "--no-plots", "--out", "o")
        assert f"\n{label}" in cli("show", "o", "options").stdout
