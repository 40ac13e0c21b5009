"""Every generated sentence is true of the results."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nhedge
from nhedge.report.sentences.answer import answers
from nhedge.report.sentences.verdicts import reasons, verdicts
from tests.support import CONFIGS, hedge, run, write_spec

GENERATORS = {
    "lee_carter": {"model": "lee_carter"},
    "cbd": {"model": "cbd"},
    "own": {"model": "bootstrap"},
}
SPELT = {"Lee-Carter": "lee_carter", "CBD": "cbd", "own": "own"}
NUMBER = r"-?[\d,]*\.?\d+(?:e[-+]\d+)?"
AMOUNT = rf"{NUMBER}(?: million| billion)?"
EFFECT = rf"(?:removes {NUMBER}% of|adds {NUMBER}% to)"
ONE = "(?:Lee-Carter|CBD|own)"


def test_the_verdicts_agree_with_the_paper():
    results = nhedge.run(CONFIGS / "illustration2.yaml").results
    found = {name: " ".join(text) for name, text in verdicts(results).items()}
    assert "neither over- nor under-hedges" in found["VM"]
    assert "it under-hedges (the variance would be least with 5% more" in found["DM"]
    assert "it over-hedges" in found["DN"]
    (answer,) = answers(results)
    assert answer.sentences[0].endswith('(the hedge "VM").')
    assert "very many lives" in " ".join(answer.cautions)


def test_hedges_with_different_generators_are_ranked_on_those_they_share(cli, tmp_path):
    hedges = {
        "Best": hedge(calibrate_on="lee_carter", evaluate_on=["lee_carter", "cbd"])["H"],
        "Capped": hedge(method="duration", max_ratio=0.01, calibrate_on="lee_carter")["H"],
        "Small": hedge(method="fixed", ratio=0.002, evaluate_on=["lee_carter"])["H"],
    }
    spec = write_spec(tmp_path, generators=GENERATORS, hedges=hedges)
    ending = cli("run", spec, "--no-plots").stdout.split("The answer\n")[1]
    assert '(the hedge "Best").' in ending
    assert "under Lee-Carter, which judges the most hedges" in ending
    assert "does not match the duration" in verdicts(nhedge.run(spec).results)["Capped"][0]


def test_a_winner_that_rests_on_a_few_lives_is_not_left_standing(tmp_path):
    books = {
        "annuities": [{"product": "annuity", "age": "60-70", "amount": 1, "weight": 10_000}],
        "cover": [{"product": "whole_life", "age": "60-70", "amount": 1e5, "weight": 5}],
        "term": [{"product": "term", "age": "50-60", "term": 25, "amount": 10, "weight": 50_000}],
    }
    hedges = {"few": hedge()["H"], "many": hedge(instrument="term")["H"]}
    results = run(tmp_path, portfolios=books, hedges=hedges, sampling_risk=None).results
    (answer,) = answers(results)
    assert results.hedges[0].variance_reduction > results.hedges[1].variance_reduction
    assert answer.sentences[0].endswith('(the hedge "many").')


def shows(text, value):
    """Whether the figure is the value, to the digits that it shows."""
    figure = re.search(NUMBER, text)[0].replace(",", "")
    scale = 1e9 if "billion" in text else 1e6 if "million" in text else 0.01 if "%" in text else 1
    shown = float(figure) * (-1 if "adds" in text else 1)
    slack = max(
        0.5 * 10.0 ** -len(figure.partition(".")[2]), 0 if "%" in text else 0.005 * abs(shown)
    )
    return abs(shown - value / scale) <= slack * 1.0001


class Reader:
    """Holds each sentence against figures worked out from the present values."""

    def __init__(self, found, settings):
        self.values, self.results, self.settings = found.values, found.results, settings
        self.rows = {(h.name, h.generator): h for h in found.results.hedges}
        self.name = self.generator = None

    @property
    def row(self):
        return self.rows[self.name, self.generator]

    def books(self, name=None, generator=None):
        row = self.rows[name or self.name, generator or self.generator]
        values = self.values[row.generator]
        return values["annuities"], sum(h * values[book] for book, h in row.ratios.items())

    def removed(self, name=None, generator=None):
        liability, held = self.books(name, generator)
        return 1 - (liability + held).var() / liability.var()

    def judges(self):
        return [generator for name, generator in self.rows if name == self.name]

    def read(self, sentence):
        for pattern, check in CLAIMS.items():
            if match := re.fullmatch(pattern + r"\.", sentence):
                assert check(self, *match.groups()), sentence
                return
        pytest.fail(f"no claim covers: {sentence}")

    def holding(self, name, ratio, error, book, claim):
        self.name, setting = name, self.settings[name]
        ((instrument, held),) = self.rows[name, self.judges()[0]].ratios.items()
        capped = held == setting.get("max_ratio")
        return (
            shows(ratio, held)
            and book == instrument
            and ("as given" in claim) == (setting["method"] == "fixed")
            and ("bound" in claim) == capped
            and ("matches the duration" in claim)
            == (setting["method"] == "duration" and not capped)
        )

    def value_at_risk(self, generator, effect, before, after):
        self.generator = SPELT[generator]
        liability, held = self.books()
        tails = (
            np.quantile(v - v.mean(), 0.95, method="inverted_cdf")
            for v in (liability, liability + held)
        )
        return shows(effect, self.removed()) and all(map(shows, (before, after), tails))

    def tilt(self, words):
        liability, held = self.books()
        if not held.any():
            return words == "does not hedge"
        best = -np.polyfit(held, liability, 1)[0]
        if change := re.search(rf"({NUMBER}%) (less|more)", words):
            side = ("over", "less") if best < 1 else ("under", "more")
            return (
                best > 0
                and shows(change[1], abs(best - 1))
                and words.startswith(side[0])
                and change[2] == side[1]
            )
        return best <= 0 if "wrong way" in words else "neither" in words and abs(best - 1) < 0.02

    def elsewhere(self, generator, effect, words):
        self.generator = SPELT[generator]
        return shows(effect, self.removed()) and self.tilt(words)

    def causes(self, words):
        a, i = (v - v.mean() for v in self.books())
        worst = a + i > np.quantile(a + i, 0.95, method="inverted_cdf")
        same, larger = (a * i > 0)[worst], (abs(i) > abs(a))[worst]
        true = {
            "no hedging effect": same,
            "too much insurance": ~same & larger,
            "not enough insurance": ~same & ~larger,
        }
        stated = re.findall(rf"({'|'.join(true)}) \((\d+%)\)", words)
        return (
            all(shows(s, true[c].mean()) for c, s in stated)
            and sum(true[c].mean() for c, _ in stated) > 0.5
        )

    def gap(self, generator, first, verb, size, rest):
        self.generator = SPELT[generator]
        bands = {
            p.name: p.sensitivity.by_age
            for p in self.results.portfolios
            if p.generator == self.generator
        }
        own = np.array([band.change for band in bands["annuities"]])
        held = sum(h * np.array([b.change for b in bands[n]]) for n, h in self.row.ratios.items())
        i = np.abs(own + held).argmax()
        a, h = own[i], held[i]
        truths = {
            "comes from the insurance": lambda: abs(a) < 0.011 * abs(a + h),
            "Next to nothing": lambda: abs(h) < 0.011 * abs(a),
            "adds to the exposure": lambda: a * h > 0,
            "offsets only": lambda: shows(rest, -h / a),
            "times as far": lambda: shows(rest, -h / a),
        }
        (truth,) = [truth for words, truth in truths.items() if words in rest]
        where = bands["annuities"][i].start == int(first) and (verb == "loses") == (a + h > 0)
        return where and shows(size, abs(a + h)) and truth()

    def failing(self, generator, name, stops, first, effect, later):
        periods = self.rows[name, SPELT[generator]].run_off
        at = [period.from_year + 1 for period in periods].index(int(first))
        material = [p for p in periods[at:] if p.liability_share >= 0.02]
        stopped = not stops or (
            periods[at].from_year == int(stops)
            and all(p.variance_reduction < 0.5 for p in material)
            and any(p.variance_reduction >= 0.5 for p in periods[:at])
            and shows(later, sum(p.liability_share for p in periods[at:]))
        )
        return stopped and shows(effect, periods[at].variance_reduction)


def every_period_works(reader, generator, names):
    periods = (
        p for n in re.split(", | and ", names) for p in reader.rows[n, SPELT[generator]].run_off
    )
    material = (p for p in periods if p.liability_share >= 0.02)
    return all(period.variance_reduction >= 0.5 for period in material)


def at_this_size(reader, effect, grown):
    size = reader.row.at_book_size
    return shows(effect, size.variance_reduction) and shows(
        grown or effect, size.grown_variance_reduction
    )


CHANGE = rf"goes from ({AMOUNT}) to ({AMOUNT})"
CLAIMS = {
    (
        r"(?:The hedge )?(\w+) holds "
        rf"({NUMBER})( ± {NUMBER})? times (\w+) against annuities(.*)"
    ): Reader.holding,
    (
        rf"With the randomness of who dies it ({EFFECT}) the variance(?:; .* it ({EFFECT}) it)?"
    ): at_this_size,
    rf"Under ({ONE}) it ({EFFECT}) .* 95% VaR {CHANGE} above the mean": Reader.value_at_risk,
    "There it (.*)": Reader.tilt,
    rf"Under ({ONE}) it ({EFFECT}) the variance and (.*)": Reader.elsewhere,
    "The worst 5% of its outcomes come mostly from (.*)": Reader.causes,
    rf"Under ({ONE}), the largest gap .* ages (\d+)-.* (loses|gains) ({AMOUNT})\. (.*)": Reader.gap,
    (
        rf"Under ({ONE}), "
        r"(.+?) (?:removes|each remove) at least half of the variance .*"
    ): every_period_works,
    (
        rf"Under ({ONE}), (\w+) (?:stops working after year (\d+)|does not work throughout): "
        rf"in years? (\d+)\S* it ({EFFECT})(.*)"
    ): Reader.failing,
}
generators = st.sampled_from(list(GENERATORS))
hedge_settings = st.builds(
    lambda method, common: {"liability": "annuities"} | method | common,
    st.fixed_dictionaries(
        {"method": st.just("fixed"), "ratio": st.sampled_from([-0.1, 0, 0.01, 0.3, 5])}
    )
    | st.fixed_dictionaries(
        {"method": st.sampled_from(["variance", "duration"])},
        optional={"max_ratio": st.sampled_from([0.05, 9])},
    ),
    st.fixed_dictionaries(
        {
            "instrument": st.sampled_from(["cover", "term"]),
            "calibrate_on": generators,
            "evaluate_on": st.lists(generators, min_size=1, unique=True),
        }
    ),
)


@settings(max_examples=20)
@given(st.lists(hedge_settings, min_size=1, max_size=3), st.sampled_from([0.5, 20, 1e5]))
def test_each_sentence_holds(tmp_path_factory, chosen, weight):
    books = {
        "annuities": [
            {"product": "annuity", "age": 65, "deferral": 10, "amount": 1e4, "weight": weight}
        ],
        "cover": [{"product": "whole_life", "age": 70, "amount": 2e5, "weight": weight}],
        "term": [{"product": "term", "age": 68, "term": 10, "amount": 2e5, "weight": weight}],
    }
    hedges = {f"H{i}": setting for i, setting in enumerate(chosen)}
    found = run(
        tmp_path_factory.getbasetemp(),
        paths=200,
        generators=GENERATORS,
        portfolios=books,
        hedges=hedges,
        sampling_risk=None,
    )
    reader, (answer,) = Reader(found, hedges), answers(found.results)
    reader.name = answer.decision.ranking.row.name
    for sentence in reasons(answer.decision.ranking.row, found.results):
        reader.read(sentence)
    for name, (first, *rest) in verdicts(found.results).items():
        for sentence in [f"{name} {first}", *rest]:
            reader.read(sentence)


def test_the_sentences_on_rebalancing_and_capital(tmp_path):
    results = run(
        tmp_path,
        hedges=hedge(rebalance=10),
        horizon=30,
        evaluation={"capital": "solvency2"},
    ).results
    (row,), text = results.hedges, " ".join(answers(results)[0].sentences)
    capital, alone = row.capital, row.capital.unhedged
    for pattern, values in {
        rf"standard deviation of ({AMOUNT}), down": (row.standard_deviation,),
        rf"Never rebalanced, it would leave ({AMOUNT})": (row.static.standard_deviation,),
        rf"The capital {CHANGE}": (alone.total, capital.total),
        rf"99.5% loss {CHANGE}": (alone.one_year, capital.one_year),
        r"as seen after (\d+) years": (30,),
    }.items():
        assert all(map(shows, re.search(pattern, text).groups(), values)), pattern
