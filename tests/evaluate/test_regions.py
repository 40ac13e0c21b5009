import numpy as np
import pytest
from matplotlib.path import Path

from nhedge.evaluate.position import OUTCOMES, classify
from nhedge.evaluate.regions import density_regions, hull_regions


def needle(count, seed, width=1e-3):
    along, across = np.random.default_rng(seed).standard_normal((2, count))
    return 1000 * np.column_stack([along, -along + width * across])


def coverage(region, points):
    inside = sum(Path([*ring, ring[0]]).contains_points(points) for ring in region.rings)
    return (inside % 2).mean()


@pytest.mark.parametrize("width", [1, 1e-3])
def test_each_hull_covers_its_level(width):
    points = needle(20_000, 1, width)
    regions = hull_regions(points - points.mean(axis=0))
    assert [region.level for region in regions] == pytest.approx(np.linspace(0.05, 0.95, 19))
    for region in regions:
        own = coverage(region, points - points.mean(axis=0))
        assert own == pytest.approx(region.level, abs=0.005)  # vertices may fall either side
        assert coverage(region, needle(20_000, 2, width)) == pytest.approx(region.level, abs=0.02)


def test_a_perfect_hedge_has_segments_for_regions():
    (ends,) = hull_regions(needle(20_000, 1, 0))[-1].rings
    assert np.sort(ends[:, 0]) == pytest.approx([-1960, 1960], rel=0.03)
    assert ends.sum(axis=1) == pytest.approx(0)


def test_no_risk_has_a_point_for_a_region():
    assert not hull_regions(np.zeros((100, 2)))[0].rings[0].any()


@pytest.mark.parametrize(
    ("annuity", "insurance", "outcome"),
    [
        (-2, 2, "perfect"),  # the paper's point A
        (3, -2, "not_enough_insurance_above"),  # B
        (-1, 2, "too_much_insurance_above"),  # C
        (-1, -1.5, "no_hedging_effect_below"),  # D
        (-3, 2, "not_enough_insurance_below"),
        (1, -2, "too_much_insurance_below"),
        (1, 1.5, "no_hedging_effect_above"),
    ],
)
def test_outcome_types(annuity, insurance, outcome):
    (kind,) = classify(*np.array([[annuity], [insurance], [annuity + insurance]], dtype=float))
    assert OUTCOMES[kind] == outcome


def cloud(shape, seed):
    random = np.random.default_rng(seed)
    along, across = random.standard_normal((2, 20_000))
    across = {
        "needle": 1e-4 * across,
        "skewed": 0.01 * random.lognormal(0, 0.8, 20_000),
        "curved": 0.01 * (along**2 + 0.3 * across),
        "jumps": 0.01 * (across + 12 * (random.random(20_000) < 0.15)),
    }[shape]
    return 1000 * np.column_stack([along, -along + across])


@pytest.mark.parametrize("shape", ["needle", "skewed", "curved", "jumps"])
def test_density_regions_cover_their_share_of_fresh_paths(shape):
    points = cloud(shape, 1)
    fresh = cloud(shape, 2) - points.mean(axis=0)
    for region in density_regions(points - points.mean(axis=0)):
        assert coverage(region, fresh) == pytest.approx(region.level, abs=0.02)


def test_density_regions_leave_out_the_gap_between_clusters():
    points = cloud("jumps", 1)
    centred, gap = points - points.mean(axis=0), np.array([[0, 60]]) - points.mean(axis=0)
    assert coverage(density_regions(centred)[-1], gap) == 0
    assert coverage(hull_regions(centred)[-1], gap) == 1
