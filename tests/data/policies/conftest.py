import csv
import json

import pytest

from tests.support import US_MALE, write_spec

AT_THE_END_OF_2024 = {
    "valuation_date": "2024-12-31",
    "age_basis": "exact",
    "limiting_age": 120,
    "populations": {"men": US_MALE | {"ages": "20-99"}},
}


@pytest.fixture
def valued(cli, tmp_path):
    """Runs `nhedge value` on a spec, and gives the rows of policy_values.csv and the notices."""

    def of(spec, *overrides):
        shown = cli("value", spec, "--out", tmp_path / "out", "--json", *overrides).stdout
        (path,) = (tmp_path / "out").rglob("policy_values.csv")
        with path.open(encoding="utf-8-sig") as stream:
            return list(csv.DictReader(stream)), json.loads(shown)["notices"]

    return of


@pytest.fixture
def spec_for(tmp_path):
    """Writes a policy file, and a spec that values it at the end of 2024 with these keys."""

    def of(text, **keys):
        (tmp_path / "b.csv").write_text(text, encoding="utf-8")
        return write_spec(
            tmp_path, portfolios={"b": {"file": "b.csv", **keys}}, **AT_THE_END_OF_2024
        )

    return of
