"""Whether a run uses compiled loops or plain NumPy. The two agree to rounding.

So trouble with Numba never stops a run. The process that meets it warns, and uses plain NumPy from
then on. That process may be one worker of a cluster.
"""

import re
import threading
import traceback
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from numpy.lib.introspect import opt_func_info

from nhedge import slowdowns
from nhedge.errors import quoted
from nhedge.simulate.arithmetic import Arithmetic

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# The years of life in a run, over all its paths, from which compiled loops repay their start.
COMPILE_FROM, COMPILE_WITH_AVX512 = 1.2e8, 6e8

_numba_failed = threading.Event()


def use_compiled_loops(years_of_life: float) -> bool:
    """Whether a run that follows this many years of life, over all its paths, should be compiled.

    This must not depend on the number of workers, or the last digits would.
    """
    return years_of_life > _worth_compiling()


def _worth_compiling() -> float:
    """NumPy's own exponential is quick on a processor with AVX-512, so there is less to gain."""
    loops = opt_func_info("^exp$", "float64").get("exp", {}).values()
    has_avx512 = any(re.search("512|V4", loop["current"]) for loop in loops)
    return COMPILE_WITH_AVX512 if has_avx512 else COMPILE_FROM


def arithmetic(compiled: bool) -> Arithmetic:
    """The compiled operations if they are wanted and Numba works here, or else the plain ones."""
    if compiled and not _numba_failed.is_set():
        try:
            import numba  # which is slow to import

            if numba.config.DISABLE_JIT:  # its loops would run as Python, hundreds of times slower
                raise RuntimeError("NUMBA_DISABLE_JIT is set")
            from nhedge.simulate.compiled import CompiledArithmetic

            return CompiledArithmetic()
        except Exception as error:
            _do_without_numba(error)
    return Arithmetic()


def plain_if_numba_fails(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Do the work again with plain NumPy if Numba fails to compile a loop in the course of it."""

    @wraps(work)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            return work(*arguments, **keywords)
        except Exception as error:
            if not _arose_in_numba(error):
                raise
            _do_without_numba(error)
        return work(*arguments, **keywords)

    return guarded


def _arose_in_numba(error: Exception) -> bool:
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(frame.f_globals.get("__name__", "").startswith("numba.") for frame in frames)


def _do_without_numba(error: Exception) -> None:
    _numba_failed.set()
    first_line = str(error).strip().partition("\n")[0] or type(error).__name__
    slowdowns.report(
        "no_numba",
        f"Numba cannot be used: {quoted(first_line, 200)}. Long runs are slower until that is put "
        "right, but their results are the same, to rounding.",
    )
