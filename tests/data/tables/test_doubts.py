"""A table or a scale that may not be what its user thinks."""

import pytest

from nhedge import InputError
from nhedge.notices import texts
from tests.support import prepare, sult, sult_q, write_spec


def test_a_scale_with_an_empty_edge_is_not_filled_in(tmp_path):
    (tmp_path / "s.csv").write_text("age,improvement\n80,\n81,1%\n82,1%")
    settings = sult(tmp_path, table={"file": "sult.csv", "year": 2018}, improvement="s.csv")
    with pytest.raises(InputError, match=r"s\.csv, row 2: .* is no rate"):
        prepare(tmp_path, **settings)


@pytest.mark.parametrize(
    ("title", "doubted"), [("Females", True), ("Males", False), ("Male and female", False)]
)
def test_a_table_for_the_other_sex(tmp_path, title, doubted):
    settings, table = sult(tmp_path), tmp_path / "sult.csv"
    table.write_text(f"{title}\n{table.read_text()}")
    warnings = texts(prepare(tmp_path, **settings)[0].notices)
    assert any("its sex is male" in warning for warning in warnings) == doubted


def test_check_shows_its_rates(cli, tmp_path):
    settings = sult(tmp_path, table={"file": "sult.csv", "year": 2018}, improvement="1.5%")
    lines = cli("check", write_spec(tmp_path, **settings)).stdout.splitlines()
    assert ["p", "65", *[f"{sult_q(65):.6f}"] * 2, "1.50%"] in [line.split() for line in lines]
