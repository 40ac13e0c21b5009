"""The verdict: no recommendation is beaten by doing nothing, and its sentences agree."""

import json
import re

import numpy as np
import pytest

import nhedge
from nhedge.report.sentences.answer import answers
from tests.support import US_MALE, run

NAMES = {"lee_carter": "Lee-Carter", "cbd": "CBD"}
SCALES = {"": 1, " million": 1e6, " billion": 1e9}
AMOUNT = r"£([\d,.]*\d)( million| billion|)"


def random_company(seed):
    """Two books of any relative size, and quotes from a bargain to far too dear."""
    random = np.random.default_rng(seed)
    swap_fee, quota_fee, margin = (10 ** random.uniform(-3, -1, 3)).round(4).tolist()
    annuitants, insured = (10 ** random.uniform(2.5, 4.5, 2)).round().tolist()
    cover = {"product": "whole_life", "age": int(random.integers(60, 80)), "amount": 1e5}
    both = {"liability": ["annuities", "life"], "instrument": ["swap", "quota", "sales"]}
    both |= {"calibrate_on": "lee_carter", "evaluate_on": list(NAMES)}
    hedges = {
        "safest": both,
        "given": both | {"method": "fixed", "ratio": random.uniform(0, 1, 3).round(2).tolist()},
    }
    has_capital = bool(seed % 3)
    if has_capital and seed % 2:
        hedges["cheapest"] = both | {"method": "least_cost"}
    return {
        "currency": "£",
        "paths": 400,
        "sampling_risk": True,
        "populations": {"men": US_MALE | {"ages": "60-99", "years": "1990-2018"}},
        "generators": {name: {"model": name} for name in NAMES},
        "portfolios": {
            "annuities": [{"product": "annuity", "age": 75, "amount": 1e4, "weight": annuitants}],
            "life": [cover | {"weight": insured}],
        },
        "instruments": {
            "swap": {"type": "longevity_swap", "portfolio": "annuities", "fee": swap_fee},
            "quota": {"type": "reinsurance", "portfolio": "life", "fee": quota_fee},
            "sales": {"type": "new_business", "portfolio": "life", "margin": margin},
        },
        "hedges": hedges,
        "evaluation": {"capital": "solvency2_2027"} if has_capital else {},
    }


def amounts(pattern, text):
    """The amounts at each # of the pattern."""
    parts = re.search(pattern.replace("#", AMOUNT), text).groups()
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return [float(figure.replace(",", "")) * SCALES[scale] for figure, scale in pairs]


def worth(row):
    """What the hedge gains over doing nothing, from results.json alone."""
    if "capital" in row:
        return row["as_held"]["risk_margin"] - row["capital"]["risk_margin"] - row["cost"]
    if row["standard_deviation"] >= row["unhedged"]["standard_deviation"]:
        return -1
    before, after = (own["tails"][0] for own in (row["unhedged"], row))
    removed = before["mean_adjusted_value_at_risk"] - after["mean_adjusted_value_at_risk"]
    return removed - row["cost"]


@pytest.mark.parametrize("seed", range(18))
def test_a_random_company(tmp_path, seed):
    found = run(tmp_path, **random_company(seed))
    stored, (answer,) = json.loads(found.to_json()), answers(found.results)
    ((_, generator, chosen),) = (own.values() for own in stored["recommendations"])
    rows = {row["name"]: row for row in stored["hedges"] if row["generator"] == generator}
    text = " ".join(answer.sentences)

    assert len(answer.sentences) <= 6 and len(answer.cautions) <= 3 and "`" not in text
    assert [text.count(name) for name in NAMES.values()] == [g == generator for g in NAMES]
    assert text.startswith("Do nothing") == (chosen is None)
    today = rows["safest"]["unhedged"]["standard_deviation"]
    if chosen is None:
        assert max(map(worth, rows.values())) < 1e-3
        assert amounts("the standard deviation is #", text) == pytest.approx([today], rel=0.005)
        return

    row = rows[chosen]
    assert worth(row) > 0
    left = row["standard_deviation"]
    way = "down" if left < today else "up"
    if left:
        assert amounts(f"of #, {way} from #", text) == pytest.approx([left, today], rel=0.005)
    if "capital" in row:
        assert worth(row) == pytest.approx(max(map(worth, rows.values())))
        assert amounts("gain of #", text) == pytest.approx([worth(row)], rel=0.005)
        assert ("marginal" in text) == (worth(row) < 0.01 * row["as_held"]["risk_margin"])
    else:
        assert left == min(own["standard_deviation"] for own in rows.values() if worth(own) > 0)
    (other,) = (own for own in stored["hedges"] if own["name"] == chosen and own is not row)
    is_reversed = bool(answer.cautions) and answer.cautions[0].startswith("The verdict is reversed")
    assert is_reversed == (worth(other) < 0)


def test_a_full_swap_leaves_nothing_and_a_dear_one_brings_a_caution(tmp_path):
    books = {"annuities": [{"product": "annuity", "age": "65-79", "amount": 1e5, "weight": 500}]}

    def answer(fee):
        swap = {"swap": {"type": "longevity_swap", "portfolio": "annuities", "fee": fee}}
        hedges = {"H": {"liability": "annuities", "instrument": "swap"}}
        found = run(tmp_path, portfolios=books, instruments=swap, hedges=hedges, sampling_risk=None)
        return " ".join(answers(found.results)[0].lines())

    assert "It leaves none of today's" in answer(0.001)
    assert ["The cost is certain" in answer(fee) for fee in (0.001, 0.012)] == [False, True]


def test_a_run_with_no_hedge_says_where_the_books_stand(tmp_path):
    found = run(tmp_path, hedges={}, currency="£")
    together = sum(found.values["g"].values())
    assert found.table("as_held")["standard_deviation"][0].as_py() == pytest.approx(
        together.std(ddof=1)
    )
    text = answers(found.results)[0].sentences[0]
    assert amounts("is #, with a standard deviation of #", text) == pytest.approx(
        [together.mean(), together.std(ddof=1)], rel=0.005
    )


@pytest.mark.parametrize(
    ("spec", "is_taken", "words"),
    [
        ("loses_on_every_path", False, "no hedge releases as much risk margin as it costs"),
        ("dear_swap", False, "would cost 122 million, which is more than the"),
        ("two_huge_policies", False, "above the capital, .* Taking all of surplus alone would cut"),
        ("taken_above_break_even", True, "Swap 84% .* swap is worth its 1% fee, and up to"),
        ("book_left_out", True, "has a treaty on life, but this hedge is judged without it"),
        ("raises_risk", True, "up from 65.7 million.* bought with more risk"),
        ("margin_with_va", True, "Caution: The curve has the volatility adjustment"),
    ],
)
def test_the_reported_advice(faults, spec, is_taken, words):
    results = nhedge.run(faults / "0.3" / f"{spec}.yaml").results
    assert (results.recommendations[0].hedge is not None) == is_taken
    assert re.search(words, " ".join(answers(results)[0].lines()))


def test_new_business_in_part_has_that_part_of_the_lives(faults):
    fixed = {"hedges.best.method": "fixed", "hedges.best.ratio": 0.53}
    found = nhedge.run(faults / "0.3/small_new_business.yaml", fixed).hedge("best")
    error = found.standard_errors.standard_deviation  # a fifth of the way to the 8.60 of old
    assert found.standard_deviation == pytest.approx(8.94e6, abs=2 * error)


def test_a_huge_notional_changes_only_its_ratio(faults):
    found = nhedge.run(faults / "0.3/huge_notional.yaml").hedge("h")
    assert found.standard_deviation == pytest.approx(64_383, abs=1)
    risks = [point.standard_deviation for point in found.frontier]
    assert risks == sorted(risks, reverse=True)
