"""A finished run, and the files that hold it."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from nhedge.arrays import Floats
from nhedge.calibrate.sample import resizing
from nhedge.errors import InputError
from nhedge.evaluate.results import HedgeResult, Results
from nhedge.store import formats
from nhedge.store.migrate import complete

RESULTS = "results.json"
VALUES = "present_values.npz"
SPEC = "resolved_spec.yaml"
_FURTHER = ("one_year", "rebalanced", "new_lives", "new_lives_in_a_year")
_OMITTED_IF_NONE = (
    *("capital", "unhedged", "risk_split", "implied_correlation", "at_book_size"),
    *("sensitivity", "run_off", "schedule", "static"),
    *("frontier", "break_even_prices", "walk_away_prices", "budget", "largest_multiple", "by_year"),
    *("distinct_outcomes", "one_year_outcomes", "ratios_on_todays_curve"),
)

ByGenerator = dict[str, dict[str, Floats]]


@dataclass(frozen=True)
class FinishedRun:
    results: Results
    values: ByGenerator  # and then by portfolio, or by trade without its cost: one for each path
    spec: str  # resolved, as YAML
    one_year: ByGenerator = field(default_factory=dict)  # with capital: values as seen in a year
    rebalanced: ByGenerator = field(default_factory=dict)  # by hedge: its instruments, as held
    # By new business: the sampling risk within `values`, and that within `one_year`.
    new_lives: ByGenerator = field(default_factory=dict)
    new_lives_in_a_year: ByGenerator = field(default_factory=dict)

    def books_of(self, hedge: HedgeResult, generator: str = "") -> tuple[list[Floats], list[float]]:
        """The liability and then the instruments by path, and the instruments' multiples."""
        generator = generator or hedge.generator
        values, noise = self.values[generator], self.new_lives.get(generator, {})
        if hedge.schedule:
            return [_rows_of(hedge, values, noise)[0], self.rebalanced[generator][hedge.name]], [
                1.0
            ]
        return _rows_of(hedge, values, noise), [*hedge.ratios.values()]

    def books_in_a_year(self, hedge: HedgeResult) -> list[Floats]:
        """The liability and then the instruments by path, as seen in a year."""
        noise = self.new_lives_in_a_year.get(hedge.generator, {})
        return _rows_of(hedge, self.one_year[hedge.generator], noise)

    def noise_in(
        self, hedge: HedgeResult, generator: str, ratios: Sequence[float]
    ) -> Floats | None:
        """The sampling risk of the new business, in these multiples of its rows of `books_of`.

        If all of them are multiplied again, this part grows only with the root of that.
        """
        noise = self.new_lives.get(generator, {})
        parts = [
            multiple * (1 + resizing(hedge.ratios[name])) * noise[name]
            for name, multiple in zip(hedge.ratios, ratios, strict=False)
            if name in noise
        ]
        return np.sum(parts, axis=0) if parts else None

    def to_json(self) -> str:
        return json.dumps(asdict(self.results, dict_factory=_asked_for), indent=2, allow_nan=False)


def _rows_of(
    hedge: HedgeResult, values: dict[str, Floats], noise: dict[str, Floats]
) -> list[Floats]:
    """The hedge's liability and then each of its instruments, with any cost, by path."""
    first, *others = (values[name] for name in hedge.liabilities)
    rows = [sum(others, first)]
    for name, ratio in hedge.ratios.items():
        row = values[name] + hedge.trades[name].cost if name in hedge.trades else values[name]
        rows.append(row + resizing(ratio) * noise[name] if name in noise else row)
    return rows


def _asked_for(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {
        name: value for name, value in fields if value is not None or name not in _OMITTED_IF_NONE
    }


def write_run(run: FinishedRun, folder: Path) -> None:
    (folder / RESULTS).write_text(run.to_json() + "\n", encoding="utf-8")
    (folder / SPEC).write_text(run.spec, encoding="utf-8")
    # Names may hold anything, so the arrays are numbered and the names stored beside them.
    arrays: dict[str, Any] = {
        f"values_{g}_{p}": values
        for g, books in enumerate(run.values.values())
        for p, values in enumerate(books.values())
    }
    for kind in _FURTHER:
        by_generator: ByGenerator = getattr(run, kind)
        if names := [(g, name) for g, own in by_generator.items() for name in own]:
            arrays[f"{kind}_names"] = names
            arrays |= {f"{kind}_{i}": by_generator[g][name] for i, (g, name) in enumerate(names)}
    # Under a scenario file there are no trades, which come after the portfolios.
    portfolios = list(dict.fromkeys(name for own in run.values.values() for name in own))
    np.savez(
        folder / VALUES,
        format=formats.RESULTS,
        generators=list(run.values),
        portfolios=portfolios,
        **arrays,
    )


def read_run(folder: Path) -> FinishedRun:
    path = folder / RESULTS
    try:
        raw = json.loads(path.read_bytes())
        formats.require_format(raw["format"], formats.RESULTS, path)
        results = TypeAdapter(Results).validate_python(complete(raw))
        path = folder / VALUES
        with path.open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
            formats.require_format(int(stored["format"]), formats.RESULTS, path)
            values = {
                generator: {
                    portfolio: stored[f"values_{g}_{p}"]
                    for p, portfolio in enumerate(stored["portfolios"].tolist())
                    if f"values_{g}_{p}" in stored
                }
                for g, generator in enumerate(stored["generators"].tolist())
            }
            further: dict[str, ByGenerator] = {kind: {} for kind in _FURTHER}
            for kind, found in further.items():
                for i, (generator, name) in enumerate(stored.get(f"{kind}_names", [])):
                    found.setdefault(str(generator), {})[str(name)] = stored[f"{kind}_{i}"]
        for row in results.portfolios:
            if not np.isclose(values[row.generator][row.name].mean(), row.mean, 1e-9, 1e-9):
                raise InputError(f"this does not match {RESULTS}. Run the spec again.", str(path))
        path = folder / SPEC
        return FinishedRun(results, values, path.read_text(encoding="utf-8"), **further)
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # damage can surface as nearly any error of a parser's
        state = "missing" if isinstance(error, FileNotFoundError) else "damaged"
        raise InputError(f"this file is {state}. Run the spec again.", str(path)) from None
