"""Deaths and exposure by age, year, duration and size of policy, before any basis is applied."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Bools, Floats, Ints
from nhedge.data.experience.records import NO_DURATION, Groups, Lives, falls_on
from nhedge.experience.persons import spells_of
from nhedge.experience.window import Period, Window
from nhedge.spec.sections import OLDEST

DAYS_IN_YEAR = 365.25
TOO_OLD = OLDEST + 1  # stands for every age that no basis reaches
SIZE_QUANTILES = (0.25, 0.5, 0.75, 0.9)  # of the policies, at which the bands of size are cut
_CHUNK = 2**17  # policies at a time, which keeps the working arrays in the processor's cache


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


@dataclass(frozen=True)
class _Piece:
    """Of each of some policies, the days of a period in which its age and duration stay put."""

    age: Ints
    duration: Ints
    days: Ints
    died: Bools  # on the last of them


def groups_within(groups: Groups, window: Window) -> Groups:
    """The rows of the study's years and ages that have any exposure."""
    inside = np.isin(groups.year, window.years) & _in_ages(groups.age, window)
    return groups.take(inside & (groups.exposure > 0))


def cells_of_groups(groups: Groups) -> Cells:
    """Rows that are cells already."""
    return Cells(
        age=np.minimum(groups.age, TOO_OLD),
        year=groups.year,
        duration=np.minimum(groups.duration, NO_DURATION),
        size=np.zeros(len(groups), dtype=np.int64),
        is_last_months=np.zeros(len(groups), dtype=bool),
        exposure=groups.exposure,
        lives=Weighted(groups.deaths, groups.exposure, groups.exposure),
    )


def lives_within(lives: Lives, window: Window) -> Lives:
    """The policies with a day in the study, at one of its ages."""
    exposed = np.zeros(len(lives), dtype=bool)
    for period in window.periods():
        if window.ages is None:
            exposed |= (lives.entry < period.stop) & (lives.exit >= period.first)
        else:
            for piece in _pieces(lives, period, window):
                exposed |= piece.days > 0
    return lives if exposed.all() else lives.take(exposed)


def cells_of_lives(lives: Lives, window: Window) -> Cells:
    """A policy is exposed for 1/365.25 of a year on each day from its entry to its exit."""
    spells, edges = spells_of(lives), _size_edges(lives.amount)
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
    records: Lives | Groups, window: Window
) -> Iterator[tuple[Bools, Ints, Ints, Ints]]:
    """For each stretch of the study: whether each row is exposed, and its age, duration, year."""
    if isinstance(records, Groups):
        ages, durations = np.minimum(records.age, TOO_OLD), records.duration
        yield records.exposure > 0, ages, durations, records.year
        return
    for period in window.periods():
        for piece in _pieces(records, period, window):
            yield piece.days > 0, piece.age, piece.duration, np.full(len(records), period.year)


def _pieces(lives: Lives, period: Period, window: Window) -> Iterator[_Piece]:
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
