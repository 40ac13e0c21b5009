"""Best estimates by portfolio, by policy and by year, without simulating."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from nhedge.api import arguments
from nhedge.api.arguments import Overrides, PathLike, SpecLike, chosen
from nhedge.api.notebook import Summary
from nhedge.formatting import figure, generator_name
from nhedge.notices import Notice
from nhedge.pipeline.commands.value import CentralValuation, value
from nhedge.pipeline.listener import Listener
from nhedge.report.tables.fits import life_expectancy_table
from nhedge.report.tables.inputs import value_tables

if TYPE_CHECKING:
    import pyarrow as pa


class BestEstimates:
    """The portfolios' values on the central projection, from `nhedge.best_estimates`.

    Attributes:
        notices: Its warnings, each with a code and a severity.
    """

    def __init__(self, valuation: CentralValuation) -> None:
        self._valuation, self._results = valuation, valuation.results
        self.notices: list[Notice] = valuation.results.notices

    def table(self, name: str) -> "pa.Table":
        """The rows of one of the CSV files of `nhedge value`, as a pyarrow Table.

        Args:
            name: "best_estimates" for each portfolio, "policy_values" for each policy, or
                "cash_flows" for each policy year; and "instruments", if the spec has any.

        Examples:
            >>> estimates = nhedge.best_estimates("starter.yaml")
            >>> estimates.table("cash_flows")["policy_year"].to_pylist()[:3]
            [1, 2, 3]
        """
        import pyarrow as pa  # slow to import

        totals = {"best_estimates": self._results.portfolios}
        if self._results.instruments:
            totals["instruments"] = self._results.instruments
        chosen("table", name, (*totals, "cash_flows", "policy_values"), "here")
        if name == "policy_values":
            parts = [_policy_table(part) for part in self._valuation.policy_values()]
            return pa.concat_tables(parts, promote_options="permissive")
        rows = self._valuation.cash_flows() if name == "cash_flows" else totals[name]
        return pa.Table.from_pylist(rows)

    def to_json(self) -> str:
        """The text of value.json.

        Examples:
            >>> import json
            >>> json.loads(nhedge.best_estimates("starter.yaml").to_json())["name"]
            'My first hedge'
        """
        return self._results.to_json()

    def __repr__(self) -> str:
        sentences = [
            f"Under {generator_name(row['generator'])}, the best estimate of {row['name']} is "
            f"{figure(row['best_estimate'])}."
            for row in self._results.portfolios
        ]
        return Summary(self._results.name, sentences, self.notices).as_text()

    def _repr_html_(self) -> str:
        results = self._results
        tables = [
            *value_tables(results.portfolios, results.instruments, results.experience),
            life_expectancy_table(results.life_expectancy),
        ]
        return Summary(results.name, [], self.notices).as_html(tables)


def _policy_table(part: Mapping[str, Any]) -> "pa.Table":
    """In a part, one text stands for a whole column of it. An empty one is null."""
    import pyarrow as pa

    length = len(part["best_estimate"])
    return pa.table(
        {
            key: pa.repeat(pa.scalar(column or None, pa.string()), length)
            if isinstance(column, str)
            else column
            for key, column in part.items()
        }
    )


def best_estimates(
    spec: SpecLike,
    overrides: Overrides = (),
    out: PathLike | None = None,
    *,
    data: PathLike | None = None,
) -> BestEstimates:
    """Value each portfolio on each generator's central projection, as `nhedge value` does.

    Args:
        spec: The path of a YAML spec, or a mapping with the same keys.
        overrides: Changes to the spec, as for `nhedge.run`.
        out: A folder for the CSV files and value.json. Without one, nothing is written.
        data: The mortality data for every population, in place of each `source`.

    Raises:
        InputError: An argument, the spec or one of its files is wrong. It says how to mend it.

    Examples:
        >>> estimates = nhedge.best_estimates("starter.yaml", {"interest": "3%"})
        >>> estimates.table("best_estimates")["name"].unique().to_pylist()
        ['annuities', 'life_cover']
    """
    folder = arguments.as_folder(out)
    return BestEstimates(value(arguments.as_spec(spec, overrides, data), folder, Listener()))
