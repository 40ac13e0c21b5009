"""What `experience` does: each population's own deaths against its basis. No book is read."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from nhedge.errors import Gathered, InputError
from nhedge.experience.results import BREAKDOWNS, Band, Experience
from nhedge.files.contents import Checksum
from nhedge.formatting import Unit
from nhedge.machine import Memory
from nhedge.notices import Notice, notices_as_json
from nhedge.pipeline.context import working_on
from nhedge.pipeline.inputs.own_tables import read_own_bases
from nhedge.pipeline.inputs.past import read_past
from nhedge.pipeline.inputs.studies import experience_notices, make_studies
from nhedge.pipeline.memory import check_histories
from nhedge.pipeline.one_study import replacing_with
from nhedge.pipeline.publish import Publisher
from nhedge.report.figures.request import FigureRequest
from nhedge.report.sentences.experience import finding, period
from nhedge.report.tables.csv_file import to_csv
from nhedge.report.tables.experience import breakdown, levels, overall
from nhedge.report.tables.result_table import ResultTable, Table
from nhedge.spec import Spec
from nhedge.store import formats
from nhedge.store.folder import Folder
from nhedge.store.names import file_stem
from nhedge.version import __version__

COMMAND = "experience"


@dataclass(frozen=True)
class ExperienceFindings:
    """The studies of a spec's populations."""

    name: str
    experience: list[Experience]
    bands: list[Band]
    notes: dict[str, list[str]]  # by population: how its file was understood
    files: list[Checksum]  # all that the figures rest on
    notices: list[Notice]
    spec: str  # as YAML, with its overrides

    def heading(self) -> list[str]:
        """The name, and for each population its period, its basis and how its file was read."""
        lines = [self.name]
        for study in self.experience:
            lines.append(f"{study.population}: {period(study)}, on {study.basis}")
            lines += [f"  {note}" for note in self.notes[study.population]]
        return lines

    def answer(self) -> list[str]:
        """A sentence or two for each population."""
        return [finding(study) for study in self.experience]

    def file_tables(self) -> dict[str, ResultTable]:
        """By the name of each CSV file."""
        tables = [overall(self.experience), *(breakdown(self.bands, by) for by in BREAKDOWNS)]
        return {table.name: table for table in tables if table.rows}

    def main_tables(self) -> list[Table]:
        """For people: A/E overall, and the levels."""
        return [table(self.experience).for_people(Unit()) for table in (overall, levels)]

    def band_tables(self, population: str | None = None) -> list[Table]:
        """For people: A/E in bands, of one population or of all."""
        tables = [breakdown(self._bands_of(population), by) for by in BREAKDOWNS]
        return [table.for_people(Unit()) for table in tables if table.rows]

    def figures(self) -> list[FigureRequest]:
        """One for each population, in their order."""
        stems: set[str] = set()
        return [
            FigureRequest(
                file_stem(f"experience_{study.population}", stems),
                "experience.actual_over_expected",
                (study, self._bands_of(study.population)),
            )
            for study in self.experience
        ]

    def _bands_of(self, population: str | None) -> list[Band]:
        return [band for band in self.bands if population in (None, band.population)]

    def to_json(self) -> str:
        """As experience.json."""
        whole = {
            "format": formats.RESULTS,
            "name": self.name,
            "provenance": {"version": __version__, "files": list(map(asdict, self.files))},
            "experience": list(map(asdict, self.experience)),
            "bands": list(map(asdict, self.bands)),
            "notes": self.notes,
        }
        return json.dumps(whole | notices_as_json(self.notices), indent=2, allow_nan=False)

    def write(self, folder: Folder, publisher: Publisher | None) -> None:
        """The JSON and CSV files; and with a publisher, the figures and the page."""
        with replacing_with(self.experience, folder, COMMAND) as stages:
            stage = stages[COMMAND]
            (stage / "experience.json").write_text(self.to_json() + "\n", encoding="utf-8")
            for name, table in self.file_tables().items():
                (stage / f"{name}.csv").write_bytes(to_csv(table.file_rows()))
            if publisher:
                self._write_page(stage, publisher.figures(self.figures(), stage))

    def _write_page(self, stage: Path, pngs: list[bytes]) -> None:
        from nhedge.report.page.html import PopulationPart, experience_page

        parts = [
            PopulationPart(own, png, self.band_tables(own.population), self.notes[own.population])
            for own, png in zip(self.experience, pngs, strict=True)
        ]
        provenance = [("nhedge version", __version__)]
        provenance += [("File", f"{file.file}, SHA-256 {file.sha256}") for file in self.files]
        page = experience_page(
            self.name, self.main_tables(), parts, self.notices, provenance, self.spec
        )
        (stage / "experience.html").write_text(page, encoding="utf-8", errors="replace")


def study_experience(spec: Spec) -> ExperienceFindings:
    """Nothing is written."""
    with working_on(spec):
        if not any(population.experience for population in spec.populations.values()):
            raise InputError(
                "no population has a history to study. Add one, as experience: {file: history.csv, "
                "start: 2012-01-01, end: 2019-12-31}.",
                key=("populations",),
            )
        check_histories(spec, Memory())
        past, problems = read_past(spec), Gathered()
        own_bases = read_own_bases(spec, problems)
        problems.check()
        studies = make_studies(spec, past, own_bases)
    files, notices = [study.file for study in studies.values()], []
    uses_source = False
    for name, study in studies.items():
        if own := own_bases.get(name):
            files += own.files
            notices += [notice.about("population", name) for notice in own.notices]
        if not own or study.summary.factor_by_generator:
            files += past.populations[name].files
            uses_source = True
    return ExperienceFindings(
        name=spec.name,
        experience=[study.summary for study in studies.values()],
        bands=[band for study in studies.values() for band in study.bands],
        notes={name: study.notes for name, study in studies.items()},
        files=list(dict.fromkeys(files)),
        notices=[*(past.notices if uses_source else ()), *notices, *experience_notices(studies)],
        spec=spec.to_yaml(),
    )
