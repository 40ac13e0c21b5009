"""Workers on a Dask cluster. Work and results travel through the scheduler; no disk is shared."""

import asyncio
import logging
import pickle
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker, Security, get_worker, rpc
from distributed.versions import VersionMismatchWarning, get_versions

from nhedge import slowdowns, waiting
from nhedge.errors import ClusterError, InputError, quoted
from nhedge.parallel import Item, Result, Shared, one_blas_thread

CONNECT_SECONDS = 10
CLOSE_SECONDS = 2.0
POLL_SECONDS = 0.5
PATIENCE_SECONDS = 60  # with no worker at all, or no word from the scheduler
_PACKAGES = ("nhedge", "numpy", "scipy", "numba")

Done = tuple[list[Any], dict[str, str]]  # some items' results, and the worker's slowdowns

_one_blas_thread = cache(one_blas_thread)


def _work(common: list[Any], items: bytes) -> Done:
    """Items come pickled, or Dask would take their dataclasses apart in search of tasks."""
    _one_blas_thread()
    function, shared = pickle.loads(common[0], buffers=common[1:])
    results = [function(shared, item) for item in pickle.loads(items)]
    where = f"On the worker {get_worker().address}"
    return results, {kind: f"{where}: {text}" for kind, text in slowdowns.reported().items()}


def _packed(common: object) -> bytes:
    """A pickle and its arrays' memory, which any version can pass on and no task need copy."""
    buffers: list[pickle.PickleBuffer] = []
    head = pickle.dumps(common, protocol=5, buffer_callback=buffers.append)
    return pickle.dumps([head, *(bytearray(buffer.raw()) for buffer in buffers)], protocol=5)


def _checked_work() -> Callable[[list[Any], bytes], Done | str]:
    """`_work` where the versions are the same as here. Elsewhere it only says what differs.

    Dask sends nested functions whole, so the check needs nothing from a worker's own nhedge.
    """

    def version_of(package: str) -> str:
        from importlib import import_module, metadata

        try:
            loaded = import_module(package).__version__
        except Exception:  # a broken library may raise anything
            return "none"
        try:
            installed = metadata.version(package)
        except metadata.PackageNotFoundError:
            return loaded
        return loaded if installed == loaded else f"{loaded} in memory and {installed} on disk"

    ours = {package: version_of(package) for package in _PACKAGES if find_spec(package)}

    def checked(common: list[Any], items: bytes) -> Done | str:
        from importlib import import_module

        from distributed import get_worker

        for package, version in ours.items():
            theirs = version_of(package)
            can_do_without = package == "numba" and "none" in (theirs, version)
            if theirs != version and not can_do_without:
                return f"the worker {get_worker().address} has {package} {theirs}, not {version}"
        return import_module("nhedge.cluster")._work(common, items)

    return checked


def _python_and_dask(versions: dict[str, Any]) -> dict[str, str]:
    """From Dask's account of one process. Python's third number does not matter."""
    packages = versions["packages"]
    python = ".".join(packages["python"].split(".")[:2])
    return {"Python": python, "Dask": packages["distributed"]}


def _require_ours(versions: dict[str, Any], who: str, place: str) -> None:
    ours = _python_and_dask(get_versions())
    for name, theirs in _python_and_dask(versions).items():
        if theirs != ours[name]:
            raise InputError(
                f"{who} has {name} {theirs}, and this machine has {ours[name]}. Install the same "
                "version on each, and restart them.",
                place,
            )


def _versions_of_scheduler(address: str, security: Any) -> dict[str, Any]:
    """Asked without a client, which may be unable to start on a scheduler of another version."""

    async def ask() -> dict[str, Any]:
        arguments = security.get_connection_args("client")
        async with rpc(address, connection_args=arguments) as scheduler:
            return await asyncio.wait_for(scheduler.versions(), CONNECT_SECONDS)

    return _started(lambda: asyncio.run(ask())).result()  # a notebook's thread has its own loop


def _started(call: Callable[[], Any]) -> Future[Any]:
    """On a thread that can be abandoned: a call to a frozen scheduler never returns."""
    answer: Future[Any] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return answer


@dataclass(frozen=True)
class Cluster:
    """Workers reached through a connected Dask client."""

    client: Any
    place: str
    warn: Callable[[str], None]
    patience: float

    def map(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
    ) -> Iterator[Result]:
        """`function(shared, item)` for each item, in order."""
        threads = max(1, sum(self._answer(self._staff).values()))
        self.compare_versions()  # some workers may have joined since we connected
        size = min(16, len(items) // (4 * threads) + 1) if isinstance(items, Sized) else 1
        # A task, not scattered data, so that the scheduler can make it again if a worker dies.
        common, work = self._submit(pickle.loads, _packed((function, shared))), _checked_work()
        pending: deque[Any] = deque()
        remaining = iter(items)
        while batch := list(islice(remaining, size)):
            pending.append(self._submit(work, common, pickle.dumps(batch)))
            if len(pending) > 4 * threads:
                yield from self._result(pending.popleft())
        while pending:
            yield from self._result(pending.popleft())

    def compare_versions(self) -> None:
        """Raise InputError if the scheduler or a worker has another Python or Dask than we have.

        Dask would then drop the work or the worker without saying why, so the work itself cannot
        make this check.
        """
        found = self._answer(self.client.get_versions)
        _require_ours(found["scheduler"], "the scheduler", self.place)
        for address, versions in found["workers"].items():
            _require_ours(versions, f"the worker {address}", self.place)

    def _staff(self) -> dict[str, int]:
        """Each worker's threads, once there is a worker."""
        while not (threads := self.client.nthreads()):
            time.sleep(POLL_SECONDS)
        return threads

    def _submit(self, *task: Any) -> Any:
        with self._in_touch(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(*task, pure=False, retries=2)

    def _result(self, future: Any) -> list[Any]:
        try:
            found = self._answer(future.result)
        except ClusterError:
            raise
        except Exception as error:
            self.compare_versions()  # a worker that joined late may be the cause
            if not isinstance(error, CancelledError | KilledWorker):
                raise
            raise ClusterError(
                f"{self.place}: the cluster lost the work: {quoted(error, 200)}. Run again."
            ) from None
        if isinstance(found, str):
            raise InputError(
                f"{found}, so results could differ. Install the same version on each, and restart "
                "them.",
                self.place,
            )
        results, troubles = found
        for kind, text in troubles.items():
            slowdowns.report(kind, text)
        return results

    def _answer(self, call: Callable[[], Any]) -> Any:
        """Wait for it for as long as the scheduler keeps saying that it has workers."""
        answer, roll_call = _started(call), None
        well, warned = time.monotonic(), False
        with self._in_touch():
            while not wait([answer], POLL_SECONDS).done:
                roll_call = roll_call or _started(self.client.nthreads)
                wait([answer, roll_call], POLL_SECONDS, "FIRST_COMPLETED")
                if answer.done():
                    break
                if empty := roll_call.done() and not roll_call.result():
                    trouble, remedy = "the cluster has no workers", "Start some"
                else:
                    trouble, remedy = "the scheduler does not answer", "Restart it"
                if roll_call.done():
                    roll_call = None
                    if not empty:
                        well, warned = time.monotonic(), False
                        continue
                if (waited := time.monotonic() - well) > self.patience:
                    raise ClusterError(
                        f"{self.place}: {trouble}, after {self.patience:g} s. {remedy}, and run "
                        f"again. {waiting.LONGER}"
                    )
                if waited > waiting.SILENT_SECONDS and not warned:
                    self.warn(f"{trouble.capitalize()}. Waiting up to {self.patience:g} s.")
                    warned = True
            return answer.result()

    @contextmanager
    def _in_touch(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # of many kinds, according to what the client was doing
            of_the_network = isinstance(error, OSError) and not error.filename
            if self.client.status == "running" and not of_the_network:
                raise
            raise ClusterError(
                f"{self.place}: the connection to the scheduler was lost. Check that it is "
                "running, and run again."
            ) from None


def _security(address: str, place: str) -> Any:
    """From Dask's own configuration."""
    settings = "distributed.comm.tls.ca-file, client.cert and client.key in Dask's configuration"
    try:
        security = Security()
        context = security.get_connection_args("client")["ssl_context"]
    except (OSError, ValueError) as error:
        message = f"the TLS settings cannot be used: {quoted(error, 100)}. Check {settings}."
        raise InputError(message, place) from None
    if address.startswith("tls://") and context is None:
        raise InputError(f"TLS needs certificates. Set {settings}.", place)
    if address.startswith("tcp://") and security.require_encryption:
        raise InputError("Dask's configuration requires encryption. Use tls://HOST:8786.", place)
    return security


@contextmanager
def connect(address: str, warn: Callable[[str], None] = lambda text: None) -> Iterator[Cluster]:
    """The cluster whose scheduler is at this address. `warn` is told of any long wait."""
    place, patience = f"the option --cluster {address}", waiting.patience(PATIENCE_SECONDS)
    for name in ("distributed", "distributed.client"):  # which would log tracebacks
        logging.getLogger(name).setLevel(logging.CRITICAL)
    security = _security(address, place)
    try:
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            client = Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False, security=security
            )
    except (OSError, ValueError):
        remedy = "Give its address, as tcp://HOST:8786 or tls://HOST:8786."
        if address.startswith("tls://"):
            remedy = "Check its address, and that one authority signed its certificate and yours."
        raise InputError(f"no Dask scheduler answers there. {remedy}", place) from None
    except Exception:
        _require_ours(_versions_of_scheduler(address, security), "the scheduler", place)
        raise
    try:
        cluster = Cluster(client, place, warn, patience)
        cluster.compare_versions()
        yield cluster
    finally:
        with suppress(OSError):  # a frozen scheduler does not say goodbye
            client.close(CLOSE_SECONDS)
