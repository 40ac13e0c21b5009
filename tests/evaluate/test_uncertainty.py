import numpy as np
import pytest

from nhedge.evaluate.uncertainty import CalibratedRatios, standard_errors


@pytest.mark.parametrize("paths", [2000, 500_000])
def test_against_normal_theory_even_when_the_paths_are_ranked(paths):
    found = standard_errors([np.sort(np.random.default_rng(1).normal(size=paths))], [0.95], 0.95)
    assert found.mean == pytest.approx(paths**-0.5, rel=0.2)
    assert found.variance == pytest.approx((2 / paths) ** 0.5, rel=0.2)
    assert found.tails[0].value_at_risk == pytest.approx(2.113 * paths**-0.5, rel=0.3)


def test_a_ratio_from_few_paths_counts_at_its_true_size():
    random = np.random.default_rng(1)
    instrument, residual = random.normal(size=(2, 500_000))
    deviations = random.normal(0, 0.1, (100, 1))
    held = CalibratedRatios({"i": 1.0}, deviations, paths=100)
    found = standard_errors([residual - instrument, instrument], [0.95], 0.95, held)
    # At the best ratio, an error of e adds e squared to the variance.
    assert found.variance == pytest.approx(np.std(deviations**2), rel=0.1)
