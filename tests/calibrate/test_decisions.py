"""Figures from an independent calculation on 50,000 to 200,000 paths of HMD's US data."""

import pytest
import yaml

from tests.support import CONFIGS, US_MALE, run

PAPER = yaml.safe_load((CONFIGS / "illustration1.yaml").read_text())["portfolios"]
ALL = ["whole_life", "young_whole_life", "young_term"]


@pytest.fixture
def results(tmp_path, hmd):
    def of(model, hedges, portfolios=PAPER, **changes):
        base = {"liability": "annuities", "instrument": "whole_life"}
        return run(
            tmp_path,
            paths=100_000,
            at_limiting_age="expire",
            populations={"p": US_MALE | {"source": str(hmd / "usa")}},
            generators={"g": {"model": model}},
            portfolios=portfolios,
            hedges={str(i): base | hedge for i, hedge in enumerate(hedges)},
            **changes,
        ).results

    return of


def test_mixes_and_the_least_shortfall(results):
    found = results(
        "bootstrap",
        [
            {"instrument": ALL},
            {"instrument": ALL, "min_ratio": 0},
            {"method": "expected_shortfall"},
            {},
        ],
    )
    free, bounded, shortfall, variance = found.hedges
    assert list(free.ratios.values()) == pytest.approx([0.355, -0.104, 0.027], abs=0.003)
    assert list(bounded.ratios.values()) == pytest.approx([0.265, 0, 0.007], abs=0.002)
    assert (free.variance, bounded.variance) == pytest.approx((28_500, 34_100), rel=0.02)
    assert shortfall.ratios["whole_life"] == pytest.approx(0.279, abs=0.002)
    least, usual = (h.tails[0].mean_adjusted_expected_shortfall for h in (shortfall, variance))
    assert (least, usual) == pytest.approx((352, 361), rel=0.015)
    assert "young_whole_life is negative" in found.warnings[0]


def test_ten_thousand_lives(results):
    books = {
        name: [line | {"weight": [10_000 * share for share in line["weight"]]}]
        for name, (line,) in PAPER.items()
    }
    (infinite,), (finite,) = (
        results("lee_carter", [{}], books, sampling_risk=risk).hedges for risk in (False, True)
    )
    assert infinite.ratios["whole_life"] == pytest.approx(0.309, abs=0.001)
    assert infinite.variance_reduction == pytest.approx(0.9985, abs=1e-4)
    assert finite.ratios["whole_life"] == pytest.approx(0.268, abs=0.002)
    assert finite.variance_reduction == pytest.approx(0.78, abs=0.01)


def test_solvency2(results):
    hedges = [{"method": "fixed", "ratio": 0.31}]
    capital = results("lee_carter", hedges, evaluation={"capital": "solvency2"}).hedges[0].capital
    found = capital.longevity, capital.mortality, capital.catastrophe, capital.total
    assert found == pytest.approx((5383, 4080, 228, 5930), rel=0.002)
    assert capital.unhedged.total == pytest.approx(5383, rel=0.002)
    assert capital.simulated < 0.05 * capital.unhedged.simulated
