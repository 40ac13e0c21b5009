"""The command line. Commands import what they need when they run, so that --help is quick."""

import atexit
import errno
import gc
import io
import os
import signal
import sys
from typing import Any, TextIO


def main() -> None:
    # In the C locale Python may be unable to name a file such as Zürich.csv, and only a fresh
    # start can change that.
    if sys.getfilesystemencoding() == "ascii" and "utf8" not in sys._xoptions:
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    # Set before NumPy loads, so that BLAS starts no threads of its own beside our workers.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
    # Arrow's own allocator reserves 1 GiB at once, which a job's limit on addresses counts.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # A short run is mostly imports, which make many objects and no garbage. Collecting seldom,
    # and not at exit, saves a fifth of it; so does not searching for pydantic plugins.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"
    if not any(argument.startswith("--cluster") for argument in sys.argv):  # Dask may use it
        sys.meta_path.insert(0, _WithoutPandas())
    sys.stdout, output = _guarded(sys.stdout)
    sys.stderr, _ = _guarded(sys.stderr)
    # A scheduler's request to stop is handled as Ctrl-C is, leaving the output folder whole.
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    from nhedge.cli.app import app
    from nhedge.cli.failures import report_lost_output

    try:
        app(prog_name="nhedge")
    finally:
        sys.stdout.flush()
        if output.failure and not output.reader_left:
            sys.exit(report_lost_output(output.failure))


class _WithoutPandas:
    """Arrow imports pandas if it is installed, which takes 0.4 s and 50 MB and is of no use."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("the command line does without pandas", name=name)


class _Outlet(io.RawIOBase):
    """Standard output or error. Once a write fails the rest is dropped, so the work goes on."""

    def __init__(self, raw: Any) -> None:
        self._raw = raw  # None, if it was closed from the start
        self.failure: OSError | None = None

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._raw is not None and self._raw.isatty()

    def fileno(self) -> int:
        return super().fileno() if self._raw is None else self._raw.fileno()

    def write(self, data: Any) -> int:
        if self._raw is None:
            self.failure = OSError(errno.EBADF, "It is closed")
        if self.failure is None:
            try:
                return self._raw.write(data)
            except OSError as error:
                self.failure = error
        return len(data)

    @property
    def reader_left(self) -> bool:
        """Whether the reader closed the pipe, as `head` does. Windows reports that as EINVAL."""
        codes = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
        return self.failure is not None and self.failure.errno in codes


def _guarded(stream: TextIO | None) -> tuple[TextIO, _Outlet]:
    if stream is None:
        os.open(os.devnull, os.O_RDWR)  # or a results file would be given the free descriptor
    outlet = _Outlet(stream and getattr(stream.buffer, "raw", stream.buffer))
    text = io.TextIOWrapper(
        io.BufferedWriter(outlet),
        stream.encoding if stream else "utf-8",
        errors="backslashreplace",  # a Windows pipe may lack a name's letters
        line_buffering=True,
    )
    return text, outlet
