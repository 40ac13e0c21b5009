"""Writing what people read: a run's tables, figures and report."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import repeat
from pathlib import Path

from nhedge.evaluate.results import Results
from nhedge.parallel import Processes
from nhedge.pipeline.listener import Listener
from nhedge.report.figures.request import FigureRequest
from nhedge.report.tables.catalogue import file_tables
from nhedge.report.tables.csv_file import to_csv
from nhedge.report.tables.result_table import money_unit
from nhedge.report.tables.workbook import to_xlsx
from nhedge.store.run import FinishedRun

SHARED_FIGURES = 10  # about as many as a report has besides those of each hedged position


def write_tables(results: Results, folder: Path) -> None:
    """Every table as a CSV file, and all of them as results.xlsx."""
    (folder / "results.xlsx").write_bytes(to_xlsx(results))
    for name, table in file_tables(results).items():
        (folder / f"{name}.csv").write_bytes(to_csv(table.file_rows()))


@dataclass(frozen=True)
class Publisher:
    """Draws figures in one format, in up to this many processes, and writes the report."""

    format: str = "png"
    listener: Listener = field(default_factory=Listener)
    processes: int = 1
    titles: bool = True

    def start(self, figures: int) -> "closing[Processes]":
        """Get ready to draw about this many. Only the processes that draw import matplotlib."""
        return closing(Processes("nhedge.report.figures.render:render", self.processes, figures))

    def start_for(self, positions: int) -> "closing[Processes]":
        """Get ready to draw the report of this many hedged positions."""
        return self.start(SHARED_FIGURES + 2 * positions if positions else 0)

    def figures(self, requests: list[FigureRequest], folder: Path) -> list[bytes]:
        """Draw these into the folder's figures/, and give back each one's PNG."""
        with self.start(len(requests)) as drawers:
            return self._save(requests, self._draw(requests, drawers), folder)

    def report(self, run: FinishedRun, folder: Path, drawers: Processes) -> None:
        """Write a run's figures, regions.csv and report.html."""
        from nhedge.report.figures.catalogue import run_figures
        from nhedge.report.figures.positions import region_rows, shown_positions

        views = shown_positions(run)
        regions = region_rows(views)  # first, so that they are found once for all the figures
        requests = run_figures(run, views)
        rendered = self._draw(requests, drawers)

        from nhedge.report.page.html import to_html
        from nhedge.report.page.slider import slider_data

        sliders = [slider_data(run, view, money_unit(run.results)) for view in views]
        if views:
            (folder / "regions.csv").write_bytes(to_csv(regions))
        figures = list(zip(requests, self._save(requests, rendered, folder), strict=True))
        page = to_html(run, sliders, figures)
        (folder / "report.html").write_text(page, encoding="utf-8", errors="replace")

    def _draw(
        self, requests: list[FigureRequest], drawers: Processes
    ) -> Iterable[dict[str, bytes]]:
        own = [replace(request, titled=self.titles) for request in requests]
        return drawers.map(repeat(self.format), own)

    def _save(
        self, requests: list[FigureRequest], rendered: Iterable[dict[str, bytes]], folder: Path
    ) -> list[bytes]:
        pngs = []
        with self.listener.progress("Drawing", len(requests)) as progress:
            for request, images in zip(requests, rendered, strict=True):
                path = folder / "figures" / f"{request.stem}.{self.format}"
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(images[self.format])
                pngs.append(images["png"])
                progress(1)
        return pngs
