"""Against the rules in docs/models.md."""

from dataclasses import replace

import numpy as np
import pytest

from nhedge.simulate.bands import score_forecast
from tests.support import gompertz, prepare, rate_cube, write_hmd


def test_older_ages_take_a_share_of_the_change_that_fades_to_none_at_110(tmp_path):
    """Every fitted age falls 2% a year, and the last five of them are centred on 82."""
    data = gompertz()
    population = write_hmd(tmp_path / "d", data) | {"ages": "40-84"}
    _, scenarios = prepare(tmp_path, paths=20, populations={"p": population})
    in_ten_years = rate_cube(scenarios["g"], 10, range(85, 100))[-1, :, 0]
    shares = (110 - np.arange(85, 100)) / (110 - 82)
    assert in_ten_years == pytest.approx(data.rates[45:, -1] * 0.98 ** (10 * shares), rel=1e-8)


def test_a_backtest_scores_the_median_and_the_90_percent_band(tmp_path):
    population = write_hmd(tmp_path / "d", gompertz(seed=1))
    scenarios = prepare(tmp_path, paths=100, populations={"p": population})[1]["g"]
    ranked = np.sort(rate_cube(scenarios, 1)[0], axis=1)
    # Of these six ranks among the 100 paths, the middle four lie from the 5th to the 95th.
    observed = ranked[np.arange(60), np.tile([3, 6, 30, 70, 94, 97], 10) - 1]
    held_out = replace(gompertz(years=[2020]), deaths=1e6 * observed[:, None])
    score, _ = score_forecast(scenarios, 0, held_out)
    ratios = ranked[:, 50 - 1] / observed
    assert (score.cells, score.coverage) == (60, pytest.approx(4 / 6))
    assert score.mean_percentage_error == pytest.approx(np.mean(ratios - 1))
    assert score.mean_absolute_percentage_error == pytest.approx(np.mean(abs(ratios - 1)))
    assert score.root_mean_square_log_error == pytest.approx(np.mean(np.log(ratios) ** 2) ** 0.5)
