"""Sampling risk: the randomness of who dies and who lapses, in a book of finitely many policies.

Given the rates, a policy's value is the sum of each year's surprise: that year's cash flows and
closing reserve, less the opening reserve. The surprises are uncorrelated (Hattendorff's theorem),
so the variance and the third moment are added up year by year, and policy by policy. Each path then
gets one translated gamma draw with those moments, at a cost that does not depend on the book's
size.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Floats
from nhedge.simulate.scenarios import Scenarios
from nhedge.streams import BLOCK
from nhedge.value.cash_flows.one_life import KINDS, Flows
from nhedge.value.cash_flows.two_lives import Chunk, chunks, sample_of_groups
from nhedge.value.policies.book import Book, Survival

ROUGH_SKEWNESS = 1.0  # beyond this a few deaths decide the value, and three moments are too few
MOST_GROUPS = 20_000  # for the variance alone; a larger book is sampled
_CHUNK = 512

State = tuple[int, ...]  # 1 for each life that is alive


@dataclass(frozen=True)
class Moments:
    by_year: Floats  # the variance
    third: float

    @property
    def sd(self) -> float:
        return max(float(self.by_year.sum()), 0.0) ** 0.5

    @property
    def skewness(self) -> float:
        return self.third / self.sd**3 if self.sd**3 else 0.0


@dataclass(frozen=True)
class _Outcome:
    """One way that a year can go. Arrays are [year, group], and the surprise has sizes first."""

    before: State
    after: State | None  # None once lapsed
    chance: Floats
    surprise: Floats


def moments(book: Book, survival: Survival, horizon: int | None, third: bool) -> Moments:
    """Of what happens up to the horizon. Without `third`, only the variance is found."""
    squares = _products(book, 2)
    cubes = _products(book, 3) if third else None
    rows, multiples = sample_of_groups(squares[0, 0], len(book.groups) if third else MOST_GROUPS)
    squares[..., rows] *= multiples
    by_year, skew = np.zeros(book.basis.limiting_age), 0.0
    for chunk in chunks(book, rows, _CHUNK):
        chances, outcomes = _outcomes(chunk, survival, horizon)
        for each in outcomes:
            scaled = np.einsum("ijg,jyg->iyg", squares[..., chunk.rows], each.surprise)
            chance = chances[each.before] * each.chance
            by_year[: len(chance)] += np.einsum("iyg,iyg,yg->y", scaled, each.surprise, chance)
        if cubes is not None:
            skew += _third_moment(cubes[..., chunk.rows], chances, outcomes)
    return Moments(by_year, skew)


def _products(book: Book, order: int) -> Floats:
    """Sums over each group's policies of products of their sizes: [size, size, ..., group]."""
    sizes = list(book.sizes.values())
    found = np.empty((*[len(sizes)] * order, len(book.groups)))
    for picked in itertools.combinations_with_replacement(range(len(sizes)), order):
        total = book.by_group(np.prod([sizes[i] for i in picked], axis=0))
        for index in set(itertools.permutations(picked)):
            found[index] = total
    return found


def _by_size(chunk: Chunk, flows: Flows) -> Floats:
    """[opening and closing, leg, size, year, group]."""
    sizes = list(chunk.book.sizes)
    found = np.zeros((2, len(chunk.legs), len(sizes), flows.staying.shape[1], len(chunk.rows)))
    for kind, flow in flows.kinds.items():
        both = np.array([flows.opening_with_guarantee(kind).T, flow.closing.T])
        for i, leg in enumerate(chunk.legs):
            found[:, i, sizes.index(KINDS[kind].size)] += leg.share(kind) * both[..., leg.contract]
    return found


def _on(state: State, by_leg: Floats) -> Floats:
    """The sum over the legs that are in force in this state."""
    alive = state if len(state) == 1 else (*state, all(state))
    return sum((leg for leg, on in zip(by_leg, alive, strict=True) if on), np.zeros(()))


def _outcomes(
    chunk: Chunk, survival: Survival, horizon: int | None
) -> tuple[dict[State, Floats], list[_Outcome]]:
    """The chance of starting each year in each state, and what can follow."""
    flows = chunk.flows()
    years = flows.staying.shape[1]
    alive = np.clip([curve.T for curve in chunk.survival(survival, years + 1)], 0, 1)
    lives = alive[: min(len(alive), 2)]
    p = np.minimum(alive[:, 1:] / np.maximum(alive[:, :-1], 1e-300), 1)  # [leg, year, group]
    staying = np.array([flows.staying[leg.contract].T for leg in chunk.legs])
    opening, closing = _by_size(chunk, flows)

    reserve = np.zeros((*opening.shape[:2], years + 1, len(chunk.rows)))
    due, carried = opening + p[:, None] * closing, (p * staying)[:, None]
    for y in reversed(range(years)):
        reserve[:, :, y] = due[:, :, y] + carried[:, :, y] * reserve[:, :, y + 1]
    # What each leg adds to the year's surprise if it is in force at its start, and at its end.
    on_average = opening - reserve[:, :, :-1], closing + staying[:, None] * reserve[:, :, 1:]
    if lapses := bool((staying < 1).any()):
        opening, closing = _by_size(chunk, chunk.flows(lapses=np.zeros_like))
        if_kept = opening - reserve[:, :, :-1], closing + reserve[:, :, 1:]

    stays = staying.min(axis=0)
    in_force = np.cumprod(np.vstack([np.ones(len(chunk.rows)), stays[:-1]]), axis=0)
    in_force *= np.arange(years)[:, None] < (years if horizon is None else horizon)
    chances, outcomes = {}, []
    for before, after in _moves(len(lives)):
        states = (s[:-1] if now else 1 - s[:-1] for s, now in zip(lives, before, strict=True))
        chances[before] = in_force * np.prod(list(states), axis=0)
        moves = [
            q if then else 1 - q for q, now, then in zip(p, before, after, strict=False) if now
        ]
        chance = np.prod(moves, axis=0)
        surprise = _on(before, on_average[0]) + _on(after, on_average[1])
        if not lapses:
            outcomes.append(_Outcome(before, after, chance, surprise))
            continue
        goes_on = _on(after, np.array([leg.shares["in force"] for leg in chunk.legs])) > 0
        keeps = np.where(goes_on, stays, flows.exposed[chunk.legs[0].contract].T)
        certain = keeps > 1 - 1e-9
        kept = np.where(certain, surprise, _on(before, if_kept[0]) + _on(after, if_kept[1]))
        lapsed = (surprise - keeps * kept) / np.where(certain, 1, 1 - keeps)
        outcomes.append(_Outcome(before, after, chance * keeps, kept))
        outcomes.append(_Outcome(before, None, chance * (1 - keeps), lapsed))
    return chances, outcomes


def _moves(lives: int) -> Iterator[tuple[State, State]]:
    states = list(itertools.product((1, 0), repeat=lives))
    for before, after in itertools.product(states[:-1], states):
        if all(then <= now for now, then in zip(before, after, strict=True)):
            yield before, after


def _third_moment(cubes: Floats, chances: dict[State, Floats], outcomes: list[_Outcome]) -> float:
    """The mean of each surprise cubed, and of three times it by the variance still to come."""
    sizes, years, groups = outcomes[0].surprise.shape
    seen = next(iter(chances.values())).any(axis=1)  # not past the horizon
    to_come = {state: np.zeros((sizes, sizes, years + 1, groups)) for state in chances}
    squares = [each.surprise[:, None] * each.surprise for each in outcomes]
    for y in reversed(np.flatnonzero(seen).tolist()):
        for each, square in zip(outcomes, squares, strict=True):
            later = to_come[each.after][:, :, y + 1] if each.after in to_come else 0
            to_come[each.before][:, :, y] += each.chance[y] * (square[:, :, y] + later)
    total = 0.0
    for each, square in zip(outcomes, squares, strict=True):
        later = to_come[each.after][:, :, 1:] if each.after in to_come else 0
        first = each.surprise * (chances[each.before] * each.chance)
        total += float(np.vdot(cubes, np.einsum("iyg,jkyg->ijkg", first, square + 3 * later)))
    return total


def draw(found: Moments, scenarios: Scenarios, book: str, out: Floats) -> None:
    """Deviations by path, independent between books."""
    shape = 4 / max(found.skewness**2, 1e-10)
    for block in scenarios.blocks:
        drawn = scenarios.streams(block).random("lives", book).standard_gamma(shape, BLOCK)
        standard = (drawn[: scenarios.size(block)] - shape) / np.sqrt(shape)
        out[block * BLOCK :][:BLOCK] = np.copysign(found.sd, found.skewness) * standard
