import pytest

from nhedge.formatting import estimate


@pytest.mark.parametrize(
    ("value", "error", "written"),
    [
        (34174.06, 351, "34,200 ± 400"),
        (0.2671154, 0.00031, "0.2671 ± 0.0003"),
        (12.3456, 0.096, "12.3 ± 0.1"),
        (-0.001, 0.2, "0.0 ± 0.2"),
        (0.31, 0, "0.3100"),
    ],
)
def test_no_more_digits_than_the_error_supports(value, error, written):
    assert estimate(value, error) == written
