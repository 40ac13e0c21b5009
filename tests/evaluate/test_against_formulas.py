"""Figures of a hedge, worked out again from the run's own values or charges."""

import numpy as np
import pytest

from tests.support import hedge, run


def test_a_matched_ratio_keeps_to_its_bound_and_says_so(tmp_path):
    hedges = {
        "free": hedge(method="duration")["H"],
        "bound": hedge(method="duration", max_ratio=0.01)["H"],
    }
    results = run(tmp_path, paths=50, hedges=hedges).results
    free, bound = (each.ratios["cover"] for each in results.hedges)
    assert free > bound == 0.01
    assert [notice.code for notice in results.notices].count("ratio_at_bound") == 1


def test_the_least_variance_multiple_leads_to_the_regression_slope(tmp_path):
    found = run(tmp_path, paths=100, hedges=hedge(method="fixed", ratio=3))
    slope = np.polyfit(found.values["g"]["cover"], found.values["g"]["annuities"], 1)[0]
    assert 3 * found.results.hedges[0].least_variance_multiple == pytest.approx(-slope)


def test_a_long_runs_ratio_has_the_standard_error_of_a_regression(tmp_path):
    """It is estimated from a pool of the paths, and must be scaled to all of them."""
    books = {
        "annuities": [{"product": "annuity", "age": 85, "term": 3, "amount": 1}],
        "cover": [{"product": "term", "age": 60, "term": 3, "amount": 1}],
    }
    found = run(tmp_path, paths=100_000, portfolios=books, hedges=hedge())
    liability, cover = (values - values.mean() for values in map(found.values["g"].get, books))
    (own,) = found.results.hedges
    residuals = liability + own.ratios["cover"] * cover
    whites_error = np.linalg.norm(cover * residuals) / (cover @ cover)
    assert own.standard_errors.ratios["cover"] == pytest.approx(whites_error, rel=0.2)


def test_the_charges_add_up_by_article_136(tmp_path):
    cover = {"product": "term", "age": 50, "term": 20, "amount": 50_000, "premium": 900}
    books = {
        "annuities": [{"product": "annuity", "age": 65, "amount": 1000}],
        "cover": [cover | {"lapse": 0.05, "expense": 200}],
    }
    (own,) = run(
        tmp_path,
        paths=50,
        portfolios=books,
        hedges=hedge(method="fixed", ratio=1),
        evaluation={"capital": "solvency2"},
    ).results.hedges
    charges = vars(own.capital)
    names = ("mortality", "longevity", "expense", "lapse", "catastrophe")
    correlations = {
        ("mortality", "longevity"): -0.25,
        ("mortality", "expense"): 0.25,
        ("mortality", "catastrophe"): 0.25,
        ("longevity", "expense"): 0.25,
        ("longevity", "lapse"): 0.25,
        ("expense", "lapse"): 0.5,
        ("expense", "catastrophe"): 0.25,
        ("lapse", "catastrophe"): 0.25,
    }
    assert all(charges[name] > 0 for name in names)
    square = sum(charges[name] ** 2 for name in names)
    square += sum(2 * rho * charges[a] * charges[b] for (a, b), rho in correlations.items())
    assert charges["total"] == pytest.approx(square**0.5, rel=1e-12)
