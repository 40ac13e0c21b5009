"""A grid of runs on common random numbers, in one table. Finished points are kept for a restart."""

import itertools
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from nhedge.arrays import fingerprint
from nhedge.errors import InputError
from nhedge.evaluate.results import Results, SweepPoint
from nhedge.machine import Memory
from nhedge.parallel import Threads, Workers
from nhedge.pipeline.compute import compute
from nhedge.pipeline.context import working_on
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import Inputs, read_inputs
from nhedge.pipeline.inputs.combinations import check_runnable
from nhedge.pipeline.inputs.past import Past, read_past
from nhedge.pipeline.jobs import ValueFunction
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.memory import check_paths, check_policy_files
from nhedge.pipeline.provenance import provenance
from nhedge.pipeline.publish import Publisher
from nhedge.report.figures.sweep_lines import sweep_figures
from nhedge.report.tables.csv_file import to_csv
from nhedge.report.tables.sweep import sweep_rows
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec import Spec
from nhedge.store import formats
from nhedge.store.folder import Folder
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.needs import Needs
from nhedge.value.valuation import Valuation, value_at_horizons

MAX_POINTS = 10_000

Prepared = tuple[Inputs, dict[str, Scenarios]]


def parse_grid(options: Sequence[str]) -> list[dict[str, str]]:
    """Every combination of KEY=A,B options. A comma inside brackets belongs to its value."""
    axes: dict[str, list[str]] = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        values, depth = [""], 0
        for character in text:
            depth += (character in "[{") - (character in "]}")
            if character == "," and depth == 0:
                values.append("")
            else:
                values[-1] += character
        values = [value.strip() for value in values]
        if (
            not key
            or key in axes
            or "" in values
            or any(re.match(r"0\d", v) for v in values)
            or len(set(values)) < len(values)
        ):
            raise InputError(
                "write KEY=A,B with each key and value once, and no comma within a number.",
                f"the option --vary {option}",
            )
        axes[key] = values
    grid = list(itertools.islice(itertools.product(*axes.values()), MAX_POINTS + 1))
    if len(grid) > MAX_POINTS:
        raise InputError(
            f"the grid has over {MAX_POINTS:,} points. Vary less.", "the option --vary"
        )
    return [dict(zip(axes, values, strict=True)) for values in grid]


@dataclass
class _Shared:
    """What one point can take over from the one before: data, books and present values."""

    generators: Generators
    memory: Memory | None  # if the paths are valued here
    past: tuple[str, Past] | None = None
    inputs: tuple[str, Inputs] | None = None
    valuations: dict[tuple[str, bool, int | None], tuple[Any, list[Valuation]]] = field(
        default_factory=dict
    )

    def prepare(self, spec: Spec) -> Prepared:
        people = spec.model_dump_json(include={"populations", "generators"}, warnings=False)
        if not self.past or self.past[0] != people:
            self.past = people, read_past(spec)
        later = {"name", "currency", "seed", "paths", "hedges", "evaluation"}
        books = spec.model_dump_json(exclude=later, warnings=False)
        if not self.inputs or self.inputs[0] != books:
            self.inputs, self.valuations = None, {}
            check_policy_files(spec, self.memory)
            self.inputs = books, read_inputs(spec, self.past[1])
        inputs = replace(self.inputs[1], spec=spec)
        if self.memory:
            check_paths(inputs, self.memory)
        return inputs, self.generators.scenarios(inputs)

    def value(
        self, scenarios: Scenarios, books: Mapping[str, Instrument], needs: Needs, *rest: Any
    ) -> list[Valuation]:
        # The scenarios are kept in the entry, so that the generator's id stays its own.
        slot = scenarios.name, scenarios.fresh, scenarios.horizon
        key = id(scenarios.generator), scenarios.seed, scenarios.paths, scenarios.compiled, needs
        if slot not in self.valuations or self.valuations[slot][0][0] != key:
            found = value_at_horizons(scenarios, books, needs, *rest)
            self.valuations[slot] = (key, scenarios), found
        return self.valuations[slot][1]


def _compute(setup: tuple[Workers, ValueFunction], job: Prepared) -> Results | InputError:
    try:
        with job[0].spec.origin.locating():
            return compute(*job, setup[0], Listener(), setup[1]).results
    except InputError as error:
        return error


def _stored(path: Path) -> Results | None:
    try:
        results = TypeAdapter(Results).validate_json(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    return results if results.format == formats.RESULTS else None


def sweep(
    load: Callable[[Iterable[str]], Spec],
    grid: list[dict[str, str]],
    out: Path,
    workers: Workers,
    publisher: Publisher | None,
    listener: Listener,
) -> list[SweepPoint]:
    """`load` reads the spec with some overrides. A point that fails does not stop the others."""
    specs = [load(f"{key}={value}" for key, value in settings.items()) for settings in grid]
    folder = Folder(out, "sweep", warn=listener.warn)
    local = isinstance(workers, Threads)
    shared = _Shared(Generators(), Memory() if local else None)
    outcomes: dict[int, Results | InputError] = {}
    waiting: list[tuple[int, str]] = []

    def jobs(progress: Callable[[int], None]) -> Iterator[Prepared]:
        for index, spec in enumerate(specs):
            try:
                with spec.origin.locating():
                    check_runnable(spec)
                    job = shared.prepare(spec)
            except InputError as error:
                outcomes[index] = error
            else:
                name = f"sweep/{fingerprint(spec.to_yaml(), provenance(*job))[:32]}.json"
                if (stored := _stored(out / name)) is None:
                    waiting.append((index, name))
                    yield job
                    continue
                outcomes[index] = stored
            progress(1)

    # Here, each point's blocks share the threads. On a cluster, whole points are the pieces.
    setup = (workers, shared.value) if local else (Threads(), value_at_horizons)
    with working_on(specs[0]), listener.progress("Sweeping", len(specs)) as progress:
        results = (Threads() if local else workers).map(_compute, setup, jobs(progress))
        for done, outcome in enumerate(results):
            index, name = waiting[done]
            outcomes[index] = outcome
            if isinstance(outcome, Results):
                folder.put(name, json.dumps(asdict(outcome)).encode())
            progress(1)
        points = [SweepPoint(settings, outcomes[index]) for index, settings in enumerate(grid)]
        computed = {index for index, _ in waiting}
        if kept := sum(isinstance(o, Results) and i not in computed for i, o in outcomes.items()):
            listener.note(f"Resumed: {kept} of {len(points)} points were already done.")
        if any(isinstance(point.outcome, Results) for point in points):
            with folder.replacing("sweep") as stages:
                (stages["sweep"] / "sweep.csv").write_bytes(to_csv(sweep_rows(points)))
                if publisher:
                    publisher.figures(sweep_figures(points), stages["sweep"])
    return points
