"""Present values on every path."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.parallel import Threads, Workers
from nhedge.simulate.scenarios import Scenarios
from nhedge.streams import BLOCK
from nhedge.value.analytic import central, sampling
from nhedge.value.analytic.stresses import STRESSES, Changes, stress_changes
from nhedge.value.cash_flows.weights import WeightedBook
from nhedge.value.on_paths.blocks import Task, value_block
from nhedge.value.on_paths.plan import make_plan

Progress = Callable[[int], None]


@dataclass(frozen=True)
class Needs:
    """What is wanted besides present values."""

    duration: bool = False
    delta: bool = False
    gamma: bool = False
    sampling: bool = False  # add the randomness of who dies
    book_size: tuple[str, ...] = ()  # or for these books, only measure it
    stresses: bool = False
    split: bool = False  # the parts that come from level risk and from interest


@dataclass(frozen=True)
class Valuation:
    """Figures by [book, path]: "value"; if asked for, "duration", "delta" and "gamma"; and the
    parts of the value that come from "sampling", "level" and "interest"."""

    books: tuple[str, ...]
    figures: dict[str, Floats]
    best_estimates: dict[str, float] = field(default_factory=dict)  # none for a file
    noise: dict[str, sampling.Moments] = field(default_factory=dict)
    stress_changes: dict[str, Changes] = field(default_factory=dict)

    def of(self, book: str, figure: str = "value") -> Floats:
        return self.figures[figure][self.books.index(book)]


def value_books(
    scenarios: Scenarios,
    books: Mapping[str, WeightedBook],
    needs: Needs | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Valuation:
    needs, horizon = needs or Needs(), scenarios.horizon
    mean_curve = needs.sampling or (bool(needs.book_size) and not scenarios.has_central)
    task = replace(
        _task(scenarios, books, [horizon], needs.duration),
        orders=needs.delta + needs.gamma,
        curves=1 + len(STRESSES) if needs.stresses else int(mean_curve),
        split=needs.split,
    )
    found, curves, batches = _run(task, workers, progress)
    figures = {name: figure[0] for name, figure in found.items()}
    best = {}
    if scenarios.has_central:
        best = {name: central.best_estimate(scenarios, each) for name, each in books.items()}
        _correct(figures["value"], scenarios, books, best)

    noise, changes = {}, {}
    for (name, each), place in zip(books.items(), task.plan.places, strict=True):
        book, own = each.book, partial(_own_curves, each, place)
        if needs.sampling or name in needs.book_size:
            if mean_curve:
                survival = partial(book.nodes.blend, own(curves[0]))
            else:
                survival = partial(central.central_survival(scenarios, book))
            noise[name] = sampling.moments(book, survival, horizon, third=needs.sampling)
        if needs.stresses:
            changes[name] = stress_changes(book, own(curves), own(batches), scenarios.paths)
    if needs.sampling:
        figures["sampling"] = np.empty_like(figures["value"])
        for name, row in zip(books, figures["sampling"], strict=True):
            sampling.draw(noise[name], scenarios, name, row)
        figures["value"] += figures["sampling"]
    return Valuation(tuple(books), figures, best, noise, changes)


def horizon_values(
    scenarios: Scenarios,
    books: Mapping[str, WeightedBook],
    horizons: Sequence[int],
    best_estimates: Mapping[str, float],
    workers: Workers | None = None,
) -> Floats:
    """Values [horizon, book, path] as seen after each of some rising numbers of years.

    They are without sampling risk.
    """
    task = _task(scenarios, books, horizons[::-1], durations=False)
    values = _run(task, workers, None)[0]["value"][::-1]
    _correct(values, scenarios, books, best_estimates)
    return values


def _task(
    scenarios: Scenarios,
    books: Mapping[str, WeightedBook],
    horizons: Sequence[int | None],
    durations: bool,
) -> Task:
    plan, expected = make_plan(scenarios, list(books.values()), durations), None
    if scenarios.interest and scenarios.interest.matched:
        expected = np.zeros((len(books), plan.today.shape[1]))
        for row, each in zip(expected, books.values(), strict=True):
            by_lag = each.value(central.node_survival(scenarios, each))
            times = each.lags[:, None] + np.arange(by_lag.shape[1])
            np.add.at(row, np.clip(times, 0, len(row) - 1), by_lag)
    return Task(scenarios, plan, tuple(horizons), expected=expected)


def _run(
    task: Task, workers: Workers | None, progress: Progress | None
) -> tuple[dict[str, Floats], Floats, Floats]:
    """The figures; mean survival [curve, life, t]; and that of each batch of the first block."""
    scenarios, figures = task.scenarios, {}
    curves = batches = np.zeros(())
    for number, block in enumerate((workers or Threads()).map(value_block, task, scenarios.blocks)):
        if number == 0:
            figures = {
                n: np.empty((*f.shape[:2], scenarios.paths)) for n, f in block.figures.items()
            }
            batches = np.array([sums / paths for paths, sums in block.sums])
        for name, figure in block.figures.items():
            figures[name][..., number * BLOCK : number * BLOCK + figure.shape[-1]] = figure
        curves = curves + sum(sums for _, sums in block.sums) / scenarios.paths
        if progress:
            progress(scenarios.size(number))
    return figures, curves, batches


def _correct(
    values: Floats,
    scenarios: Scenarios,
    books: Mapping[str, WeightedBook],
    best_estimates: Mapping[str, float],
) -> None:
    """Where ratings are interpolated, take out the error that this leaves in the best estimate."""
    for row, (name, each) in enumerate(books.items()):
        if not each.book.nodes.exact:
            approximate = each.value(central.node_survival(scenarios, each)).sum()
            values[..., row, :] += best_estimates[name] - approximate


def _own_curves(weighted: WeightedBook, place: Ints, curves: Floats) -> Floats:
    """From [..., life of the plan, t] to a book's own nodes and years."""
    found = np.zeros((*curves.shape[:-2], len(place), weighted.single.shape[-1]))
    found[..., : curves.shape[-1]] = curves[..., place, : found.shape[-1]]
    return found
