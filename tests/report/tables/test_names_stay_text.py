import csv
import sys

import openpyxl
import pytest

import nhedge
from nhedge.cli.terminal import Terminal
from nhedge.report.tables.catalogue import Place, shown_tables
from tests.support import AWKWARD


@pytest.fixture(scope="module")
def awkward(awkward_spec):
    folder = awkward_spec.parent
    return folder, nhedge.run(awkward_spec, out=folder / "deep/out", plots=False)


def test_names_stay_text_in_the_workbook_and_numbers_are_numbers(awkward):
    folder, run = awkward
    header, *rows = openpyxl.load_workbook(folder / "deep/out/results.xlsx")["hedges"].iter_rows()
    assert [(row[0].value, row[0].data_type) for row in rows] == [(name, "s") for name in AWKWARD]
    column = [cell.value for cell in header].index("variance")
    expected = [hedge.variance for hedge in run.results.hedges]
    assert [row[column].value for row in rows] == pytest.approx(expected, rel=1e-14)


def test_names_stay_text_in_csv(awkward):
    rows = csv.DictReader((awkward[0] / "deep/out/ratios.csv").read_text().splitlines())
    assert [row["name"] for row in rows] == [name.replace("=", "'=") for name in AWKWARD]


@pytest.mark.parametrize("terminal", [True, False])
def test_names_stay_text_on_the_terminal(awkward, capsys, monkeypatch, terminal):
    monkeypatch.setenv("COLUMNS", "300")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    Terminal().show(["\x1b[2J"], shown_tables(awkward[1].results, Place.APPENDIX), str)
    shown = capsys.readouterr().out
    assert all(name in shown for name in AWKWARD)
    assert "\x1b[2J" not in shown
