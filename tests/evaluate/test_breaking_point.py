"""How much error in the books' own mortality a hedge can bear."""

import pytest

from nhedge.report.sentences.answer import answers
from tests.simulate.two_populations import apart
from tests.support import hedge, run


@pytest.mark.parametrize("kind", ["level_risk", "improvement_risk"])
@pytest.mark.parametrize("horizon", [None, 4])
def test_an_error_at_the_breaking_point_halves_the_effect(tmp_path, kind, horizon):
    settings = {"paths": 10_000, "horizon": horizon}
    before = run(tmp_path, hedges=hedge(), **apart(), **settings).results
    (row,) = before.hedges
    size, fixed = (
        getattr(row.breaking_point, kind),
        hedge(method="fixed", ratio=row.ratios["cover"]),
    )
    after = run(tmp_path, hedges=fixed, **apart(**{kind: size}), **settings).results
    assert after.hedges[0].variance_reduction == pytest.approx(
        row.variance_reduction / 2, abs=0.025
    )
    words = {"level_risk": "in level", "improvement_risk": "in improvement"}[kind]
    said = [" ".join(answers(results)[0].cautions) for results in (before, after)]
    assert [words in text for text in said] == [True, False]


@pytest.mark.parametrize("kind", ["level_risk", "improvement_risk"])
def test_it_halves_the_effect_of_a_partial_hedge_too(tmp_path, kind):
    """A nearly perfect hedge cannot tell half of its effect from the half that is left."""
    settings = {"paths": 10_000, "hedges": hedge(method="fixed", ratio=0.2)}
    before = run(tmp_path, **apart(), **settings).hedge("H")
    assert 0.4 < before.variance_reduction < 0.6
    size = getattr(before.breaking_point, kind)
    after = run(tmp_path, **apart(**{kind: size}), **settings).hedge("H")
    assert after.variance_reduction == pytest.approx(before.variance_reduction / 2, abs=0.025)


def test_a_treaty_on_its_own_book_has_no_breaking_point(tmp_path):
    swap = {"swap": {"type": "longevity_swap", "portfolio": "annuities", "fee": 0.01}}
    found = run(
        tmp_path, instruments=swap, hedges=hedge(instrument="swap"), **apart(level_risk=0.1)
    )
    point = found.hedge("H").breaking_point
    assert (point.level_risk, point.improvement_risk, found.results.notices) == (None, None, [])
