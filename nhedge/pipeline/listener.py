"""How the pipeline tells its caller what is happening."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Listener:
    """Ignores everything; the command line has one that does not."""

    def note(self, text: str) -> None:
        """Something the user may like to know."""

    def warn(self, text: str) -> None:
        """Something the user should know, which is no part of the results."""

    @contextmanager
    def progress(self, task: str, total: int) -> Iterator[Callable[[int], None]]:
        """Gives a function to call with each further amount done, out of `total`."""
        yield lambda done: None
