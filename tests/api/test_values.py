"""`nhedge.best_estimates` gives what `nhedge value` writes."""

import csv
from pathlib import Path

import pytest

import nhedge
from tests.support import BASE, write_spec

CERTAIN = {"product": "annuity", "age": 70, "amount": 100, "term": 3, "guarantee": 3}


def test_each_table_is_the_commands_file_and_nothing_is_written(cli, tmp_path):
    Path("book.csv").write_text("policy,product,age,amount\n007,annuity,65,10\nA2,annuity,70,20\n")
    spec = write_spec(tmp_path, portfolios=BASE["portfolios"] | {"filed": {"file": "book.csv"}})
    estimates = nhedge.best_estimates(spec, "interest=3%")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.csv", "spec.yaml"]
    cli("value", spec, "--set", "interest=3%", "--out", "out")
    assert estimates.to_json() + "\n" == Path("out/value.json").read_text()
    for name in ("best_estimates", "cash_flows", "policy_values"):
        written = list(csv.DictReader(Path(f"out/{name}.csv").read_text().splitlines()))
        table = estimates.table(name)
        assert table.column_names == list(written[0])
        for row, texts in zip(table.to_pylist(), written, strict=True):
            assert row == {
                key: type(row[key])(text) if text else None for key, text in texts.items()
            }
    assert estimates.table("policy_values")["policy"].to_pylist()[-3:] == [None, "007", "A2"]


def test_it_shows_its_totals_and_writes_where_asked(tmp_path):
    spec = BASE | {"portfolios": {"<i>": [CERTAIN]}, "hedges": {}}
    estimates = nhedge.best_estimates(spec, {"interest": 0}, tmp_path)
    assert "the best estimate of <i> is 300.0." in str(estimates)
    assert "&lt;i&gt;" in estimates._repr_html_()
    assert (tmp_path / "cash_flows.csv").exists()
    with pytest.raises(nhedge.InputError, match="Choose from: best_estimates, cash_flows"):
        estimates.table("hedges")
