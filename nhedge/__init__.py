"""Natural hedging of longevity risk. The names in `__all__` are the public Python API.

Start with `nhedge.run`. Each name is imported when it is first used, so that importing the package
is quick, and the command line can set up NumPy before it loads.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from nhedge.errors import InputError
from nhedge.version import __version__

__all__ = [
    "AsHeld",
    "Backtest",
    "BacktestOrigin",
    "Band",
    "BestEstimates",
    "BookSize",
    "BookTotals",
    "BreakingPoint",
    "Capital",
    "Checksum",
    "DataUsed",
    "ErrorExposure",
    "Experience",
    "ExperienceStudy",
    "FrontierPoint",
    "HedgeBacktest",
    "HedgeResult",
    "Holding",
    "InputError",
    "LifeExpectancy",
    "Notice",
    "Outcomes",
    "Period",
    "PortfolioResult",
    "Provenance",
    "Recommendation",
    "Regime",
    "Results",
    "RiskSplit",
    "Run",
    "Sensitivity",
    "Settings",
    "Severity",
    "StandardErrors",
    "StaticHedge",
    "Tail",
    "Trade",
    "TreatyInForce",
    "__version__",
    "backtest",
    "best_estimates",
    "experience_study",
    "load",
    "run",
]

if TYPE_CHECKING:
    from nhedge.api.backtests import Backtest, backtest
    from nhedge.api.runs import Run, load, run
    from nhedge.api.studies import ExperienceStudy, experience_study
    from nhedge.api.values import BestEstimates, best_estimates
    from nhedge.evaluate.backtest import BacktestOrigin, HedgeBacktest
    from nhedge.evaluate.results import (
        AsHeld,
        Band,
        BookSize,
        BookTotals,
        BreakingPoint,
        Capital,
        DataUsed,
        ErrorExposure,
        FrontierPoint,
        HedgeResult,
        Holding,
        LifeExpectancy,
        Outcomes,
        Period,
        PortfolioResult,
        Provenance,
        Recommendation,
        Results,
        RiskSplit,
        Sensitivity,
        Settings,
        StandardErrors,
        StaticHedge,
        Tail,
        Trade,
        TreatyInForce,
    )
    from nhedge.experience.results import Experience
    from nhedge.files.contents import Checksum
    from nhedge.notices import Notice, Severity
    from nhedge.spec.regimes import Regime
else:
    # Searched in order, so that a type alone does not import the whole pipeline.
    _HOMES = (
        *("notices", "files.contents", "spec.regimes", "evaluate.results", "experience.results"),
        *("api.runs", "api.values", "api.studies", "api.backtests", "evaluate.backtest"),
    )

    def __getattr__(name: str) -> object:
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(f"nhedge.{home}"), name):
                return getattr(module, name)
        raise AttributeError(f"module 'nhedge' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
