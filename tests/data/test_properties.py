"""However a good file is damaged, it gives finite values or a message, and nothing else."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nhedge.errors import InputError
from nhedge.pipeline.inputs import read_inputs
from nhedge.spec import load_spec
from tests.support import gompertz, write_spec

DATA = gompertz(range(80, 86), range(2008, 2020), seed=1)
GOOD = {
    "policies.csv": [
        [
            "product",
            "born",
            "age",
            "amount",
            "term",
            "escalation",
            "frequency",
            "premium",
            "weight",
        ],
        ["annuity", "1939-03-25", "80", "1000", "", "2%", "12", "", "1"],
        ["term", "", "82", "5000", "3", "", "", "20", "2"],
    ],
    "curve.csv": [["maturity", "rate"], ["1", "0.02"], ["10", "3%"]],
    "mortality.csv": [
        ["year", "age", "deaths", "exposure"],
        *(
            [year, age, DATA.deaths[x, t], DATA.exposures[x, t]]
            for t, year in enumerate(DATA.years)
            for x, age in enumerate(DATA.ages)
        ),
    ],
}
nasty = st.sampled_from(["", "0", "-1", "1e999", "1e17", "nan", "-100%", '"', "Total", "2²", ","])
damage = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 8), nasty | st.text()), max_size=3)


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    return write_spec(
        tmp_path_factory.mktemp("damaged"),
        valuation_date="2019-12-31",
        interest={"curve": "curve.csv"},
        populations={"p": {"source": "mortality.csv"}},
        portfolios={"b": {"file": "policies.csv"}},
    )


@pytest.mark.parametrize("victim", GOOD)
@given(damage=damage)
def test_files(spec, victim, damage):
    for name, good in GOOD.items():
        rows = [list(map(str, row)) for row in good]
        for row, column, text in damage if name == victim else []:
            rows[row][column % len(rows[row])] = text
        (spec.parent / name).write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    with suppress(*[InputError] if damage else []):
        assert np.isfinite(read_inputs(load_spec(spec)).books["b"].weights.single).all()


@given(st.integers(0, 400), st.integers(0, 9), nasty | st.text("{}[]:,&*!-#'\"\n a1") | st.text())
def test_specs(spec, start, length, text):
    good, path = spec.read_text(), spec.with_name("damaged.yaml")
    path.write_text(good[:start] + text + good[start + length :], encoding="utf-8")
    with suppress(InputError):
        assert load_spec(path).populations
