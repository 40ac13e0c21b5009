"""Studying an insurer's own deaths against those that its basis expects."""

from typing import TYPE_CHECKING

from nhedge.api import arguments
from nhedge.api.arguments import Overrides, PathLike, SpecLike, chosen
from nhedge.api.notebook import Summary, showable_figure
from nhedge.experience.results import Experience
from nhedge.notices import Notice
from nhedge.pipeline.commands.experience import COMMAND, ExperienceFindings, study_experience
from nhedge.pipeline.publish import Publisher
from nhedge.store.folder import Folder

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.figure import Figure


class ExperienceStudy:
    """Actual against expected deaths, from `nhedge.experience_study`.

    Attributes:
        experience: Each population's figures, with the factor and level risk that a run uses.
        notices: Its warnings, each with a code and a severity.
    """

    def __init__(self, findings: ExperienceFindings) -> None:
        self._findings = findings
        self.experience: list[Experience] = findings.experience
        self.notices: list[Notice] = findings.notices

    def table(self, name: str) -> "pa.Table":
        """The rows of one of the CSV files of `nhedge experience`, as a pyarrow Table.

        Args:
            name: "experience" for each population, or a breakdown such as "experience_by_age".

        Examples:
            >>> nhedge.experience_study("study.yaml").table("experience")["population"].to_pylist()
            ['men']
        """
        tables = self._findings.file_tables()
        return tables[chosen("table", name, tables, "in this study")].to_arrow()

    def figure(self, name: str, title: bool = True) -> "Figure":
        """A population's actual over expected deaths in each band, as a matplotlib Figure.

        Args:
            name: The name of its file in `figures/`: "experience_" and then the population's.
            title: False leaves out its title, for a paper that has a caption.

        Examples:
            >>> nhedge.experience_study("study.yaml").figure("experience_men").savefig("men.pdf")
        """
        requests = {each.stem: each for each in self._findings.figures()}
        return showable_figure(requests[chosen("figure", name, requests, "in this study")], title)

    def to_json(self) -> str:
        """The text of experience.json.

        Examples:
            >>> import json
            >>> json.loads(nhedge.experience_study("study.yaml").to_json())["name"]
            'study'
        """
        return self._findings.to_json()

    def _summary(self) -> Summary:
        return Summary(self._findings.name, self._findings.answer(), self.notices)

    def __repr__(self) -> str:
        return self._summary().as_text()

    def _repr_html_(self) -> str:
        return self._summary().as_html(self._findings.main_tables())


def experience_study(
    spec: SpecLike,
    overrides: Overrides = (),
    out: PathLike | None = None,
    *,
    data: PathLike | None = None,
    plots: bool = True,
) -> ExperienceStudy:
    """Compare each population's own deaths with its basis, as `nhedge experience` does.

    Args:
        spec: The path of a YAML spec, or a mapping with the same keys. A population must have
            `experience`. No portfolios are needed.
        overrides: Changes to the spec, as for `nhedge.run`.
        out: A folder for the results and their page. Without one, nothing is written.
        data: The mortality data for every population, in place of each `source`.
        plots: Whether to write the figures and the page to `out`, besides the numbers.

    Raises:
        InputError: An argument, the spec or one of its files is wrong. It says how to mend it.

    Examples:
        study.yaml is the spec in docs/experience.md.

        >>> study = nhedge.experience_study("study.yaml")
        >>> [each.population for each in study.experience]
        ['men']
    """
    path = arguments.as_folder(out)
    publisher = Publisher() if arguments.as_switch("plots", plots) else None
    loaded = arguments.as_spec(spec, overrides, data)
    folder = Folder(path, COMMAND) if path else None
    findings = study_experience(loaded)
    if folder:
        findings.write(folder, publisher)
    return ExperienceStudy(findings)
