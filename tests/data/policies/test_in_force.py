"""Terms that an extract counts from issue, and other cells that invite a wrong reading."""

import pytest

from nhedge import InputError
from nhedge.notices import texts
from tests.support import best_estimates, prepare, sult

ANNUITY = {"product": "annuity", "age": 75, "amount": 1000}
COVER = {"product": "term", "age": 50, "term": 15, "amount": 1000, "premium": 5}


def extract(tmp_path, text, **keys):
    (tmp_path / "b.csv").write_text(text)
    return prepare(tmp_path, portfolios={"b": {"file": "b.csv", **keys}})[0]


@pytest.mark.parametrize(
    ("original", "remaining"),
    [
        (ANNUITY | {"duration": 4, "original_guarantee": 10}, ANNUITY | {"guarantee": 6}),
        (ANNUITY | {"duration": 20, "original_guarantee": 10}, ANNUITY),
        (
            ANNUITY | {"duration": 20, "start_age": 70, "original_guarantee": 10},
            ANNUITY | {"guarantee": 5},
        ),
        (
            ANNUITY | {"duration": 20, "deferral": 3, "original_guarantee": 10},
            ANNUITY | {"deferral": 3, "guarantee": 10},
        ),
        (COVER | {"duration": 10, "original_premium_term": 15}, COVER | {"premium_term": 5}),
        (COVER | {"duration": 20, "original_premium_term": 15}, COVER | {"premium": 0}),
    ],
)
def test_an_original_term_is_aged(tmp_path, original, remaining):
    found, expected = best_estimates(tmp_path, original, remaining, **sult(tmp_path))
    assert found == pytest.approx(expected, rel=1e-12)


def test_a_term_that_may_count_from_issue_is_questioned(tmp_path):
    text = "product,age,amount,duration,Guarantee period\nannuity,75,1000,4,10"
    (warning,) = texts(extract(tmp_path, text).notices)
    assert "columns: {original_guarantee: Guarantee period}" in warning
    for field in ("guarantee", "original_guarantee"):
        assert not texts(extract(tmp_path, text, columns={field: "Guarantee period"}).notices)
    text = "product,age,amount,term,premium,duration,Premium term\nterm,50,1000,15,5,10,15"
    assert "original_premium_term: Premium term" in extract(tmp_path, text).notices[0].text


def test_extra_mortality_is_not_read_as_the_whole(tmp_path):
    with pytest.raises(InputError, match="write 150%"):
        extract(tmp_path, "product,age,amount,R\nannuity,75,1,+50%", columns={"rating": "R"})
    with pytest.raises(InputError, match="write 150%"):
        prepare(tmp_path, portfolios={"b": [ANNUITY | {"rating": "+50%"}]})


def test_one_bad_spouse_is_an_error_for_its_row(tmp_path):
    rows = "annuity,75,1,72,50%\nannuity,75,1,7x,50%"
    with pytest.raises(InputError, match="row 3, Spouse age: '7x' is not a number"):
        extract(tmp_path, f"product,age,amount,Spouse age,Reversion\n{rows}")
