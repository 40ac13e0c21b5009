"""What `value` does: best estimates to reconcile with, and no simulation."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nhedge.errors import InputError
from nhedge.evaluate.results import LifeExpectancy, Provenance
from nhedge.notices import Notice, texts
from nhedge.pipeline.compute import life_expectancies, provenance
from nhedge.pipeline.context import working_on
from nhedge.pipeline.generator_notices import generator_notices
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import Inputs, read_inputs
from nhedge.pipeline.inputs.file_sizes import check_policy_files
from nhedge.pipeline.listener import Listener
from nhedge.report.tables.csv_file import Row, to_csv, write_columns
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec import Spec
from nhedge.store import formats
from nhedge.store.folder import Folder
from nhedge.value.analytic import central
from nhedge.value.analytic.by_year import cash_flows_by_year

NO_CENTRAL = (
    "is a scenario file, which has no central projection of its own and so no best estimate."
)


@dataclass(frozen=True)
class BestEstimates:
    format: int
    name: str
    provenance: Provenance
    portfolios: list[dict[str, Any]]
    life_expectancy: list[LifeExpectancy]
    warnings: list[str]
    notices: list[Notice]

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2, allow_nan=False)


def value(spec: Spec, out: Path, listener: Listener) -> BestEstimates:
    with working_on(spec):
        files = [name for name, generator in spec.generators.items() if generator.file]
        if not spec.portfolios:
            raise InputError("there is nothing to value. Add portfolios.")
        if len(files) == len(spec.generators):
            raise InputError(f"this {NO_CENTRAL} Add a fitted model.", key=("generators", files[0]))
        check_policy_files(spec)
        inputs, folder = read_inputs(spec, labelled=True), Folder(out, "value", warn=listener.warn)
        fitted = [name for name in spec.generators if name not in files]
        scenarios = Generators(folder, listener).scenarios(inputs, fitted)
        notices = inputs.notices + generator_notices(inputs, scenarios)
        notices += [Notice("no_best_estimate", f"Generator {name} {NO_CENTRAL}") for name in files]
        found = BestEstimates(
            formats.RESULTS,
            spec.name,
            provenance(inputs, scenarios),
            [],
            life_expectancies(scenarios),
            texts(notices),
            notices,
        )
        with folder.replacing("value") as stages:
            stage = stages["value"]
            write_columns(
                stage / "policy_values.csv", _policies(inputs, scenarios, found.portfolios)
            )
            (stage / "best_estimates.csv").write_bytes(to_csv(found.portfolios))
            (stage / "cash_flows.csv").write_bytes(to_csv(list(_cash_flows(inputs, scenarios))))
            (stage / "value.json").write_text(found.to_json() + "\n", encoding="utf-8")
    return found


def _policies(
    inputs: Inputs, scenarios: dict[str, Scenarios], totals: list[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    """Columns for each portfolio and generator. Their sums are added to `totals`."""
    for name, instrument in inputs.books.items():
        book, labels = instrument.book, inputs.labels[name]
        first = np.unique(np.arange(len(book.weight))[book.policy_of_piece], return_index=True)[1]
        for generator, own in scenarios.items():
            parts = central.by_policy(own, book)
            values = {"best_estimate": np.sum(list(parts.values()), axis=0), **parts}
            sums = {key: float(column.sum()) for key, column in values.items()}
            totals.append({"name": name, "generator": generator, **sums})
            yield {
                "name": name,
                "generator": generator,
                "row": labels["row"],
                "policy": labels["policy"].to_pylist() if "policy" in labels else "",
                "age": book.lives.age[book.points.first[book.point_of_piece[first]]],
                "weight": book.weight,
                **values,
            }


def _cash_flows(inputs: Inputs, scenarios: dict[str, Scenarios]) -> Iterator[Row]:
    for name, instrument in inputs.books.items():
        for generator, own in scenarios.items():
            flows, values = (cash_flows_by_year(own, instrument.book, d) for d in (False, True))
            net, present = (np.sum(list(each.values()), axis=0) for each in (flows, values))
            for y in range(np.flatnonzero(np.any(list(flows.values()), axis=0)).max(initial=0) + 1):
                yield {
                    "name": name,
                    "generator": generator,
                    "policy_year": y + 1,
                    **{heading: float(column[y]) for heading, column in flows.items()},
                    "net": float(net[y]),
                    "present_value": float(present[y]),
                }
