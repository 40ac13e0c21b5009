"""Fitting any one of a spec's generators."""

from nhedge.fit.bootstrap import fit_bootstrap
from nhedge.fit.dynamics import fit_dynamics
from nhedge.fit.history import History
from nhedge.fit.joint import fit_history
from nhedge.fit.parameters import Fitted
from nhedge.spec.generators import Generator


def fit_generator(setting: Generator, history: History, seed: int) -> Fitted:
    """Fit one generator to the history."""
    if setting.model == "bootstrap":
        return fit_bootstrap(setting, history)
    return fit_dynamics(setting, history, fit_history(setting, history), seed)
