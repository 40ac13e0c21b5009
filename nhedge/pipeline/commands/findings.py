"""What `fit` and `backtest` find, and how it is written."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from nhedge.arrays import Floats
from nhedge.data.mortality.dataset import Mortality
from nhedge.evaluate.backtest import HedgeBacktest
from nhedge.evaluate.results import DataUsed, LifeExpectancy
from nhedge.fit.history import History
from nhedge.fit.parameters import Fitted
from nhedge.notices import Notice, notices_as_json
from nhedge.pipeline.publish import Publisher
from nhedge.report.figures.request import FigureRequest
from nhedge.report.tables.csv_file import Row, to_csv
from nhedge.simulate.scenarios import Scenarios, scenarios_of, with_model_error
from nhedge.spec import Spec
from nhedge.store import formats
from nhedge.store.folder import Folder
from nhedge.store.names import file_stem


@dataclass
class Findings:
    """`tables` become CSV files. The first is also the JSON, under its own name."""

    command: str
    name: str
    data: list[DataUsed]
    notices: list[Notice]
    tables: dict[str, list[Row]]
    requests: list[FigureRequest] = field(default_factory=list)
    life_expectancy: list[LifeExpectancy] = field(default_factory=list)
    hedge_backtests: list[HedgeBacktest] = field(default_factory=list)
    stems: set[str] = field(default_factory=set)

    def add_figure(self, label: str, figure: str, *arguments: Any) -> None:
        """Ask for a figure, which is named as its module and function in report/figures/draw."""
        stem = file_stem(f"{self.command}_{label}_{figure.partition('.')[2]}", self.stems)
        self.requests.append(FigureRequest(stem, figure, arguments))

    def to_json(self) -> str:
        """The first table, with the data and any warnings."""
        key, rows = next(iter(self.tables.items()))
        data = list(map(asdict, self.data))
        whole = {"format": formats.RESULTS, "name": self.name, key: rows, "data": data}
        if self.life_expectancy:
            whole["life_expectancy"] = list(map(asdict, self.life_expectancy))
        if self.command == "backtest":
            whole["hedge_backtests"] = list(map(asdict, self.hedge_backtests))
        return json.dumps(whole | notices_as_json(self.notices), indent=2, allow_nan=False)

    def write(self, folder: Folder, publisher: Publisher | None) -> None:
        """Its JSON and tables, and with a publisher its figures."""
        with folder.replacing(self.command) as stages:
            stage = stages[self.command]
            (stage / f"{self.command}.json").write_text(self.to_json() + "\n", encoding="utf-8")
            for name, rows in self.tables.items():
                if rows:
                    (stage / f"{name}.csv").write_bytes(to_csv(rows))
            if publisher:
                publisher.figures(self.requests, stage)


def unscaled_scenarios(spec: Spec, name: str, generator: Fitted, history: History) -> Scenarios:
    """From the jump-off year and without `scale`, so that they compare with the data."""
    first_year = generator.start_year + 1
    scenarios = scenarios_of(name, generator, history, first_year, spec.seed, spec.paths)
    return with_model_error(scenarios, spec.generators[name].model_error, history)


def first_with_each_dataset(history: History) -> set[str]:
    """The names of one population for each distinct set of mortality data."""
    return set({dataset: name for name, dataset in reversed(history.dataset_of.items())}.values())


def add_fan(
    found: Findings, scenarios: Scenarios, population: str, data: Mortality, bands: Floats
) -> None:
    """Ask for a figure of a population's past rates, and of the bands of their projection."""
    kind = "Projection" if found.command == "fit" else "Backtest"
    title = f"{kind} of {scenarios.name} for {population}"
    found.add_figure(
        f"{scenarios.name}_{population}", "models.fan", title, data, scenarios.first_year, bands
    )
