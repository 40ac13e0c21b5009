"""Reading a spec's data, curve, tables and portfolios into `Inputs`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from nhedge.calibrate.terms import limits_of
from nhedge.data.curves.interest import Interest
from nhedge.data.extracts.control_totals import check_totals
from nhedge.data.policies.columns import Policies, Setting
from nhedge.data.policies.lines import from_lines
from nhedge.errors import Gathered, InputError, listed, under
from nhedge.evaluate.results import BookTotals
from nhedge.experience.results import Experience
from nhedge.files.contents import Checksum
from nhedge.notices import Notice
from nhedge.pipeline.inputs.causes import with_likely_causes
from nhedge.pipeline.inputs.own_tables import OwnBasis, read_own_bases, table_notices
from nhedge.pipeline.inputs.past import Past, read_past
from nhedge.simulate.old_ages import BRIDGE_TO, MEASURED_ERROR, MIN_LAST_AGE, oldest_held
from nhedge.spec import Spec
from nhedge.spec.portfolios import PolicyFile, Portfolio
from nhedge.spec.regimes import Regime
from nhedge.spec.time import CurveInterest, FlatInterest
from nhedge.value.instruments.instrument import Instrument, held_portfolio
from nhedge.value.instruments.trades import MAKERS, Market, with_treaty
from nhedge.value.policies.book import Basis, Book, compile_book

if TYPE_CHECKING:
    from nhedge.pipeline.inputs.studies import Study

MAX_GAP = 50  # years from the data to the valuation date
FEW_LIVES = 10  # weights with fractions that add up to less are taken for shares


@dataclass(frozen=True)
class Inputs:
    """A spec, and all that its files hold."""

    spec: Spec
    past: Past
    first_year: int  # the calendar year of policy year 1
    interest: Interest
    own_bases: dict[str, OwnBasis]  # by population, for those with a table
    books: dict[str, Instrument] = field(default_factory=dict)  # the portfolios
    trades: dict[str, Instrument] = field(default_factory=dict)  # those not in force
    studies: "dict[str, Study]" = field(default_factory=dict)  # by population, of its own deaths
    notes: dict[str, list[str]] = field(default_factory=dict)  # how each file was understood
    totals: dict[str, dict[str, float]] = field(default_factory=dict)  # of each policy file
    labels: dict[str, dict[str, Any]] = field(default_factory=dict)  # of each policy, if asked for
    files: list[Checksum] = field(default_factory=list)  # besides the mortality data
    notices: list[Notice] = field(default_factory=list)
    years_back: int = 0  # in a backtest: by how much `past` and `first_year` are before today's

    @property
    def regime(self) -> Regime | None:
        """The capital regime, if the spec has one."""
        return self.spec.regime

    @property
    def instruments(self) -> dict[str, Instrument]:
        """The portfolios, and then the trades."""
        return self.books | self.trades

    @property
    def experience(self) -> list[Experience]:
        """What each experience study found."""
        return [study.summary for study in self.studies.values()]

    @property
    def book_totals(self) -> list[BookTotals]:
        """Each portfolio's control totals, before any treaty."""
        return [_book_totals(name, portfolio.book) for name, portfolio in self.books.items()]

    def level_of(self, population: str) -> float:
        """What multiplies its force of mortality: its scale, and the factor of any study."""
        study = self.studies.get(population)
        return self.spec.populations[population].scale * (study.summary.factor if study else 1)

    def valued_under(self, generator: str) -> dict[str, Instrument]:
        """A trade is struck at a best estimate, which a scenario file does not have."""
        return self.books if self.spec.generators[generator].file else self.instruments

    @property
    def highest_level(self) -> float:
        """The highest at which any Value-at-Risk is reported or minimised."""
        spec, regime = self.spec, self.regime
        of_hedges = (hedge.level or 0 for hedge in spec.hedges.values())
        return max(*spec.evaluation.levels, regime.level if regime else 0, *of_hedges)

    def counts_lives(self, name: str) -> bool:
        """Whether an instrument's weights, if it has any, are numbers of lives and not shares."""
        policies = self.instruments[name].policies
        if policies is None or isinstance(self.spec.portfolios[policies.portfolio], PolicyFile):
            return True
        return not (policies.book.weight % 1).any()


def read_inputs(spec: Spec, past: Past | None = None, labelled: bool = False) -> Inputs:
    """Read and check every file. `past` is the mortality data, if that has been read already.

    With `labelled`, each policy's row and number are kept.
    """
    past, problems = past or read_past(spec), Gathered()
    _check_ages_extend(spec, past, problems)
    with problems.under("valuation_date"):
        first_year = _first_year(spec.valuation_date, past.history.last_year)
    interest = Interest.flat(0.0)
    with problems.under("interest"):
        interest = _interest(spec)
    own_bases = read_own_bases(spec, problems)
    basis = Basis(
        interest,
        spec.limiting_age,
        pay_at_limiting_age=spec.at_limiting_age == "pay",
        youngest={name: int(data.ages[0]) for name, data in past.populations.items()},
        tables={name: own.table for name, own in own_bases.items()},
        by_payment_year=spec.stochastic_interest is not None,
    )
    sexes = {name: data.sex for name, data in past.populations.items()}
    setting = Setting(sexes, spec.valuation_date, spec.age_basis)
    read: dict[str, tuple[Policies, Book]] = {}
    for name, portfolio in spec.portfolios.items():
        with problems.under("portfolios", name):
            read[name] = _read_portfolio(portfolio, setting, basis)
            if spec.sampling_risk:
                _check_counts(read[name][1])
    problems.check()

    inputs = Inputs(spec, past, first_year, interest, own_bases, notices=list(past.notices))
    inputs.notices.extend(notice.about("curve") for notice in interest.notices)
    inputs.files.extend([interest.file] if interest.file else [])
    for name, own in own_bases.items():
        inputs.files.extend(own.files)
        inputs.notices.extend(notice.about("population", name) for notice in own.notices)
    if any(population.experience for population in spec.populations.values()):
        _add_studies(inputs)
    for name, (policies, book) in read.items():
        inputs.books[name] = held_portfolio(name, book)
        inputs.notes[name], inputs.totals[name] = policies.notes, policies.totals
        inputs.labels[name] = policies.labels if labelled else {}
        inputs.files.extend(policies.files)
        inputs.notices.extend(notice.about("portfolio", name) for notice in policies.notices)
    if spec.portfolios:
        for name, treaty in spec.treaties_in_force.items():
            with under("instruments", name):
                inputs.books[treaty.portfolio] = with_treaty(
                    inputs.books[treaty.portfolio], name, treaty
                )
        inputs.trades.update(_make_trades(spec, inputs.books, past, interest))
    if (
        spec.lapse_risk
        and read
        and not any(book.contracts.lapse.any() for _, book in read.values())
    ):
        text = "lapse_risk has no effect, as no policy has a lapse rate. Give them their lapse."
        inputs.notices.append(Notice("no_lapses_at_risk", text))
    inputs.notices.extend(_unseen_old_ages(inputs))
    inputs.notices.extend(table_notices(spec, own_bases, inputs.books, first_year))
    return inputs


def _add_studies(inputs: Inputs) -> None:
    from nhedge.pipeline.inputs.studies import experience_notices, make_studies  # slow to import

    spec, problems = inputs.spec, Gathered()
    supplied = [name for name, generator in spec.generators.items() if generator.file]
    for name, population in spec.populations.items():
        if supplied and population.experience:
            problems.add(
                f"{supplied[0]} is a scenario file, whose rates are final, so this study's factor "
                "would have nothing to multiply. Take the factor and error from nhedge experience, "
                "put the one in the file and the other in level_risk, and remove this.",
                *("populations", name, "experience"),
            )
    problems.check()
    inputs.studies.update(make_studies(spec, inputs.past, inputs.own_bases))
    inputs.files.extend(study.file for study in inputs.studies.values())
    inputs.notices.extend(experience_notices(inputs.studies))


def _interest(spec: Spec) -> Interest:
    setting = spec.interest
    if isinstance(setting, CurveInterest):
        from nhedge.data.curves.curve_file import read_curve  # pyarrow is slow to import

        return read_curve(setting, spec.valuation_date)
    return Interest.flat(setting.rate if isinstance(setting, FlatInterest) else setting or 0.0)


def _read_portfolio(portfolio: Portfolio, setting: Setting, basis: Basis) -> tuple[Policies, Book]:
    if isinstance(portfolio, tuple):
        policies = from_lines(portfolio, setting)
        return policies, compile_book(policies, basis)
    from nhedge.data.policies.extract import from_file  # pyarrow is slow to import

    policies = from_file(portfolio, setting)
    with with_likely_causes(policies.notices):
        book = compile_book(policies, basis)  # first, as a bad row would spoil the totals
        check_totals(portfolio.expect, policies.totals, str(portfolio.file))
    return policies, book


def _book_totals(name: str, book: Book) -> BookTotals:
    weight = float(book.weight.sum())
    amount, premium = (
        float((book.weight * book.sizes.get(size, 0)).sum()) for size in ("amount", "premium")
    )
    ages = book.by_point(np.ones(1), book.share_of_piece) @ book.lives.age[book.points.first]
    means = (amount / weight, float(ages) / weight) if weight else (None, None)
    return BookTotals(name, len(book.weight), weight, amount, premium, *means)


def _check_ages_extend(spec: Spec, past: Past, problems: Gathered) -> None:
    for name, data in past.populations.items():
        if data.ages[-1] < min(spec.limiting_age - 1, MIN_LAST_AGE):
            problems.add(
                f"the ages end at {data.ages[-1]}, too young to extend to the limiting age, "
                f"{spec.limiting_age}. Fit to {MIN_LAST_AGE} at least, or lower limiting_age.",
                *("populations", name, "ages"),
            )


def _unseen_old_ages(inputs: Inputs) -> Iterator[Notice]:
    for number, (name, data) in enumerate(inputs.past.populations.items()):
        held = max(oldest_held(data), int(data.ages[-1]))
        reaches = (book.reach_by_age()[number] for book in inputs.books.values())
        oldest = max((age + r - 1 for own in reaches for age, r in enumerate(own) if r), default=0)
        if held < min(BRIDGE_TO, oldest) and name not in inputs.own_bases:
            at_65, at_85 = MEASURED_ERROR[max(age for age in MEASURED_ERROR if age <= held)]
            yield (
                Notice(
                    "old_ages_by_law",
                    f"the source ends at age {held}, so older ages follow a law. "
                    f"On five countries' data it was out by up to {at_65:.1%} for an annuity at "
                    f"65, and {at_85:.1%} at 85. Prefer a source with older ages.",
                ).about("population", name)
            )


def _check_counts(book: Book) -> None:
    if (total := book.weight.sum()) < FEW_LIVES and (book.weight % 1).any():
        raise InputError(
            f"sampling_risk reads weights as counts of lives, and these add to {total:.4g}, "
            "so they look like shares. Multiply them by the number of lives."
        )


def _first_year(day: date | None, last_year: int) -> int:
    """Policy year 1 takes the rates of the calendar year that it mostly lies in."""
    year = last_year + 1 if day is None else day.year + ((day.month, day.day) > (7, 1))
    if year <= last_year:
        raise InputError(
            f"{day} is before the end of the data, {last_year}. End the populations' years at "
            f"{year - 1}, or value later."
        )
    if year > last_year + MAX_GAP:
        raise InputError(
            f"{day} is more than {MAX_GAP} years after the data ends in {last_year}. Correct it, "
            "or use later data."
        )
    return year


def _make_trades(
    spec: Spec, books: Mapping[str, Instrument], past: Past, interest: Interest
) -> dict[str, Instrument]:
    """By name. Ratios that they cannot take are refused here, before anything is simulated."""
    ages = {n: range(int(d.ages[0]), int(d.ages[-1]) + 1) for n, d in past.populations.items()}
    market = Market(books, ages, interest, by_payment_year=spec.stochastic_interest is not None)
    trades, problems = {}, Gathered()
    for name, setting in spec.instruments.items():
        if name not in spec.treaties_in_force:
            with problems.under("instruments", name):
                trades[name] = MAKERS[type(setting)](setting, market)
    problems.check()
    for name, hedge in spec.hedges.items():
        with problems.under("hedges", name):
            if signed := [each for each in hedge.instrument if each in spec.treaties_in_force]:
                raise InputError(
                    f"{listed(signed)} is in force, and so already part of its portfolio. Remove "
                    "it here. To weigh ceding more, add another treaty, with its fee.",
                    key=("instrument",),
                )
            limits_of(hedge, {**books, **trades})
    problems.check()
    return trades
