"""What `value` does: best estimates to reconcile with, and no simulation."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nhedge.errors import InputError
from nhedge.evaluate.results import LifeExpectancy, Provenance
from nhedge.experience.results import Experience
from nhedge.notices import Notice, texts
from nhedge.pipeline.context import working_on
from nhedge.pipeline.doubts import generator_notices
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import Inputs, read_inputs
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.memory import check_policy_files
from nhedge.pipeline.one_study import replacing_with
from nhedge.pipeline.provenance import life_expectancies, provenance
from nhedge.report.tables.csv_file import Row, to_csv, write_columns
from nhedge.spec import Spec
from nhedge.store import formats
from nhedge.store.folder import Folder
from nhedge.value.analytic.central import Projection, cash_flows_by_year, ceded_by_year

NO_CENTRAL = (
    "is a scenario file, which has no central projection of its own and so no best estimate."
)


@dataclass(frozen=True)
class ValueResults:
    """These fields are those of value.json."""

    format: int
    name: str
    provenance: Provenance
    portfolios: list[dict[str, Any]]  # the rows of best_estimates.csv
    life_expectancy: list[LifeExpectancy]
    instruments: list[dict[str, Any]]  # the rows of instruments.csv
    experience: list[Experience]
    warnings: list[str]
    notices: list[Notice]

    def to_json(self) -> str:
        """The text of value.json."""
        return json.dumps(asdict(self), indent=2, allow_nan=False)


@dataclass(frozen=True)
class CentralValuation:
    """The totals, and the means to work out the long tables, which are not kept."""

    results: ValueResults
    inputs: Inputs
    projections: dict[str, Projection]  # by generator

    def policy_values(self) -> list[dict[str, Any]]:
        """The columns of policy_values.csv, in a part for each portfolio and generator."""
        with working_on(self.inputs.spec):
            return list(_policies(self.inputs, self.projections, []))

    def cash_flows(self) -> list[Row]:
        """The rows of cash_flows.csv."""
        with working_on(self.inputs.spec):
            return list(_cash_flows(self.inputs, self.projections))


def value(spec: Spec, out: Path | None, listener: Listener) -> CentralValuation:
    """Value each portfolio on each central projection, writing files only if `out` is given."""
    with working_on(spec):
        files = [name for name, generator in spec.generators.items() if generator.file]
        if not spec.portfolios:
            raise InputError("there is nothing to value. Add portfolios.")
        if len(files) == len(spec.generators):
            raise InputError(f"this {NO_CENTRAL} Add a fitted model.", key=("generators", files[0]))
        check_policy_files(spec)
        inputs = read_inputs(spec, labelled=True)
        folder = Folder(out, "value", warn=listener.warn) if out else None
        fitted = [name for name in spec.generators if name not in files]
        scenarios = Generators(folder, listener).scenarios(inputs, fitted)
        notices = inputs.notices + generator_notices(inputs, scenarios)
        notices += [Notice("no_best_estimate", f"Generator {name} {NO_CENTRAL}") for name in files]
        projections = {name: Projection(own) for name, own in scenarios.items()}
        results = ValueResults(
            format=formats.RESULTS,
            name=spec.name,
            provenance=provenance(inputs, scenarios),
            portfolios=[],
            life_expectancy=life_expectancies(scenarios),
            instruments=list(_instruments(inputs, projections)),
            experience=inputs.experience,
            warnings=texts(notices),
            notices=notices,
        )
        # A large book is held one part at a time, so the totals are filled in as the parts pass.
        parts = _policies(inputs, projections, results.portfolios)
        if folder:
            with replacing_with(inputs.experience, folder, "value") as stages:
                stage = stages["value"]
                write_columns(stage / "policy_values.csv", parts)
                (stage / "best_estimates.csv").write_bytes(to_csv(results.portfolios))
                if results.instruments:
                    (stage / "instruments.csv").write_bytes(to_csv(results.instruments))
                cash_flows = list(_cash_flows(inputs, projections))
                (stage / "cash_flows.csv").write_bytes(to_csv(cash_flows))
                (stage / "value.json").write_text(results.to_json() + "\n", encoding="utf-8")
        else:
            for _ in parts:
                pass
    return CentralValuation(results, inputs, projections)


def _policies(
    inputs: Inputs, projections: dict[str, Projection], totals: list[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    """Columns for each portfolio and generator. Their sums are added to `totals`."""
    for name, instrument in inputs.books.items():
        book, labels = instrument.book, inputs.labels[name]
        first = np.unique(np.arange(len(book.weight))[book.policy_of_piece], return_index=True)[1]
        assert instrument.gross is not None
        for generator, own in projections.items():
            parts = own.by_policy(instrument.gross)
            values = {"best_estimate": np.sum(list(parts.values()), axis=0), **parts}
            if inputs.spec.treaties_in_force:
                gross = values["best_estimate"]
                ceded = sum(map(own.ceded_by_policy, instrument.signed.values()), 0 * gross)
                values |= {"best_estimate": gross - ceded, "gross": gross, "ceded": ceded}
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


def _instruments(inputs: Inputs, projections: dict[str, Projection]) -> Iterator[dict[str, Any]]:
    for name, trade in inputs.trades.items():
        assert trade.deal is not None
        for generator, own in projections.items():
            fee_base = own.benefits(trade)
            yield {
                "name": name,
                "generator": generator,
                "type": trade.deal.type,
                "price": trade.deal.price,
                "fee_base": fee_base,
                "cost": trade.deal.cost(fee_base),
            }


def _cash_flows(inputs: Inputs, projections: dict[str, Projection]) -> Iterator[Row]:
    for name, instrument in inputs.books.items():
        assert instrument.gross is not None
        for generator, own in projections.items():
            flows, values = (cash_flows_by_year(own, instrument.gross, d) for d in (False, True))
            net, present = (np.sum(list(each.values()), axis=0) for each in (flows, values))
            ceded, its_value = (ceded_by_year(own, instrument, d) + 0 * net for d in (False, True))
            net, present = net - ceded, present - its_value
            for y in range(np.flatnonzero(np.any(list(flows.values()), axis=0)).max(initial=0) + 1):
                yield {
                    "name": name,
                    "generator": generator,
                    "policy_year": y + 1,
                    **{heading: float(column[y]) for heading, column in flows.items()},
                    "net": float(net[y]),
                    "present_value": float(present[y]),
                    **({"ceded": float(ceded[y])} if inputs.spec.treaties_in_force else {}),
                }
