"""A generator's central force of mortality in any calendar year, before its jump-off or after."""

from collections.abc import Sequence

import numpy as np

from nhedge.arrays import Floats
from nhedge.errors import InputError
from nhedge.fit.history import History
from nhedge.fit.joint import fit_history
from nhedge.fit.links import LOGIT
from nhedge.fit.parameters import Fitted
from nhedge.simulate.fitted_paths import scenarios_of
from nhedge.simulate.forces import at_every_age, fitted_central
from nhedge.spec.generators import Generator


class Trend:
    """From the jump-off year on, the central projection. Before it, the jump-off year's rates,
    moved back as the fitted rates move; a bootstrap has none, and borrows Lee-Carter's."""

    def __init__(self, setting: Generator, generator: Fitted, history: History) -> None:
        self._generator, self._history = generator, history
        scenarios = scenarios_of("", generator, history, generator.start_year + 1, seed=0, paths=0)
        self._fitted_ages = {own.name: own.fitted_ages for own in scenarios.populations}
        smooth = Generator(model="lee_carter") if setting.model == "bootstrap" else setting
        self._fitted_logs = np.concatenate(
            [
                np.log(-np.log1p(-fit.rates) if fit.model.link is LOGIT else fit.rates)
                for fit in fit_history(smooth, history)
            ]
        )

    def forces(self, population: str, years: Sequence[int]) -> Floats:
        """[age, year], with NaN below the first fitted age."""
        start, fitted_years = self._generator.start_year, self._history.years
        if min(years) < fitted_years[0]:
            raise InputError(
                f"the generator's trend does not reach back to {min(years)}, as the data starts in "
                f"{fitted_years[0]}. Start the years earlier, or give an improvement scale."
            )
        ahead = np.maximum(np.array(years) - start, 0)
        central = fitted_central(self._generator, int(ahead.max()))[:, ahead]
        wanted = [start, *np.minimum(years, start)]
        logs = np.array([np.interp(wanted, fitted_years, row) for row in self._fitted_logs])
        moved = central * np.exp(logs[:, 1:] - logs[:, :1])
        return at_every_age(self._fitted_ages[population], moved)
