"""The paper's four tables, against an independent calculation."""

from functools import cache

import pytest

import nhedge
from tests.support import CONFIGS, reference

ROWS = reference("paper.csv")
each_row = pytest.mark.parametrize(
    "row", ROWS, ids=["-".join(list(row.values())[:4]) for row in ROWS]
)


@cache
def results(experiment, data):
    return nhedge.run(CONFIGS / f"{experiment}.yaml", data=data).results


def result_for(row, data):
    found = results(row["experiment"], data)
    wanted = row["name"], row["generator"]
    (result,) = [r for r in found.portfolios + found.hedges if (r.name, r.generator) == wanted]
    return result


def pick(source, quantity):
    if quantity == "ratio":
        (ratio,) = source.ratios.values()
        return ratio
    return getattr(source if quantity in ("mean", "variance") else source.tails[0], quantity)


@each_row
def test_bundled(row):
    ours = pick(result_for(row, None), row["quantity"])
    assert ours == pytest.approx(float(row["bundled_mean"]), abs=4 * float(row["bundled_sd"]))


@each_row
def test_hmd(row, hmd):
    ours = pick(result_for(row, hmd / "usa"), row["quantity"])
    assert ours == pytest.approx(float(row["hmd_mean"]), abs=4 * float(row["hmd_sd"]))


@each_row
def test_standard_errors_match_the_spread_over_seeds(row, hmd):
    error = pick(result_for(row, hmd / "usa").standard_errors, row["quantity"])
    assert 1 / 1.5 < error / float(row["hmd_sd"]) < 1.5
