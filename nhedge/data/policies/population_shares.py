"""Weights in proportion to a population's size at each age."""

import numpy as np

from nhedge.arrays import Floats, Ints
from nhedge.data.mortality.population import for_sex
from nhedge.errors import InputError, under
from nhedge.files.contents import Checksum, read_file
from nhedge.spec.portfolios import PopulationShares


def population_shares(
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
