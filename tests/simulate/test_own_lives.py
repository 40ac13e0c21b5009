"""How the insurer's own lives may differ from their source."""

import json

import numpy as np
import pytest

from nhedge.notices import Severity
from nhedge.report.sentences.answer import answers
from nhedge.streams import BLOCK
from tests.simulate.two_populations import apart, books
from tests.support import US_MALE, hedge, prepare, rate_cube, run, write_spec

V = 1 / 1.04


@pytest.mark.parametrize("model", ["lee_carter", "cbd", "bootstrap"])
def test_improvement_and_level_risk_against_a_loop(tmp_path, model):
    settings = apart(improvement_risk=0.01, level_risk=0.05) | {
        "generators": {"g": {"model": model}}
    }
    own = prepare(tmp_path, paths=30, **settings)[1]["g"]
    gap, level = (
        own.streams(0).random(purpose, "a").standard_normal(BLOCK)[:30]
        for purpose in ("improvement", "level")
    )
    t = np.arange(1, 30)[:, None]
    m = rate_cube(own, 29)[np.arange(29), np.arange(30, 59)]
    factors = np.exp(0.05 * level - 0.05**2 / 2), np.exp(0.01 * gap * t - (0.01 * t) ** 2 / 2)
    plain, levelled, full = (
        10 + 10 * (V**t * np.exp(-np.cumsum(m * factor, axis=0))).sum(axis=0)
        for factor in (1, factors[0], factors[0] * factors[1])
    )
    found = run(tmp_path, paths=30, **settings)
    split = found.results.portfolios[0].risk_split
    assert found.values["g"]["annuities"] == pytest.approx(full, rel=1e-12)
    assert (
        split.trend_variance,
        split.level_variance,
        split.improvement_variance,
    ) == pytest.approx([part.var(ddof=1) for part in (plain, levelled - plain, full - levelled)])


def test_shares_and_stresses_from_the_detailed_paths_are_within_their_error(tmp_path):
    """Against a run in which every path is a detailed one."""
    settings = apart(level_risk=0.02, improvement_risk=0.001) | {"hedges": hedge(), "paths": 20_000}
    settings["evaluation"] = {"capital": "solvency2"}
    some = run(tmp_path, **settings).hedge("H")
    with pytest.MonkeyPatch.context() as patch:
        for module in ("needs", "on_paths.blocks", "analytic.stresses_today"):
            patch.setattr(f"nhedge.value.{module}.DETAILED", 10_000)
        every = run(tmp_path, **settings).hedge("H")
    assert some.variance == pytest.approx(every.variance, rel=1e-12)
    for share in ("level_share", "improvement_share"):
        assert 0 < abs(getattr(some.risk_split, share) - getattr(every.risk_split, share)) < 0.02
    error = some.capital.unhedged.standard_errors["longevity"]
    assert 0 < abs(some.capital.unhedged.longevity - every.capital.unhedged.longevity) < 3 * error


def test_at_a_horizon_the_factor_stays_where_it_has_got_to(tmp_path):
    """After one year it is exp(d), for good: just what a level risk of the same size gives."""
    variances = [
        getattr(
            run(tmp_path, paths=32_000, horizon=1, **apart(**{f"{kind}_risk": 0.02}))
            .results.portfolios[0]
            .risk_split,
            f"{kind}_variance",
        )
        for kind in ("improvement", "level")
    ]
    assert variances[0] == pytest.approx(variances[1], rel=0.07)


def test_a_group_shares_its_draws_and_the_correlation_is_between_groups(tmp_path):
    risks = US_MALE | {"level_risk": 0.2, "improvement_risk": 0.001}
    populations = {name: risks | {"group": name[0]} for name in ("x1", "x2", "y")}
    portfolios = {name: books(name)["annuities"] for name in populations}
    found = run(
        tmp_path, paths=4000, populations=populations, portfolios=portfolios, level_correlation=-1
    )
    first, second, other = found.values["g"].values()
    assert first == pytest.approx(second, rel=1e-12)
    assert np.corrcoef(first, other)[0, 1] < -0.9


@pytest.mark.parametrize(
    ("populations", "assured", "liability", "shared"),
    [
        ({"a": {"level_risk": 0.05}}, "a", "annuities", True),
        ({"a": {"improvement_risk": 0.002}}, "a", ["annuities", "cover"], True),
        ({name: {"level_risk": 0.05, "group": "all"} for name in "ab"}, "b", "annuities", True),
        ({name: {"group": "all"} for name in "ab"}, "b", "annuities", False),
        ({name: {"level_risk": 0.05} for name in "ab"}, "b", "annuities", False),
    ],
)
def test_books_that_share_an_error_are_a_serious_matter(
    cli, tmp_path, populations, assured, liability, shared
):
    settings = {"populations": {name: US_MALE | own for name, own in populations.items()}}
    settings |= {"portfolios": books(assured=assured), "hedges": hedge(liability=liability)}
    results = run(tmp_path, paths=50, **settings).results
    assert any(notice.severity == Severity.SERIOUS for notice in results.notices) == shared
    assert (
        "one book's error cancels the other's" in " ".join(answers(results)[0].cautions)
    ) == shared
    cli("check", write_spec(tmp_path, **settings), "--strict", status=2 if shared else 0)


def test_run_and_value_use_a_studys_level_and_error(cli, tmp_path):
    (tmp_path / "deaths.csv").write_text("age,year,deaths,exposure\n70,2015,400,20000")
    studied = {"a": US_MALE | {"experience": "deaths.csv"}, "b": US_MALE}
    spec = write_spec(tmp_path, "studied", paths=4000, populations=studied, portfolios=books())
    found, valued = (
        json.loads(cli(*command, spec, "--json").stdout)
        for command in (["run", "--no-plots"], ["value"])
    )
    (study,) = found["experience"]
    assert (study["level_risk"], valued["experience"]) == (pytest.approx(400**-0.5), [study])
    typed = {"a": US_MALE | {"scale": 400 / study["expected"], "level_risk": 0.05}, "b": US_MALE}
    same = run(tmp_path, paths=4000, populations=typed, portfolios=books()).results.portfolios[0]
    for each in (found, valued):
        assert each["portfolios"][0]["best_estimate"] == pytest.approx(same.best_estimate)
    level = found["portfolios"][0]["risk_split"]["level_variance"]
    assert level == pytest.approx(same.risk_split.level_variance, rel=0.1)
