"""`nhedge experience`, as a user runs it."""

import csv
import hashlib
import json
import re
import shutil

import pytest

from tests.experience.histories import DATES, policies, population, write_rows
from tests.support import AWKWARD, CONFIGS, ROOT, write_spec


def test_the_manuals_example_prints_what_the_manual_shows(cli, tmp_path):
    page = (ROOT / "docs/experience.md").read_text(encoding="utf-8")
    shutil.copytree(CONFIGS, tmp_path, dirs_exist_ok=True)
    (tmp_path / "study.yaml").write_text(re.findall("```yml\n(.*?)```", page, re.DOTALL)[0])
    shown = re.findall("```text\n(.*?)```", page, re.DOTALL)[1]
    printed = cli("experience", "study.yaml", "--no-plots").stdout
    assert " ".join(shown.split()) in " ".join(printed.split())

    out = tmp_path / "outputs/study"
    found = json.loads(cli("experience", "study.yaml", "--no-plots", "--json").stdout)
    assert found == json.loads((out / "experience.json").read_text())
    (men,) = found["experience"]
    assert men["by_amounts_low"] < 0.92 < men["by_amounts_high"]  # the factor that made it
    checksum = hashlib.sha256((tmp_path / "insurer_annuity_history.csv").read_bytes()).hexdigest()
    assert checksum in [file["sha256"] for file in found["provenance"]["files"]]
    for name in ("", "_by_age", "_by_year", "_by_duration", "_by_size"):
        rows = list(csv.DictReader((out / f"experience{name}.csv").read_text().splitlines()))
        assert sum(float(row["expected"]) for row in rows) == pytest.approx(men["expected"])
    assert not (out / "experience.html").exists()


def test_the_page_holds_its_figure_and_keeps_names_as_text(cli, tmp_path):
    name = "=" + "".join(AWKWARD)
    write_rows(tmp_path / "history.csv", policies(40, seed=4))
    own = population(tmp_path, experience={"file": "history.csv"} | DATES)
    spec = write_spec(tmp_path, populations={name: own}, portfolios={})
    assert "SERIOUS" in cli("experience", spec, "--out", "o", "--format", "svg").stderr
    page = (tmp_path / "o/experience.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == 1
    assert "<b>" not in page and "</script>" not in page and "&lt;b&gt;x" in page
    assert "error is a floor" in page and "<strong>Serious.</strong>" in page
    assert [path.suffix for path in (tmp_path / "o/figures").iterdir()] == [".svg"]
    assert (tmp_path / "o/experience.csv").read_text().splitlines()[1].startswith("'=")


def test_a_spec_with_no_history_is_told_how_to_add_one(cli, tmp_path):
    assert "experience: {file:" in cli("experience", write_spec(tmp_path), status=2).stderr
