"""Policies typed in the spec."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.extracts.faults import Complaint, Faults
from nhedge.data.mortality.population import for_sex
from nhedge.data.policies.columns import UNSTATED_AGE_BASIS, Patterns, Policies, Setting
from nhedge.data.policies.populations import assign_populations
from nhedge.data.policies.premiums import settle_premiums
from nhedge.errors import Gathered, InputError, Problem, under
from nhedge.files.contents import Checksum, read_file
from nhedge.spec.portfolios import Line, PopulationShares
from nhedge.spec.values import Span

MOST_SHOWN = 10  # lines with one fault


def from_lines(lines: Sequence[Line], setting: Setting) -> Policies:
    """A policy for each age of each line. Bad ones are in their `faults`."""
    if not lines:
        raise InputError("this portfolio is empty. Add a line, or remove it.")
    parts: list[dict[str, Any]] = []
    files, problems, patterns = [], Gathered(), Patterns()
    for number, line in enumerate(lines):
        with problems.under(number):
            part = setting.encode(line, line.product, patterns)
            ages = line.age.range() if isinstance(line.age, Span) else [part.get("age", np.nan)]
            part |= {"line": number, "age": np.array(ages)}
            _check_whole_ages(line, setting)
            if isinstance(line.weight, PopulationShares):
                sex = line.sex or setting.sexes[line.population or next(iter(setting.sexes))]
                with under("weight"):
                    part["weight"], file = _population_shares(line.weight, part["age"], sex)
                files.append(file)
            parts.append(part)
    problems.check()
    columns = {
        name: np.concatenate(
            [np.broadcast_to(np.array(p.get(name, np.nan), float), len(p["age"])) for p in parts]
        )
        for name in {name for part in parts for name in part}
    }
    line_of = columns.pop("line").astype(np.int64)

    def locate(rows: Ints, key: str, complaint: Complaint) -> Iterator[Problem]:
        """A line that covers a range of ages is reported for its first bad age."""
        for row in rows[np.unique(line_of[rows], return_index=True)[1]][:MOST_SHOWN].tolist():
            yield Problem(complaint(row), key=(int(line_of[row]), key))

    labels = {"row": line_of + 1}
    faults = Faults(len(line_of), locate)
    policies = Policies(columns, patterns.table(), faults, labels, tuple(dict.fromkeys(files)))
    if setting.age_basis is None and any(line.born or line.second_born for line in lines):
        policies.notices.append(UNSTATED_AGE_BASIS)
    settle_premiums(policies, new_unless_dated=True)
    assign_populations(policies, setting.sexes)
    return policies


def _check_whole_ages(line: Line, setting: Setting) -> None:
    for key, age in (("age", line.age), ("second_age", line.second_age)):
        if isinstance(age, float) and age % 1 and setting.age_basis != "exact":
            raise InputError(
                f"{age:g} is not in whole years. Round it, or set age_basis: exact.", key=(key,)
            )


def _population_shares(
    setting: PopulationShares, ages: Ints, sex: str | None
) -> tuple[Floats, Checksum]:
    """A weight for each age, adding up to the setting's total, and the file that they are from."""
    from nhedge.data.mortality.layouts import read_series  # pyarrow is slow to import

    with under("population_file"):
        file = read_file(setting.population_file)
        series = for_sex(read_series(file), sex)
        counted = [s for s in series if s.quantity in ("population", "exposures", None)]
        if not counted:
            raise InputError(
                f"{file.name} holds {series[0].quantity}, not a population. Name Population.txt."
            )
    if setting.year not in counted[0].years:
        raise InputError(
            f"{file.name} has years {counted[0].spans()[1]}. Choose one of them.", key=("year",)
        )
    counts = counted[0].select(ages, np.array([setting.year]))[:, 0]
    if not counts.sum() > 0:
        raise InputError(f"{file.name} lacks counts for these ages in {setting.year}. Check it.")
    return setting.total * counts / counts.sum(), file.checksum()
