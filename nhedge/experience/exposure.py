"""Deaths and exposure by age, year, duration and size of policy, before any basis is applied."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.data.experience.records import NEVER, NO_DURATION, Groups, PolicyRecords, falls_on
from nhedge.spec.sections import OLDEST
from nhedge.spec.values import Span

DAYS_IN_YEAR = 365.25
TOO_OLD = OLDEST + 1  # stands for every age that no basis reaches
SIZE_QUANTILES = (0.25, 0.5, 0.75, 0.9)  # of the policies, at which the bands of size are cut
_CHUNK = 2**17  # policies at a time, which keeps the working arrays in the processor's cache

LAST_DAYS = 91  # the study's last three months, in which late reports of deaths show most


@dataclass(frozen=True)
class Period:
    """Days of one calendar year, as ordinals: from `first` until the day before `stop`."""

    year: int
    first: int
    stop: int
    is_last_months: bool


@dataclass(frozen=True)
class Window:
    """The days and ages that a study covers: `start` to `end` inclusive, less excluded years."""

    start: date
    end: date
    excluded_years: frozenset[int] = frozenset()
    ages: Span | None = None

    @property
    def years(self) -> list[int]:
        """The calendar years that have a day in the study."""
        every = range(self.start.year, self.end.year + 1)
        return [year for year in every if year not in self.excluded_years]

    def periods(self) -> Iterator[Period]:
        """Its calendar years, with the last three months set apart."""
        last_day = min(self.end, date(self.years[-1], 12, 31))
        cut = last_day.toordinal() + 1 - LAST_DAYS
        for year in self.years:
            first = max(self.start, date(year, 1, 1)).toordinal()
            stop = min(self.end, date(year, 12, 31)).toordinal() + 1
            if first < cut:
                yield Period(year, first, min(stop, cut), is_last_months=False)
            if stop > cut:
                yield Period(year, max(first, cut), stop, is_last_months=True)


@dataclass(frozen=True)
class Weighted:
    """Sums [cell] over policies of weight w, rating r and exposure t, whose person holds W."""

    deaths: Floats  # of w, over those who died
    exposure: Floats  # of w r t
    squares: Floats  # of w W r t


@dataclass(frozen=True)
class Cells:
    """Each age last birthday, year, whole duration and band of size that has any exposure."""

    age: Ints
    year: Ints
    duration: Ints
    size: Ints  # a position in `size_edges`
    is_last_months: Bools
    exposure: Floats  # central, in years
    lives: Weighted
    amounts: Weighted | None = None
    size_edges: tuple[float, ...] = ()  # the least amount of each band
    row: Ints | None = None  # of a grouped file, whose bands have several cells each

    def with_deaths_as_expected(self, force: Floats) -> "Cells":
        """With each band's deaths shared among its cells as this force [cell] expects them.

        Nothing is known of where in its band a death fell, so no slope may be read from that.
        """
        if self.row is None:
            return self
        row = np.unique(self.row, return_inverse=True)[1]
        expected = np.maximum(force, 1e-12) * self.exposure
        share = expected / np.bincount(row, expected)[row]

        def shared(sums: Weighted) -> Weighted:
            return replace(sums, deaths=np.bincount(row, sums.deaths)[row] * share)

        return replace(
            self, lives=shared(self.lives), amounts=self.amounts and shared(self.amounts)
        )


@dataclass(frozen=True)
class _Piece:
    """For each policy, a run of days within a period over which its age and duration are fixed."""

    age: Ints
    duration: Ints
    days: Ints
    died: Bools  # on the last of them


@dataclass(frozen=True)
class _Spells:
    """Policies, cut wherever another of the same person's starts or ends."""

    lives: PolicyRecords
    policies_held: Floats | None  # by the person throughout the spell; None if always one
    amount_held: Floats | None  # likewise, their total amount; None if there are no amounts


def groups_within(groups: Groups, window: Window) -> tuple[Bools, Bools]:
    """Of the rows with any exposure: those that are wholly in the study, and those partly in it."""
    years = np.searchsorted(window.years, groups.last_year, "right")
    years -= np.searchsorted(window.years, groups.year)
    whole = years == groups.last_year - groups.year + 1
    whole &= _in_ages(groups.age, window) & _in_ages(groups.last_age, window)
    touched = (years > 0) & (groups.exposure > 0)
    if window.ages:
        touched &= (groups.age <= window.ages.last) & (groups.last_age >= window.ages.first)
    return touched & whole, touched & ~whole


def spread(groups: Groups, window: Window) -> Groups:
    """A row for each single age and year, with its band's sums spread evenly over time and age."""
    ages, years = groups.last_age - groups.age + 1, groups.last_year - groups.year + 1
    row = np.repeat(np.arange(len(groups)), ages * years)
    later, older = np.divmod(np.arange(len(row)) - np.searchsorted(row, row), ages[row])
    days = np.zeros(window.end.year + 1)
    for period in window.periods():
        days[period.year] += period.stop - period.first
    each = groups.take(row)
    age, year = each.age + older, each.year + later
    share = days[year] / np.bincount(row, days[year])[row]
    sums = {
        name: getattr(each, name)
        for name in ("deaths", "exposure", "death_amount", "exposure_amount")
    }
    shared = {name: values * share for name, values in sums.items() if values is not None}
    return replace(each, age=age, last_age=age, year=year, last_year=year, **shared)


def cells_of_groups(groups: Groups) -> Cells:
    """A cell for each row of a single age and year. Its policies all have its mean amount."""
    amounts = None
    if groups.death_amount is not None and (at_risk := groups.exposure_amount) is not None:
        amounts = Weighted(groups.death_amount, at_risk, at_risk**2 / groups.exposure)
    return Cells(
        age=np.minimum(groups.age, TOO_OLD),
        year=groups.year,
        duration=np.minimum(groups.duration, NO_DURATION),
        size=np.zeros(len(groups), dtype=np.int64),
        is_last_months=np.zeros(len(groups), dtype=bool),
        exposure=groups.exposure,
        lives=Weighted(groups.deaths, groups.exposure, groups.exposure),
        amounts=amounts,
        row=groups.rows,
    )


def lives_within(lives: PolicyRecords, window: Window) -> PolicyRecords:
    """The policies with a day in the study, at one of its ages."""
    exposed = np.zeros(len(lives), dtype=bool)
    for period in window.periods():
        if window.ages is None:
            exposed |= (lives.entry < period.stop) & (lives.exit >= period.first)
        else:
            for piece in _pieces(lives, period, window):
                exposed |= piece.days > 0
    return lives if exposed.all() else lives.take(exposed)


def cells_of_lives(lives: PolicyRecords, window: Window) -> Cells:
    """A policy is exposed for 1/365.25 of a year on each day from its entry to its exit."""
    spells, edges = _spells_of(lives), _size_edges(lives.amount)
    lives = spells.lives
    size = np.zeros(len(lives), dtype=np.int64)
    if lives.amount is not None:
        size = np.searchsorted(edges, lives.amount, side="right") - 1
    # What a day of exposure counts for in each sum, and what a death does. None is 1.
    on_days = {
        "exposure": None,
        "lives": lives.rating,
        "lives squared": _product(lives.rating, spells.policies_held),
    }
    on_deaths: dict[str, Floats | None] = {"deaths": None}
    if lives.amount is not None:
        on_days["amounts"] = _product(lives.rating, lives.amount)
        on_days["amounts squared"] = _product(on_days["amounts"], spells.amount_held)
        on_deaths["claims"] = lives.amount

    shape = (TOO_OLD + 1, NO_DURATION + 1, max(len(edges), 1))
    parts: list[dict[str, np.ndarray]] = []
    for period in window.periods():
        sums = {name: np.zeros(np.prod(shape)) for name in (*on_days, *on_deaths)}
        for first in range(0, len(lives), _CHUNK):
            chunk = slice(first, first + _CHUNK)
            for piece in _pieces(lives.take(chunk), period, window):
                cell = (piece.age * shape[1] + piece.duration) * shape[2] + size[chunk]
                _add(sums, on_days, chunk, cell, piece.days / DAYS_IN_YEAR)
                dead = np.flatnonzero(piece.died)
                _add(sums, on_deaths, first + dead, cell[dead], np.ones(len(dead)))
        used = np.flatnonzero(sums["exposure"])
        labels = {
            "cell": used,
            "year": np.full(len(used), period.year),
            "is_last_months": np.full(len(used), period.is_last_months),
        }
        parts.append(labels | {name: values[used] for name, values in sums.items()})

    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    age, duration, band = np.unravel_index(found["cell"], shape)
    amounts = None
    if lives.amount is not None:
        amounts = Weighted(found["claims"], found["amounts"], found["amounts squared"])
    return Cells(
        age=age,
        year=found["year"],
        duration=duration,
        size=band,
        is_last_months=found["is_last_months"],
        exposure=found["exposure"],
        lives=Weighted(found["deaths"], found["lives"], found["lives squared"]),
        amounts=amounts,
        size_edges=edges,
    )


def cells_by_row(
    records: PolicyRecords | Groups, window: Window
) -> Iterator[tuple[Bools, Ints, Ints, Ints]]:
    """For each stretch of the study: whether each row is exposed, and its age, duration, year."""
    if isinstance(records, Groups):
        ages, durations = np.minimum(records.age, TOO_OLD), records.duration
        yield records.exposure > 0, ages, durations, records.year
        return
    for period in window.periods():
        for piece in _pieces(records, period, window):
            yield piece.days > 0, piece.age, piece.duration, np.full(len(records), period.year)


def _spells_of(lives: PolicyRecords) -> _Spells:
    """The policies, with what each one's person holds at the same time.

    One person's policies end in one death, so they are no more evidence than one larger policy.
    """
    if lives.person is None:
        return _Spells(lives, None, lives.amount)
    # Each person has a stretch of one number line, so that one running sum serves them all.
    origin = lives.person * (NEVER + 2)
    moments, position = np.unique(
        np.concatenate([origin + lives.entry, origin + lives.exit + 1]), return_inverse=True
    )
    starts, stops = np.split(position, 2)
    counts = stops - starts
    policy = np.repeat(np.arange(len(lives)), counts)
    spell = np.arange(len(policy)) + (starts - (np.cumsum(counts) - counts))[policy]

    def held(weight: Floats) -> Floats:
        return np.cumsum(np.bincount(position, np.concatenate([weight, -weight])))[spell]

    exit = moments[spell + 1] - origin[policy] - 1
    cut = replace(
        lives.take(policy),
        entry=moments[spell] - origin[policy],
        exit=exit,
        died=lives.died[policy] & (exit == lives.exit[policy]),
    )
    amount = None if lives.amount is None else held(lives.amount)
    return _Spells(cut, held(np.ones(len(lives))), amount)


def _pieces(lives: PolicyRecords, period: Period, window: Window) -> Iterator[_Piece]:
    """A period, cut at each policy's birthday and anniversary."""
    first = np.clip(lives.entry, period.first, period.stop)
    stop = np.clip(lives.exit + 1, first, period.stop)
    birthday = falls_on(lives.birthday, period.year)
    anniversary = falls_on(lives.anniversary, period.year)
    earlier = np.clip(np.minimum(birthday, anniversary), first, stop)
    later = np.clip(np.maximum(birthday, anniversary), first, stop)
    for start, end in ((first, earlier), (earlier, later), (later, stop)):
        days = end - start
        if not days.any():
            continue
        age = period.year - lives.birth_year - (start < birthday)
        duration = period.year - lives.issue_year - (start < anniversary)
        if window.ages:
            days *= _in_ages(age, window)
        died = lives.died & (days > 0) & (end == lives.exit + 1)
        yield _Piece(np.clip(age, 0, TOO_OLD), np.clip(duration, 0, NO_DURATION), days, died)


def _in_ages(ages: Ints, window: Window) -> Bools:
    if window.ages is None:
        return np.ones(len(ages), dtype=bool)
    return (ages >= window.ages.first) & (ages <= window.ages.last)


def _add(
    sums: dict[str, Floats],
    weights: dict[str, Floats | None],
    policies: slice | Ints,
    cell: Ints,
    values: Floats,
) -> None:
    """To each named sum [cell], add these policies' values times their weights."""
    added: dict[int, Floats] = {}  # by the weights' identity, as several sums may share them
    for name, weight in weights.items():
        if id(weight) not in added:
            weighted = values if weight is None else values * weight[policies]
            added[id(weight)] = np.bincount(cell, weighted).astype(float, copy=False)
        sums[name][: len(added[id(weight)])] += added[id(weight)]


def _product(first: Floats | None, second: Floats | None) -> Floats | None:
    if first is None or second is None:
        return second if first is None else first
    return first * second


def _size_edges(amounts: Floats | None) -> tuple[float, ...]:
    """Round figures near the quantiles."""
    if amounts is None:
        return ()
    rounded = {float(f"{amount:.2g}") for amount in np.quantile(amounts, SIZE_QUANTILES)}
    return (0.0, *sorted(edge for edge in rounded if edge > amounts.min()))
