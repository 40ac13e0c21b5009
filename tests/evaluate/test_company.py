"""A company's risk, treaties, capital and risk margin, against an independent calculation."""

import json
from functools import cache, reduce

import pytest

import nhedge
from tests.support import ROOT, reference

HEDGE = "hedges.natural="


def settings_of(row):
    """Its hedge, and its other overrides."""
    parts = [
        part for part in row["set"].split("; ") if part not in ("", "evaluation.capital=solvency2")
    ]
    hedge = next((part.removeprefix(HEDGE) for part in parts if part.startswith(HEDGE)), None)
    return hedge, tuple(part for part in parts if not part.startswith(HEDGE))


@cache
def hedges_with(name, others, data=None):
    """Rows that differ only in their hedge share one run. A regime's figures need few paths."""
    rows = [row for row in reference(f"{name}.csv") if settings_of(row)[1] == others]
    own = dict.fromkeys(hedge for hedge, _ in map(settings_of, rows) if hedge)
    names = {None: "natural"} | {hedge: f"h{i}" for i, hedge in enumerate(own)}
    overrides = ["paths=100000", *others, *(f"hedges.{names[hedge]}={hedge}" for hedge in own)]
    if any(part.startswith("evaluation.capital") for part in others):
        overrides.append("paths=2000")
    elif not any(word in row["figure"] for row in rows for word in ("capital", "margin", "price")):
        overrides.append("evaluation.capital=null")
    found = nhedge.run(ROOT / f"tests/reference/{name}.yaml", overrides, data=data)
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


@each_of(reference("company.csv"))
def test_the_reference_company(hmd, row):
    hedge, others = settings_of(row)
    assert_agrees(hedges_with("company", others, hmd / "usa")[hedge], row)


@each_of(reference("treaties.csv"))
def test_its_treaties_on_the_bundled_data(row):
    hedge, others = settings_of(row)
    assert_agrees(hedges_with("treaties", others)[hedge], row)
