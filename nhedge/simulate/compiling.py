"""Whether a run uses compiled loops or plain NumPy. The two agree to rounding."""

import re
from collections.abc import Callable

from numpy.lib.introspect import opt_func_info

from nhedge.simulate.arithmetic import Arithmetic

# The years of life in a run, over all its paths, from which compiled loops repay their start.
COMPILE_FROM, COMPILE_WITH_AVX512 = 1.2e8, 6e8


def use_compiled_loops(years_of_life: float, warn: Callable[[str], None]) -> bool:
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
    """The compiled operations, or the plain ones."""
    if not compiled:
        return Arithmetic()
    from nhedge.simulate.compiled import CompiledArithmetic  # Numba is slow to import

    return CompiledArithmetic()
