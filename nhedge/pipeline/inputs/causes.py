"""Keeping the warnings that may explain an error, which would otherwise be lost with the run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from nhedge.errors import InputError, Problem
from nhedge.notices import Notice

_OF_WHOLE_COLUMNS = ("date_origin_unstated", "time_zone_unstated", "unit_above_heading")


@contextmanager
def with_likely_causes(notices: Sequence[Notice]) -> Iterator[None]:
    """An error also gives those of a file's warnings that say a whole column may be misread."""
    try:
        yield
    except InputError as error:
        causes = [Problem(notice.text) for notice in notices if notice.code in _OF_WHOLE_COLUMNS]
        raise InputError([*causes, *error.problems]) from None
