"""Where the days of a long job run: on this machine's cores, or on a Dask cluster."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any, Protocol, TypeVar

from hubspec.errors import HubspecError
from hubspec.version import VERSION

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_PATIENCE = 10  # seconds for a scheduler to answer, and again for its first worker to join


class Executor(Protocol):
    def map(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
        """Results come in the items' order. An item may be worked on twice, or on a copy, so
        `work` must change nothing but the cache. Only a few items are drawn ahead."""


@dataclass(frozen=True)
class Cores:
    """Threads suffice: libdeflate, NumPy and Polars all work outside Python's lock."""

    workers: int | None = None

    def map(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
        workers = self.workers or _core_count()
        if workers == 1:
            yield from map(work, items)
            return
        from concurrent.futures import ThreadPoolExecutor

        pool = ThreadPoolExecutor(workers)
        try:
            yield from _in_order((pool.submit(work, item) for item in items), 2 * workers)
        finally:
            pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class Cluster:
    """Its workers must see the files at the paths that this machine does."""

    client: Any
    workers: int | None = None

    def map(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
        from distributed import KilledWorker
        from distributed.protocol.pickle import dumps

        # Sent once, and as a task: data that is scattered would be lost with its worker.
        shared = self.client.submit(bytes, dumps(work), pure=False)
        ahead = self.workers or 2 * max(1, sum(self.client.nthreads().values()))
        tasks = (self.client.submit(_called, shared, dumps(item), pure=False) for item in items)
        try:
            yield from _in_order(tasks, ahead)
        except KilledWorker as error:
            remedy = "give each worker more memory, or fewer threads; its log says why it died"
            raise HubspecError("workers keep dying on the same files", remedy=remedy) from error


def _called(work: bytes, item: bytes) -> Any:
    return _unpickled(work)(pickle.loads(item))


@lru_cache(maxsize=1)
def _unpickled(work: bytes) -> Any:
    return pickle.loads(work)


def _in_order(tasks: Iterator[Any], ahead: int) -> Iterator[Any]:
    pending = deque(islice(tasks, ahead))
    while pending:
        result = pending.popleft().result()
        pending.extend(islice(tasks, 1))
        yield result


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def executor_for(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """`workers` is the most tasks to run at once: by default, as many as there are cores."""
    if workers is not None and (type(workers) is not int or workers < 1):
        raise HubspecError(f"there cannot be {workers!r} workers", remedy="give 1 or more")
    if scheduler is None:
        yield Cores(workers)
        return
    with _client(scheduler) as client:
        _check_workers(client, scheduler)
        yield Cluster(client, workers)


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        remedy = 'pip install "hubspec[dask]"'
        raise HubspecError(
            "a scheduler needs Dask, which is not installed", remedy=remedy
        ) from error
    remedy = "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
    if not isinstance(address, str) or not address.strip():
        raise HubspecError(f"{address!r} is not a scheduler's address", remedy=remedy)
    try:
        return Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise HubspecError("no Dask scheduler answers", place=address, remedy=remedy) from error


def _check_workers(client: Any, address: str) -> None:
    def installed() -> str:
        try:
            from hubspec.version import VERSION as THEIRS
        except ImportError:
            return ""
        return THEIRS

    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError as error:
        remedy = f"start some, with `dask worker {address}`"
        raise HubspecError("the cluster has no workers", place=address, remedy=remedy) from error
    answers = client.run(installed, on_error="ignore")
    if others := [worker for worker, version in answers.items() if version != VERSION]:
        raise HubspecError(
            f"a worker lacks hubspec {VERSION}",
            place=others[0],
            remedy="install the same version on every worker",
        )
