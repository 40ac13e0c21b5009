"""Each population's own table and improvement scale, read and checked against each other."""

import re
from dataclasses import dataclass, replace
from functools import partial

from nhedge.data.tables.mortality_table import MortalityTable, Scale
from nhedge.errors import Gathered, InputError, quoted, under
from nhedge.files.contents import Checksum
from nhedge.notices import Notice
from nhedge.spec import Spec
from nhedge.spec.insured import InsuredPopulation
from nhedge.spec.own_basis import ScaleFile
from nhedge.spec.values import SEXES


@dataclass(frozen=True)
class OwnBasis:
    table: MortalityTable
    year: int | None
    scale: Scale | None  # None for the generator's own trend
    select_by: str

    @property
    def files(self) -> list[Checksum]:
        return [self.table.file, *([self.scale.file] if self.scale and self.scale.file else [])]

    @property
    def notices(self) -> tuple[Notice, ...]:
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
        if table.first_year:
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
        table = read_mortality_table(population.table)
    named = {
        SEXES[word] for word in re.findall(r"\b(?:fe)?male|\b(?:wo)?men\b", table.title.lower())
    }
    if len(named) == 1 and population.sex in {"male", "female"} - named:
        doubt = f"its table is headed {quoted(table.title, 60)}, but its sex is {population.sex}."
        table = replace(
            table,
            notices=(*table.notices, Notice("table_of_other_sex", f"{doubt} Check the file.")),
        )
    basis = partial(OwnBasis, table, year, select_by=population.table.select_by)
    if table.first_year:
        if improvement:
            raise InputError(
                "the table is by calendar year, so it holds its own improvement. Remove this.",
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
            return basis(read_scale(improvement))
    return basis(None if improvement is None else Scale.flat(improvement))
