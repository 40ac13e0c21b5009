"""Replaying a spec's hedges on history."""

from typing import TYPE_CHECKING

from nhedge.api import arguments
from nhedge.api.arguments import Overrides, PathLike, SpecLike, chosen
from nhedge.api.notebook import Summary, showable_figure
from nhedge.evaluate.backtest import HedgeBacktest
from nhedge.fit.history import MIN_YEARS
from nhedge.notices import Notice
from nhedge.parallel import Threads
from nhedge.pipeline.commands import backtest as command
from nhedge.pipeline.commands.findings import Findings
from nhedge.pipeline.listener import Listener
from nhedge.pipeline.publish import Publisher
from nhedge.pipeline.replay import Windows
from nhedge.report.sentences.backtest import backtest_sentences
from nhedge.report.tables.backtest import backtest_table, hedge_backtest_table
from nhedge.store.folder import Folder

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.figure import Figure


class Backtest:
    """What the hedges promised and what happened, from `nhedge.backtest`.

    Attributes:
        hedge_backtests: The figures of each hedge, under each generator that it is evaluated on.
        notices: Its warnings, each with a code and a severity.
    """

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self.hedge_backtests: list[HedgeBacktest] = findings.hedge_backtests
        self.notices: list[Notice] = findings.notices

    def table(self, name: str) -> "pa.Table":
        """The rows of one of the CSV files of `nhedge backtest`, as a pyarrow Table.

        Args:
            name: "hedge_backtests" for the hedges, or "backtests" for the generators' forecasts.

        Examples:
            >>> found = nhedge.backtest("starter.yaml", "paths=100", since=1980)
            >>> set(found.table("hedge_backtests")["origin"].to_pylist())
            {2009}
        """
        import pyarrow as pa  # slow to import

        tables = {key: rows for key, rows in self._findings.tables.items() if rows}
        return pa.Table.from_pylist(tables[chosen("table", name, tables, "in this backtest")])

    def figure(self, name: str, title: bool = True) -> "Figure":
        """One of its figures, as a matplotlib Figure.

        Args:
            name: The name of its file in `figures/`, without the suffix.
            title: False leaves out its title, for a paper that has a caption.

        Examples:
            >>> found = nhedge.backtest("starter.yaml", "paths=100", since=1980)
            >>> found.figure("backtest_natural_lee_carter_surprises").savefig("surprises.pdf")
        """
        requests = {each.stem: each for each in self._findings.requests}
        return showable_figure(
            requests[chosen("figure", name, requests, "in this backtest")], title
        )

    def to_json(self) -> str:
        """The text of backtest.json.

        Examples:
            >>> found = nhedge.backtest("starter.yaml", "paths=100", since=1980)
            >>> "surprise_ratio" in found.to_json()
            True
        """
        return self._findings.to_json()

    def _summary(self) -> Summary:
        return Summary(self._findings.name, backtest_sentences(self.hedge_backtests), self.notices)

    def __repr__(self) -> str:
        return self._summary().as_text()

    def _repr_html_(self) -> str:
        forecasts = backtest_table(self._findings.tables["backtests"])
        return self._summary().as_html([hedge_backtest_table(self.hedge_backtests), forecasts])


def backtest(
    spec: SpecLike,
    overrides: Overrides = (),
    out: PathLike | None = None,
    *,
    holdout: int = Windows.holdout,
    every: int = Windows.every,
    window: int = Windows.window,
    since: int = Windows.since,
    data: PathLike | None = None,
    plots: bool = True,
    workers: int | None = None,
) -> Backtest:
    """Choose each hedge again at past origins and see what followed, as `nhedge backtest` does.

    Args:
        spec: The path of a YAML spec, or a mapping with the same keys.
        overrides: Changes to the spec, as for `nhedge.run`.
        out: A folder for the results. Without one, nothing is written.
        holdout: The years that follow each origin.
        every: The years between origins.
        window: The years that are fitted, up to each origin.
        since: The earliest year that may be fitted.
        data: The mortality data for every population, in place of each `source`.
        plots: Whether to write the figures to `out`, besides the numbers.
        workers: How many CPUs to use; by default all that are granted.

    Raises:
        InputError: An argument, the spec or its mortality data is wrong. It says how to mend it.

    Examples:
        >>> found = nhedge.backtest("starter.yaml", "paths=100", every=10)
        >>> [each.origin for each in found.hedge_backtests[0].origins]
        [1979, 1989, 1999, 2009]
    """
    windows = Windows(
        holdout=arguments.as_whole("holdout", holdout, least=1),
        every=arguments.as_whole("every", every, least=1),
        window=arguments.as_whole("window", window, least=MIN_YEARS),
        since=arguments.as_whole("since", since, least=0),
    )
    path, threads = arguments.as_folder(out), Threads(arguments.as_thread_count(workers))
    publisher = Publisher() if arguments.as_switch("plots", plots) else None
    loaded = arguments.as_spec(spec, overrides, data)
    folder = Folder(path, "backtest") if path else None
    findings = command.backtest(loaded, windows, threads, Listener())
    if folder:
        findings.write(folder, publisher)
    return Backtest(findings)
