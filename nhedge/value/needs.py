"""What a valuation is asked for, besides present values."""

from dataclasses import dataclass

import numpy as np

from nhedge.arrays import Ints
from nhedge.simulate.sources import walked
from nhedge.spec.regimes import MortalityStress, Regime
from nhedge.streams import BLOCK

DETAILED = 2500  # of each block's paths


def detailed_paths(paths: int) -> Ints:
    """Those that are walked again: under each stress, and without each source on the force.

    Those walks give only a mean or a share, which need far fewer paths than a tail does.
    """
    starts = range(0, paths, BLOCK)
    return np.concatenate([np.arange(start, min(start + DETAILED, paths)) for start in starts])


@dataclass(frozen=True, kw_only=True)
class Needs:
    """The valuation and the estimate of its memory both follow from this."""

    duration: bool = False  # each path's derivative in a parallel shift of the force
    delta: bool = False  # its first derivative in today's period index
    gamma: bool = False  # and its second
    sampling: bool = False  # add the randomness of who dies to each path
    book_size: tuple[str, ...] = ()  # or, for these instruments, only find its variance
    sources: tuple[str, ...] = ()  # of risk: none, or all the walk has, if their parts are wanted
    regime: Regime | None = None  # the losses under its stresses, in each year to come
    todays_stresses: bool = True  # and with that, today's on the paths
    sensitivities: bool = False  # of each value to mortality and to lapses

    @property
    def derivatives(self) -> tuple[str, ...]:
        """Those in the period index that the walk must find. The second needs the first."""
        return ("delta", "gamma") if self.gamma else ("delta",) if self.delta else ()

    @property
    def stresses(self) -> tuple[MortalityStress, ...]:
        """Those that the walk must follow."""
        return self.regime.mortality_stresses if self.regime and self.todays_stresses else ()

    @property
    def walks(self) -> int:
        """How many times each life is taken along each of the detailed paths."""
        return 1 + sum(source.on_force is not None for source in walked(self.sources))

    @property
    def walked_figures(self) -> tuple[str, ...]:
        """The names of the figures that the walk gives for each instrument and path."""
        duration = ("duration",) if self.duration else ()
        return ("value", *duration, *self.derivatives, *self.sources)

    @property
    def figures(self) -> tuple[str, ...]:
        """The names of all the figures that are kept for each instrument and path."""
        return (*self.walked_figures, "sampling") if self.sampling else self.walked_figures
