"""How long to wait for something that another process must do."""

import math
import os

from nhedge.errors import InputError, quoted

SILENT_SECONDS = 2.0  # a shorter wait is not worth a message
LONGER = "To wait longer, set NHEDGE_WAIT to a number of seconds."


def patience(default: float) -> float:
    """The seconds to wait: those in NHEDGE_WAIT, or else the default."""
    text = os.environ.get("NHEDGE_WAIT", "").strip()
    try:
        seconds = float(text or default)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise InputError(
            f"{quoted(text)} is not a number of seconds. Give one, such as 600.",
            "the environment variable NHEDGE_WAIT",
        )
    return seconds
