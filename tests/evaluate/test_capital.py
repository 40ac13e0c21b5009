"""A regime's capital for a hedge, and what is said of it."""

import pytest

from nhedge.report.sentences.answer import answers
from tests.support import hedge, run


def test_a_quota_share_and_the_standard_formula(tmp_path):
    def half_of(instrument):
        hedges = hedge(instrument=instrument, method="fixed", ratio=-0.5)
        return run(tmp_path, hedges=hedges, evaluation={"capital": "solvency2"}).results

    ceded, sold = half_of("annuities"), half_of("cover")
    capital = ceded.hedges[0].capital
    assert capital.total == pytest.approx(capital.unhedged.total / 2)
    assert ["not netted" in " ".join(r.warnings) for r in (ceded, sold)] == [False, True]


def test_the_one_year_figure_says_what_it_holds(tmp_path):
    results = run(
        tmp_path, valuation_date="2023-12-31", evaluation={"capital": "solvency2"}
    ).results
    ending = "for very many lives. It holds the risk of the 5 years since the data too."
    assert any(sentence.endswith(ending) for sentence in answers(results)[0].lead)
