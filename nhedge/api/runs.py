"""Running a spec or opening a finished run, and reading its hedges, tables and figures."""

from dataclasses import fields
from typing import TYPE_CHECKING

import numpy as np

from nhedge.api import arguments
from nhedge.api.arguments import Overrides, PathLike, SpecLike, chosen
from nhedge.api.notebook import Summary, showable_figure
from nhedge.errors import InputError, listed, quoted
from nhedge.evaluate.results import HedgeResult, by_name
from nhedge.parallel import Threads
from nhedge.pipeline.commands.run import open_run
from nhedge.pipeline.commands.run import run as run_spec
from nhedge.pipeline.publish import Publisher
from nhedge.report.figures.catalogue import run_figures
from nhedge.report.figures.positions import region_rows, shown_positions
from nhedge.report.sentences.answer import answers
from nhedge.report.tables.catalogue import file_tables
from nhedge.report.tables.decision import main_table, other_generators
from nhedge.report.tables.result_table import money_unit
from nhedge.store import run as stored
from nhedge.store.folder import holds_run

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.figure import Figure


class Run(stored.FinishedRun):
    """A finished run, from `nhedge.run` or `nhedge.load`.

    It prints as its answer, and shows in a notebook as its answer and main tables.

    Attributes:
        results: Every figure, with the fields of results.json. `to_json()` gives that file's text.
        values: `values[generator][portfolio]` is an array of a present value for each path.
        spec: The spec with its overrides and defaults, as YAML.
    """

    def hedge(self, name: str, generator: str | None = None) -> HedgeResult:
        """One hedge's results under one generator.

        Args:
            name: The hedge's name in the spec.
            generator: One that it is evaluated on. It may be left out when there is only one.

        Examples:
            >>> run = nhedge.run("starter.yaml", "paths=500")
            >>> run.hedge("natural", "lee_carter").variance_reduction > 0.3
            True
        """
        hedges = by_name(self.results.hedges)
        if not hedges:
            raise InputError("this run has no hedges. Add one to the spec, and run it again.")
        rows = hedges[chosen("hedge", name, hedges, "in this run")]
        by_generator = {row.generator: row for row in rows}
        if generator is not None:
            where = f"that {quoted(name)} is evaluated on"
            return by_generator[chosen("generator", generator, by_generator, where)]
        if len(rows) > 1:
            raise InputError(
                f"{quoted(name)} is evaluated on {listed(by_generator, 100)}. Say which, as in "
                f"hedge({name!r}, {rows[0].generator!r})."
            )
        return rows[0]

    def table(self, name: str) -> "pa.Table":
        """The rows of one of the run's CSV files, at full precision, as a pyarrow Table.

        Args:
            name: The file's name without `.csv`, such as "hedges", "ratios" or "portfolios".

        Examples:
            >>> run = nhedge.run("starter.yaml", "paths=500")
            >>> run.table("ratios").select(["name", "instrument"]).to_pylist()
            [{'name': 'natural', 'instrument': 'life_cover'}]
        """
        import pyarrow as pa  # slow to import

        tables = file_tables(self.results)
        names = [*tables, "regions"] if self.results.hedges else [*tables]
        if chosen("table", name, names, "in this run") in tables:
            return tables[name].to_arrow()
        return pa.Table.from_pylist(region_rows(shown_positions(self)))

    def figure(self, name: str, title: bool = True) -> "Figure":
        """One of the report's figures, drawn anew as a matplotlib Figure to show, change or save.

        Args:
            name: The name of its file in `figures/`, without the suffix, such as "residual".
            title: False leaves out its title, for a paper that has a caption.

        Examples:
            >>> run = nhedge.run("starter.yaml", "paths=500")
            >>> run.figure("grm_mean_adjusted").savefig("metric.pdf")
        """
        requests = {each.stem: each for each in run_figures(self, shown_positions(self))}
        if not requests:
            raise InputError("this run has no figures. Add a hedge to the spec, and run it again.")
        return showable_figure(requests[chosen("figure", name, requests, "in this run")], title)

    def __eq__(self, other: object) -> bool:
        """Two runs are equal if they have the same spec, results and values on every path."""
        if not isinstance(other, Run):
            return NotImplemented
        return (self.spec, self.results) == (other.spec, other.results) and all(
            np.array_equal(values, other.values[generator][name])
            for generator, own in self.values.items()
            for name, values in own.items()
        )

    def _summary(self) -> Summary:
        lines = [line for answer in answers(self.results) for line in answer.lines()]
        return Summary(self.results.name, lines, self.results.notices)

    def __repr__(self) -> str:
        return self._summary().as_text()

    def _repr_html_(self) -> str:
        tables = main_table(self.results), other_generators(self.results)
        return self._summary().as_html([own.for_people(money_unit(self.results)) for own in tables])


def _public(finished: stored.FinishedRun) -> Run:
    return Run(**{field.name: getattr(finished, field.name) for field in fields(finished)})


def run(
    spec: SpecLike,
    overrides: Overrides = (),
    out: PathLike | None = None,
    *,
    data: PathLike | None = None,
    plots: bool = True,
    workers: int | None = None,
) -> Run:
    """Simulate, value, calibrate and evaluate a spec, as `nhedge run` does.

    Args:
        spec: The path of a YAML spec, or a mapping with the same keys. Paths in a mapping are
            relative to the working directory.
        overrides: Changes to the spec: a text `dotted.key=value`, several such texts, or a
            mapping from dotted keys to values.
        out: A folder for the results and the report. Without one, nothing is written.
        data: The mortality data for every population, in place of each `source`.
        plots: Whether to write the figures and the report to `out`, besides the numbers.
        workers: How many CPUs to use; by default all that are granted.

    Raises:
        InputError: An argument, the spec or one of its files is wrong. It says how to mend it.

    Examples:
        `nhedge init` writes starter.yaml.

        >>> run = nhedge.run("starter.yaml", {"paths": 500, "interest": "3%"})
        >>> run.values["bootstrap"]["annuities"].shape
        (500,)
    """
    folder, threads = arguments.as_folder(out), Threads(arguments.as_thread_count(workers))
    publisher = Publisher() if arguments.as_switch("plots", plots) else None
    loaded = arguments.as_spec(spec, overrides, data)
    return _public(run_spec(loaded, folder, publisher=publisher, workers=threads))


def load(folder: PathLike) -> Run:
    """Open a finished run, of this release or an earlier one, without simulating.

    Args:
        folder: The run's output folder, which holds results.json.

    Raises:
        InputError: There is no finished run there, or one of its files is damaged.

    Examples:
        >>> first = nhedge.run("starter.yaml", "paths=500", out="outputs/first", plots=False)
        >>> nhedge.load("outputs/first").results == first.results
        True
    """
    path = arguments.as_path("folder", folder, "Give the path of a run's output folder.")
    if path.is_file():
        raise InputError(
            "this is a file. Give the folder that holds results.json, or use nhedge.run for a "
            "spec.",
            str(path),
        )
    if not holds_run(path):
        raise InputError(
            "there is no finished run here. Give the folder that holds results.json, or make one "
            "with nhedge.run(spec, out=folder).",
            str(path),
        )
    return _public(open_run(path))
