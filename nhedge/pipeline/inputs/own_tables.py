"""Each population's own table and improvement scale, read and checked against each other."""

from dataclasses import dataclass, replace
from functools import partial

from nhedge.data.tables.mortality_table import MortalityTable, Scale
from nhedge.errors import Gathered, InputError, quoted, under
from nhedge.files.contents import Checksum
from nhedge.notices import Notice
from nhedge.spec import Spec
from nhedge.spec.insured import InsuredPopulation
from nhedge.spec.own_basis import ScaleFile


@dataclass(frozen=True)
class OwnBasis:
    """A population's own table and its improvement, as read."""

    table: MortalityTable
    year: int | None
    scale: Scale | None  # None for the generator's own trend
    select_by: str

    @property
    def files(self) -> list[Checksum]:
        """Those that it was read from."""
        return [self.table.file, *([self.scale.file] if self.scale and self.scale.file else [])]

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Of the table, and then of its scale."""
        return self.table.notices + (self.scale.notices if self.scale else ())

    def __str__(self) -> str:
        table, scale = self.table, self.scale
        words = [table.file.file, f"ages {table.first_age}-{table.last_age}"]
        if table.title:
            words[0] += f" ({quoted(table.title, 60)})"
        if table.select_years:
            words.append(
                f"select for {table.select_years} years by {self.select_by.replace('_', ' ')}"
            )
        if table.birth_years:
            words.append(f"by year of birth, {table.birth_years[0]}-{table.birth_years[-1]}")
        elif table.first_year:
            words.append(f"by calendar year from {table.first_year}")
        elif scale is None:
            words.append(f"improved from {self.year} by the generator's trend")
        elif scale.rates.any():
            by = scale.file.file if scale.file else f"{100 * scale.rates[0, 0]:g}% a year"
            words.append(f"improved from {self.year} by {by}")
        else:
            words.append("with no improvement")
        return ", ".join(words)


def read_own_bases(spec: Spec, problems: Gathered) -> dict[str, OwnBasis]:
    """By population, for those with a table. Faults are added to `problems`."""
    found = {}
    for name, population in spec.populations.items():
        if population.table:
            with problems.under("populations", name):
                found[name] = _own_basis(population)
    return found


def _own_basis(population: InsuredPopulation) -> OwnBasis:
    from nhedge.data.tables.read import read_mortality_table, read_scale

    assert population.table is not None
    year, improvement = population.table.year, population.improvement
    with under("table"):
        table = read_mortality_table(population.table, population.sex)
    table = replace(table, notices=table.notices + _other_sex("table", table, population.sex))
    basis = partial(OwnBasis, table, year, select_by=table.select_by or "issue_age")
    if table.first_year:
        if improvement:
            raise InputError(
                "the table is by year, so it holds its own improvement. Remove this.",
                key=("improvement",),
            )
        return basis(Scale.flat(0))
    if year is None and improvement != 0:
        raise InputError(
            "improvement counts from the year that the table's rates are for. Give it, as "
            "table: {file: FILE, year: 2012}; or for a static table, add improvement: 0.",
            key=("table",),
        )
    if isinstance(improvement, ScaleFile):
        with under("improvement"):
            scale = read_scale(improvement, population.sex)
        doubts = _other_sex("improvement scale", scale, population.sex)
        return basis(replace(scale, notices=scale.notices + doubts))
    return basis(None if improvement is None else Scale.flat(improvement))


def _other_sex(what: str, rates: MortalityTable | Scale, sex: str | None) -> tuple[Notice, ...]:
    if {rates.sex, sex} != {"male", "female"}:
        return ()
    doubt = f"its {what} says that it is for {rates.sex}s, but its sex is {sex}. Check the file."
    return (Notice("table_of_other_sex", doubt),)
