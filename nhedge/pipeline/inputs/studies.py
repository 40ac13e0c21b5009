"""The experience studies that set the levels of a run's populations."""

from collections.abc import Mapping
from dataclasses import dataclass

from nhedge.errors import Gathered
from nhedge.experience.results import Band, Experience
from nhedge.files.contents import Checksum
from nhedge.notices import Notice, Severity
from nhedge.pipeline.inputs.own_tables import OwnBasis
from nhedge.pipeline.inputs.past import Past
from nhedge.spec import Spec

ERROR_IS_A_FLOOR = Notice(
    "experience_error_is_a_floor",
    "An experience study's error is a floor: it counts chance in the deaths, and leaves out any "
    "error in the table's shape and any drift since the study. A stated level_risk allows for "
    "those.",
    Severity.NOTE,
)


@dataclass(frozen=True)
class Study:
    """What one population's own deaths say of its level."""

    summary: Experience
    bands: list[Band]
    file: Checksum
    notes: list[str]  # how the file was understood, and how many of its rows were left out
    notices: list[Notice]

    def factor_under(self, generator: str) -> float:
        """What multiplies the population's `scale` in this generator's scenarios."""
        return self.summary.factor_by_generator.get(generator, self.summary.factor)


def studies(spec: Spec, past: Past, own_bases: Mapping[str, OwnBasis]) -> dict[str, Study]:
    """By population, for those with `experience`, to be used in valuing."""
    if not any(population.experience for population in spec.populations.values()):
        return {}
    from nhedge.pipeline.inputs.experience import make_studies  # slow to import

    problems = Gathered()
    supplied = [name for name, generator in spec.generators.items() if generator.file]
    for name, population in spec.populations.items():
        if supplied and population.experience:
            problems.add(
                f"{supplied[0]} is a scenario file, whose rates are final, so this study's factor "
                "would have nothing to multiply. Take the factor and error from nhedge experience, "
                "put the one in the file and the other in level_risk, and remove this.",
                *("populations", name, "experience"),
            )
    problems.check()
    return make_studies(spec, past, own_bases)


def experience_notices(found: Mapping[str, Study]) -> list[Notice]:
    """Each study's, under its population's name; and once for them all, that errors are floors."""
    named = [n.about("population", name) for name, study in found.items() for n in study.notices]
    return [*named, ERROR_IS_A_FLOOR] if found else []
