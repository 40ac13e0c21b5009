"""A company's risk, treaties, capital and risk margin, against an independent calculation."""

import json
from functools import cache, reduce

import pytest

import nhedge
from tests.support import ROOT, reference

ROWS = reference("company.csv")
HEDGE = "hedges.natural="


def settings_of(row):
    """Its hedge, and its other overrides."""
    parts = [
        part for part in row["set"].split("; ") if part not in ("", "evaluation.capital=solvency2")
    ]
    hedge = next((part.removeprefix(HEDGE) for part in parts if part.startswith(HEDGE)), None)
    return hedge, tuple(part for part in parts if not part.startswith(HEDGE))


@cache
def hedges_with(others, data):
    """Rows that differ only in their hedge share one run. A regime's figures need few paths."""
    own = dict.fromkeys(hedge for hedge, rest in map(settings_of, ROWS) if rest == others and hedge)
    names = {None: "natural"} | {hedge: f"h{i}" for i, hedge in enumerate(own)}
    overrides = [*others, *(f"hedges.{names[hedge]}={hedge}" for hedge in own)]
    if any(part.startswith("evaluation.capital") for part in others):
        overrides.append("paths=2000")
    elif others:
        overrides.append("evaluation.capital=null")
    found = nhedge.run(ROOT / "tests/reference/company.yaml", overrides, data=data)
    by_name = {hedge["name"]: hedge for hedge in json.loads(found.to_json())["hedges"]}
    return {hedge: by_name[name] for hedge, name in names.items()}


def each_of(rows):
    ids = [f"{i}-{row['figure']}" for i, row in enumerate(rows)]
    return pytest.mark.parametrize("row", rows, ids=ids)


def assert_agrees(hedge, row):
    found = reduce(dict.get, row["figure"].split("."), hedge)
    size = float(row["tolerance"].rstrip("%"))
    tolerance = {"rel": size / 100} if row["tolerance"].endswith("%") else {"abs": size}
    assert found == pytest.approx(float(row["value"]), **tolerance)


@each_of(ROWS)
def test_the_reference_company(hmd, row):
    hedge, others = settings_of(row)
    assert_agrees(hedges_with(others, hmd / "usa")[hedge], row)


@cache
def bundled_hedge(overrides):
    changes = ["paths=200000", *filter(None, overrides.split("; "))]
    found = nhedge.run(ROOT / "tests/reference/treaties.yaml", changes)
    (hedge,) = json.loads(found.to_json())["hedges"]
    return hedge


@each_of(reference("treaties.csv"))
def test_its_treaties_on_the_bundled_data(row):
    assert_agrees(bundled_hedge(row["set"]), row)
