"""What went wrong, in a line and an exit status."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer

from nhedge.cli.terminal import say
from nhedge.errors import ClusterError, InputError, OutputError, quoted
from nhedge.slowdowns import Slowdown

BAD_INPUT, FAILED = 2, 1


def explain(error: Exception) -> list[str]:
    if isinstance(error, InputError):
        return list(map(str, error.problems))
    if isinstance(error, ClusterError | OutputError):
        return [str(error)]
    if isinstance(error, MemoryError):
        return ["out of memory. Lower paths, use smaller files, or value fewer portfolios at once."]
    if isinstance(error, OSError) and error.strerror:
        place = error.filename or "the operating system"
        return [f"{place}: {error.strerror}. Put that right, and run again."]
    if os.environ.get("NHEDGE_DEBUG"):
        raise error
    fault = f"{type(error).__name__} {quoted(error, 200)}"
    return [f"a fault in nhedge: {fault}. Set NHEDGE_DEBUG=1 for details."]


def report_failure(error: Exception) -> int:
    """Say what went wrong, without a traceback, and give the exit status."""
    for line in explain(error):
        say("Error: ", line, "red")
    return BAD_INPUT if isinstance(error, InputError) else FAILED


def report_lost_output(error: OSError) -> int:
    say(
        "Error: ",
        f"standard output: {error.strerror}. What was printed there is incomplete, but the work "
        "went on. Send it elsewhere, or use --quiet.",
        "red",
    )
    return FAILED


@contextmanager
def _slowdowns_said() -> Iterator[None]:
    """Show them as our other warnings are shown, without Python's file name and line."""
    as_python_does = warnings.showwarning

    def show(message: Warning | str, *where: Any, **keywords: Any) -> None:
        if isinstance(message, Slowdown):
            say("Warning: ", str(message), "yellow")
        else:
            as_python_does(message, *where, **keywords)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


@contextmanager
def exit_status() -> Iterator[None]:
    try:
        with _slowdowns_said():
            yield
    except KeyboardInterrupt:
        say("", "Interrupted.")
        raise typer.Exit(FAILED) from None
    except typer.Exit:
        raise
    except Exception as error:
        raise typer.Exit(report_failure(error)) from None
